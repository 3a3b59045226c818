#include "burgers/problem.h"

#include <math.h>
#include <stdio.h>

static ccdx_status read_axis(struct ccdx_problem *problem, int axis, ccdx_error *error) {
    char name[] = "axis x";
    name[5] = (char)('x' + axis);
    const ccdx_burgers_options *options = &problem->options;
    const ccdx_side *sides = options->sides[axis];
    for (int side = 0; side < 2; ++side)
        if (sides[side] != CCDX_SIDE_WALL && sides[side] != CCDX_SIDE_PERIODIC)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown kind of side %d on %s",
                             (int)sides[side], name);
    if (sides[0] != sides[1])
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s is periodic on one side only", name);

    const double lower = options->lower[axis], upper = options->upper[axis];
    if (!isfinite(lower) || !isfinite(upper) || !(lower < upper))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "%s runs from %g to %g: its ends must be finite and rising", name, lower,
                         upper);

    const bool periodic = sides[0] == CCDX_SIDE_PERIODIC;
    const ptrdiff_t points = problem->points[axis] = options->points[axis];
    problem->axes[axis] = (struct ccdx_axis){points, (upper - lower) / ((double)points - !periodic),
                                             periodic, options->closure};
    problem->total_points *= (double)points;
    return ccdx_axis_check(&problem->axes[axis], name, false, error);
}

ccdx_status ccdx_check_start(double t, int64_t step, ccdx_error *error) {
    if (!isfinite(t))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "t is %g: it must be finite", t);
    if (step < 0 || step > INT64_MAX / 2)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "step is %lld: it must be from 0 to 2^62",
                         (long long)step);
    return CCDX_OK;
}

ccdx_status ccdx_problem_read(struct ccdx_problem *problem, const ccdx_burgers_options *given,
                              ccdx_error *error) {
    *problem = (struct ccdx_problem){.points = {1, 1, 1}, .total_points = 1};
    ccdx_burgers_options *const options = &problem->options;
    CCDX_TRY(ccdx_copy_options(options, sizeof *options, offsetof(ccdx_burgers_options, start_time), given,
                               "ccdx_burgers_defaults", error));
    problem->dimensions = options->dimensions;
    if (options->dimensions < 1 || options->dimensions > 3)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dimensions is %d: it must be 1, 2 or 3",
                         options->dimensions);
    if (!isfinite(options->nu) || !(options->nu >= 1e-300))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "nu is %g: it must be finite and positive",
                         options->nu);
    if (!isfinite(options->dt) || options->dt < 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "dt is %g: it must be finite and positive, or 0 for automatic",
                         options->dt);
    CCDX_TRY(ccdx_check_start(options->start_time, options->start_step, error));

    size_t length = 0;
    for (int axis = 0; axis < options->dimensions; ++axis) {
        CCDX_TRY(read_axis(problem, axis, error));
        length += (size_t)snprintf(problem->name + length, sizeof problem->name - length, "%s%td",
                                   axis ? "x" : "a grid of ", problem->points[axis]);
    }
    snprintf(problem->name + length, sizeof problem->name - length, " points");
    return CCDX_OK;
}

void ccdx_problem_coordinates(const struct ccdx_problem *problem, int axis, double *coordinates) {
    coordinates[0] = 0;
    if (axis >= problem->dimensions)
        return;
    const double lower = problem->options.lower[axis], upper = problem->options.upper[axis];
    const ptrdiff_t intervals = problem->points[axis] - !problem->axes[axis].periodic;
    for (ptrdiff_t i = 0; i < problem->points[axis]; ++i)
        coordinates[i] =
            i == intervals ? upper : lower + (upper - lower) * (double)i / (double)intervals;
}

struct ccdx_place ccdx_place_of(int dimensions, const double *const coordinates[3],
                                const ptrdiff_t point[3]) {
    struct ccdx_place place = {""};
    size_t length = 0;
    for (int axis = 0; axis < dimensions; ++axis)
        length += (size_t)snprintf(place.text + length, sizeof place.text - length, "%c = %.9g, ",
                                   'x' + axis, coordinates[axis][point[axis]]);
    return place;
}

/* The largest periodic symbols of h^2 u'' and h u' are 9.6 and 2.126. RK3 is stable out to 2.5127
 * on the negative real axis and 1.732 on the imaginary one, and on the line between. */
double ccdx_problem_dt_limit(const struct ccdx_problem *problem, const double speed[3]) {
    double rate = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double h = problem->axes[axis].spacing;
        rate += 9.6 * problem->options.nu / (2.5127 * h * h) + 2.126 * speed[axis] / (1.732 * h);
    }
    return 1 / rate;
}
