/* Steps of many stages, which 2D and 3D runs take with a tolerance. */
#include "flows.h"

struct result {
    double *values;
    ccdx_burgers_state state;
};

static struct result solve(struct flow *flow, ccdx_context *context, double t_end) {
    ccdx_burgers *solver = flow_start(flow, context);
    OK(ccdx_burgers_advance(solver, t_end, &error));
    const struct result result = {flow_read(flow, solver), *ccdx_burgers_get_state(solver)};
    ccdx_burgers_destroy(solver);
    return result;
}

static double stages_of_a_step(const ccdx_burgers_state *state) {
    return (double)state->stages / (double)(state->step + state->rejected);
}

static double stretched[40];

/* Stiff, with any mix of walls, slopes, periodic and stretched axes, forcing and precisions. */
static struct flow random_flow(int trial) {
    const int dimensions = 2 + (trial % 4 == 3);
    const ptrdiff_t points[] = {25 + random_below(15), 12 + random_below(9), 9};
    const unsigned periodic = (unsigned)random_below(8);
    struct flow flow = waves(dimensions, points, periodic);
    ccdx_burgers_options *options = &flow.options;
    options->nu = 2;
    options->closure = random_below(2) ? CCDX_CLOSURE_ROBUST : CCDX_CLOSURE_STANDARD;
    options->precision = trial % 3 == 2 ? CCDX_FLOAT : CCDX_DOUBLE;
    options->tolerance = pow(10, -3 - (double)random_below(4));
    options->forcing = random_below(2) ? options->forcing : NULL;
    for (int k = 0; k < 2 * dimensions * dimensions; ++k) {
        const int axis = k / 2 % dimensions;
        options->neumann[axis][k % 2][k / 2 / dimensions] =
            !(periodic >> axis & 1) && random_below(3) == 0;
    }
    for (int i = 0; i < points[0]; ++i)
        stretched[i] = sinh(i / (double)points[0]);
    options->coordinates[0] = !(periodic & 1) && random_below(2) ? stretched : NULL;
    return flow;
}

static void the_error_follows_the_tolerance_with_every_option(void **state) {
    (void)state;
    for (int trial = 0; trial < 24; ++trial) {
        struct flow flow = random_flow(trial), careful = flow;
        careful.options.precision = CCDX_DOUBLE;
        careful.options.tolerance = 1e-9;
        const struct result large = solve(&flow, NULL, 0.03), exact = solve(&careful, NULL, 0.03);
        AT_MOST(max_difference(large.values, exact.values, flow_values(&flow)),
                10 * flow.options.tolerance * exact.state.peak_size);
        assert_true(stages_of_a_step(&large.state) > 3);
        free(large.values);
        free(exact.values);
    }
}

/* The flow is linear in space, so all of its error is in time, and most of that from the walls. */
static void moving_walls_keep_the_order(void **state) {
    (void)state;
    double errors[2];
    for (int k = 0; k < 2; ++k) {
        struct flow flow = rotation(2, (ptrdiff_t[]){33, 49});
        flow.options.nu = 0.25 * (1 + k); /* so that both take the same stages */
        flow.options.tolerance = 0.1;
        flow.options.dt = 0.01 / (1 + k);
        errors[k] = flow_error(&flow, NULL, 0.5);
    }
    AT_MOST(errors[0], 1e-6);
    AT_MOST(errors[1], errors[0] / 6);
}

static void bits_depend_neither_on_threads_nor_on_a_restart(void **state) {
    (void)state;
    ccdx_context *one = make_context(CCDX_ISA_AUTO, 1), *three = make_context(CCDX_ISA_AUTO, 3);
    for (int trial = 0; trial < 4; ++trial) {
        struct flow flow = trial % 2 ? waves(3, (ptrdiff_t[]){53, 29, 7}, 4)
                                     : waves(2, (ptrdiff_t[]){150, 140}, 1);
        flow.options.precision = trial < 2 ? CCDX_DOUBLE : CCDX_FLOAT;
        flow.options.tolerance = 1e-3;
        flow.options.neumann[1][1][0] = true;
        const double t_end = flow.options.span[1] = trial % 2 ? 0.02 : 0.004;
        const struct result whole = solve(&flow, one, t_end);
        AT_MOST(4, stages_of_a_step(&whole.state));

        ccdx_burgers *first = flow_start(&flow, three);
        OK(ccdx_burgers_step(first, t_end, &error));
        const ccdx_burgers_state *now = ccdx_burgers_get_state(first);
        double *values = flow_read(&flow, first);
        const ptrdiff_t each = flow_values(&flow) / flow.options.dimensions;
        const double *fields[] = {values, values + each, values + 2 * each};
        flow.options.start_dt = now->next_dt;
        flow.options.start_size = now->peak_size;
        ccdx_burgers *second = flow_start(&flow, three);
        OK(ccdx_burgers_set_fields(second, fields, now->t, now->step, &error));
        OK(ccdx_burgers_advance(second, t_end, &error));
        free(values);
        values = flow_read(&flow, second);
        AT_MOST(max_difference(values, whole.values, flow_values(&flow)), 0);
        assert_int_equal(now->stages + ccdx_burgers_get_state(second)->stages, whole.state.stages);
        free(values);
        free(whole.values);
        ccdx_burgers_destroy(first);
        ccdx_burgers_destroy(second);
    }
    ccdx_context_destroy(one);
    ccdx_context_destroy(three);
}

static void some_runs_keep_three_stages(void **state) {
    (void)state;
    enum { NO_TOLERANCE, SIXTH_AT_WALLS, FAST_FLOW, KINDS };
    for (int kind = 0; kind < KINDS; ++kind) {
        struct flow flow = waves(2, (ptrdiff_t[]){33, 49}, 1);
        flow.options.nu = kind == FAST_FLOW ? 0.003 : 0.5;
        flow.options.tolerance = kind == NO_TOLERANCE ? 0 : 1e-3;
        flow.options.closure = kind == SIXTH_AT_WALLS ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_ROBUST;
        flow.options.capture_shocks = kind == FAST_FLOW; /* which rules out fourth order */
        const struct result result = solve(&flow, NULL, 0.05);
        assert_true(stages_of_a_step(&result.state) == 3);
        free(result.values);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_follows_the_tolerance_with_every_option),
        cmocka_unit_test(moving_walls_keep_the_order),
        cmocka_unit_test(bits_depend_neither_on_threads_nor_on_a_restart),
        cmocka_unit_test(some_runs_keep_three_stages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
