/* ccdx run and ccdx resume. */
#include "base/signals.h"
#include "case/interpret.h"
#include "case/share.h"
#include "commands/commands.h"
#include "commands/summary.h"
#include "output/folder.h"
#include "ranks/ranks.h"
#include "run/advice.h"
#include "run/split.h"

#include <stdlib.h>

static bool fail_at_signal(int number, const ccdx_solver_state *state, const char *folder) {
    if (folder)
        record_failure(
            128 + number,
            "stopped at step %lld (t = %.12g), with a snapshot; 'ccdx resume %s' goes on",
            (long long)state->step, state->t, folder);
    else
        record_failure(128 + number, "stopped at step %lld (t = %.12g) by a signal (%s)",
                       (long long)state->step, state->t, strsignal(number));
    return false;
}

/* Steps land on the output times even without a folder, so that --output changes no digit. */
static bool take_steps(struct simulation *simulation, struct folder *folder) {
    const struct problem *problem = simulation->problem;
    const ccdx_solver_state *state = simulation->state;
    simulation->execution.single_steps = folder->path && problem->dimensions == 1;
    for (double next = state->t; state->t < problem->t_end;) {
        if (state->t == next)
            next = problem_next_output(problem, state->t);
        if (!simulation_proceed(simulation, next))
            return false;
        ranks_pass_signal();
        const int stop = stop_signal();
        const bool asked = take_save_request();
        if (!folder->path && asked)
            warn("a signal asked for a snapshot, but the run has no --output");
        if (folder->path &&
            !(state->t == next || stop || asked ? folder_record(folder, simulation)
                                                : album_observe(&folder->album, simulation)))
            return false;
        if (stop && state->t < problem->t_end)
            return fail_at_signal(stop, state, folder->path);
    }
    return !folder->path || folder_finish(folder, simulation);
}

static bool run_to_end(struct simulation *simulation, struct folder *folder, bool as_json) {
    tell_warnings(simulation);
    tell_of_threads(simulation);
    suggest_tolerance(simulation);
    if (!take_steps(simulation, folder))
        return false;
    struct measures measures;
    if (!measure(simulation, &measures))
        return false;
    if (as_json) {
        struct json json = {0};
        json_open(&json, NULL, '{');
        write_summary(&json, simulation, &measures);
        json_warnings(&json);
        json_close(&json, '}');
        return true;
    }
    print_summary(simulation, &measures);
    if (folder->path)
        printf("output   %d snapshots in %s\n", folder->series.count, folder->path);
    return true;
}

/* Old results go only once the new case has proved able to start. */
static bool start_output(struct folder *folder, const struct arguments *arguments,
                         struct simulation *simulation) {
    struct measures measures;
    catch_signals(true);
    return measure(simulation, &measures) &&
           folder_create(folder, arguments->values[FLAG_OUTPUT], arguments->values[FLAG_FORCE]) &&
           folder_record(folder, simulation);
}

/* Starts as zeros. */
struct job {
    struct execution execution;
    struct problem problem;
    struct simulation simulation;
    struct folder folder;
    bool started;
};

/* True on rank 0 alone, since the others only follow its orders. */
static bool start(struct job *job, const struct restart *restart) {
    job->started = choose_ranks(&job->problem, &job->execution) &&
                   simulation_create(&job->simulation, &job->problem, &job->execution, restart);
    return job->started && own_rank() == 0;
}

/* Runs the job if it is `ready`, and frees it either way. */
static bool complete(struct job *job, bool ready, const struct arguments *arguments) {
    bool ok = ready && run_to_end(&job->simulation, &job->folder, arguments->values[FLAG_JSON]);
    if (job->started && own_rank() > 0)
        follow_orders(&job->simulation);
    else if (job->started)
        end_orders();
    progress_erase(&job->simulation.progress);
    ok &= folder_close(&job->folder, &job->problem);
    simulation_free(&job->simulation);
    problem_free(&job->problem);
    return ok;
}

static bool run(const struct arguments *arguments) {
    struct job job = {0};
    catch_signals(rank_count() > 1); /* a rank that died would leave the others waiting */
    const bool ready =
        read_execution(arguments, &job.execution) &&
        problem_load_shared(&job.problem, arguments->operand) &&
        ranks_agree(apply_case_flags(arguments, &job.problem)) && start(&job, NULL) &&
        (!arguments->values[FLAG_OUTPUT] || start_output(&job.folder, arguments, &job.simulation));
    return complete(&job, ready, arguments);
}

const struct command run_command = {
    "run",
    "CASE",
    "Solve a case",
    "CASE is a name from 'ccdx cases' or a case file. Flags override the case.\n",
    CASE_FLAGS | ONLY(FLAG_TOLERANCE) | ONLY(FLAG_EVERY) | ONLY(FLAG_SEED) | ONLY(FLAG_SAMPLE) |
        MACHINE_FLAGS | ONLY(FLAG_BACKEND) | ONLY(FLAG_OUTPUT) | ONLY(FLAG_FORCE) |
        ONLY(FLAG_PROFILE) | ONLY(FLAG_JSON),
    run,
    true};

static bool recall_problem(struct problem *problem, const struct snapshot *snapshot,
                           const struct arguments *arguments) {
    problem->built_in = built_in_named(snapshot->built_in);
    problem->stored = true;
    if (!entries_parse(&problem->model.entries, snapshot->case_name, snapshot->case_text,
                       strlen(snapshot->case_text)) ||
        !problem_interpret(problem))
        return false;
    if (problem->dimensions != snapshot->dimensions ||
        problem->model.field_count != snapshot->field_count ||
        memcmp(problem->points, snapshot->points, sizeof problem->points) != 0)
        return REFUSE("the fields in %s do not have the %s points of their case",
                      arguments->operand, grid_name(problem).text);
    const struct entry *misread =
        snapshot->before_1_3 ? entries_find_grouped(&problem->model.entries) : NULL;
    if (misread)
        warn("the release that began this run read %s = %.60s only up to the _, and so solved "
             "another problem: run the case anew",
             misread->key, misread->value);
    /* A new end keeps the length of the steps, not their number. */
    if (arguments->values[FLAG_T_END] &&
        ccdx_entries_find(&problem->model.entries, "time", "steps")) {
        ccdx_entries_remove(&problem->model.entries, "time", "steps");
        if (problem->dt > 0)
            ccdx_entries_set(&problem->model.entries, "time", "dt",
                             ccdx_decimal_of(problem->dt).text, "--t-end");
    }
    return apply_case_flags(arguments, problem) &&
           (problem->t_end >= snapshot->restart.t ||
            REFUSE("--t-end is %g, but %s has already reached t = %g", problem->t_end,
                   arguments->operand, snapshot->restart.t));
}

static bool recall_execution(struct execution *execution, const struct snapshot *snapshot,
                             const struct arguments *arguments) {
    execution->dense = equal(snapshot->backend, "dense");
    if (!ranks_agree(isa_named(snapshot->isa, &execution->isa) &&
                     ccdx_isa_supported(execution->isa))) {
        execution->isa = CCDX_ISA_AUTO;
        warn("the run began on %s, which this CPU lacks; the last digits may differ",
             snapshot->isa);
    }
    return read_execution(arguments, execution);
}

/* Rank 0 chooses the snapshot, and each rank will read its own box. */
static bool open_newest(struct folder *folder, const char *path, struct snapshot *snapshot) {
    const bool chooses = own_rank() == 0;
    if (!ranks_agree(!chooses || folder_reopen(folder, path, snapshot)))
        return false;
    int index = folder_last_index(folder);
    ranks_share(&index, sizeof index);
    return ranks_agree(chooses || snapshot_open(snapshot, path, index) ||
                       FAIL("rank %d finds %s damaged", own_rank(), snapshot->path));
}

static bool resume(const struct arguments *arguments) {
    struct job job = {0};
    struct snapshot snapshot = {0};
    catch_signals(true);
    const bool recalled = open_newest(&job.folder, arguments->operand, &snapshot) &&
                          ranks_agree(recall_execution(&job.execution, &snapshot, arguments) &&
                                      recall_problem(&job.problem, &snapshot, arguments)) &&
                          start(&job, &snapshot.restart);
    snapshot_close(&snapshot);
    return complete(&job, recalled && folder_repair(&job.folder, &job.simulation), arguments);
}

const struct command resume_command = {
    "resume",
    "DIR",
    "Go on from the newest whole snapshot in a folder",
    "The run keeps its case, backend, precision and instruction set, and ends with the same bits\n"
    "as an unbroken one.\n",
    ONLY(FLAG_T_END) | MACHINE_FLAGS | ONLY(FLAG_PROFILE) | ONLY(FLAG_JSON),
    resume,
    true};
