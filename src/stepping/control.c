#include "stepping/control.h"

#include "problem/single.h"

#include <float.h>
#include <math.h>

static const double safety = 0.9;
/* The true solution stays within its data. Overshoots on a coarse grid stay far below this. */
static const double blow_up_growth = 100;
/* How far error control changes a step at once. */
static const double most_growth = 5, most_shrinking = 0.2;
/* At a jump in the data no step meets a tolerance. One this short, of the time, is then let pass.
 */
static const double forced_through = 1e-11;
enum { MOST_FORCED_THROUGH = 1000 };

static double next_time(double t, double t_end, double longest) {
    const double remaining = t_end - t;
    if (remaining <= longest)
        return t_end;
    const double whole = round(remaining / longest);
    const double rounding = 16 * DBL_EPSILON * fmax(fabs(t), fabs(t_end));
    if (fabs(remaining - whole * longest) <= rounding)
        return t_end - (whole - 1) * longest;
    return t + remaining / ceil(remaining / longest);
}

static ccdx_status blow_up(const ccdx_burgers *solver, bool vanishing_step, ccdx_error *error) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const ccdx_burgers_options *options = &problem->options;
    const double limit = ccdx_solver_dt_limit(solver, &solver->data);
    double peclet = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        peclet = fmax(peclet, fmax(-solver->data.min[axis], solver->data.max[axis]) *
                                  problem->spacings[axis].longest / options->nu);
    const bool past_sixth =
        options->closure == CCDX_CLOSURE_SIXTH && peclet > 12 && solver->setup.walls.count > 0;
    const long long step = solver->state.step + 1;

    if (options->dt > safety * limit)
        return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                         "the solution blew up at step %lld (t = %.6g): the step %.4g is likely "
                         "too long; the stable limit is %.4g",
                         step, solver->state.t, options->dt, limit);
    return CCDX_FAIL(
        error, CCDX_ERROR_BLOW_UP,
        "the solution blew up at step %lld (t = %.6g): %s (cell Peclet number %.3g)", step,
        solver->state.t,
        options->nu == 0 && !options->capture_shocks
            ? "a front has likely broken; capture shocks, or use a positive nu"
        : vanishing_step
            ? "the step has shrunk to nothing, so the data or the solution are likely singular"
        : past_sixth ? "the grid is likely too coarse for the sixth closure; use more points or "
                       "the robust closure"
                     : "the grid is likely too coarse; use more points or a larger nu",
        peclet);
}

/* A part of the time that the largest wave takes to travel or to decay. */
static double first_implicit_step(const ccdx_burgers *solver) {
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const double wavenumber = 2 * M_PI / (options->upper[0] - options->lower[0]);
    const double rate = wavenumber * (ccdx_range_size(&solver->data) + options->nu * wavenumber);
    return sqrt(sqrt(options->tolerance)) / rate;
}

static double longest_step(const ccdx_burgers *solver) {
    const ccdx_burgers_state *state = &solver->state;
    const double fixed = solver->setup.problem.options.dt, stable = safety * state->dt_limit;
    if (solver->engine->method->implicit)
        return state->next_dt > 0 ? state->next_dt : first_implicit_step(solver);
    return fixed > 0 ? fixed : state->next_dt > 0 ? fmin(state->next_dt, stable) : stable;
}

ccdx_status ccdx_attempt_begin(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double t = solver->state.t;
    if (!attempt->again) {
        attempt->longest = longest_step(solver);
        attempt->size = ccdx_larger(ccdx_range_size(&solver->range),
                                    ccdx_smallest_size(solver->state.precision));
    }
    if (!(attempt->longest > 4 * DBL_EPSILON * ccdx_larger(fabs(t), fabs(t_end)))) {
        if (solver->setup.problem.options.dt > 0)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dt is %g: too short ever to reach t = %g",
                             attempt->longest, t_end);
        if (solver->state.step == 0)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "the stable step is %g: too short ever to reach t = %g",
                             attempt->longest, t_end);
        return blow_up(solver, true, error);
    }
    attempt->t_next = next_time(t, t_end, attempt->longest);
    attempt->dt = attempt->t_next - t;
    attempt->data = solver->data;
    attempt->forced = solver->forced;
    attempt->forcing_size = 0;
    attempt->stirred = false;
    return CCDX_OK;
}

/* The error counts against the largest solution that any attempt at this step has shown, since one
 * that starts from rest is small at first. */
static ccdx_status control_error(ccdx_burgers *solver, double t_end, double bound,
                                 ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double tolerance = solver->setup.problem.options.tolerance;
    attempt->size = fmax(attempt->size, fmin(ccdx_range_size(&attempt->found.range), bound));
    const double excess = attempt->found.error / (tolerance * attempt->size);
    /* A second refusal shows that the error falls more slowly than its order: the data are rough.
     */
    const int order = attempt->again && excess > 1 ? 1 : solver->engine->method->error_order;
    const double ideal = safety * pow(excess, -1.0 / order);
    const double factor = fmin(fmax(ideal, most_shrinking), attempt->again ? 1 : most_growth);
    const double shortest = forced_through * fmax(fabs(solver->state.t), fabs(t_end));
    attempt->again = excess > 1 && attempt->dt > shortest;
    if (attempt->again) {
        attempt->longest = factor * attempt->dt;
        return CCDX_OK;
    }
    attempt->forced_through = excess > 1 ? attempt->forced_through + 1 : 0;
    if (attempt->forced_through > MOST_FORCED_THROUGH)
        return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                         "no step meets the tolerance %g at t = %.6g: the data or the solution are "
                         "likely singular there, or noisy",
                         tolerance, solver->state.t);
    /* A step that was cut short to land says nothing against the longer one. */
    const double next = fmax(factor * attempt->dt, fmin(attempt->longest, ideal * attempt->dt));
    attempt->next_dt = fmin(fmax(next, shortest), DBL_MAX);
    return CCDX_OK;
}

ccdx_status ccdx_attempt_judge(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const struct ccdx_range *range = &attempt->found.range;
    const double bound = ccdx_range_size(&attempt->data) + attempt->forced;
    /* Walls or forcing can speed the flow up within a step, and make it too long for its result. */
    if (options->dt == 0 &&
        (!range->finite || (!solver->engine->method->implicit &&
                            attempt->dt > ccdx_solver_dt_limit(solver, range)))) {
        attempt->again = true;
        attempt->longest = attempt->dt / 2;
        return CCDX_OK;
    }
    if (options->tolerance > 0)
        CCDX_TRY(control_error(solver, t_end, bound, error));
    else
        attempt->again = false;
    if (!attempt->again && !(range->finite && ccdx_range_size(range) <= blow_up_growth * bound))
        return blow_up(solver, false, error);
    return CCDX_OK;
}
