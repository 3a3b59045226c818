#include "dataset/samples.h"

#include "base/signals.h"
#include "case/blocks.h"
#include "case/interpret.h"
#include "dataset/inputs.h"
#include "dataset/relay.h"
#include "ranks/ranks.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* From here on, a sample keeps all threads busy by itself, and would be large to hold for each. */
static const double points_for_all_threads = 1 << 21;

struct campaign {
    const struct dataset_plan *plan;
    const struct simulation *typical;
    struct relay *relay;
    bool in_turn; /* one sample at a time, on all threads */
};

/* Samples that one thread takes through time together. */
struct group {
    int64_t first;
    int count;
    unsigned finished; /* as in its claim */
    struct problem problems[CCDX_MOST_LANES];
    struct simulation simulations[CCDX_MOST_LANES];
    ccdx_solver *solvers[CCDX_MOST_LANES];
    ccdx_status statuses[CCDX_MOST_LANES];
    ccdx_error errors[CCDX_MOST_LANES];
    double lows[CCDX_MOST_LANES][CCDX_MAX_FIELDS],
        highs[CCDX_MOST_LANES][CCDX_MAX_FIELDS]; /* of what was stored */
};

static bool sample_problem(struct problem *problem, const struct problem *base, int64_t sample) {
    *problem = (struct problem){.built_in = base->built_in, .stored = true};
    ccdx_entries_copy(&problem->model.entries, &base->model.entries);
    ccdx_entries_set(&problem->model.entries, "random", "sample",
                     ccdx_decimal_of((double)sample).text, "--samples");
    return problem_interpret(problem);
}

/* The thread's record of a failure becomes the sample's own. */
static void blame(struct group *group, int k) {
    const struct failure failure = take_failure();
    group->statuses[k] = CCDX_ERROR_ARGUMENT;
    if (failure.count > 0)
        snprintf(group->errors[k].message, sizeof group->errors[k].message, "%.255s",
                 failure.causes[0].message);
}

static bool start_group(const struct campaign *campaign, struct group *group) {
    const struct simulation *typical = campaign->typical;
    ccdx_solver_options options[CCDX_MOST_LANES];
    const ccdx_solver_options *list[CCDX_MOST_LANES];
    for (int k = 0; k < group->count; ++k) {
        struct simulation *simulation = &group->simulations[k];
        if (!sample_problem(&group->problems[k], campaign->plan->problem, group->first + k) ||
            !simulation_prepare(simulation, &group->problems[k], &typical->execution,
                                typical->context))
            blame(group, k);
        simulation->fields.threads = campaign->in_turn ? simulation->fields.threads : 1;
        options[k] = simulation_options(group->statuses[k] == CCDX_OK ? simulation : typical);
        options[k].initial = NULL; /* one that is not finite must not stop the others */
        list[k] = &options[k];
    }
    ccdx_error error;
    return succeeded(campaign->in_turn
                         ? ccdx_solver_create(group->solvers, typical->context, options, &error)
                         : ccdx_solver_create_batch(group->solvers, group->count, typical->context,
                                                    list, &error),
                     &error);
}

static void set_initial_fields(struct group *group, int k) {
    struct simulation *simulation = &group->simulations[k];
    const struct problem *problem = &group->problems[k];
    simulation->solver = group->solvers[k];
    simulation->state = ccdx_solver_get_state(simulation->solver);
    if (group->statuses[k] != CCDX_OK)
        return;
    const ccdx_block grid = grid_block(problem, simulation->state->coordinates, -1);
    const ptrdiff_t points = block_points(&grid);
    double *const all = resize(NULL, (size_t)(problem->model.field_count * points), sizeof *all);
    double *fields[CCDX_MAX_FIELDS] = {NULL};
    for (int c = 0; c < problem->model.field_count; ++c)
        fields[c] = all + c * points;
    ccdx_error error;
    if (fields_initial(&simulation->fields, problem->t_start, &grid, fields) != 0 ||
        !succeeded(ccdx_solver_set_fields(simulation->solver, (const double *const *)fields,
                                          problem->t_start, 0, &error),
                   &error) ||
        !fields_keep_steady(&simulation->fields, simulation->state->coordinates))
        blame(group, k);
    free(all);
}

static bool advance_group(const struct campaign *campaign, struct group *group, double t) {
    const double seconds_between_returns = 0.1;
    for (bool arrived = false; !arrived;) {
        if (relay_has_stopped(campaign->relay))
            return false;
        ccdx_solver_advance_batch(group->solvers, group->count, t, seconds_between_returns,
                                  group->statuses, group->errors);
        arrived = true;
        for (int k = 0; k < group->count; ++k) {
            if (group->statuses[k] == CCDX_ERROR_CALLBACK)
                blame(group, k);
            arrived &= group->statuses[k] != CCDX_OK || group->simulations[k].state->t == t;
        }
    }
    return true;
}

static void read_thinned(const struct simulation *simulation, int component, int stride,
                         const ccdx_block *piece, double *values) {
    if (stride == 1) {
        read_block(simulation, component, piece, values);
        return;
    }
    ccdx_block row = {.start = {piece->start[0] * stride},
                      .count = {(piece->count[0] - 1) * stride + 1, 1, 1}};
    double *const all = allocate((size_t)row.count[0], sizeof *all);
    for (ptrdiff_t k = 0; k < piece->count[1] * piece->count[2]; ++k) {
        row.start[1] = (piece->start[1] + k % piece->count[1]) * stride;
        row.start[2] = (piece->start[2] + k / piece->count[1]) * stride;
        read_block(simulation, component, &row, all);
        for (ptrdiff_t i = 0; i < piece->count[0]; ++i)
            *values++ = all[i * stride];
    }
    free(all);
}

/* A sample fails where it leaves the range of the floats that are to hold it. */
static void note_range(const struct dataset_plan *plan, struct group *group, int k, bool first) {
    const ccdx_solver_state *state = group->simulations[k].state;
    for (int f = 0; f < plan->problem->model.field_count && group->statuses[k] == CCDX_OK; ++f) {
        const double low = state->field_min[f], high = state->field_max[f];
        group->lows[k][f] = first ? low : fmin(low, group->lows[k][f]);
        group->highs[k][f] = first ? high : fmax(high, group->highs[k][f]);
        if (!plan->stores_floats || fmax(-low, high) <= FLT_MAX)
            continue;
        group->statuses[k] = CCDX_ERROR_UNSUPPORTED;
        snprintf(group->errors[k].message, sizeof group->errors[k].message,
                 "%s reaches %.3g at t = %g, and a float ends at %.2g: leave out --float32",
                 field_name(plan->problem, f), -low > high ? low : high, state->t, FLT_MAX);
    }
}

/* Whether floats lose 0.1% of a field's range, or of its size if that range is only rounding. */
static bool floats_spoil(const struct dataset_plan *plan, const struct group *group, int k,
                         ccdx_error *cause) {
    for (int f = 0; plan->stores_floats && f < plan->problem->model.field_count; ++f) {
        const double range = group->highs[k][f] - group->lows[k][f];
        const double size = fmax(-group->lows[k][f], group->highs[k][f]);
        const double rounding = fmax(size * FLT_EPSILON, FLT_TRUE_MIN) / 2;
        if (size == 0 || rounding <= 1e-3 * (range > 1e-9 * size ? range : size))
            continue;
        snprintf(cause->message, sizeof cause->message,
                 "%s has a size of %.2g and a range of %.2g, and floats round it by up to %.2g: "
                 "leave out --float32",
                 field_name(plan->problem, f), size, range, rounding);
        return true;
    }
    return false;
}

/* Those of a sample that has failed are NaN. */
static bool store_fields(const struct campaign *campaign, const struct group *group, int k,
                         ptrdiff_t time) {
    const struct dataset_plan *plan = campaign->plan;
    const int dimensions = plan->problem->dimensions, count = plan->problem->model.field_count;
    const ccdx_block grid = thinned_grid(plan), largest = piece_of(&grid, MOST_RESULT_VALUES, 0);
    double *const values = resize(NULL, (size_t)block_points(&largest), sizeof *values);
    bool ok = true;
    for (ptrdiff_t n = 0; ok && n < count * piece_count(&grid, MOST_RESULT_VALUES); ++n) {
        const ccdx_block piece = piece_of(&grid, MOST_RESULT_VALUES, n / count);
        struct result result = {group->first + k, block_points(&piece), (int)(n % count),
                                slab_of(&piece, dimensions, 2), .status = PENDING};
        result.slab.start[0] = (hsize_t)result.sample;
        result.slab.start[1] = (hsize_t)time;
        for (ptrdiff_t i = 0; group->statuses[k] != CCDX_OK && i < result.count; ++i)
            values[i] = NAN;
        if (group->statuses[k] == CCDX_OK)
            read_thinned(&group->simulations[k], result.component, plan->stride, &piece, values);
        ok = relay_store(campaign->relay, &result, values);
    }
    free(values);
    return ok;
}

/* Returns whether fronts were smoothed. The case asks for that, so it leaves the status alone. */
static bool judge_sample(struct result *result, const struct group *group, int k) {
    const ccdx_solver *solver = group->solvers[k];
    const ccdx_solver_state *state = group->simulations[k].state;
    bool captured = false;
    result->status = RESOLVED;
    for (int w = state->warning_count - 1; w >= 0; --w) {
        captured |= state->warnings[w].kind == CCDX_WARNING_CAPTURE;
        if (state->warnings[w].kind == CCDX_WARNING_CAPTURE)
            continue;
        result->status = UNRESOLVED;
        memcpy(result->cause.message, state->warnings[w].message, sizeof result->cause.message);
        result->advice = *ccdx_solver_get_advice(solver, w);
    }
    if (group->statuses[k] != CCDX_OK) {
        result->status = FAILED;
        result->cause = group->errors[k];
        result->advice = *ccdx_solver_get_advice(solver, CCDX_OF_BLOW_UP);
    }
    return captured;
}

static bool finish_sample(const struct campaign *campaign, const struct group *group, int k) {
    const struct scope *scope = &group->problems[k].model.scope;
    const int count = campaign->plan->problem->model.scope.count;
    struct result result = {.sample = group->first + k, .count = count + 1};
    double constants[MOST_NAMES + 2] = {0};
    constants[count] = judge_sample(&result, group, k);
    const bool in_double = group->simulations[k].state->precision == CCDX_DOUBLE;
    if (result.status == RESOLVED && in_double &&
        floats_spoil(campaign->plan, group, k, &result.cause))
        result.status = UNRESOLVED;
    for (int n = 0; n < scope->count; ++n)
        constants[n] =
            &scope->names[n] == scope->viscosity ? group->problems[k].nu : scope->names[n].value;
    return relay_store(campaign->relay, &result, constants);
}

static void solve_group(const struct campaign *campaign, struct group *group) {
    const struct dataset_plan *plan = campaign->plan;
    bool ok = start_group(campaign, group);
    for (int k = 0; ok && k < group->count; ++k)
        set_initial_fields(group, k);
    ok = ok && inputs_check_stamps(plan);
    for (ptrdiff_t time = 0; ok && time < plan->time_count; ++time) {
        ok = advance_group(campaign, group, plan->times[time]);
        for (int k = 0; ok && k < group->count; ++k) {
            note_range(plan, group, k, time == 0);
            ok = group->finished >> k & 1 || store_fields(campaign, group, k, time);
        }
    }
    for (int k = 0; k < group->count; ++k) {
        ok = ok && (group->finished >> k & 1 || finish_sample(campaign, group, k));
        simulation_free(&group->simulations[k]);
        problem_free(&group->problems[k]);
    }
}

static void solve_claims(const struct dataset_plan *plan, const struct simulation *typical,
                         struct relay *relay) {
    const struct problem *problem = plan->problem;
    const int64_t samples = (plan->samples + rank_count() - 1) / rank_count();
    const int threads = ccdx_context_get_info(typical->context)->threads;
    const bool can_share = problem->dimensions > 1 ||
                           (problem->points[0] > CCDX_LONGEST_IN_LANES && typical->tolerance == 0);
    const struct campaign campaign = {
        plan, typical, relay,
        .in_turn = can_share && (samples < threads ||
                                 (double)problem_points(problem) >= points_for_all_threads)};
    const int64_t share = (samples + threads - 1) / threads;
    const int size = problem->dimensions > 1 || problem->model.has_own_equation || campaign.in_turn
                         ? 1
                     : share < CCDX_MOST_LANES ? (int)share
                                               : CCDX_MOST_LANES;
#pragma omp parallel num_threads(campaign.in_turn ? 1 : threads)
    {
        struct group *group = allocate(1, sizeof *group);
        keep_own_failures(!campaign.in_turn);
        for (struct claim claim; (claim = relay_claim(relay, size)).count > 0;) {
            memset(group, 0, sizeof *group);
            group->first = claim.first;
            group->count = claim.count;
            group->finished = claim.finished;
            solve_group(&campaign, group);
            if (has_failed())
                relay_fail(relay);
        }
        keep_own_failures(false);
        free(group);
    }
}

bool solve_samples(const struct dataset_plan *plan, struct dataset_file *file,
                   const struct simulation *typical, int64_t pending, ccdx_advice *advice) {
    struct collector collector = {0};
    if (own_rank() == 0)
        collector_start(&collector, file, pending);
    struct relay *relay = relay_open(own_rank() == 0 ? &collector : NULL);
    solve_claims(plan, typical, relay);
    relay_close(relay);
    progress_erase(&collector.progress);
    *advice = collector.advice;
    if (own_rank() == 0 && stop_signal())
        record_failure(128 + stop_signal(), "stopped; the same command goes on with %s",
                       file->path);
    return ranks_agree(!has_failed());
}
