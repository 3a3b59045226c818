/* Error control, and solvers that share SIMD lanes. */
#include "flows.h"

enum { SOLVERS = 11 };

static struct flow line(int number, unsigned periodic, double tolerance) {
    struct flow flow = waves(1, (ptrdiff_t[]){45}, periodic);
    flow.options.nu = 0.02 + 0.013 * number;
    flow.options.tolerance = tolerance;
    return flow;
}

static void start_batch(ccdx_burgers *solvers[], struct flow flows[], int count,
                        ccdx_context *context) {
    const ccdx_burgers_options *options[SOLVERS];
    for (int k = 0; k < count; ++k) {
        flows[k].options.user = &flows[k];
        options[k] = &flows[k].options;
    }
    OK(ccdx_burgers_create_batch(solvers, count, context, options, &error));
}

static void check_batch(ccdx_context *context, unsigned periodic, double tolerance,
                        ccdx_precision precision) {
    struct flow flows[SOLVERS];
    ccdx_burgers *solvers[SOLVERS], *alone;
    ccdx_status statuses[SOLVERS] = {CCDX_OK};
    for (int k = 0; k < SOLVERS; ++k) {
        flows[k] = line(k, periodic, tolerance);
        flows[k].options.precision = k == SOLVERS - 1 ? CCDX_DOUBLE : precision;
    }
    start_batch(solvers, flows, SOLVERS, context);
    OK(ccdx_burgers_advance(solvers[2], 0.1, &error)); /* one may go ahead by itself */
    for (int output = 1; output <= 2; ++output)
        OK(ccdx_burgers_advance_batch(solvers, SOLVERS, 0.1 * output, INFINITY, statuses, NULL));
    for (int k = 0; k < SOLVERS; ++k) {
        start_batch(&alone, &flows[k], 1, context);
        ccdx_burgers *plain = flow_start(&flows[k], context);
        for (int output = 1; output <= 2; ++output) {
            OK(ccdx_burgers_advance(alone, 0.1 * output, &error));
            OK(ccdx_burgers_advance(plain, 0.1 * output, &error));
        }
        double *runs[] = {flow_read(&flows[k], solvers[k]), flow_read(&flows[k], alone),
                          flow_read(&flows[k], plain)};
        AT_MOST(max_difference(runs[0], runs[1], 45), 0);
        AT_MOST(max_difference(runs[0], runs[2], 45), tolerance > 0             ? 0
                                                      : precision == CCDX_FLOAT ? 2e-6
                                                                                : 1e-13);
        assert_int_equal(ccdx_burgers_get_state(solvers[k])->step,
                         ccdx_burgers_get_state(plain)->step);
        for (int r = 0; r < COUNT(runs); ++r)
            free(runs[r]);
        ccdx_burgers_destroy(solvers[k]);
        ccdx_burgers_destroy(alone);
        ccdx_burgers_destroy(plain);
    }
}

static void a_solver_does_not_depend_on_its_neighbours(void **state) {
    (void)state;
    FOR_EACH_ISA (isa) {
        ccdx_context *context = make_context(isa, 1);
        for (unsigned k = 0; k < 6; ++k)
            check_batch(context, k % 2, k / 2 == 1 ? 1e-6 : 0,
                        k / 2 == 2 ? CCDX_FLOAT : CCDX_DOUBLE);
        ccdx_context_destroy(context);
    }
}

static void one_that_fails_does_not_stop_the_rest(void **state) {
    (void)state;
    struct flow flows[] = {line(0, 1, 0), line(1, 1, 0), line(2, 1, 0)};
    flows[1].options.dt = 0.1;
    ccdx_burgers *solvers[3];
    ccdx_status statuses[3] = {CCDX_OK};
    ccdx_error errors[3];
    start_batch(solvers, flows, 3, NULL);
    assert_int_equal(ccdx_burgers_advance_batch(solvers, 3, 2, INFINITY, statuses, errors),
                     CCDX_ERROR_BLOW_UP);
    assert_non_null(strstr(errors[1].message, "too long"));
    for (int k = 0; k < 3; ++k) {
        assert_int_equal(statuses[k] == CCDX_OK, k != 1);
        assert_int_equal(ccdx_burgers_get_state(solvers[k])->t == 2, k != 1);
        double *values = flow_read(&flows[k], solvers[k]);
        AT_MOST(fabs(values[7]), 1e3);
        free(values);
        ccdx_burgers_destroy(solvers[k]);
    }
}

/* Against explicit steps that are far shorter than they need be, on the same grid. */
static void check_tolerances(struct flow flow, double dt) {
    flow.options.dt = dt;
    double *careful = flow_solve(&flow, NULL, 0.0625);
    flow.options.dt = 0;
    for (int digits = 3; digits <= 9; digits += 3) {
        flow.options.tolerance = pow(10, -digits);
        double *values = flow_solve(&flow, NULL, 0.0625);
        AT_MOST(max_difference(values, careful, flow_values(&flow)),
                10 * 0.5 * flow.options.tolerance);
        free(values);
    }
    free(careful);
}

static void the_error_follows_the_tolerance(void **state) {
    (void)state;
    check_tolerances(waves(1, (ptrdiff_t[]){50}, 1), 2e-5);
    check_tolerances(waves(2, (ptrdiff_t[]){12, 14}, 3), 1e-4);
    for (ccdx_closure closure = 0; closure <= CCDX_CLOSURE_ROBUST; ++closure) {
        struct flow flow = waves(1, (ptrdiff_t[]){257}, 0);
        flow.options.closure = closure;
        check_tolerances(flow, 1e-5);
    }
}

/* Every size of the stage's diffusion gives other pivots, and the shortest lines join their walls.
 */
static void implicit_stages_are_exact_for_a_linear_flow(void **state) {
    (void)state;
    for (ccdx_closure closure = 0; closure <= CCDX_CLOSURE_ROBUST; ++closure)
        for (ptrdiff_t n = (ptrdiff_t[]){5, 7, 6}[closure]; n < 14; ++n)
            for (int power = -12; power <= 12; ++power) {
                struct flow flow = rotation(1, &n);
                flow.options.closure = closure;
                flow.options.nu = pow(2, power);
                flow.options.tolerance = 1e-9;
                AT_MOST(flow_error(&flow, NULL, 0.2), 1e-8);
            }
}

static void a_controlled_run_restarts_with_every_bit(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 2; ++dimensions) {
        struct flow flow = waves(dimensions, (ptrdiff_t[]){33, 12}, 2);
        flow.options.tolerance = 1e-7;
        ccdx_burgers *first = flow_start(&flow, NULL);
        const ccdx_burgers_state *now = ccdx_burgers_get_state(first);
        for (int k = 0; k < 5; ++k)
            OK(ccdx_burgers_step(first, 0.3, &error));
        flow.options.start_dt = now->next_dt;
        ccdx_burgers *second = flow_start(&flow, NULL);
        double *values = flow_read(&flow, first);
        const double *fields[] = {values, values + flow_values(&flow) / 2};
        OK(ccdx_burgers_set_fields(second, fields, now->t, now->step, &error));
        free(values);
        OK(ccdx_burgers_advance(first, 0.3, &error));
        while (ccdx_burgers_get_state(second)->t < 0.3)
            OK(ccdx_burgers_advance_for(second, 0.3, 1e-5, &error));
        double *runs[] = {flow_read(&flow, first), flow_read(&flow, second)};
        AT_MOST(max_difference(runs[0], runs[1], flow_values(&flow)), 0);
        free(runs[0]);
        free(runs[1]);
        ccdx_burgers_destroy(first);
        ccdx_burgers_destroy(second);
    }
}

static void bad_tolerances_are_refused(void **state) {
    (void)state;
    struct flow flow = line(0, 1, 0.5);
    ccdx_burgers *solver;
    REFUSED(ccdx_burgers_create(&solver, NULL, &flow.options, &error), CCDX_ERROR_ARGUMENT,
            "tolerance is 0.5");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_solver_does_not_depend_on_its_neighbours),
        cmocka_unit_test(one_that_fails_does_not_stop_the_rest),
        cmocka_unit_test(the_error_follows_the_tolerance),
        cmocka_unit_test(implicit_stages_are_exact_for_a_linear_flow),
        cmocka_unit_test(a_controlled_run_restarts_with_every_bit),
        cmocka_unit_test(bad_tolerances_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
