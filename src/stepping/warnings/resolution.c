#include "stepping/warnings/resolution.h"

#include "problem/single.h"
#include "stepping/warnings/blow_up.h"
#include "stepping/warnings/estimates.h"
#include "stepping/warnings/list.h"

#include <stdio.h>

/* All are shares of the run's widest range. */
static const double smoothing_limit = 1e-3;
static const double overshoot_limit = 0.02; /* a peak between grid points stays below it */
static const double expansion_limit = 0.1;  /* within one cell */

/* Differences below this may be rounding alone, which large steps amplify. */
static double rounding(const ccdx_solver *solver) {
    const ccdx_precision precision = solver->state.precision;
    const bool has_tolerance = solver->setup.problem.options.tolerance > 0;
    const double share = precision == CCDX_FLOAT ? 3e-5 : has_tolerance ? 1e-8 : 1e-10;
    return fmax(share * solver->state.peak_size, ccdx_smallest_size(precision));
}

/* The error that a tolerance allows may be rough too. */
static double noise(const ccdx_solver *solver) {
    const double tolerance = solver->setup.problem.options.tolerance;
    return fmax(rounding(solver), fmin(3 * tolerance, 1e-3) * solver->state.peak_size);
}

static double limit_of(const ccdx_solver *solver, double share) {
    return fmax(share * solver->state.peak_range, noise(solver));
}

/* Those make the solution rough, which is then no news. */
static bool is_known_to_fail(const ccdx_solver *solver) {
    return ccdx_has_warned(solver, CCDX_UNSTABLE_STEP) || ccdx_has_warned(solver, CCDX_BAD_SEAM);
}

/* Initial jumps count as errors of the grid. */
static const struct ccdx_placed_error *error_of(const ccdx_solver *solver, int axis,
                                                enum ccdx_error_source source) {
    const struct ccdx_placed_error *errors = solver->diagnostics.worst.errors[axis];
    const bool jump_is_worse = errors[CCDX_OF_JUMPS].size > errors[CCDX_OF_GRID].size;
    return &errors[source == CCDX_OF_GRID && jump_is_worse ? CCDX_OF_JUMPS : source];
}

static int worst_axis(const ccdx_solver *solver, enum ccdx_error_source source) {
    int worst = 0;
    for (int axis = 1; axis < solver->setup.problem.dimensions; ++axis)
        if (error_of(solver, axis, source)->size > error_of(solver, worst, source)->size)
            worst = axis;
    return worst;
}

static struct ccdx_place place_of(const ccdx_solver *solver, const struct ccdx_origin *origin) {
    return ccdx_place_of(solver->setup.problem.dimensions, solver->state.coordinates,
                         origin->peak.point);
}

/* A slope that the flow does not have makes a layer as thin as a front. */
static bool is_at_neumann_outlet(const ccdx_solver *solver, int axis,
                                 const struct ccdx_origin *origin) {
    const struct ccdx_axis *line = &solver->setup.problem.axes[axis];
    const ptrdiff_t point = origin->peak.point[axis], near = 6;
    const int side = 2 * point >= line->points;
    const double outwards =
        side ? solver->setup.bounds.highest[axis] : -solver->setup.bounds.lowest[axis];
    return line->walls[side][origin->peak.component] == CCDX_GIVES_SLOPE &&
           ccdx_min(point, line->points - 1 - point) <= near &&
           outwards * ccdx_spacing_at(line, point) > 2 * ccdx_nu(solver, axis);
}

static const char *const outflow_hint = "; where the flow leaves, use outflow in place of neumann";

/* The error of a jump falls with the spacing, and what viscosity has left of a rough moment with
 * its square. That of a front falls at the scheme's order, but only from a cell Peclet number
 * near 1. */
static double enough_points(const ccdx_solver *solver, int axis, double limit) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_placed_error *errors = solver->diagnostics.worst.errors[axis];
    const struct ccdx_origin *origin = &errors[CCDX_OF_GRID].origin;
    const double margin = 4, excess = margin * errors[CCDX_OF_GRID].size / limit;
    double factor = margin * errors[CCDX_OF_JUMPS].size / limit;
    if (excess > 1) {
        const double peclet =
            isfinite(origin->peclet) ? origin->peclet * (origin->at_wall ? 3 : 1.2) : 0;
        const double by_order = pow(excess, origin->peclet < 1 ? 1. / 2 : 1. / 6);
        factor = fmax(factor, fmax(by_order, peclet));
    }
    return factor > 1 ? ccdx_two_digits_up((double)problem->points[axis] * fmax(factor, 1.5)) : 0;
}

struct points_text {
    char text[112];
};

static struct points_text points_text(const double points[3]) {
    struct points_text result = {""};
    size_t length = 0;
    for (int axis = 0; axis < 3; ++axis)
        if (points[axis] > 0)
            length += (size_t)snprintf(result.text + length, sizeof result.text - length,
                                       length ? " and %.9g along %c" : "%.9g points along %c",
                                       points[axis], 'x' + axis);
    return result;
}

static void warn_of_grid(ccdx_solver *solver, double limit) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const int worst = worst_axis(solver, CCDX_OF_GRID);
    const struct ccdx_origin *origin = &error_of(solver, worst, CCDX_OF_GRID)->origin;
    ccdx_advice advice = {.capture_shocks = !options->capture_shocks && origin->peclet > 2,
                          .outflow = is_at_neumann_outlet(solver, worst, origin)};
    for (int axis = 0; axis < options->dimensions; ++axis)
        advice.points[axis] = enough_points(solver, axis, limit);
    const char *const hint = advice.outflow ? outflow_hint : "";
    if (ccdx_has_waves_at_outflow(solver))
        ccdx_warn(solver, CCDX_WAVES_AT_OUTFLOW, (ccdx_advice){.neumann = true}, "%s",
                  ccdx_waves_at_outflow);
    if (ccdx_nu(solver, worst) == 0 && advice.capture_shocks)
        ccdx_warn(solver, CCDX_COARSE_GRID, advice,
                  "a front in %s is about to break, or is thinner than the grid, near %st = %s: "
                  "capture shocks, or if it does not break use about %s%s",
                  ccdx_name(solver, origin->peak.component), place_of(solver, origin).text,
                  ccdx_time_text(solver, origin->t).text, points_text(advice.points).text, hint);
    else
        ccdx_warn(solver, CCDX_COARSE_GRID, advice,
                  "the grid is too coarse for %s near %st = %s: use about %s%s%s%s",
                  ccdx_name(solver, origin->peak.component), place_of(solver, origin).text,
                  ccdx_time_text(solver, origin->t).text, points_text(advice.points).text,
                  solver->setup.problem.equation.has_nu ? ", or a larger nu" : "",
                  advice.capture_shocks ? ", or capture shocks" : "", hint);
}

/* Fronts form only where the flow is compressed. Elsewhere the grid must resolve it, but for what
 * comes of a jump in the initial fields. */
static void warn_of_expansions(ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const double limit = limit_of(solver, expansion_limit);
    ccdx_advice advice = {0};
    const struct ccdx_placed_error *steepest = NULL;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const struct ccdx_placed_error *expansion = &solver->diagnostics.worst.expansions[axis];
        if (solver->diagnostics.worst.errors[axis][CCDX_OF_JUMPS].size > limit / 10)
            continue;
        if (expansion->size > limit / 2)
            advice.points[axis] =
                ccdx_two_digits_up((double)problem->points[axis] * 3 * expansion->size / limit);
        if (expansion->size > (steepest ? steepest->size : limit))
            steepest = expansion;
    }
    if (steepest)
        ccdx_warn(solver, CCDX_COARSE_GRID, advice,
                  "the grid is too coarse for the flow between its fronts at t = %s, so the "
                  "smoothing acts there too: use about %s",
                  ccdx_time_text(solver, steepest->origin.t).text, points_text(advice.points).text);
}

static void check_smoothing(ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    int axis = worst_axis(solver, CCDX_OF_SMOOTHING);
    const struct ccdx_placed_error *change = error_of(solver, axis, CCDX_OF_SMOOTHING);
    const struct ccdx_origin *origin = &change->origin;
    if (!(change->size > limit_of(solver, smoothing_limit))) {
        /* A front that is just forming, or is weak, is rough before the smoothing does much. */
        axis = worst_axis(solver, CCDX_OF_GRID);
        const struct ccdx_placed_error *error =
            &solver->diagnostics.worst.errors[axis][CCDX_OF_GRID];
        origin = &error->origin;
        if (!(origin->peclet > 0.5 && error->size > limit_of(solver, ccdx_error_limit)))
            return;
    }
    ccdx_advice advice = {.outflow = is_at_neumann_outlet(solver, axis, origin)};
    for (int along = 0; along < problem->dimensions; ++along) {
        if (ccdx_nu(solver, along) == 0)
            continue;
        const double speed =
            fmax(ccdx_speed(solver, along), ccdx_speed_at(solver, &solver->data, along));
        const double peclet = ccdx_peclet(solver, along, speed, problem->spacings[along].longest);
        const double for_peclet =
            peclet > 1 ? ccdx_two_digits_up((double)problem->points[along] * peclet) : 0;
        advice.points[along] =
            fmax(for_peclet, enough_points(solver, along, limit_of(solver, ccdx_error_limit)));
    }
    const struct points_text points = points_text(advice.points);
    ccdx_warn(solver, CCDX_SMOOTHED_FRONTS, advice,
              "captured fronts have the grid's thickness, such as that in %s near %st = %s%s%s%s",
              ccdx_name(solver, origin->peak.component), place_of(solver, origin).text,
              ccdx_time_text(solver, origin->t).text,
              *points.text ? "; to resolve them, use about " : "", points.text,
              advice.outflow ? outflow_hint : "");
    if (problem->equation.is_probed && ccdx_nu(solver, axis) == 0)
        ccdx_warn(solver, CCDX_SPEED_OF_JUMPS, (ccdx_advice){0},
                  "without viscosity, a captured jump has its right speed only if the flux is at "
                  "most quadratic: for another flux, add a viscosity that the grid resolves");
}

static void check_grid(ccdx_solver *solver) {
    const double limit = limit_of(solver, ccdx_error_limit);
    const int axis = worst_axis(solver, CCDX_OF_GRID);
    if (ccdx_has_warned(solver, CCDX_SMOOTHED_FRONTS))
        warn_of_expansions(solver);
    else if (error_of(solver, axis, CCDX_OF_GRID)->size > limit)
        warn_of_grid(solver, limit);
}

/* A forcing or a reaction may change the whole solution alike, so that its range says nothing. */
static double size_of_changes(const ccdx_solver *solver) {
    const struct ccdx_pde *equation = &solver->setup.problem.equation;
    if (solver->series[CCDX_FORCING].varies)
        return solver->state.peak_size;
    double size = solver->state.peak_range;
    for (int f = 0; f < equation->fields && !equation->has_maximum_principle; ++f)
        size = fmax(fmax(size, fabs(solver->range.max[f] - solver->data.max[f])),
                    solver->state.peak_size - ccdx_range_size(&solver->data));
    return size;
}

static void check_steps(ccdx_solver *solver) {
    const ccdx_solver_state *state = &solver->state;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double size = size_of_changes(solver);
    const double limit = fmax(fmax(ccdx_error_limit, 10 * tolerance) * size, rounding(solver));
    const struct ccdx_placed_error *error =
        error_of(solver, worst_axis(solver, CCDX_OF_STEPS), CCDX_OF_STEPS);
    const double first = solver->diagnostics.first_t;
    const double margin = 8 * (solver->attempt.run.end - first) / (state->t - first);
    const double excess = error->size / limit;
    if (!(excess > 1))
        return;
    const struct ccdx_origin *origin = &error->origin;
    const struct ccdx_pde *equation = &solver->setup.problem.equation;
    const bool is_weighted = !equation->has_one_scale && equation->fields > 1;
    const double unit = is_weighted ? state->peak_size : 1;
    const char *const of_field = is_weighted ? " of a field's size" : "";
    if (tolerance > 0) {
        /* Stability may have held the steps far below the tolerance. */
        const double met = fmin(tolerance, origin->estimate / state->peak_size);
        const double wanted = met * ccdx_error_limit * size / (margin * error->size);
        const ccdx_advice advice = {.tolerance = fmax(ccdx_two_digits_down(wanted), 1e-12)};
        ccdx_warn(solver, CCDX_LONG_STEPS, advice,
                  "up to t = %s the errors of the steps have added up to about %.2g%s: use a "
                  "tolerance of %.2g",
                  ccdx_time_text(solver, state->t).text, error->size / unit, of_field,
                  advice.tolerance);
        return;
    }
    const ccdx_advice advice = {.dt = ccdx_two_digits_down(origin->dt / cbrt(margin * excess))};
    ccdx_warn(solver, CCDX_LONG_STEPS, advice,
              "the step %.4g does not resolve the %s in time near t = %s, and may leave an error "
              "of %.2g%s: set a tolerance, or a dt of %.2g or less",
              origin->dt, solver->series[CCDX_FORCING].varies ? "data" : "flow",
              ccdx_time_text(solver, origin->t).text, error->size / unit, of_field, advice.dt);
}

static void check_tiny_fields(ccdx_solver *solver) {
    const struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    for (int f = 0; f < solver->setup.problem.equation.fields; ++f)
        if (estimates->uncontrolled[f] > ccdx_error_limit * estimates->sizes[f])
            ccdx_warn(solver, CCDX_TINY_FIELD, (ccdx_advice){0},
                      "%s is only %.2g of the largest field, too little for the tolerance to reach "
                      "it: choose units in which the fields have similar sizes",
                      ccdx_name(solver, f), estimates->sizes[f] / solver->state.peak_size);
}

static void check_overshoot(ccdx_solver *solver) {
    const struct ccdx_overshoot *overshoot = &solver->diagnostics.worst.overshoot;
    const bool captures = solver->setup.problem.options.capture_shocks;
    const bool unstable = ccdx_has_warned(solver, CCDX_UNSTABLE_STEP);
    const double width = ccdx_range_width(&solver->data);
    if (overshoot->size > 10 * noise(solver) + overshoot_limit * width &&
        !ccdx_has_warned(solver, CCDX_BAD_SEAM))
        ccdx_warn(
            solver, CCDX_OVERSHOOT, (ccdx_advice){.capture_shocks = !captures && !unstable},
            "%s reaches %.4g at t = %s, outside the range of its data (%.4g to %.4g): %s",
            ccdx_name(solver, overshoot->component), overshoot->value,
            ccdx_time_text(solver, overshoot->t).text, overshoot->min, overshoot->max,
            unstable ? "use a shorter step"
            : captures
                ? "use more points or a larger nu"
                : "the grid is too coarse; use more points or a larger nu, or capture shocks");
}

/* Without forcing, the true solution stays within the range of its data. Viscosity can bring other
 * values in through an outflow wall. */
static void note_overshoot(ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_solver_state *state = &solver->state;
    struct ccdx_overshoot *overshoot = &solver->diagnostics.worst.overshoot;
    bool bounded = problem->equation.has_maximum_principle && solver->most_added == 0;
    for (int axis = 0; axis < problem->dimensions && ccdx_nu(solver, axis) > 0; ++axis)
        bounded &= !ccdx_axis_gives(&problem->axes[axis], CCDX_GIVES_NOTHING);
    for (int c = 0; c < problem->equation.fields && bounded; ++c) {
        const double above = state->max[c] - state->data_max[c];
        const double below = state->data_min[c] - state->min[c];
        if (fmax(above, below) > overshoot->size)
            *overshoot = (struct ccdx_overshoot){
                fmax(above, below), above > below ? state->max[c] : state->min[c],
                state->t,           state->data_min[c],
                state->data_max[c], c};
    }
}

static void keep_larger(struct ccdx_placed_error *kept, struct ccdx_placed_error found) {
    if (found.size > kept->size)
        *kept = found;
}

static void note_errors_at(ccdx_solver *solver, double t) {
    const struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    for (int axis = 0; axis < solver->setup.problem.dimensions; ++axis)
        for (enum ccdx_error_source source = 0; source < CCDX_ERROR_SOURCES; ++source)
            keep_larger(&solver->diagnostics.worst.errors[axis][source],
                        ccdx_octaves_at(&estimates->octaves[axis][source], t));
}

static bool is_driven(const ccdx_solver *solver) {
    return !solver->setup.problem.equation.has_maximum_principle || solver->most_added > 0 ||
           solver->series[CCDX_FORCING].varies || solver->series[CCDX_WALL_SLOPES].varies ||
           solver->series[CCDX_WALL_VALUES].varies;
}

/* Errors count against the whole run, so the warnings wait while data make the solution grow. */
static bool is_still_growing(const ccdx_solver *solver) {
    const ccdx_solver_state *state = &solver->state;
    return is_driven(solver) && state->t < solver->attempt.run.end &&
           !(state->peak_range < 1.01 * solver->diagnostics.worst.range);
}

void ccdx_judge_resolution(ccdx_solver *solver) {
    struct ccdx_worst_errors *worst = &solver->diagnostics.worst;
    const struct ccdx_estimates *estimates = &solver->diagnostics.estimates;
    note_errors_at(solver, estimates->t); /* an output without an inspection is like the last one */
    note_overshoot(solver);
    for (int axis = 0; axis < solver->setup.problem.dimensions; ++axis)
        keep_larger(&worst->expansions[axis],
                    (struct ccdx_placed_error){estimates->expansions[axis], {.t = estimates->t}});
    const bool waits = is_still_growing(solver);
    worst->range = solver->state.peak_range;
    if (waits)
        return;
    if (solver->setup.problem.options.capture_shocks)
        check_smoothing(solver);
    if (!is_known_to_fail(solver)) {
        check_grid(solver);
        /* Fronts spoil a step's estimate too. */
        if (!ccdx_has_warned(solver, CCDX_COARSE_GRID) &&
            !ccdx_has_warned(solver, CCDX_SMOOTHED_FRONTS))
            check_steps(solver);
    }
    check_tiny_fields(solver);
    check_overshoot(solver);
}

void ccdx_foresee_resolution(ccdx_solver *solver) {
    const double limit = limit_of(solver, ccdx_error_limit), far_past = 10;
    if (is_driven(solver) || is_known_to_fail(solver) ||
        ccdx_has_warned(solver, CCDX_COARSE_GRID) || solver->setup.problem.options.capture_shocks)
        return;
    note_errors_at(solver, solver->attempt.t_end);
    const int axis = worst_axis(solver, CCDX_OF_GRID);
    if (error_of(solver, axis, CCDX_OF_GRID)->size > far_past * limit)
        warn_of_grid(solver, limit);
}
