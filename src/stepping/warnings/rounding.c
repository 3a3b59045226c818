#include "stepping/warnings/rounding.h"

#include "problem/single.h"
#include "stepping/warnings/list.h"

#include <float.h>

static const double limit_of_rounding = 1e-3; /* of the run's widest range */
static const ccdx_advice use_double = {.double_precision = true};

/* Data often start as the far tail of a pulse. Those are rising, and move nothing yet. */
static void check_underflow(ccdx_solver *solver) {
    const struct ccdx_rounding *rounding = &solver->diagnostics.rounding;
    const ccdx_solver_state *state = &solver->state;
    const double bound = rounding->data_size + solver->most_added;
    const double cells_moved = bound * (state->t - solver->diagnostics.first_t) /
                               solver->setup.problem.spacings[0].shortest;
    if (state->peak_size > ccdx_smallest_single &&
        !solver->setup.problem.equation.has_maximum_principle)
        return;
    if (solver->diagnostics.first_step > 0 || bound == 0 ||
        (rounding->data_rise && cells_moved < 1e-15))
        return;
    const bool of_forcing = rounding->forcing_size > 0 &&
                            rounding->forcing_size < ccdx_smallest_single &&
                            solver->most_added > FLT_EPSILON * bound;
    if (of_forcing || bound < ccdx_smallest_single)
        ccdx_warn(
            solver, CCDX_UNDERFLOW, use_double,
            "up to t = %s the %s only %.2g, and single precision needs %g or more: rescale, or "
            "use double precision",
            ccdx_time_text(solver, state->t).text, of_forcing ? "forcing reaches" : "data reach",
            of_forcing ? rounding->forcing_size : bound, ccdx_smallest_single);
}

/* Judged against the widest range of the run, since a flow may well settle to a constant. */
static void check_rounding(ccdx_solver *solver) {
    const ccdx_solver_state *state = &solver->state;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double share = ccdx_single_rounding(state->step), error = share * state->peak_size;
    if (solver->diagnostics.rounding.uneven && state->peak_size > ccdx_smallest_single &&
        error > limit_of_rounding * state->peak_range)
        ccdx_warn(solver, CCDX_COARSE_FLOATS, use_double,
                  "after %lld steps (t = %s) single precision may have rounded off %.2g, where the "
                  "solution has a size of %.3g and a range of only %.3g: use double precision",
                  (long long)state->step, ccdx_time_text(solver, state->t).text, error,
                  state->peak_size, state->peak_range);
    else if (tolerance > 0 && share > 10 * tolerance)
        ccdx_warn(
            solver, CCDX_COARSE_FLOATS, use_double,
            "after %lld steps (t = %s) single precision may have rounded off %.2g of the "
            "solution's size, which is over 10 times the tolerance: use double precision, or a "
            "larger tolerance",
            (long long)state->step, ccdx_time_text(solver, state->t).text, share);
}

static void note_data(ccdx_solver *solver) {
    struct ccdx_rounding *rounding = &solver->diagnostics.rounding;
    const struct ccdx_range *forcing = &solver->series[CCDX_FORCING].range;
    const double size = ccdx_range_size(&solver->data), forcing_size = ccdx_range_size(forcing);
    rounding->data_rise = size > rounding->data_size || forcing_size > rounding->forcing_size;
    rounding->data_size = size;
    rounding->forcing_size = ccdx_larger(forcing_size, rounding->forcing_size);
    const double stirring =
        solver->setup.walls.count > 0 ? forcing_size : ccdx_range_width(forcing);
    rounding->uneven |=
        stirring > 0 || ccdx_range_size(&solver->series[CCDX_WALL_SLOPES].range) > 0 ||
        ccdx_range_width(&solver->data) > 0 || ccdx_pde_uses_place(&solver->setup.problem.equation);
}

/* Steps that are let pass err alike, and noise errs at random. Without forcing, the former is the
 * error of a jump at a wall, which is one cell deep and spreads out. */
static void note_clock_error(ccdx_solver *solver) {
    struct ccdx_rounding *rounding = &solver->diagnostics.rounding;
    const struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_allowance *allowance = &attempt->allowance;
    const double missed = solver->controller.forced_steps > 0 ? attempt->found.error : 0;
    if (missed == 0 && allowance->noise == 0)
        return;
    const bool at_wall = !solver->series[CCDX_FORCING].followed;
    const double before = rounding->clock_error;
    rounding->clock_error =
        fmax(hypot(before, allowance->drift / 3), allowance->noise) + (at_wall ? 0 : missed);
    if (rounding->clock_error > 1.1 * before)
        rounding->clock_t = solver->state.t;
    if (at_wall && missed > 0) {
        rounding->jump_error = missed;
        rounding->jump_t = solver->state.t;
    }
}

static void check_clock(ccdx_solver *solver) {
    const struct ccdx_rounding *rounding = &solver->diagnostics.rounding;
    const double tolerance = solver->setup.problem.options.tolerance;
    const double size = fmax(solver->state.peak_size, ccdx_smallest_size(solver->state.precision));
    const double stable_steps = (solver->state.t - rounding->jump_t) / solver->state.dt_limit;
    const double of_jump = rounding->jump_error > 0 ? rounding->jump_error / (1 + stable_steps) : 0;
    const double t = of_jump > rounding->clock_error ? rounding->jump_t : rounding->clock_t;
    const double share = (rounding->clock_error + of_jump) / size;
    if (!(share > 3 * tolerance))
        return;
    const ccdx_advice advice = {.tolerance = fmin(ccdx_two_digits_up(2 * share), 0.1)};
    ccdx_warn(solver, CCDX_COARSE_CLOCK, advice,
              "near t = %s the clock is rounded to %.2g, too coarse for the tolerance %g; the "
              "error may be %.2g of the solution's size: start the clock nearer to 0, smooth the "
              "data, or use a tolerance of %.2g",
              ccdx_time_text(solver, t).text, nextafter(fabs(t), INFINITY) - fabs(t), tolerance,
              share, advice.tolerance);
}

void ccdx_rounding_note_step(ccdx_solver *solver) {
    if (solver->state.precision == CCDX_FLOAT)
        note_data(solver);
    note_clock_error(solver);
}

void ccdx_judge_rounding(ccdx_solver *solver) {
    check_clock(solver);
    if (solver->state.precision == CCDX_FLOAT) {
        check_underflow(solver);
        check_rounding(solver);
    }
}
