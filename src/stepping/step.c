/* Time steps, of one solver or of several in step with one another. */
#include "fronts/capture.h"
#include "stepping/control.h"
#include "stepping/warnings.h"

#include <math.h>

struct call {
    ccdx_burgers *const *solvers;
    int count;
    double t_end, seconds;
    ccdx_status *statuses;
    ccdx_error *errors; /* or NULL */
};

static ccdx_error *error_of(const struct call *call, int k) {
    return call->errors ? &call->errors[k] : NULL;
}

static ccdx_status sample_values(ccdx_burgers *solver, const struct ccdx_walls *walls, double t,
                                 ccdx_error *error) {
    struct ccdx_range range;
    CCDX_TRY(ccdx_sample_walls(&solver->sampler, walls, t, &range, error));
    ccdx_range_merge(&solver->attempt.data, &range);
    return CCDX_OK;
}

/* What the stages make of the parabola through the data at the start, middle and end of the step.
 * The data at the stage times themselves would lower the order. */
static ccdx_status sample_held_walls(ccdx_burgers *solver, int stage, ccdx_error *error) {
    static const double of_middle[] = {4, 0, 0}, of_ends[][2] = {{-2, -1}, {0.5, 0.5}, {0, 1}};
    struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_setup *setup = &solver->setup;
    if (stage == 0) {
        const struct ccdx_walls *start = &setup->step_ends[0];
        for (const struct ccdx_face *face = start->faces; face < start->faces + start->count;
             ++face)
            for (int c = 0; c < start->components; ++c)
                solver->engine->transfer(solver->engine, CCDX_READ_SOLUTION, c, &face->box,
                                         ccdx_face_values(face, c));
        CCDX_TRY(sample_values(solver, &setup->walls, solver->state.t + attempt->dt / 2, error));
        CCDX_TRY(sample_values(solver, &setup->step_ends[1], attempt->t_next, error));
    }
    ccdx_walls_combine(&setup->walls, of_middle[stage], setup->step_ends, of_ends[stage]);
    return CCDX_OK;
}

/* Unless they are held, wall points go through explicit stages like all others, and need their
 * values only at the end. */
static ccdx_status sample_stage(ccdx_burgers *solver, int stage, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_setup *setup = &solver->setup;
    const struct ccdx_method *method = solver->engine->method;
    const double t = solver->state.t + method->times[stage] * attempt->dt;
    struct ccdx_range range;
    if (setup->holds_walls) {
        CCDX_TRY(sample_held_walls(solver, stage, error));
    } else if (setup->walls.count > 0 && method->implicit == (stage > 0)) {
        const bool at_end = !method->implicit || stage == method->stages - 1;
        CCDX_TRY(sample_values(solver, &setup->walls, at_end ? attempt->t_next : t, error));
    }
    if (setup->slopes.count > 0) {
        CCDX_TRY(ccdx_sample_walls(&solver->sampler, &setup->slopes, t, &range, error));
        attempt->stirred |= ccdx_range_size(&range) > 0;
        /* A slope feeds the solution by diffusion, and by what flows in. */
        attempt->forced +=
            attempt->dt * ccdx_range_size(&range) *
            (ccdx_problem_diffusion_speed(&setup->problem) + ccdx_range_size(&solver->range));
    }
    if (setup->problem.options.forcing) {
        CCDX_TRY(ccdx_sample_forcing(&solver->sampler, t, &range, error));
        attempt->forced += attempt->dt * ccdx_range_size(&range);
        attempt->forcing_size = ccdx_larger(ccdx_range_size(&range), attempt->forcing_size);
        attempt->stirred |=
            (setup->walls.count > 0 ? ccdx_range_size : ccdx_range_width)(&range) > 0;
    }
    return CCDX_OK;
}

static ccdx_status conclude(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    ccdx_burgers_state *state = &solver->state;
    attempt->found = ccdx_setup_collect(&solver->setup, solver->setup.team.workers);
    CCDX_TRY(ccdx_ranks_status(solver->setup.problem.ranks, error));
    CCDX_TRY(ccdx_attempt_judge(solver, t_end, error));
    state->rejected += attempt->again;
    if (attempt->again)
        return CCDX_OK;
    solver->engine->accept(solver->engine);
    if (solver->setup.problem.options.capture_shocks)
        ccdx_capture_shocks(solver->engine, state->t, attempt->dt, &attempt->found.range);
    solver->data = attempt->data;
    solver->forced = attempt->forced;
    state->t = attempt->t_next;
    state->dt = attempt->dt;
    state->next_dt = attempt->next_dt;
    ++state->step;
    ccdx_solver_publish(solver, &attempt->found.range);
    ccdx_warn_after_step(solver, attempt->found.error, state->t == t_end);
    return ccdx_ranks_status(solver->setup.problem.ranks, error);
}

/* One attempt by each solver that has a step to take. With `finishing`, only by those that are in
 * the middle of one. Returns whether there was any. */
static bool attempt_steps(const struct call *call, bool finishing) {
    bool active[CCDX_MOST_LANES], any = false;
    for (int k = 0; k < call->count; ++k) {
        ccdx_burgers *solver = call->solvers[k];
        active[k] = call->statuses[k] == CCDX_OK && solver->state.t < call->t_end &&
                    (!finishing || solver->attempt.again);
        if (active[k])
            call->statuses[k] = ccdx_attempt_begin(solver, call->t_end, error_of(call, k));
        any |= active[k];
    }
    struct ccdx_engine *const first = call->solvers[0]->engine;
    for (int stage = 0; stage < first->method->stages && any; ++stage) {
        for (int k = 0; k < call->count; ++k) {
            ccdx_burgers *solver = call->solvers[k];
            if (active[k] && call->statuses[k] == CCDX_OK &&
                (call->statuses[k] = sample_stage(solver, stage, error_of(call, k))) == CCDX_OK)
                solver->engine->stage(solver->engine, stage, solver->state.t, solver->attempt.dt);
        }
        if (first->run_lanes)
            first->run_lanes(first, stage);
    }
    for (int k = 0; k < call->count; ++k)
        if (active[k] && call->statuses[k] == CCDX_OK)
            call->statuses[k] = conclude(call->solvers[k], call->t_end, error_of(call, k));
    return any;
}

/* On any rank, so that all stop after the same step. */
static bool time_is_up(const struct call *call, double until) {
    double late = omp_get_wtime() - until;
    ccdx_ranks_keep_largest(call->solvers[0]->setup.problem.ranks, &late, 1);
    return late >= 0;
}

static void take_steps(void *argument) {
    const struct call *call = argument;
    const bool timed = call->seconds > 0 && isfinite(call->seconds);
    const double until = timed ? omp_get_wtime() + call->seconds : 0;
    for (bool finishing = false; attempt_steps(call, finishing);)
        finishing = finishing || call->seconds == 0 || (timed && time_is_up(call, until));
}

static void publish_profile(ccdx_burgers *solver) {
    const struct ccdx_setup *setup = &solver->setup;
    double mean[CCDX_ACTIVITIES] = {0}, busy = 0;
    for (int a = 0; a < CCDX_ACTIVITIES; ++a) {
        for (int w = 0; w < setup->team.capacity; ++w)
            mean[a] += setup->reports[w].watch.seconds[a] / setup->team.workers;
        busy += mean[a];
    }
    memcpy(solver->state.seconds_sweep, mean, sizeof solver->state.seconds_sweep);
    solver->state.seconds_boundary = mean[CCDX_BOUNDARY];
    solver->state.seconds_callbacks = mean[CCDX_CALLBACKS];
    solver->state.seconds_waiting = fmax(0, solver->seconds - busy);
}

static void publish_messages(ccdx_burgers *solver) {
    const struct ccdx_exchange *of_stages = solver->engine->exchange;
    solver->state.bytes_sent = of_stages ? of_stages->bytes_sent : 0;
    solver->state.messages_sent = of_stages ? of_stages->messages_sent : 0;
    for (int axis = 0; axis < 3; ++axis) {
        solver->state.bytes_sent += solver->setup.halos[axis].exchange.bytes_sent;
        solver->state.messages_sent += solver->setup.halos[axis].exchange.messages_sent;
    }
}

static ccdx_status check_call(const struct call *call, const ccdx_burgers *solver,
                              ccdx_error *error) {
    if (!isfinite(call->t_end) || call->t_end < solver->state.t)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "t_end is %.17g: it must be finite, and not before the present t = %.17g",
                         call->t_end, solver->state.t);
    if (!(call->seconds >= 0))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "seconds is %g: it must be 0 or more",
                         call->seconds);
    return CCDX_OK;
}

static ccdx_status check_call_on_all_ranks(const struct call *call, int k) {
    struct ccdx_ranks *ranks = call->solvers[k]->setup.problem.ranks;
    const struct ccdx_setting settings[] = {{"t_end", call->t_end}, {"seconds", call->seconds}};
    CCDX_TRY(ccdx_ranks_agree(ranks, check_call(call, call->solvers[k], error_of(call, k)),
                              error_of(call, k)));
    return ccdx_ranks_check_same(ranks, settings, 2, error_of(call, k));
}

/* The solvers share their lanes, or there is only one. */
static CCDX_NOINLINE void advance_group(struct call call, ccdx_float_mode host_mode) {
    for (int k = 0; k < call.count; ++k) {
        call.solvers[k]->sampler.host_mode = host_mode;
        call.solvers[k]->attempt.again = false;
        if (call.statuses[k] == CCDX_OK)
            call.statuses[k] = check_call_on_all_ranks(&call, k);
    }
    ccdx_burgers *first = call.solvers[0];
    struct ccdx_setup *setup = &first->setup;
    const ccdx_burgers_options *options = &setup->problem.options;
    const double start = options->profile ? omp_get_wtime() : 0;
    const bool calls_back =
        options->forcing || (options->boundary && setup->walls.count + setup->slopes.count > 0);
    /* Serial callbacks belong on the caller's thread, and outside any parallel region. */
    if (setup->team.capacity > 1 && (options->parallel_callbacks || !calls_back))
        ccdx_team_hold(&setup->team, take_steps, &call);
    else
        take_steps(&call);
    publish_messages(first);
    if (options->profile) {
        first->seconds += omp_get_wtime() - start;
        publish_profile(first);
    }
}

ccdx_status ccdx_burgers_advance_batch(ccdx_burgers *const solvers[], int count, double t_end,
                                       double seconds, ccdx_status statuses[],
                                       ccdx_error errors[]) {
    if (count < 1) /* there is then no error to write to */
        return CCDX_ERROR_ARGUMENT;
    if (!solvers || !statuses)
        return CCDX_FAIL(errors, CCDX_ERROR_ARGUMENT, "%s is NULL",
                         solvers ? "statuses" : "solvers");
    for (int k = 0; k < count; ++k)
        if (!solvers[k] && statuses[k] == CCDX_OK)
            statuses[k] =
                CCDX_FAIL(errors ? &errors[k] : NULL, CCDX_ERROR_ARGUMENT, "solver is NULL");
    const ccdx_float_mode host = ccdx_float_mode_enter();
    for (int first = 0, size; first < count; first += size) {
        const void *const lanes = solvers[first] ? solvers[first]->engine->lanes : NULL;
        for (size = 1; lanes && size < CCDX_MOST_LANES && first + size < count; ++size)
            if (!solvers[first + size] || solvers[first + size]->engine->lanes != lanes)
                break;
        if (solvers[first])
            advance_group((struct call){solvers + first, size, t_end, seconds, statuses + first,
                                        errors ? errors + first : NULL},
                          host);
    }
    ccdx_float_mode_set(host);
    for (int k = 0; k < count; ++k)
        if (statuses[k] != CCDX_OK)
            return statuses[k];
    return CCDX_OK;
}

ccdx_status ccdx_burgers_advance_for(ccdx_burgers *solver, double t_end, double seconds,
                                     ccdx_error *error) {
    return ccdx_burgers_advance_batch(&solver, 1, t_end, seconds, &(ccdx_status){CCDX_OK}, error);
}

ccdx_status ccdx_burgers_step(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_burgers_advance_for(solver, t_end, 0, error);
}

ccdx_status ccdx_burgers_advance(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    return ccdx_burgers_advance_for(solver, t_end, INFINITY, error);
}
