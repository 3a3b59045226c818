/* Banded equals dense. */
#include "flows.h"

#include <ccdx/dense.h>

static ccdx_context *dense_context(int threads) {
    ccdx_context_options options = ccdx_context_defaults();
    options.threads = threads;
    ccdx_context *context;
    OK(ccdx_dense_context_create(&context, &options, &error));
    return context;
}

static void derivatives_agree(void **state) {
    (void)state;
    static const ptrdiff_t shapes[][3] = {
        {7, 9, 33}, {1, 1, 600}, {20, 31, 8}, {1, 530, 3}, {9, 1, 1}};
    ccdx_context *context = dense_context(3);
    for (int s = 0; s < COUNT(shapes); ++s)
        for (int trial = 0; trial < 12; ++trial) {
            const ptrdiff_t *shape = shapes[s], count = shape[0] * shape[1] * shape[2];
            const int axis = trial % 3, form = trial / 3;
            if (shape[axis] < 7)
                continue;
            const ptrdiff_t gaps[] = {2, 2 * shape[0], 2 * shape[0] * shape[1]};
            const ptrdiff_t transposed[] = {1, shape[0], shape[0] * shape[1]};
            ccdx_plan_options options =
                plan_options(3, shape, axis, (enum ends)((s + form) % 3), 2);
            options.in_strides = form == 1 ? gaps : form == 2 ? transposed : NULL;
            options.out_strides = form == 3 ? transposed : NULL;
            double *u = random_doubles(2 * count);
            double *banded = doubles(2 * count), *dense = doubles(2 * count);
            differentiate(NULL, &options, u, form == 1 ? NULL : banded, banded + count);
            differentiate(context, &options, u, form == 1 ? NULL : dense, dense + count);
            AT_MOST(max_difference(banded, dense, 2 * count), 1e-10);
            free(u);
            free(banded);
            free(dense);
        }
    ccdx_context_destroy(context);
}

static void solutions_agree_on_any_number_of_threads(void **state) {
    (void)state;
    ccdx_context *one = dense_context(1), *three = dense_context(3);
    for (int dimensions = 1; dimensions <= 3; ++dimensions)
        for (unsigned periodic = 0; periodic < 1U << dimensions; ++periodic) {
            struct flow flow = waves(dimensions, (ptrdiff_t[]){19, 12, 9}, periodic);
            flow.options.closure = periodic % 2 ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
            double *banded = flow_solve(&flow, NULL, 0.1), *dense = flow_solve(&flow, one, 0.1);
            double *threaded = flow_solve(&flow, three, 0.1);
            AT_MOST(max_difference(banded, dense, flow_values(&flow)), 1e-12);
            assert_true(max_difference(dense, threaded, flow_values(&flow)) == 0);
            free(banded);
            free(dense);
            free(threaded);
        }
    ccdx_context_destroy(one);
    ccdx_context_destroy(three);
}

static void large_steps_agree(void **state) {
    (void)state;
    ccdx_context *context = dense_context(2);
    for (int dimensions = 2; dimensions <= 3; ++dimensions) {
        struct flow flow = waves(dimensions, (ptrdiff_t[]){33, 12, 9}, 2);
        flow.options.nu = 0.5;
        flow.options.tolerance = 1e-4;
        flow.options.neumann[0][1][1] = true;
        double *banded = flow_solve(&flow, NULL, 0.05), *dense = flow_solve(&flow, context, 0.05);
        AT_MOST(max_difference(banded, dense, flow_values(&flow)), 1e-9);
        free(banded);
        free(dense);
    }
    ccdx_context_destroy(context);
}

static void its_limits_are_refused(void **state) {
    (void)state;
    ccdx_context *context = dense_context(1);
    ccdx_plan *plan;
    ccdx_plan_options options =
        plan_options(1, (ptrdiff_t[]){CCDX_DENSE_MAX_POINTS + 1}, 0, STANDARD, 1);
    REFUSED(ccdx_plan_create(&plan, context, &options, &error), CCDX_ERROR_UNSUPPORTED, "at most");
    options.precision = CCDX_FLOAT;
    REFUSED(ccdx_plan_create(&plan, context, &options, &error), CCDX_ERROR_UNSUPPORTED, "floats");
    ccdx_context_destroy(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_agree),
        cmocka_unit_test(solutions_agree_on_any_number_of_threads),
        cmocka_unit_test(large_steps_agree),
        cmocka_unit_test(its_limits_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
