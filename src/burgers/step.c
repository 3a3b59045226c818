/* One time step: its length, its stages, and whether its result can stand. */
#include "burgers/warnings.h"
#include "scheme/runge_kutta.h"

#include <float.h>
#include <math.h>

static const double safety = 0.9;
/* The true solution stays within its data. Overshoots on a coarse grid stay far below this. */
static const double blow_up_growth = 100;

struct attempt {
    double t_next, dt;
    struct ccdx_range range, data;
    double forced, error;
};

/* Depends only on its arguments, so that a restarted run takes the same steps. */
static double next_time(double t, double t_end, double longest) {
    const double remaining = t_end - t, whole = round(remaining / longest);
    const double rounding = 16 * DBL_EPSILON * fmax(fabs(t), fabs(t_end));
    if (remaining <= longest)
        return t_end;
    if (fabs(remaining - whole * longest) <= rounding)
        return t_end - (whole - 1) * longest;
    return t + remaining / ceil(remaining / longest);
}

static ccdx_status try_step(ccdx_burgers *solver, struct attempt *attempt, ccdx_error *error) {
    const struct ccdx_setup *setup = &solver->setup;
    CCDX_TRY(ccdx_sample_walls(&solver->sampler, attempt->t_next, &attempt->data, error));
    ccdx_range_merge(&attempt->data, &solver->data);
    attempt->forced = solver->forced;

    for (int stage = 0; stage < CCDX_STAGES; ++stage) {
        const double t = solver->state.t + ccdx_stage_time(stage) * attempt->dt;
        struct ccdx_range forcing;
        CCDX_TRY(ccdx_sample_forcing(&solver->sampler, t, &forcing, error));
        attempt->forced += attempt->dt * ccdx_range_size(&forcing);
        solver->engine->stage(solver->engine, stage, attempt->dt);
    }
    const struct ccdx_findings findings = ccdx_report_collect(setup->reports, setup->team.workers);
    attempt->range = findings.range;
    attempt->error = findings.error;
    return CCDX_OK;
}

static bool is_bounded(const struct attempt *attempt) {
    return attempt->range.finite &&
           ccdx_range_size(&attempt->range) <=
               blow_up_growth * (ccdx_range_size(&attempt->data) + attempt->forced);
}

static ccdx_status blow_up(const ccdx_burgers *solver, bool vanishing_step, ccdx_error *error) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const double dt = problem->options.dt, limit = ccdx_solver_dt_limit(solver, &solver->data);
    double peclet = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        peclet = fmax(peclet, fmax(-solver->data.min[axis], solver->data.max[axis]) *
                                  problem->axes[axis].spacing / problem->options.nu);
    const bool past_sixth = problem->options.closure == CCDX_CLOSURE_SIXTH && peclet > 12 &&
                            solver->setup.walls.count > 0;
    const long long step = solver->state.step + 1;

    if (dt > safety * limit)
        return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                         "the solution blew up at step %lld (t = %.6g): the step %.4g is likely "
                         "too long; the stable limit is %.4g",
                         step, solver->state.t, dt, limit);
    return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                     "the solution blew up at step %lld (t = %.6g): %s (cell Peclet number %.3g)",
                     step, solver->state.t,
                     vanishing_step ? "the stable step has shrunk to nothing, so the data or the "
                                      "solution are likely singular"
                     : past_sixth   ? "the grid is likely too coarse for the sixth closure; use "
                                      "more points or the standard closure"
                                  : "the grid is likely too coarse; use more points or a larger nu",
                     peclet);
}

static ccdx_status take_step(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    ccdx_burgers_state *state = &solver->state;
    const double fixed = solver->setup.problem.options.dt;
    const double shortest = 4 * DBL_EPSILON * fmax(fabs(state->t), fabs(t_end));
    if (fixed > 0 && fixed <= shortest)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dt is %g: too short ever to reach t = %g",
                         fixed, t_end);

    /* Walls or forcing can speed the flow up within a step. An automatic step that turns out too
     * long for its own result is taken again, half as long. */
    struct attempt attempt;
    double longest = fixed > 0 ? fixed : safety * state->dt_limit;
    while (true) {
        if (!(longest > shortest) && state->step == 0)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "the stable step is %g: too short ever to reach t = %g", longest,
                             t_end);
        if (!(longest > shortest))
            return blow_up(solver, true, error);
        attempt.t_next = next_time(state->t, t_end, longest);
        attempt.dt = attempt.t_next - state->t;
        CCDX_TRY(try_step(solver, &attempt, error));
        const bool too_long =
            fixed == 0 &&
            (!attempt.range.finite || attempt.dt > ccdx_solver_dt_limit(solver, &attempt.range));
        if (!too_long && is_bounded(&attempt))
            break;
        if (!too_long)
            return blow_up(solver, false, error);
        longest = attempt.dt / 2;
    }
    solver->engine->accept(solver->engine);
    solver->data = attempt.data;
    solver->forced = attempt.forced;
    state->t = attempt.t_next;
    state->dt = attempt.dt;
    ++state->step;
    ccdx_solver_publish(solver, &attempt.range);
    ccdx_warn_after_step(solver, attempt.error, state->t == t_end);
    return CCDX_OK;
}

static void publish_profile(ccdx_burgers *solver) {
    const int workers = solver->setup.team.workers;
    double mean[CCDX_ACTIVITIES] = {0}, busy = 0;
    for (int a = 0; a < CCDX_ACTIVITIES; ++a) {
        for (int w = 0; w < solver->setup.team.capacity; ++w)
            mean[a] += solver->setup.reports[w].watch.seconds[a] / workers;
        busy += mean[a];
    }
    memcpy(solver->state.seconds_sweep, mean, sizeof solver->state.seconds_sweep);
    solver->state.seconds_boundary = mean[CCDX_BOUNDARY];
    solver->state.seconds_callbacks = mean[CCDX_CALLBACKS];
    solver->state.seconds_waiting = fmax(0, solver->seconds - busy);
}

struct call {
    ccdx_burgers *solver;
    double t_end, seconds;
    ccdx_error *error;
    ccdx_status status;
};

static void take_steps(void *argument) {
    struct call *call = argument;
    ccdx_burgers *solver = call->solver;
    const double until = omp_get_wtime() + call->seconds;
    do
        call->status = take_step(solver, call->t_end, call->error);
    while (call->status == CCDX_OK && solver->state.t < call->t_end && call->seconds > 0 &&
           (isinf(until) || omp_get_wtime() < until));
}

static CCDX_NOINLINE ccdx_status advance(struct call call) {
    ccdx_burgers *solver = call.solver;
    if (!isfinite(call.t_end) || call.t_end < solver->state.t)
        return CCDX_FAIL(call.error, CCDX_ERROR_ARGUMENT,
                         "t_end is %.17g: it must be finite, and not before the present t = %.17g",
                         call.t_end, solver->state.t);
    if (!(call.seconds >= 0))
        return CCDX_FAIL(call.error, CCDX_ERROR_ARGUMENT, "seconds is %g: it must be 0 or more",
                         call.seconds);
    if (call.t_end == solver->state.t)
        return CCDX_OK;
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const double start = options->profile ? omp_get_wtime() : 0;
    /* Serial callbacks belong on the caller's thread, and outside any parallel region. */
    if (options->parallel_callbacks ||
        (!options->forcing && (!options->boundary || solver->setup.walls.count == 0)))
        ccdx_team_hold(&solver->setup.team, take_steps, &call);
    else
        take_steps(&call);
    if (options->profile) {
        solver->seconds += omp_get_wtime() - start;
        publish_profile(solver);
    }
    return call.status;
}

ccdx_status ccdx_burgers_advance_for(ccdx_burgers *solver, double t_end, double seconds,
                                     ccdx_error *error) {
    if (!solver)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "solver is NULL");
    solver->sampler.host_mode = ccdx_float_mode_enter();
    const ccdx_status status = advance((struct call){solver, t_end, seconds, error, CCDX_OK});
    ccdx_float_mode_set(solver->sampler.host_mode);
    return status;
}

ccdx_status ccdx_burgers_step(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_burgers_advance_for(solver, t_end, 0, error);
}

ccdx_status ccdx_burgers_advance(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_burgers_advance_for(solver, t_end, INFINITY, error);
}
