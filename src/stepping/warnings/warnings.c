#include "stepping/warnings/warnings.h"

#include "equations/text.h"
#include "fronts/roughness.h"
#include "stepping/warnings/estimates.h"
#include "stepping/warnings/list.h"
#include "stepping/warnings/resolution.h"
#include "stepping/warnings/rounding.h"

static const double sixth_peclet_limit = 12, inflow_peclet_limit = 2;

/* With capturing, a jump at the seam is a front like any other. */
static void check_seam(ccdx_solver *solver, int axis, const struct ccdx_roughness *roughness) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const double noise = 1e-9 * solver->state.peak_size;
    const double least = fmax(64 * 1e-3 * ccdx_range_width(&solver->range), noise);
    if (ccdx_seam_repeats(&roughness->seam))
        ccdx_warn(
            solver, CCDX_BAD_SEAM, (ccdx_advice){0},
            "the initial fields seem to hold both ends of periodic axis %c: drop the last point",
            'x' + axis);
    else if (roughness->at_ends.height > fmax(least, 20 * roughness->inside.height) &&
             !options->capture_shocks)
        ccdx_warn(
            solver, CCDX_BAD_SEAM, (ccdx_advice){0},
            "the initial %s is not periodic: it has a jump or a kink at the seam, where %c = %.6g "
            "meets %c = %.6g; change the data or the box, or use walls",
            ccdx_name(solver, roughness->at_ends.component), 'x' + axis, options->upper[axis],
            'x' + axis, options->lower[axis]);
}

/* The most that a field changes over an axis's first cell, as a share of its range. */
static double change_at_seam(const ccdx_solver *solver, int axis) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    struct ccdx_box seam = problem->partition.box;
    seam.count[axis] = seam.start[axis] == 0;
    double largest = 0;
    for (int f = 0; f < problem->equation.fields; ++f) {
        const double width = solver->range.max[f] - solver->range.min[f];
        for (ptrdiff_t k = 0; width > 0 && k < ccdx_box_points(&seam); ++k) {
            struct ccdx_box cell = {.count = {1, 1, 1}};
            double ends[2];
            ccdx_box_point(&seam, k, cell.start);
            cell.count[axis] = 2;
            solver->engine->transfer(solver->engine, CCDX_READ_SOLUTION, f, &cell, ends);
            largest = fmax(largest, fabs(ends[1] - ends[0]) / width);
        }
    }
    ccdx_ranks_keep_largest(problem->ranks, &largest, 1);
    return largest;
}

/* The chain rule misses that jump. It does no harm while the solution stays away from the seam. */
static void check_coefficients_at_seam(ccdx_solver *solver, int axis) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_text *text = problem->equation.text;
    if (text && text->jumps_at_seam[axis] && !ccdx_has_warned(solver, CCDX_COEFFICIENT_AT_SEAM) &&
        change_at_seam(solver, axis) * (double)problem->points[axis] > ccdx_error_limit)
        ccdx_warn(
            solver, CCDX_COEFFICIENT_AT_SEAM, (ccdx_advice){0},
            "the equation differentiates a coefficient that is not periodic, and so misses its "
            "jump where %c = %.6g meets %c = %.6g: make it periodic, or use walls",
            'x' + axis, problem->options.upper[axis], 'x' + axis, problem->options.lower[axis]);
}

static void check_inflow(ccdx_solver *solver, int axis, int side, double speed) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_axis *line = &problem->axes[axis];
    const double typical =
        problem->equation.is_probed ? ccdx_speed(solver, axis) : solver->state.peak_size;
    if (!(speed > ccdx_error_limit * typical))
        return;
    const char *const name = side ? "max" : "min";
    const double peclet =
        ccdx_peclet(solver, axis, speed, ccdx_spacing_at(line, side * (line->points - 1)));
    if (ccdx_wall_gives(line, side, CCDX_GIVES_NOTHING))
        ccdx_warn(
            solver, CCDX_INFLOW_AT_OUTFLOW, (ccdx_advice){.neumann = ccdx_nu(solver, axis) > 0},
            "the flow enters through the outflow wall %c%s, at a speed of %.3g (t = %s), so "
            "the problem has no one solution: give values on that wall%s",
            'x' + axis, name, speed, ccdx_time_text(solver, solver->state.t).text,
            ccdx_nu(solver, axis) > 0 ? ", or use neumann if a viscous front leaves there" : "");
    if (!ccdx_wall_gives(line, side, CCDX_GIVES_SLOPE) || !(peclet > inflow_peclet_limit))
        return;
    ccdx_advice advice = {0};
    if (isfinite(peclet))
        advice.points[axis] = ccdx_two_digits_up((double)line->points * peclet);
    ccdx_warn(solver, CCDX_INFLOW_AT_SLOPES, advice,
              "the flow enters through the Neumann wall %c%s at a cell Peclet number of %.3g "
              "(t = %s), and above %g errors grow there: give values on that wall%s",
              'x' + axis, name, peclet, ccdx_time_text(solver, solver->state.t).text,
              inflow_peclet_limit, isfinite(peclet) ? ", or use more points" : "");
}

/* The error leaves with the front, so it counts only at an output time. */
static void check_stalling(ccdx_solver *solver, int axis, int side, double beyond) {
    const ccdx_solver_state *state = &solver->state;
    if (state->step > solver->diagnostics.first_step && state->t == solver->attempt.t_end &&
        beyond > ccdx_error_limit * fmax(state->peak_range, 1e-4 * state->peak_size))
        ccdx_warn(
            solver, CCDX_FRONT_AT_OUTFLOW, (ccdx_advice){.neumann = true},
            "a viscous front is leaving through the outflow wall %c%s at t = %s, and depends on "
            "what lies beyond: move the wall further out, or use neumann",
            'x' + axis, side ? "max" : "min", ccdx_time_text(solver, state->t).text);
}

/* Where the velocity is no field, a probe has found it. */
static void check_probed_wall(ccdx_solver *solver, int axis, int side) {
    const struct ccdx_axis_extremes *found = &solver->of_all_points.axes[axis];
    check_inflow(solver, axis, side, found->entering[side]);
    if (found->stagnant_nu[side] > 0 && ccdx_speed(solver, axis) == 0 && solver->state.step > 0)
        ccdx_warn(
            solver, CCDX_STAGNANT_OUTFLOW, (ccdx_advice){.neumann = true},
            "nothing flows out through the outflow wall %c%s, and diffusion needs data there: "
            "use neumann, or give values",
            'x' + axis, side ? "max" : "min");
}

static void inspect_grid(ccdx_solver *solver, bool at_output) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    /* Finding a peak's place takes time, and those below this cannot matter. */
    const double least = 1e-9 * ccdx_range_width(&solver->range);
    struct ccdx_roughness roughness[3];
    ccdx_estimates_weigh_fields(solver, at_output);
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const bool periodic = problem->axes[axis].periodic;
        const bool initial = solver->state.step == 0;
        roughness[axis] = ccdx_measure_roughness(solver->engine, axis, least,
                                                 solver->diagnostics.estimates.weights, initial);
        if (initial && periodic)
            check_seam(solver, axis, &roughness[axis]);
        check_coefficients_at_seam(solver, axis);
        for (int side = 0; side < 2 && !periodic; ++side) {
            check_inflow(solver, axis, side, roughness[axis].inflow[side]);
            check_probed_wall(solver, axis, side);
            check_stalling(solver, axis, side, roughness[axis].stalling[side]);
        }
    }
    /* Noise is as rough on any grid, so only what has become of it in the end can be judged. */
    const struct ccdx_text *text = problem->equation.text;
    if (text && text->starts_from_noise &&
        !(at_output && solver->state.t == solver->attempt.run.end))
        memset(roughness, 0, sizeof roughness);
    ccdx_estimates_note_inspection(solver, roughness);
}

/* Only the rows of walls without slopes are those of the sixth closure. */
double ccdx_peclet_past_sixth(const ccdx_solver *solver, const struct ccdx_range *range) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    double peclet = 0;
    for (int axis = 0; axis < problem->dimensions && problem->options.closure == CCDX_CLOSURE_SIXTH;
         ++axis) {
        const struct ccdx_axis *line = &problem->axes[axis];
        for (int k = 0; k < 2 * line->fields && !line->periodic; ++k)
            if (line->walls[k % 2][k / 2] != CCDX_GIVES_SLOPE)
                peclet = fmax(peclet, ccdx_peclet(solver, axis, ccdx_speed_at(solver, range, axis),
                                                  problem->spacings[axis].at_walls));
    }
    return peclet > sixth_peclet_limit ? peclet : 0;
}

static void check_limits(ccdx_solver *solver) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const ccdx_solver_state *state = &solver->state;
    if (options->tolerance == 0 && options->dt > state->dt_limit &&
        !ccdx_has_warned(solver, CCDX_UNSTABLE_STEP))
        ccdx_warn(solver, CCDX_UNSTABLE_STEP,
                  (ccdx_advice){.dt = ccdx_two_digits_down(ccdx_safe_short_step(solver))},
                  "the step %.4g is above the stable limit %.4g at t = %s; shorten it, or leave it "
                  "automatic",
                  options->dt, state->dt_limit, ccdx_time_text(solver, state->t).text);
    const double peclet = ccdx_peclet_past_sixth(solver, &solver->range);
    if (isinf(peclet))
        ccdx_warn(solver, CCDX_SIXTH_PAST_LIMIT, (ccdx_advice){.robust_closure = true},
                  "without viscosity the sixth closure is unstable; use the robust closure");
    else if (peclet > 0)
        ccdx_warn(
            solver, CCDX_SIXTH_PAST_LIMIT, (ccdx_advice){.robust_closure = true},
            "the cell Peclet number is %.3g, and the sixth closure is stable only up to about %g; "
            "use more points or the robust closure",
            peclet, sixth_peclet_limit);
}

void ccdx_warnings_start(ccdx_solver *solver) {
    solver->diagnostics =
        (struct ccdx_diagnostics){.first_t = solver->state.t,
                                  .first_step = solver->state.step,
                                  .rounding.data_size = ccdx_range_size(&solver->data)};
    solver->state.warnings = solver->diagnostics.list.warnings;
    solver->state.warning_count = 0;
    ccdx_warn_of_text(solver);
    ccdx_estimates_start(solver);
}

void ccdx_warn_at_start(ccdx_solver *solver) {
    check_limits(solver);
    inspect_grid(solver, false);
}

/* An inspection of the grid costs about half a step. Calm output times get as many as the regular
 * ones. */
static bool is_inspection_due(ccdx_solver *solver, bool at_output) {
    const double cells_between_inspections = 8, growth_between_inspections = 2;
    struct ccdx_diagnostics *diagnostics = &solver->diagnostics;
    const struct ccdx_since_inspection *since = &diagnostics->estimates.since;
    const int64_t step = solver->state.step, period = solver->engine->steps_per_inspection;
    if (step - diagnostics->estimates.step >= period || since->cells > cells_between_inspections ||
        solver->state.peak_range > growth_between_inspections * diagnostics->estimates.range)
        return true;
    if (!at_output || since->eventful)
        return at_output;
    const bool affordable =
        diagnostics->outputs_inspected < 2 + (step - diagnostics->first_step) / period ||
        solver->state.t == solver->setup.problem.options.span[1];
    diagnostics->outputs_inspected += affordable;
    return affordable;
}

void ccdx_warn_after_step(ccdx_solver *solver) {
    const bool at_output = solver->state.t == solver->attempt.t_end;
    ccdx_estimates_note_step(solver);
    ccdx_rounding_note_step(solver);
    check_limits(solver);
    const bool inspects = is_inspection_due(solver, at_output);
    if (inspects)
        inspect_grid(solver, at_output);
    if (at_output) {
        ccdx_warn_of_text(solver);
        ccdx_judge_resolution(solver);
        ccdx_judge_rounding(solver);
    } else if (inspects) {
        ccdx_foresee_resolution(solver);
    }
}
