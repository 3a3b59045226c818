/* Walls that take no data. */
#include "flows.h"

/* (1 + x) / (1 + t) along each axis, which leaves through the upper walls. */
static void ramps(const struct flow *flow, double t, const double x[3], double value[3]) {
    for (int c = 0; c < 3; ++c)
        value[c] = (1 + x[c]) / (1 + t);
    if (x[0] == flow->options.upper[0] && t > 0 && t < 0.4)
        value[0] = 7; /* the solver must not take it */
}

static struct flow leaving(int dimensions, const ptrdiff_t points[]) {
    struct flow flow = rotation(dimensions, points);
    flow.exact = ramps;
    for (int axis = 0; axis < dimensions; ++axis)
        for (int c = 0; c < dimensions; ++c)
            flow.options.outflow[axis][1][c] = true;
    return flow;
}

static void a_ramp_leaves_with_any_viscosity_and_method(void **state) {
    (void)state;
    static const double viscosities[] = {0, 1e-3, 0.05};
    for (int trial = 0; trial < 24; ++trial) {
        struct flow flow = leaving(1, (ptrdiff_t[]){33 + random_below(200)});
        flow.options.nu = viscosities[trial % 3];
        flow.options.tolerance = trial / 3 % 2 ? 1e-8 : 0;
        flow.options.closure = trial / 6 % 2 ? CCDX_CLOSURE_ROBUST : CCDX_CLOSURE_STANDARD;
        flow.options.capture_shocks = trial >= 12;
        AT_MOST(flow_error(&flow, NULL, 0.5), 1e-6);
    }
}

static void swirling(const struct flow *flow, double t, const double x[3], double value[3]) {
    rotation(flow->options.dimensions, flow->options.points)
        .exact(
            flow, t,
            (double[]){x[0] - 3 * t, x[1] - 3 * t, flow->options.dimensions > 2 ? x[2] - 3 * t : 0},
            value);
    for (int c = 0; c < 3; ++c)
        value[c] += 3;
}

static void a_swirl_leaves_on_any_threads(void **state) {
    (void)state;
    ccdx_context *one = make_context(CCDX_ISA_AUTO, 1), *three = make_context(CCDX_ISA_AUTO, 3);
    for (int trial = 0; trial < 4; ++trial) {
        struct flow flow =
            trial % 2 ? leaving(3, (ptrdiff_t[]){51, 27, 9}) : leaving(2, (ptrdiff_t[]){150, 130});
        flow.exact = swirling;
        flow.options.nu = 0.1;
        flow.options.tolerance = trial < 2 ? 0 : 1e-6;
        AT_MOST(flow_error(&flow, one, 0.01), 1e-5);
        double *alone = flow_solve(&flow, one, 0.01), *shared = flow_solve(&flow, three, 0.01);
        AT_MOST(max_difference(alone, shared, flow_values(&flow)), 0);
        free(alone);
        free(shared);
    }
    ccdx_context_destroy(one);
    ccdx_context_destroy(three);
}

static void a_batch_keeps_its_outflow_walls(void **state) {
    (void)state;
    struct flow flow = leaving(1, (ptrdiff_t[]){33});
    flow.options.user = &flow;
    ccdx_burgers *solver;
    OK(ccdx_burgers_create_batch(&solver, 1, NULL, (const ccdx_burgers_options *[]){&flow.options},
                                 &error));
    OK(ccdx_burgers_advance(solver, 0.25, &error));
    AT_MOST(fabs(ccdx_burgers_get_state(solver)->max[0] - 2 / 1.25), 1e-6);
    ccdx_burgers_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ramp_leaves_with_any_viscosity_and_method),
        cmocka_unit_test(a_swirl_leaves_on_any_threads),
        cmocka_unit_test(a_batch_keeps_its_outflow_walls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
