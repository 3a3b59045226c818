/* Time steps, of one solver or of several in step with one another. */
#include "fronts/capture.h"
#include "stepping/bounds.h"
#include "stepping/judge.h"
#include "stepping/length.h"
#include "stepping/warnings/warnings.h"

#include <math.h>

struct call {
    ccdx_solver *const *solvers;
    int count;
    double t_end, seconds;
    ccdx_status *statuses;
    ccdx_error *errors; /* or NULL */
};

static ccdx_error *error_of(const struct call *call, int k) {
    return call->errors ? &call->errors[k] : NULL;
}

static ccdx_status run_stage(ccdx_solver *solver, int stage, ccdx_error *error) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const bool continues = solver->state.next_dt > 0;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        if (solver->series[kind].exists)
            CCDX_TRY(
                ccdx_series_serve(&solver->series[kind], attempt->step, continues, stage, error));
    solver->setup.evaluation.t =
        ccdx_time_within(attempt->step, solver->setup.method.stages[stage].time);
    solver->engine->stage(solver->engine, stage, attempt->step.begin, attempt->dt);
    ++solver->state.stages;
    return CCDX_OK;
}

static ccdx_status run_probe(ccdx_solver *solver, bool in_full, ccdx_error *error) {
    ccdx_probe_begin(solver, in_full);
    CCDX_TRY(run_stage(solver, 0, error));
    return ccdx_probe_end(solver, error);
}

static ccdx_status run_within_bounds(ccdx_solver *solver, ccdx_error *error) {
    return ccdx_probe_seeks_switches(solver) ? run_probe(solver, false, error)
                                             : run_stage(solver, 0, error);
}

/* The step was chosen by the bounds of the one before. If the new ones choose another, the stage is
 * made again. That is not counted, so that a resumed run counts as an unbroken one does. */
static ccdx_status run_first_stage(ccdx_solver *solver, ccdx_error *error) {
    if (solver->has_bounds)
        return run_within_bounds(solver, error);
    const int64_t stages = solver->state.stages + 1;
    const double guess = solver->attempt.dt;
    const struct ccdx_method *method = &solver->setup.method;
    const int guessed_stages = method->stage_count, guessed_order = method->error.order;
    for (bool in_full = false; !solver->has_bounds; in_full = true)
        CCDX_TRY(run_probe(solver, in_full, error));
    if (!solver->has_inspected)
        ccdx_warn_at_start(solver);
    solver->has_inspected = true;
    CCDX_TRY(ccdx_attempt_begin(solver, solver->attempt.t_end, error));
    if (solver->attempt.dt != guess || method->stage_count != guessed_stages ||
        method->error.order != guessed_order)
        CCDX_TRY(run_within_bounds(solver, error));
    solver->state.stages = stages;
    return CCDX_OK;
}

static ccdx_status conclude(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    ccdx_solver_state *state = &solver->state;
    attempt->found = ccdx_setup_collect(&solver->setup, solver->setup.team.workers);
    CCDX_TRY(ccdx_ranks_status(solver->setup.problem.ranks, error));
    if (solver->setup.problem.equation.is_probed)
        CCDX_TRY(ccdx_check_refusals(solver, error));
    if (!solver->setup.problem.equation.has_one_scale)
        ccdx_weigh_errors(solver);
    CCDX_TRY(ccdx_attempt_judge(solver, error));
    state->rejected += solver->controller.again;
    solver->diagnostics.estimates.since.eventful |= solver->controller.again;
    if (solver->controller.again)
        return CCDX_OK;
    solver->engine->accept(solver->engine);
    if (solver->setup.problem.options.capture_shocks)
        ccdx_capture_shocks(solver->engine, state, attempt->dt, &attempt->found.range,
                            attempt->smoothed);
    ccdx_series_move_on(&solver->series[CCDX_WALL_VALUES]);
    solver->data = attempt->data;
    solver->most_added = attempt->most_added;
    state->t = attempt->step.end;
    state->dt = attempt->dt;
    state->next_dt = solver->controller.next_dt;
    ++state->step;
    ccdx_solver_publish(solver, &attempt->found.range);
    ccdx_warn_after_step(solver);
    return ccdx_ranks_status(solver->setup.problem.ranks, error);
}

/* One attempt by each solver that has a step to take. With `finishing`, only by those that are in
 * the middle of one. Returns whether there was any. */
static bool attempt_steps(const struct call *call, bool finishing) {
    bool active[CCDX_MOST_LANES], any = false;
    for (int k = 0; k < call->count; ++k) {
        ccdx_solver *solver = call->solvers[k];
        active[k] = call->statuses[k] == CCDX_OK && solver->state.t < call->t_end &&
                    (!finishing || solver->controller.again);
        if (active[k])
            call->statuses[k] = ccdx_attempt_begin(solver, call->t_end, error_of(call, k));
        any |= active[k];
    }
    struct ccdx_engine *const first = call->solvers[0]->engine;
    for (int stage = 0; stage < first->setup->method.stage_count && any; ++stage) {
        for (int k = 0; k < call->count; ++k)
            if (active[k] && call->statuses[k] == CCDX_OK)
                call->statuses[k] = stage == 0
                                        ? run_first_stage(call->solvers[k], error_of(call, k))
                                        : run_stage(call->solvers[k], stage, error_of(call, k));
        if (first->run_lanes)
            first->run_lanes(first, stage);
    }
    for (int k = 0; k < call->count; ++k)
        if (active[k] && call->statuses[k] == CCDX_OK)
            call->statuses[k] = conclude(call->solvers[k], error_of(call, k));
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

static void publish_profile(ccdx_solver *solver) {
    const struct ccdx_setup *setup = &solver->setup;
    double mean[CCDX_ACTIVITIES] = {0}, busy = 0;
    for (int a = 0; a < CCDX_ACTIVITIES; ++a) {
        for (int w = 0; w < setup->team.capacity; ++w)
            mean[a] += setup->reports[w].stopwatch.seconds[a] / setup->team.workers;
        busy += mean[a];
    }
    memcpy(solver->state.seconds_sweep, mean, sizeof solver->state.seconds_sweep);
    solver->state.seconds_boundary = mean[CCDX_BOUNDARY];
    solver->state.seconds_callbacks = mean[CCDX_CALLBACKS];
    solver->state.seconds_waiting = fmax(0, solver->seconds - busy);
}

static void publish_messages(ccdx_solver *solver) {
    const struct ccdx_exchange *of_stages = solver->engine->exchange;
    solver->state.bytes_sent = of_stages ? of_stages->bytes_sent : 0;
    solver->state.messages_sent = of_stages ? of_stages->messages_sent : 0;
    for (int axis = 0; axis < 3; ++axis) {
        solver->state.bytes_sent += solver->setup.halos[axis].exchange.bytes_sent;
        solver->state.messages_sent += solver->setup.halos[axis].exchange.messages_sent;
    }
}

static ccdx_status check_call(const struct call *call, const ccdx_solver *solver,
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
        call.solvers[k]->setup.evaluation.host_mode = host_mode;
        for (int w = 0; w < call.solvers[k]->setup.team.capacity; ++w)
            call.solvers[k]->setup.reports[w].refusal = 0;
        call.solvers[k]->controller.again = false;
        if (call.statuses[k] == CCDX_OK)
            call.statuses[k] = check_call_on_all_ranks(&call, k);
    }
    ccdx_solver *first = call.solvers[0];
    struct ccdx_setup *setup = &first->setup;
    const ccdx_solver_options *options = &setup->problem.options;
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

ccdx_status ccdx_solver_advance_batch(ccdx_solver *const solvers[], int count, double t_end,
                                      double seconds, ccdx_status statuses[], ccdx_error errors[]) {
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

ccdx_status ccdx_solver_advance_for(ccdx_solver *solver, double t_end, double seconds,
                                    ccdx_error *error) {
    return ccdx_solver_advance_batch(&solver, 1, t_end, seconds, &(ccdx_status){CCDX_OK}, error);
}

ccdx_status ccdx_solver_step(ccdx_solver *solver, double t_end, ccdx_error *error) {
    return ccdx_solver_advance_for(solver, t_end, 0, error);
}

ccdx_status ccdx_solver_advance(ccdx_solver *solver, double t_end, ccdx_error *error) {
    return ccdx_solver_advance_for(solver, t_end, INFINITY, error);
}
