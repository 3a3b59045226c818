#include "dataset/samples.h"

#include "case/blocks.h"
#include "case/interpret.h"
#include "run/signals.h"

#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Lines that share SIMD lanes, at most. */
enum { GROUP = 8 };
/* From here on, a sample keeps all threads busy by itself, and would be large to hold for each. */
static const double points_for_all_threads = 1 << 21;

struct campaign {
    struct dataset_file *file;
    const struct simulation *typical;
    bool in_turn; /* one sample at a time, on all threads */
    atomic_bool failed;
    struct progress progress;
    int64_t done;
    bool told[STATUSES];
};

/* Samples that one thread takes through time together. */
struct group {
    int64_t first;
    int count;
    struct problem problems[GROUP];
    struct simulation simulations[GROUP];
    ccdx_burgers *solvers[GROUP];
    ccdx_status statuses[GROUP];
    ccdx_error errors[GROUP];
};

static bool sample_problem(struct problem *problem, const struct problem *base, int64_t sample) {
    *problem = (struct problem){.built_in = base->built_in, .stored = true};
    entries_copy(&problem->entries, &base->entries);
    entries_set(&problem->entries, "random", "sample", decimal_of((double)sample).text,
                "--samples");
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
    ccdx_burgers_options options[GROUP];
    const ccdx_burgers_options *list[GROUP];
    for (int k = 0; k < group->count; ++k) {
        struct simulation *simulation = &group->simulations[k];
        if (!sample_problem(&group->problems[k], campaign->file->plan->problem, group->first + k) ||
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
                         ? ccdx_burgers_create(group->solvers, typical->context, options, &error)
                         : ccdx_burgers_create_batch(group->solvers, group->count, typical->context,
                                                     list, &error),
                     &error);
}

static void set_initial_fields(struct group *group, int k) {
    struct simulation *simulation = &group->simulations[k];
    const struct problem *problem = &group->problems[k];
    simulation->solver = group->solvers[k];
    simulation->state = ccdx_burgers_get_state(simulation->solver);
    if (group->statuses[k] != CCDX_OK)
        return;
    const ccdx_block grid = grid_block(problem, simulation->state->coordinates, -1);
    const ptrdiff_t points = block_points(&grid);
    double *const all = resize(NULL, (size_t)(problem->dimensions * points), sizeof *all);
    double *fields[3] = {NULL};
    for (int c = 0; c < problem->dimensions; ++c)
        fields[c] = all + c * points;
    ccdx_error error;
    if (fields_initial(&simulation->fields, problem->t_start, &grid, fields) != 0 ||
        !succeeded(ccdx_burgers_set_fields(simulation->solver, (const double *const *)fields,
                                           problem->t_start, 0, &error),
                   &error) ||
        !fields_keep_steady(&simulation->fields, simulation->state->coordinates))
        blame(group, k);
    free(all);
}

static bool should_stop(struct campaign *campaign) {
    return stop_signal() || atomic_load(&campaign->failed);
}

static bool advance_group(struct campaign *campaign, struct group *group, double t) {
    const double seconds_between_looks = 0.1;
    for (bool arrived = false; !arrived;) {
        if (should_stop(campaign))
            return false;
        ccdx_burgers_advance_batch(group->solvers, group->count, t, seconds_between_looks,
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

/* The first sample of each kind that is flagged says why. */
static bool finish_sample(struct campaign *campaign, const struct group *group, int k) {
    const ccdx_burgers_state *state = group->simulations[k].state;
    const enum sample_status status = group->statuses[k] != CCDX_OK ? FAILED
                                      : state->warning_count > 0    ? UNRESOLVED
                                                                    : RESOLVED;
#pragma omp critical(campaign)
    {
        if (status != RESOLVED && !campaign->told[status]) {
            progress_erase(&campaign->progress);
            warn("sample %lld %s: %s", (long long)group->first + k,
                 status == FAILED ? "failed" : "is unresolved",
                 status == FAILED ? group->errors[k].message : state->warnings[0].message);
        }
        campaign->told[status] = true;
        progress_update(&campaign->progress, (double)++campaign->done, seconds_now());
    }
    return dataset_finish_sample(campaign->file, group->first + k, &group->problems[k], status);
}

static void solve_group(struct campaign *campaign, struct group *group) {
    const struct dataset_plan *plan = campaign->file->plan;
    bool ok = start_group(campaign, group);
    for (int k = 0; ok && k < group->count; ++k)
        set_initial_fields(group, k);
    for (ptrdiff_t time = 0; ok && time < plan->time_count; ++time) {
        ok = advance_group(campaign, group, plan->times[time]);
        for (int k = 0; ok && k < group->count; ++k)
            ok =
                dataset_write_fields(campaign->file, group->first + k, time,
                                     group->statuses[k] == CCDX_OK ? &group->simulations[k] : NULL);
    }
    for (int k = 0; k < group->count; ++k) {
        ok = ok && finish_sample(campaign, group, k);
        simulation_free(&group->simulations[k]);
        problem_free(&group->problems[k]);
    }
}

bool solve_samples(struct dataset_file *file, const struct simulation *typical, int64_t pending) {
    const struct problem *problem = file->plan->problem;
    const int64_t samples = file->plan->samples;
    const int threads = ccdx_context_get_info(typical->context)->threads;
    struct campaign campaign = {
        file, typical,
        .in_turn = problem->dimensions > 1 &&
                   (samples < threads || (double)problem_points(problem) >= points_for_all_threads),
        .progress = progress_start((double)(samples - pending), (double)samples),
        .done = samples - pending};
    campaign.progress.counts_samples = true;
    const int64_t share = (samples + threads - 1) / threads;
    const int size = problem->dimensions > 1 ? 1 : share < GROUP ? (int)share : GROUP;
#pragma omp parallel num_threads(campaign.in_turn ? 1 : threads)
    {
        struct group *group = allocate(1, sizeof *group);
        keep_own_failures(!campaign.in_turn);
#pragma omp for schedule(dynamic) nowait
        for (int64_t first = 0; first < samples; first += size) {
            if (should_stop(&campaign))
                continue;
            int64_t totals[STATUSES] = {0};
            const int count = samples - first < size ? (int)(samples - first) : size;
            if (dataset_count(file, first, count, totals) && totals[PENDING] > 0) {
                memset(group, 0, sizeof *group);
                group->first = first;
                group->count = count;
                solve_group(&campaign, group);
            }
            if (has_failed())
                atomic_store(&campaign.failed, true);
        }
        keep_own_failures(false);
        free(group);
    }
    progress_erase(&campaign.progress);
    if (stop_signal())
        record_failure(128 + stop_signal(), "stopped; the same command goes on with %s",
                       file->path);
    return !has_failed();
}
