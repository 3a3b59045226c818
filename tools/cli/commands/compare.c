#include "commands/commands.h"
#include "commands/summary.h"
#include "commands/trial.h"
#include "run/blas.h"

#include <math.h>
#include <stdlib.h>

enum { DENSE, BANDED };

enum { MOST_REPEATS = 1000, DEFAULT_REPEATS = 5 };
/* By default, no further repeat starts after so many seconds of stepping. */
static const double patience = 10;

struct timing {
    double seconds, activities[ACTIVITIES];
};

struct contender {
    struct trial trial;
    struct execution execution;
    struct timing timings[MOST_REPEATS]; /* sorted in the end */
    int count;
};

static bool start_again(struct contender *contender) {
    struct simulation *simulation = &contender->trial.simulation;
    simulation_free(simulation);
    *simulation = (struct simulation){0};
    contender->execution.quiet = true;
    return trial_start(&contender->trial, &contender->execution);
}

static bool run_once(struct contender *contender) {
    if ((contender->count > 0 && !start_again(contender)) || !trial_finish(&contender->trial))
        return false;
    struct timing *timing = &contender->timings[contender->count++];
    timing->seconds = contender->trial.simulation.seconds;
    memcpy(timing->activities, contender->trial.measures.activities, sizeof timing->activities);
    return true;
}

static int by_seconds(const void *a, const void *b) {
    const double first = ((const struct timing *)a)->seconds;
    const double second = ((const struct timing *)b)->seconds;
    return (first > second) - (first < second);
}

/* The last run, whose results are those of all, gets the median's times. */
static void take_median(struct contender *contender) {
    qsort(contender->timings, (size_t)contender->count, sizeof(struct timing), by_seconds);
    const struct timing *below = &contender->timings[(contender->count - 1) / 2];
    const struct timing *above = &contender->timings[contender->count / 2];
    contender->trial.simulation.seconds = (below->seconds + above->seconds) / 2;
    for (int a = 0; a < ACTIVITIES; ++a)
        contender->trial.measures.activities[a] = (below->activities[a] + above->activities[a]) / 2;
}

static double quickest(const struct contender *contender) {
    return contender->timings[0].seconds;
}

static double slowest(const struct contender *contender) {
    return contender->timings[contender->count - 1].seconds;
}

static void write_report(const struct contender both[2], double speedup, double difference) {
    struct json json = {0};
    json_open(&json, NULL, '{');
    for (const struct contender *one = both; one < both + 2; ++one) {
        json_open(&json, backend_name(&one->execution), '{');
        write_summary(&json, &one->trial.simulation, &one->trial.measures);
        json_numbers(&json, "seconds_range", (double[]){quickest(one), slowest(one)}, 2);
        json_close(&json, '}');
    }
    json_text(&json, "blas_kernel", blas_kernel());
    json_number(&json, "repeats", both->count);
    json_number(&json, "speedup", speedup);
    json_number(&json, "difference_max", difference);
    json_warnings(&json);
    json_close(&json, '}');
}

static void print_report(const struct contender both[2], double speedup, double difference) {
    const struct simulation *banded = &both[BANDED].trial.simulation;
    printf("%s, %s points, %lld steps to t = %.10g; the median of %d run%s\n",
           banded->problem->model.entries.name, grid_name(banded->problem).text,
           (long long)banded->state->step, banded->state->t, both->count,
           both->count > 1 ? "s" : "");
    printf("%-8s %-10s %7s %10s %18s %12s  %s\n", "backend", "kernel", "threads", "time (s)",
           "ns per point-step", "memory (MiB)", "spread (s)");
    for (int k = 0; k < 2; ++k) {
        const struct simulation *one = &both[k].trial.simulation;
        printf("%-8s %-10s %7d %10.4g %18.2f %12.2f  %.4g to %.4g\n", backend_name(&one->execution),
               k == DENSE ? blas_kernel() : isa_of(one), one->state->threads, one->seconds,
               ns_per_point_step(one), (double)one->state->bytes / (1 << 20), quickest(&both[k]),
               slowest(&both[k]));
    }
    const int64_t dense_steps = both[DENSE].trial.simulation.state->step;
    if (dense_steps != banded->state->step)
        printf("dense takes %lld steps\n", (long long)dense_steps);
    printf("speed-up            %.2fx\nlargest difference  %.3e\n", speedup, difference);
    for (const struct contender *one = both; one < both + 2; ++one)
        print_profile(backend_name(&one->execution), &one->trial.simulation, &one->trial.measures);
}

static void report(struct contender both[2], bool as_json) {
    const struct simulation *dense = &both[DENSE].trial.simulation;
    const struct simulation *banded = &both[BANDED].trial.simulation;
    take_median(&both[DENSE]);
    take_median(&both[BANDED]);
    double difference = 0;
    for (int c = 0; c < banded->problem->model.field_count; ++c)
        difference = fmax(difference, largest_difference(dense, banded, 1, c));
    (as_json ? write_report : print_report)(both, dense->seconds / banded->seconds, difference);
}

static bool prepare(struct contender *contender, int backend, const struct arguments *arguments) {
    const struct problem *problem = &contender->trial.problem;
    contender->execution =
        (struct execution){.dense = backend == DENSE, .quiet = backend == BANDED};
    return read_execution(arguments, &contender->execution) &&
           trial_load(&contender->trial, arguments) &&
           (problem->t_end > problem->t_start ||
            REFUSE("compare needs an end time after the start")) &&
           trial_start(&contender->trial, &contender->execution);
}

/* They take turns, so that a slow spell of the machine falls on both. */
static bool compare(const struct arguments *arguments) {
    struct contender *both = allocate(2, sizeof *both);
    int repeats = DEFAULT_REPEATS;
    bool ok = read_integer(arguments, FLAG_REPEATS, 1, MOST_REPEATS, &repeats) &&
              prepare(&both[DENSE], DENSE, arguments) && prepare(&both[BANDED], BANDED, arguments);
    double seconds_left = arguments->values[FLAG_REPEATS] ? INFINITY : patience;
    for (int k = 0; ok && k < repeats && seconds_left > 0; ++k) {
        ok = run_once(&both[DENSE]) && run_once(&both[BANDED]);
        seconds_left -= both[DENSE].timings[k].seconds + both[BANDED].timings[k].seconds;
    }
    if (ok)
        report(both, arguments->values[FLAG_JSON]);
    trial_free(&both[DENSE].trial);
    trial_free(&both[BANDED].trial);
    free(both);
    return ok;
}

const struct command compare_command = {
    "compare",
    "CASE",
    "Run the dense and the banded backend on one case, in turn",
    "Prints the median time and its spread, memory, speed-up and the largest difference. The time\n"
    "is that of stepping, so it leaves out building the dense matrices.\n",
    CASE_FLAGS | ONLY(FLAG_TOLERANCE) | ONLY(FLAG_REPEATS) | MACHINE_FLAGS | ONLY(FLAG_PROFILE) |
        ONLY(FLAG_JSON),
    compare,
    false};
