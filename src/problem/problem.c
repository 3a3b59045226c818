#include "problem/problem.h"

#include "derivative/metric.h"
#include "equations/text.h"
#include "scheme/stretch.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Coordinates that turn out to be even only give the ends. */
static ccdx_status read_coordinates(struct ccdx_problem *problem, int axis, const char *name,
                                    const ccdx_context *context, ccdx_error *error) {
    ccdx_solver_options *options = &problem->options;
    struct ccdx_axis *line = &problem->axes[axis];
    const double *const x = options->coordinates[axis];
    if (line->periodic)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "periodic %s cannot be stretched", name);
    CCDX_TRY(ccdx_axis_check(line, name, false, error));
    CCDX_TRY(ccdx_coordinates_check(x, line->points, error));
    options->lower[axis] = x[0];
    options->upper[axis] = x[line->points - 1];
    if (x[1] < x[0] || ccdx_coordinates_are_even(x, line->points, &(double){0})) {
        options->coordinates[axis] = NULL;
        return CCDX_OK;
    }
    double *metric = NULL;
    ptrdiff_t rough = ccdx_coordinates_jitter(x, line->points, 1e-7);
    if (rough < 0)
        CCDX_TRY(ccdx_metric_create(&metric, &rough, context, line, x, error));
    line->metric = metric;
    if (rough >= 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "%s is stretched too roughly for the scheme's order near %c = %.9g (point "
                         "%td): the spacing must change smoothly, with no rounding, and must not "
                         "tend to zero",
                         name, 'x' + axis, x[rough], rough);
    return CCDX_OK;
}

static const double largest_first_symbol = 2.126; /* of h u', on a periodic axis */
/* On a stretched axis diffusion also drifts. That counts as a decay which is so many times as fast,
 * since no method's stable triangle is flatter. */
static const double weight_of_drift = 2.5127 / 1.732;

static void measure_axis(struct ccdx_problem *problem, int axis) {
    const struct ccdx_axis *line = &problem->axes[axis];
    struct ccdx_spacings *spacings = &problem->spacings[axis];
    const double stiffness = ccdx_axis_stiffness(line);
    *spacings = (struct ccdx_spacings){
        INFINITY, 0, fmax(ccdx_spacing_at(line, 0), ccdx_spacing_at(line, line->points - 1))};
    for (ptrdiff_t i = 0; i < (line->metric ? line->points : 1); ++i) {
        const double h = ccdx_spacing_at(line, i);
        const double drift = line->metric ? fabs(line->metric[3 * i + 2]) : 0;
        spacings->shortest = fmin(spacings->shortest, h);
        spacings->longest = fmax(spacings->longest, h);
        const double rate =
            stiffness / (h * h) + weight_of_drift * largest_first_symbol * drift / h;
        problem->decay_rates[axis] = fmax(problem->decay_rates[axis], rate);
    }
}

static ccdx_status read_walls(struct ccdx_axis *line, const struct ccdx_pde *equation, int axis,
                              ccdx_error *error) {
    line->fields = equation->fields;
    memcpy(line->walls, equation->walls[axis], sizeof line->walls);
    const bool slope = ccdx_axis_gives(line, CCDX_GIVES_SLOPE);
    if (line->periodic && (slope || ccdx_axis_gives(line, CCDX_GIVES_NOTHING)))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "periodic axis %c has no wall to %s",
                         'x' + axis, slope ? "take a slope" : "flow out of");
    return CCDX_OK;
}

static ccdx_status read_axis(struct ccdx_problem *problem, int axis, const ccdx_context *context,
                             ccdx_error *error) {
    char name[] = "axis x";
    name[5] = (char)('x' + axis);
    const ccdx_solver_options *options = &problem->options;
    const ccdx_side *sides = options->sides[axis];
    for (int side = 0; side < 2; ++side)
        if (sides[side] != CCDX_SIDE_WALL && sides[side] != CCDX_SIDE_PERIODIC)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown kind of side %d on %s",
                             (int)sides[side], name);
    if (sides[0] != sides[1])
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s is periodic on one side only", name);

    const bool periodic = sides[0] == CCDX_SIDE_PERIODIC;
    const ptrdiff_t points = problem->points[axis] = options->points[axis];
    struct ccdx_axis *line = &problem->axes[axis];
    *line = (struct ccdx_axis){points, 1, periodic, .closure = options->closure};
    problem->total_points *= (double)points;
    if (options->coordinates[axis])
        CCDX_TRY(read_coordinates(problem, axis, name, context, error));
    CCDX_TRY(read_walls(line, &problem->equation, axis, error));

    const double lower = options->lower[axis], upper = options->upper[axis];
    if (!isfinite(lower) || !isfinite(upper) || !(lower < upper))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "%s runs from %g to %g: its ends must be finite and rising", name, lower,
                         upper);

    if (!line->metric)
        line->spacing = (upper - lower) / ((double)points - !periodic);
    CCDX_TRY(ccdx_axis_check(line, name, false, error));
    measure_axis(problem, axis);
    return ccdx_spacing_check(problem->spacings[axis].shortest, name,
                              options->precision == CCDX_FLOAT, error);
}

static ccdx_status check_steps(const ccdx_solver_options *options, ccdx_error *error) {
    if (!isfinite(options->dt) || options->dt < 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "dt is %g: it must be finite and positive, or 0 for automatic",
                         options->dt);
    if (options->tolerance != 0 && !(options->tolerance >= 1e-12 && options->tolerance <= 0.1))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "tolerance is %g: it must be from 1e-12 to 0.1", options->tolerance);
    if (options->precision == CCDX_FLOAT && options->tolerance > 0 && options->tolerance < 1e-6)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "tolerance is %g, which single precision cannot meet: use 1e-6 or more, "
                         "or double precision",
                         options->tolerance);
    if (!isfinite(options->span[1] - options->span[0]) || options->span[1] < options->span[0])
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "span runs from %g to %g: its ends must be finite and rising, or zeros",
                         options->span[0], options->span[1]);
    if (!isfinite(options->start_dt) || options->start_dt < 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "start_dt is %g: it must be finite and positive, or 0", options->start_dt);
    if (!isfinite(options->start_size + options->start_range) || options->start_size < 0 ||
        options->start_range < 0)
        return CCDX_FAIL(
            error, CCDX_ERROR_ARGUMENT,
            "start_size is %g and start_range %g: they must be finite and positive, or 0",
            options->start_size, options->start_range);
    return ccdx_check_start(options->start_time, options->start_step, error);
}

ccdx_status ccdx_check_start(double t, int64_t step, ccdx_error *error) {
    if (!isfinite(t))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "t is %g: it must be finite", t);
    if (step < 0 || step > INT64_MAX / 2)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "step is %lld: it must be from 0 to 2^62",
                         (long long)step);
    return CCDX_OK;
}

ccdx_status ccdx_options_read(ccdx_solver_options *options, const ccdx_solver_options *given,
                              ccdx_error *error) {
    CCDX_TRY(ccdx_copy_options(options, sizeof *options, offsetof(ccdx_solver_options, start_time),
                               given, "ccdx_solver_defaults", error));
    if (options->dimensions < 1 || options->dimensions > 3)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dimensions is %d: it must be 1, 2 or 3",
                         options->dimensions);
    if ((unsigned)options->precision > CCDX_FLOAT)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown precision %d",
                         (int)options->precision);
    return CCDX_OK;
}

ccdx_status ccdx_problem_read(struct ccdx_problem *problem, const ccdx_solver_options *given,
                              const ccdx_context *context, ccdx_error *error) {
    *problem = (struct ccdx_problem){.points = {1, 1, 1}, .total_points = 1};
    ccdx_solver_options *const options = &problem->options;
    CCDX_TRY(ccdx_options_read(options, given, error));
    problem->dimensions = options->dimensions;
    if (!isfinite(options->nu) || !(options->nu >= 1e-300 || options->nu == 0))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "nu is %g: it must be finite and positive, or 0", options->nu);
    options->nu += 0.0; /* never -0 */
    CCDX_TRY(ccdx_pde_read(&problem->equation, options, error));
    problem->has_boundary = options->boundary || ccdx_text_gives(problem->equation.text, 0);
    problem->has_forcing =
        options->forcing || ccdx_text_gives(problem->equation.text, CCDX_FORCING_DATA);
    if (options->equation && options->dt == 0 && options->tolerance == 0)
        options->tolerance = options->precision == CCDX_FLOAT ? 1e-5 : 1e-6;
    options->equation = NULL; /* it is the caller's */
    if (context->backend || ccdx_problem_suits_implicit(problem))
        options->precision = CCDX_DOUBLE;
    CCDX_TRY(check_steps(options, error));

    size_t length = 0;
    for (int axis = 0; axis < options->dimensions; ++axis) {
        CCDX_TRY(read_axis(problem, axis, context, error));
        length += (size_t)snprintf(problem->name + length, sizeof problem->name - length, "%s%td",
                                   axis ? "x" : "a grid of ", problem->points[axis]);
    }
    snprintf(problem->name + length, sizeof problem->name - length, " points");
    problem->partition = ccdx_partition_whole(problem->points);
    return CCDX_OK;
}

void ccdx_problem_destroy(struct ccdx_problem *problem) {
    for (int axis = 0; axis < 3; ++axis)
        free((double *)problem->axes[axis].metric);
    ccdx_pde_destroy(&problem->equation);
}

void ccdx_problem_coordinates(const struct ccdx_problem *problem, int axis, double *coordinates) {
    coordinates[0] = 0;
    if (axis >= problem->dimensions)
        return;
    const double lower = problem->options.lower[axis], upper = problem->options.upper[axis];
    const ptrdiff_t intervals = problem->points[axis] - !problem->axes[axis].periodic;
    for (ptrdiff_t i = 0; i < problem->points[axis]; ++i)
        coordinates[i] = problem->axes[axis].metric ? problem->options.coordinates[axis][i]
                         : i == intervals           ? upper
                                          : lower + (upper - lower) * (double)i / (double)intervals;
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

/* The rows of the sixth closure have complex eigenvalues, outside the regions of large steps. */
bool ccdx_problem_suits_large_steps(const struct ccdx_problem *problem) {
    const ccdx_solver_options *options = &problem->options;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        if (!problem->axes[axis].periodic && options->closure == CCDX_CLOSURE_SIXTH)
            return false;
    return options->tolerance > 0 &&
           (!problem->equation.has_nu || (problem->dimensions > 1 && options->nu > 0));
}

double ccdx_problem_diffusion_speed(const struct ccdx_problem *problem,
                                    const struct ccdx_bounds *bounds) {
    double speed = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        speed = fmax(speed, (bounds->most_nu[axis] + bounds->cross_nu[axis]) /
                                problem->spacings[axis].shortest);
    return speed;
}

/* The eigenvalues of nu q'' - U q' lie within the parabola Im^2 = -(U^2 / nu) Re. Terms that couple
 * the fields may oscillate, and another field's derivatives may act like a velocity. Those are
 * known only by their extremes on the grid. */
struct ccdx_spectrum ccdx_problem_spectrum(const struct ccdx_problem *problem,
                                           const struct ccdx_bounds *bounds) {
    /* A captured shock stays in bounds only if it moves half as far in a step. */
    const double caution = problem->options.capture_shocks ? 2 : 1;
    struct ccdx_spectrum spectrum = {.rotation = bounds->reaction, .stiffness = bounds->reaction};
    double squares = 0, least_nu = INFINITY;
    bool coupled = false;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double speed = ccdx_bounds_speed(bounds, axis), cross_nu = bounds->cross_nu[axis];
        const double own = ccdx_larger(bounds->most_nu[axis], 0) * problem->decay_rates[axis];
        const double cross = cross_nu * problem->decay_rates[axis];
        spectrum.decay += own;
        spectrum.rotation +=
            cross + largest_first_symbol * caution * speed / problem->spacings[axis].shortest;
        spectrum.stiffness += own + cross;
        coupled |= cross_nu > 0 || bounds->has_waves[axis];
        squares += speed * speed + cross_nu * cross;
        if (speed > 0 || cross_nu > 0)
            least_nu = ccdx_smaller(bounds->least_nu[axis], least_nu);
    }
    spectrum.spread = coupled ? squares / least_nu : bounds->spread;
    return spectrum;
}
