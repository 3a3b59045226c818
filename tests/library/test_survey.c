/* Warnings speak of the results. The arguments are the number of runs and a seed. The factors of
 * the warnings were fitted on the runs of seed 0. For those the bounds are strict. For any other
 * seed they are what chance makes of the rates that docs/method.md gives, rounded up. */
#include "answers.h"

#include <stdio.h>

static int runs = 100;
static uint64_t seed;

struct outcome {
    double error; /* the largest at an output time, over the widest range */
    bool blew_up;
    unsigned kinds;
    ccdx_warning_kind first_kind;
    ccdx_advice advice; /* of the blow-up, or else of the first warning */
};

static struct outcome run(struct answer answer) {
    ccdx_burgers *solver;
    answer.options.user = &answer;
    OK(ccdx_burgers_create(&solver, NULL, &answer.options, &error));
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver);
    struct outcome outcome = {0};
    double widest = 0;
    for (int k = 0; k <= answer.outputs && !outcome.blew_up; ++k) {
        outcome.blew_up = ccdx_burgers_advance(solver, answer.t_end * k / answer.outputs, &error);
        outcome.error = outcome.blew_up
                            ? INFINITY
                            : worse(outcome.error, answer_error(&answer, solver, &widest));
    }
    /* A wave may have come and gone between the outputs. */
    if (outcome.error > 0 && !outcome.blew_up)
        outcome.error /= fmax(widest, state->peak_range / 1.2);
    assert_null(strstr(outcome.blew_up ? error.message : "", "nan"));
    for (int k = 0; k < state->warning_count; ++k) {
        outcome.kinds |= 1U << state->warnings[k].kind;
        assert_null(strstr(state->warnings[k].message, "nan"));
    }
    if (outcome.kinds)
        outcome.first_kind = state->warnings[0].kind;
    if (outcome.kinds || outcome.blew_up)
        outcome.advice = *ccdx_burgers_get_advice(solver, outcome.blew_up ? CCDX_OF_BLOW_UP : 0);
    ccdx_burgers_destroy(solver);
    return outcome;
}

static void describe(int number, const struct answer *answer, const struct outcome *outcome) {
    const ccdx_burgers_options *options = &answer->options;
    printf("run %d: family %d, %dD, %td points, nu %.2g, capture %d, tolerance %.0e, end %.2g in "
           "%d: error %.1e, kinds %#x\n",
           number, (int)answer->family, options->dimensions, options->points[0], options->nu,
           options->capture_shocks, options->tolerance, answer->t_end, answer->outputs,
           outcome->error, outcome->kinds);
}

/* What so many trials of this probability exceed for one seed in a million. */
static int most_by_chance(int trials, double probability) {
    double mass = pow(1 - probability, trials), tail = 1 - mass;
    int most = 0;
    for (; tail > 1e-6; ++most) {
        mass *= (trials - most) / (most + 1.0) * probability / (1 - probability);
        tail -= mass;
    }
    return most;
}

static void bad_runs_warn_and_good_ones_do_not(void **state) {
    (void)state;
    enum { GOOD, MIDDLING, BAD };
    int counts[3] = {0}, loud[3] = {0};
    for (int number = 0; number < runs || counts[BAD] < runs / 12; ++number) {
        const struct answer answer = random_answer();
        const struct outcome outcome = run(answer);
        const int grade = outcome.error <= 1e-4 ? GOOD : outcome.error <= 1e-2 ? MIDDLING : BAD;
        const bool speaks = outcome.kinds || outcome.blew_up;
        ++counts[grade];
        loud[grade] += speaks;
        if (grade == (speaks ? GOOD : BAD))
            describe(number, &answer, &outcome);
    }
    printf("warned or failed: %d of %d within 1e-4, %d of %d in between, %d of %d over 1%%\n",
           loud[GOOD], counts[GOOD], loud[MIDDLING], counts[MIDDLING], loud[BAD], counts[BAD]);
    AT_MOST(counts[BAD] - loud[BAD], seed ? most_by_chance(counts[BAD], 0.005) : 0);
    AT_MOST(loud[GOOD], seed ? most_by_chance(counts[GOOD], 0.03) : 0.02 * counts[GOOD]);
    AT_MOST(runs / 4.0, counts[GOOD]);
}

/* Returns false for advice that it cannot follow, or only at great cost. */
static bool follow(struct answer *answer, const ccdx_advice *advice) {
    ccdx_burgers_options *options = &answer->options;
    bool refines = false;
    double values = 1;
    for (int axis = 0; axis < options->dimensions; ++axis) {
        refines |= advice->points[axis] > 0;
        values *= advice->points[axis] > 0 ? advice->points[axis] : (double)options->points[axis];
        if (advice->points[axis] > 0)
            options->points[axis] = (ptrdiff_t)fmin(advice->points[axis], 1e9);
    }
    options->dt = advice->dt;
    options->tolerance = advice->tolerance > 0 ? advice->tolerance : options->tolerance;
    const bool breaks = options->nu == 0 && advice->capture_shocks;
    return (refines || advice->dt > 0 || advice->tolerance > 0) && !breaks &&
           values <= (options->dimensions == 1 ? 1000 : 6000);
}

static void advice_works(void **state) {
    (void)state;
    int followed = 0, cured = 0;
    for (int number = 0; followed < runs / 10 && number < 10 * runs; ++number) {
        const struct answer first = random_answer();
        struct answer answer = first;
        if (answer.options.dimensions == 3)
            continue;
        const struct outcome before = run(answer);
        if (!follow(&answer, &before.advice))
            continue;
        const struct outcome after = run(answer);
        const bool gone = before.blew_up ? !after.blew_up : !(after.kinds >> before.first_kind & 1);
        ++followed;
        const bool falls = after.error < fmax(before.error, 1e-3); /* a small one may be luck */
        cured += gone && falls;
        if (!(gone && falls)) {
            describe(number, &first, &before);
            describe(number, &answer, &after);
        }
    }
    printf("advice: the warning went and the error fell in %d of %d\n", cured, followed);
    assert_int_equal(followed, runs / 10);
    AT_MOST(followed - cured, seed ? most_by_chance(followed, 0.015) : 0);
}

int main(int count, char *arguments[]) {
    runs = count > 1 ? (int)strtol(arguments[1], NULL, 10) : runs;
    seed = count > 2 ? strtoull(arguments[2], NULL, 10) : 0;
    if (seed)
        random_seed(seed);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_runs_warn_and_good_ones_do_not),
        cmocka_unit_test(advice_works),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
