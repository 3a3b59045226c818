/* ccdx dataset */
#include "base/json.h"
#include "base/signals.h"
#include "case/interpret.h"
#include "case/share.h"
#include "commands/commands.h"
#include "dataset/inputs.h"
#include "dataset/samples.h"
#include "ranks/ranks.h"
#include "run/advice.h"
#include "run/remedies.h"

#include <limits.h>
#include <stdlib.h>

/* Starts as zeros. */
struct job {
    struct execution execution;
    struct problem problem;
    struct simulation typical;
    struct dataset_plan plan;
    struct dataset_file file;
    int64_t captured;
    ccdx_advice advice;
};

/* The case is checked with each random constant at its centre, and with the last sample's arrays.
 */
static bool read_case(struct job *job, const struct arguments *arguments) {
    struct problem *problem = &job->problem;
    if (!problem_load_shared(problem, arguments->operand))
        return false;
    problem->centred = true;
    ccdx_entries_set(&problem->model.entries, "random", "sample",
                     ccdx_decimal_of((double)job->plan.samples - 1).text, "--samples");
    if (!apply_case_flags(arguments, problem) || !check_constant_names(&problem->model.scope))
        return false;
    struct entries stored;
    ccdx_entries_copy(&stored, &problem->model.entries);
    ccdx_entries_remove(&stored, "random", "sample");
    ccdx_entries_set(&stored, "random", "seed",
                     ccdx_decimal_of((double)problem->model.scope.seed).text, "--seed");
    job->plan.case_text = entries_text(&stored);
    ccdx_entries_free(&stored);
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const ptrdiff_t intervals = problem->points[axis] - !problem->periodic[axis];
        if (intervals % job->plan.stride)
            return REFUSE("--stride is %d: it must divide the %td intervals along %c",
                          job->plan.stride, intervals, 'x' + axis);
    }
    bool varies = problem->model.scope.draws;
    for (int c = 0; c < problem->model.field_count; ++c)
        varies |= ccdx_names_array_file(problem->model.initial[c]);
    if (!varies && job->plan.samples > 1)
        warn("%s has nothing random, so all its samples are the same", problem->model.entries.name);
    return true;
}

static bool read_plan(struct job *job, const struct arguments *arguments) {
    struct dataset_plan *plan = &job->plan;
    const char *path = arguments->values[FLAG_FILE];
    int samples = 0;
    *plan = (struct dataset_plan){&job->problem, .stride = 1,
                                  .stores_floats = arguments->values[FLAG_FLOAT32]};
    if (!path || !arguments->values[FLAG_SAMPLES])
        return REFUSE("'ccdx dataset' needs %s; see --help",
                      path ? "--samples N" : "--output FILE.h5");
    if (!arguments->values[FLAG_FORCE] && own_rank() == 0)
        dataset_recall_isa(path, &job->execution.isa);
    ranks_share(&job->execution.isa, sizeof job->execution.isa);
    if (!read_execution(arguments, &job->execution) ||
        !read_integer(arguments, FLAG_SAMPLES, 1, INT_MAX, &samples) ||
        !read_integer(arguments, FLAG_STRIDE, 1, INT_MAX, &plan->stride))
        return false;
    plan->samples = samples;
    if (!read_case(job, arguments))
        return false;
    inputs_stamp(plan);
    double t = job->problem.t_start;
    for (;;) {
        plan->times = resize(plan->times, (size_t)plan->time_count + 1, sizeof t);
        plan->times[plan->time_count++] = t;
        if (t >= job->problem.t_end)
            return true;
        t = problem_next_output(&job->problem, t);
    }
}

/* No sample is split, but ranks must share the cores, and have one instruction set. */
static bool share_machine(struct execution *execution) {
    if (rank_count() == 1)
        return true;
    if (!ranks_allow_any_thread())
        return REFUSE("this MPI may be called from one thread only, and 'ccdx dataset' needs "
                      "MPI_THREAD_SERIALIZED: use another MPI, or one rank");
    struct execution together = *execution;
    together.split = true;
    ccdx_context *context;
    if (!create_context(&context, &together))
        return false;
    execution->isa = ccdx_context_get_info(context)->isa;
    execution->threads = ccdx_context_get_info(context)->threads;
    ccdx_context_destroy(context);
    return true;
}

static void report(const struct job *job, const int64_t totals[STATUSES], int64_t solved,
                   double seconds, bool as_json) {
    const struct problem *problem = &job->problem;
    const bool many_flagged = 10 * (totals[UNRESOLVED] + totals[FAILED]) >= job->plan.samples;
    const struct remedies remedies =
        many_flagged ? remedies_of(&job->advice, problem) : (struct remedies){""};
    if (!as_json) {
        printf("case     %s, %s points, seed %lld\n", problem->model.entries.name,
               grid_name(problem).text, (long long)problem->model.scope.seed);
        printf(
            "samples  %lld at %td times: %lld unresolved, %lld failed, %lld with captured fronts\n",
            (long long)job->plan.samples, job->plan.time_count, (long long)totals[UNRESOLVED],
            (long long)totals[FAILED], (long long)job->captured);
        if (many_flagged)
            printf("advice   leaving those out would favour weak flows%s%s\n",
                   *remedies.text ? "; use " : "; the warnings say what to change", remedies.text);
        if (solved > 0)
            printf("speed    %.4g samples a second, %.3g s in all\n", (double)solved / seconds,
                   seconds);
        printf("output   %s, %.1f MiB%s\n", job->file.path, dataset_bytes(&job->plan) / (1 << 20),
               solved > 0 ? "" : ", already whole");
        return;
    }
    struct json json = {0};
    json_open(&json, NULL, '{');
    json_text(&json, "case", problem->model.entries.name);
    json_counts(&json, "points", problem->points, problem->dimensions);
    json_number(&json, "seed", (double)problem->model.scope.seed);
    json_number(&json, "samples", (double)job->plan.samples);
    json_number(&json, "times", (double)job->plan.time_count);
    json_number(&json, "solved", (double)solved);
    json_number(&json, "unresolved", (double)totals[UNRESOLVED]);
    json_number(&json, "failed", (double)totals[FAILED]);
    json_number(&json, "captured", (double)job->captured);
    json_text(&json, "advice", remedies.text);
    json_number(&json, "seconds", seconds);
    json_number(&json, "ranks", rank_count());
    json_text(&json, "output", job->file.path);
    json_warnings(&json);
    json_close(&json, '}');
}

static bool fill_file(struct job *job, bool as_json) {
    int64_t before[STATUSES] = {0}, after[STATUSES] = {0};
    const double start = seconds_now();
    if (!ranks_agree(own_rank() > 0 || dataset_count(&job->file, 0, job->plan.samples, before)) ||
        !solve_samples(&job->plan, &job->file, &job->typical, before[PENDING], &job->advice))
        return false;
    if (own_rank() > 0)
        return true;
    if (!dataset_sync(&job->file) || !dataset_count(&job->file, 0, job->plan.samples, after) ||
        !dataset_count_captured(&job->file, &job->captured))
        return false;
    report(job, after, before[PENDING], seconds_now() - start, as_json);
    return after[FAILED] < job->plan.samples || FAIL("every sample failed");
}

static bool dataset(const struct arguments *arguments) {
    struct job *job = allocate(1, sizeof *job);
    catch_signals(true);
    bool ok = ranks_agree(read_plan(job, arguments)) && share_machine(&job->execution) &&
              ranks_agree(simulation_create(&job->typical, &job->problem, &job->execution, NULL)) &&
              ranks_agree(own_rank() > 0 ||
                          dataset_open(&job->file, &job->plan, arguments->values[FLAG_FILE],
                                       &job->typical, arguments->values[FLAG_FORCE]));
    if (ok)
        suggest_tolerance(&job->typical);
    ccdx_solver_destroy(job->typical.solver);
    job->typical.solver = NULL;
    ok = ok && fill_file(job, arguments->values[FLAG_JSON]);
    ok &= dataset_close(&job->file);
    simulation_free(&job->typical);
    problem_free(&job->problem);
    free((char *)job->plan.case_text);
    free(job->plan.times);
    free(job);
    return ok;
}

const struct command dataset_command = {
    "dataset",
    "CASE",
    "Solve many samples of a random case into one HDF5 file",
    "--samples and --output are needed. After a stop, the same command goes on, and a larger\n"
    "--samples adds to the file.\n",
    CASE_FLAGS | ONLY(FLAG_TOLERANCE) | ONLY(FLAG_EVERY) | ONLY(FLAG_SEED) | ONLY(FLAG_SAMPLES) |
        ONLY(FLAG_STRIDE) | ONLY(FLAG_FLOAT32) | MACHINE_FLAGS | ONLY(FLAG_BACKEND) |
        ONLY(FLAG_FILE) | ONLY(FLAG_FORCE) | ONLY(FLAG_JSON),
    dataset,
    true};
