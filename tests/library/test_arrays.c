/* What plans accept and refuse. */
#include "support.h"

static ccdx_context *context;

static void refuse(ccdx_plan_options options, const char *words) {
    ccdx_plan *plan;
    REFUSED(ccdx_plan_create(&plan, context, &options, &error), CCDX_ERROR_ARGUMENT, words);
    assert_null(plan);
    assert_int_equal(ccdx_plan_create(&plan, context, &options, NULL), CCDX_ERROR_ARGUMENT);
}

static void bad_options_name_their_cause(void **state) {
    (void)state;
    const ptrdiff_t shape[] = {9, 9};
    refuse(plan_options(1, (ptrdiff_t[]){4}, 0, STANDARD, 1), "at least 5");
    refuse(plan_options(1, (ptrdiff_t[]){6}, 0, SIXTH, 1), "at least 7");
    refuse(plan_options(1, (ptrdiff_t[]){2}, 0, PERIODIC, 1), "at least 3");
    refuse(plan_options(0, shape, 0, STANDARD, 1), "rank is 0");
    refuse(plan_options(2, shape, 2, STANDARD, 1), "axis is 2");
    refuse(plan_options(2, NULL, 0, STANDARD, 1), "shape is NULL");
    refuse(plan_options(2, (ptrdiff_t[]){9, -1}, 0, STANDARD, 1), "shape[1] is -1");
    refuse(plan_options(2, (ptrdiff_t[]){1L << 40, 1L << 40}, 0, STANDARD, 1), "overflows");
    refuse(plan_options(2, shape, 0, STANDARD, 0), "spacing of axis 0 is 0");
    refuse(plan_options(2, shape, 0, STANDARD, INFINITY), "is inf");
    refuse(plan_options(2, shape, 0, STANDARD, 1e-200), "1e-200");
    refuse((ccdx_plan_options){0}, "ccdx_plan_defaults");

    ccdx_plan_options options = plan_options(2, shape, 0, STANDARD, 1);
    options.in_strides = (ptrdiff_t[]){PTRDIFF_MIN, 1};
    refuse(options, "overflow");
    options = plan_options(2, shape, 0, STANDARD, 1);
    options.closure = (ccdx_closure)3;
    refuse(options, "unknown closure 3");
    options.closure = CCDX_CLOSURE_STANDARD;
    options.multiple = 2;
    refuse(options, "needs add");
    options.add = options.gaps = true;
    ccdx_plan *plan;
    REFUSED(ccdx_plan_create(&plan, context, &options, &error), CCDX_ERROR_UNSUPPORTED, "gaps");
    options.multiple = NAN;
    refuse(options, "multiple is nan");
}

static void options_from_a_later_release_work_while_unset(void **state) {
    (void)state;
    struct {
        ccdx_plan_options known;
        double added;
    } later = {plan_options(1, (ptrdiff_t[]){9}, 0, STANDARD, 1), 0};
    later.known.size = sizeof later;
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, context, &later.known, &error));
    ccdx_plan_destroy(plan);
    later.added = 1;
    REFUSED(ccdx_plan_create(&plan, context, &later.known, &error), CCDX_ERROR_UNSUPPORTED,
            "newer");
}

static void bad_calls_are_refused(void **state) {
    (void)state;
    const ccdx_plan_options options = plan_options(1, (ptrdiff_t[]){9}, 0, STANDARD, 1);
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, context, &options, &error));
    double u[9] = {0}, du[9];
    float f[18] = {0};
    const ccdx_status bad = CCDX_ERROR_ARGUMENT;
    REFUSED(ccdx_plan_execute(NULL, u, du, NULL, &error), bad, "plan is NULL");
    REFUSED(ccdx_plan_execute(plan, NULL, du, NULL, &error), bad, "u is NULL");
    REFUSED(ccdx_plan_execute(plan, u, NULL, NULL, &error), bad, "both NULL");
    REFUSED(ccdx_plan_execute(plan, u, u, NULL, &error), bad, "u and du overlap");
    REFUSED(ccdx_plan_execute(plan, u, du, du, &error), bad, "du and d2u overlap");
    REFUSED(ccdx_plan_execute_float(plan, f, f + 9, NULL, &error), bad, "made for double");
    ccdx_plan_destroy(plan);
}

static void an_empty_batch_is_no_work(void **state) {
    (void)state;
    const ccdx_plan_options options = plan_options(3, (ptrdiff_t[]){4, 0, 600}, 2, STANDARD, 1);
    double untouched = 7;
    differentiate(context, &options, &untouched, &untouched, NULL);
    assert_true(untouched == 7);
}

static void overlap_is_refused_exactly_when_elements_are_shared(void **state) {
    (void)state;
    enum { SIZE = 600 };
    int refusals = 0, successes = 0;
    for (int round = 0; round < 4000; ++round) {
        const ptrdiff_t shape[] = {1 + random_below(4), 3 + random_below(3)};
        const ptrdiff_t in[] = {random_below(41) - 20, random_below(13) - 6};
        const ptrdiff_t out[] = {random_below(41) - 20, random_below(13) - 6};
        const ptrdiff_t from = 280 + random_below(40), to = 280 + random_below(40);
        bool used[SIZE] = {false}, shared = false;
        for (ptrdiff_t k = 0; k < shape[0] * shape[1]; ++k)
            used[from + k / shape[1] * in[0] + k % shape[1] * in[1]] = true;
        for (ptrdiff_t k = 0; k < shape[0] * shape[1]; ++k) {
            bool *element = &used[to + k / shape[1] * out[0] + k % shape[1] * out[1]];
            shared |= *element;
            *element = true;
        }
        ccdx_plan_options options = plan_options(2, shape, 1, PERIODIC, 1);
        options.in_strides = in;
        options.out_strides = out;
        ccdx_plan *plan;
        double memory[SIZE] = {0};
        const bool refused = ccdx_plan_create(&plan, context, &options, NULL) != CCDX_OK ||
                             ccdx_plan_execute(plan, memory + from, memory + to, NULL, NULL);
        assert_int_equal(refused, shared);
        ++*(refused ? &refusals : &successes);
        ccdx_plan_destroy(plan);
    }
    assert_true(refusals > 500 && successes > 500);
}

static void the_columns_of_one_table_do_not_overlap(void **state) {
    (void)state;
    const ptrdiff_t shape[] = {200, 300}, strides[] = {900, 3};
    double *table = doubles(180000);
    for (ptrdiff_t i = 0; i < 60000; ++i)
        table[3 * i] = (double)(i % 300);
    ccdx_plan_options options = plan_options(2, shape, 1, STANDARD, 1);
    options.in_strides = options.out_strides = strides;
    differentiate(context, &options, table, table + 1, table + 2);
    for (ptrdiff_t i = 0; i < 60000; ++i)
        AT_MOST(fabs(table[3 * i + 1] - 1) + fabs(table[3 * i + 2]), 1e-12);
    free(table);
}

static void a_nan_stays_in_its_line(void **state) {
    (void)state;
    const ptrdiff_t n = 21, count = n * n * n, strides[] = {n * n, n, 1}, bad = 7 * n * n + 19;
    double *u = random_doubles(count), *clean = doubles(2 * count), *dirty = doubles(2 * count);
    FOR_EACH_ISA (isa)
        for (int axis = 0; axis < 3; ++axis) {
            ccdx_context *own = make_context(isa, 2);
            const ccdx_plan_options options =
                plan_options(3, (ptrdiff_t[]){n, n, n}, axis, (enum ends)axis, 1);
            u[bad] = 0;
            differentiate(own, &options, u, clean, clean + count);
            u[bad] = NAN;
            differentiate(own, &options, u, dirty, dirty + count);
            const ptrdiff_t start = bad - bad / strides[axis] % n * strides[axis];
            for (ptrdiff_t k = 0; k < 2 * count; ++k) {
                const ptrdiff_t i = k % count;
                const bool same_line = i - i / strides[axis] % n * strides[axis] == start;
                assert_true(same_line ? isnan(dirty[k]) : dirty[k] == clean[k]);
            }
            ccdx_context_destroy(own);
        }
    free(u);
    free(clean);
    free(dirty);
}

int main(void) {
    context = make_context(CCDX_ISA_AUTO, 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_options_name_their_cause),
        cmocka_unit_test(options_from_a_later_release_work_while_unset),
        cmocka_unit_test(bad_calls_are_refused),
        cmocka_unit_test(an_empty_batch_is_no_work),
        cmocka_unit_test(overlap_is_refused_exactly_when_elements_are_shared),
        cmocka_unit_test(the_columns_of_one_table_do_not_overlap),
        cmocka_unit_test(a_nan_stays_in_its_line),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    ccdx_context_destroy(context);
    return failures;
}
