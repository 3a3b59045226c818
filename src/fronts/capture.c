#include "fronts/capture.h"

#include "fronts/pencils.h"
#include "problem/single.h"

enum { DEPTH = 5, FEWEST_POINTS = 6 };

/* docs/method.md gives the flux. */
static const double most_share = 0.25, most_viscosity = 1, gain = 5.0 / 16;

struct smoothing {
    const struct ccdx_engine *engine;
    const struct ccdx_range *range;
    const struct ccdx_bounds *bounds;
    double dt;
    double dither; /* of single.h */
    bool damps;    /* short waves everywhere, and does not only smooth fronts */
};

/* Between rows `row` and `row + 1` of a sheet, for rows from -2 on. Next to a wall, the nearest
 * difference that fits stands in. */
static void find_differences(const struct ccdx_pencil *pencil, const struct ccdx_axis *axis,
                             const double *values, double *restrict sizes) {
    const ptrdiff_t start = pencil->box.start[pencil->axis], w = pencil->width;
    for (ptrdiff_t row = -2; row <= pencil->box.count[pencil->axis]; ++row) {
        const ptrdiff_t fitting =
            axis->periodic ? row : ccdx_min(ccdx_max(start + row, 2), axis->points - 4) - start;
        const double *u = values + fitting * w;
        for (ptrdiff_t l = 0; l < w; ++l, ++u)
            *sizes++ = fabs(u[3 * w] - u[-2 * w] - 5 * (u[2 * w] - u[-w]) + 10 * (u[w] - u[0]));
    }
}

/* Across the gap after `u`. */
static double seventh_difference(const double *u, ptrdiff_t w) {
    return u[4 * w] - u[-3 * w] - 7 * (u[3 * w] - u[-2 * w]) + 21 * (u[2 * w] - u[-w]) -
           35 * (u[w] - u[0]);
}

/* Turns the differences into the fluxes from row -1 on, in place. */
static void find_fluxes(const struct smoothing *smoothing, const struct ccdx_pencil *pencil,
                        const double *values, double *sizes) {
    const struct ccdx_problem *problem = &smoothing->engine->setup->problem;
    const struct ccdx_axis *axis = &problem->axes[pencil->axis];
    const struct ccdx_range *range = smoothing->range;
    const ptrdiff_t start = pencil->box.start[pencil->axis], w = pencil->width;
    const double width = range->max[pencil->component] - range->min[pencil->component];
    const double scale = width > 1e-300 ? gain / width : 0;
    const double speed = ccdx_bounds_speed(smoothing->bounds, pencil->axis);
    for (ptrdiff_t row = -1; row < pencil->box.count[pencil->axis]; ++row, sizes += w) {
        const ptrdiff_t i = start + row;
        if (!axis->periodic && (i < 0 || i == axis->points - 1)) {
            memset(sizes, 0, sizeof *sizes * (size_t)w);
            continue;
        }
        const double h = ccdx_smaller(ccdx_spacing_at(axis, i), ccdx_spacing_at(axis, i + 1));
        const double *u = values + row * w, courant = smoothing->dt * speed / h;
        const double true_viscosity = smoothing->bounds->least_nu[pencil->axis] / (speed * h);
        for (ptrdiff_t l = 0; l < w; ++l) {
            const double size = ccdx_larger(sizes[l], ccdx_larger(sizes[l + w], sizes[l + 2 * w]));
            const double lacking =
                ccdx_larger(ccdx_smaller(most_viscosity, scale * size) - true_viscosity, 0);
            sizes[l] = h * ccdx_smaller(most_share, courant * lacking) * (u[l + w] - u[l]);
        }
        /* A sawtooth too small for that sensor would run upstream from a shock. */
        const double damping = h * courant * (1 - 2 * true_viscosity) / 256;
        if (smoothing->damps && damping > 0 && (axis->periodic || (i >= 3 && i + 4 < axis->points)))
            for (ptrdiff_t l = 0; l < w; ++l)
                sizes[l] -= damping * seventh_difference(u + l, w);
    }
}

static void smooth(void *argument, const struct ccdx_pencil *pencil, int worker) {
    const struct smoothing *smoothing = argument;
    struct ccdx_setup *setup = smoothing->engine->setup;
    const struct ccdx_axis *axis = &setup->problem.axes[pencil->axis];
    const ptrdiff_t rows = pencil->box.count[pencil->axis], w = pencil->width;
    const ptrdiff_t points = ccdx_box_points(&pencil->box);
    double *const result = pencil->spare, *const fluxes = result + points;
    double change = 0;
    for (ptrdiff_t sheet = 0; sheet < pencil->sheets; ++sheet) {
        const double *values = pencil->values + sheet * pencil->to_next_sheet;
        double *const next = result + sheet * rows * w;
        find_differences(pencil, axis, values, fluxes);
        find_fluxes(smoothing, pencil, values, fluxes);
        for (ptrdiff_t row = 0; row < rows; ++row) {
            const double scale = 1 / ccdx_spacing_at(axis, pencil->box.start[pencil->axis] + row);
#pragma omp simd reduction(max : change)
            for (ptrdiff_t at = row * w; at < (row + 1) * w; ++at) {
                const double added = scale * (fluxes[at + w] - fluxes[at]);
                next[at] = values[at] + added;
                change = ccdx_larger(fabs(added), change);
            }
        }
    }
    const bool single = setup->problem.options.precision == CCDX_FLOAT;
    for (ptrdiff_t i = 0; i < points && single; ++i)
        result[i] += smoothing->dither * ccdx_last_place((float)result[i]);
    /* Given values stay, also on the walls of the other axes. */
    ccdx_walls_impose(&setup->walls, pencil->component, result, &pencil->box);
    for (ptrdiff_t i = 0; i < points && single; ++i)
        result[i] = (float)result[i]; /* so that the range is that of what is stored */
    struct ccdx_findings *findings = &setup->reports[worker].findings;
    ccdx_range_include(&findings->range, pencil->component, result, points);
    findings->error = ccdx_larger(change, findings->error);
    smoothing->engine->transfer(smoothing->engine, CCDX_WRITE_NEXT, pencil->component, &pencil->box,
                                result);
}

static bool needs_smoothing(const struct ccdx_problem *problem, const struct ccdx_bounds *bounds,
                            int axis) {
    return (problem->axes[axis].periodic || problem->points[axis] >= FEWEST_POINTS) &&
           ccdx_bounds_speed(bounds, axis) * problem->spacings[axis].longest >
               bounds->least_nu[axis];
}

/* A jump in the initial fields has no width yet, so the first steps smooth several times. */
void ccdx_capture_shocks(struct ccdx_engine *engine, const ccdx_solver_state *start, double dt,
                         struct ccdx_range *range, double changes[3]) {
    struct ccdx_setup *setup = engine->setup;
    const struct ccdx_range before = *range;
    const struct ccdx_bounds bounds = ccdx_setup_bounds(setup, range);
    const int dimensions = setup->problem.dimensions,
              rounds = start->step < 3 ? 2 * (3 - (int)start->step) : 1;
    memset(changes, 0, sizeof(double[3]));
    for (int pass = 0; pass < rounds * dimensions; ++pass) {
        const int axis = pass % dimensions;
        if (!needs_smoothing(&setup->problem, &bounds, axis))
            continue;
        const double dither = ccdx_dither(start->precision, start->t, -1 - pass);
        ccdx_visit_pencils(
            engine, axis, DEPTH, smooth,
            &(struct smoothing){engine, &before, &bounds, dt, dither, pass < dimensions});
        engine->accept(engine);
        engine->solution_changed = true;
        const struct ccdx_findings found = ccdx_setup_collect(setup, setup->team.workers);
        *range = found.range;
        changes[axis] += found.error;
    }
}
