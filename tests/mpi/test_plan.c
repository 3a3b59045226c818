/* A plan whose axis is split gives the derivatives of one whose axis is whole. */
#include "ranks.h"

#include <float.h>

/* An array of (before, points, after), of which a rank holds `own` points from `first` on. */
struct slab {
    ptrdiff_t before, points, after, first, own;
};

/* The same on every rank of the group, whatever each has drawn before. */
static ptrdiff_t drawn(int trial, int purpose, ptrdiff_t bound) {
    return (ptrdiff_t)(fabs(1e6 * sin(trial * 12.9898 + purpose * 78.233 + 1))) % bound;
}

static struct slab draw_slab(int trial, struct group group) {
    struct slab slab = {1 + drawn(trial, 0, 4), .after = trial % 3 ? 1 + drawn(trial, 1, 40) : 1};
    for (int rank = 0; rank < group.count; ++rank) {
        const ptrdiff_t length = 8 + drawn(trial, 10 + rank, trial % 4 ? 90 : 2);
        if (rank == group.rank) {
            slab.first = slab.points;
            slab.own = length;
        }
        slab.points += length;
    }
    return slab;
}

static ptrdiff_t index_in_whole(const struct slab *slab, ptrdiff_t k) {
    const ptrdiff_t sheet = slab->own * slab->after;
    // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every rank has 8 points or more
    return (k / sheet * slab->points + slab->first) * slab->after + k % sheet;
}

/* Leaves u' and then u'' in `results`. Ranks of odd number hold their part back to front. */
static void differentiate_part(struct group group, ccdx_plan_options options,
                               const struct slab *slab, const double *whole, double *results) {
    const ptrdiff_t count = slab->before * slab->own * slab->after;
    const ptrdiff_t sign = group.rank % 2 ? -1 : 1, start = sign < 0 ? count - 1 : 0;
    const ptrdiff_t shape[] = {slab->before, slab->own, slab->after};
    const ptrdiff_t strides[] = {sign * slab->own * slab->after, sign * slab->after, sign};
    options.shape = shape;
    options.in_strides = strides;
    options.coordinates = options.coordinates ? options.coordinates + slab->first : NULL;
    double *u = doubles(count);
    float *single = (float *)doubles(2 * count);
    for (ptrdiff_t k = 0; k < count; ++k)
        single[start + sign * k] = (float)(u[start + sign * k] = whole[index_in_whole(slab, k)]);
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, group.context, &options, &error));
    if (options.precision == CCDX_FLOAT) {
        OK(ccdx_plan_execute_float(plan, single + start, single + count, single + 2 * count,
                                   &error));
        for (ptrdiff_t k = 0; k < 2 * count; ++k)
            results[k] = single[count + k];
    } else {
        OK(ccdx_plan_execute(plan, u + start, results, NULL, &error));
        OK(ccdx_plan_execute(plan, u + start, NULL, results + count, &error));
    }
    if (options.precision == CCDX_DOUBLE && slab->points % 2) { /* r - 2 r leaves -r */
        ccdx_plan_destroy(plan);
        options.add = true;
        options.multiple = -2;
        OK(ccdx_plan_create(&plan, group.context, &options, &error));
        OK(ccdx_plan_execute(plan, u + start, results, results + count, &error));
        for (ptrdiff_t k = 0; k < 2 * count; ++k)
            results[k] = -results[k];
    }
    ccdx_plan_destroy(plan);
    free(u);
    free(single);
}

static void compare_trial(struct group group, int trial) {
    const struct slab slab = draw_slab(trial, group);
    const ptrdiff_t shape[] = {slab.before, slab.points, slab.after};
    const ptrdiff_t lines = slab.before * slab.after;
    const ptrdiff_t all = lines * slab.points, own = lines * slab.own;
    ccdx_plan_options options = plan_options(3, shape, 1, (enum ends)drawn(trial, 2, KINDS_OF_ENDS),
                                             drawn(trial, 3, 2) ? 0.5 : -2);
    double *u = doubles(all), *expected = doubles(2 * all), *found = doubles(2 * own);
    double *x = doubles(slab.points);
    for (ptrdiff_t k = 0; k < all; ++k)
        u[k] = (double)drawn(trial, (int)k, 4096) / 2048 - 1;
    for (ptrdiff_t i = 0; i < slab.points; ++i)
        x[i] = (double)slab.points * sinh((double)i / (double)slab.points);
    if (!options.periodic && slab.points > 40 && drawn(trial, 4, 2)) {
        options.coordinates = x;
        options.spacing = 0;
    }
    differentiate(NULL, &options, u, expected, expected + all);
    options.precision = trial % 5 ? CCDX_DOUBLE : CCDX_FLOAT;
    differentiate_part(group, options, &slab, u, found);
    for (int d = 0; d < 2; ++d) {
        double size = 0, difference = 0;
        for (ptrdiff_t k = 0; k < all; ++k)
            size = worse(size, fabs(expected[d * all + k]));
        for (ptrdiff_t k = 0; k < own; ++k)
            difference = worse(difference, fabs(found[d * own + k] -
                                                expected[d * all + index_in_whole(&slab, k)]));
        AT_MOST(difference / size, 32 * (trial % 5 ? DBL_EPSILON : FLT_EPSILON));
    }
    free(u);
    free(expected);
    free(found);
    free(x);
}

static void compare_trials(struct group group, void *unused) {
    (void)unused;
    for (int trial = 0; trial < 25; ++trial)
        compare_trial(group, 25 * group.count + trial);
}

static void random_data_on_parts_of_any_length(void **state) {
    (void)state;
    on_each_count(compare_trials, NULL);
}

static void refuse_and_warn(struct group group, void *unused) {
    (void)unused;
    enum { OWN = 20 };
    ccdx_plan *plan;
    ptrdiff_t shape[] = {group.rank == 1 ? 7 : OWN, 1 + group.rank};
    ccdx_plan_options options = plan_options(1, shape, 0, PERIODIC, 1);
    REFUSED(ccdx_plan_create(&plan, group.context, &options, &error), CCDX_ERROR_ARGUMENT,
            "rank 1 has 7 points");
    shape[0] = OWN;
    options.rank = 2;
    REFUSED(ccdx_plan_create(&plan, group.context, &options, &error), CCDX_ERROR_ARGUMENT,
            "must be the same");
    options.rank = 1;
    OK(ccdx_plan_create(&plan, group.context, &options, &error));
    double u[OWN], du[OWN];
    for (int both_ends = 0; both_ends < 2; ++both_ends) {
        for (int i = 0; i < OWN; ++i)
            u[i] = sin(2 * M_PI * (group.rank * OWN + i) / (group.count * OWN - both_ends));
        OK(ccdx_plan_execute(plan, u, du, NULL, &error));
        assert_int_equal(ccdx_plan_get_warning(plan) != NULL, both_ends && group.rank == 0);
    }
    assert_int_equal(ccdx_plan_execute(plan, group.rank == 1 ? NULL : u, du, NULL, &error),
                     group.rank == 1 ? CCDX_ERROR_ARGUMENT : CCDX_OK);
    assert_true(group.rank == 1 || isnan(du[OWN / 2]));
    ccdx_plan_destroy(plan);
}

static void refusals_and_warnings(void **state) {
    (void)state;
    on_ranks(3, 1, refuse_and_warn, NULL);
}

int run_plan_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_data_on_parts_of_any_length),
        cmocka_unit_test(refusals_and_warnings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
