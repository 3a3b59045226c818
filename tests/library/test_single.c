/* Runs in single precision: what rounding does to them, and what they refuse. */
#include "flows.h"

#include <float.h>

static double mean, amplitude, force;

static void wave(const struct flow *flow, double t, const double x[3], double value[3]) {
    (void)flow;
    (void)t;
    for (int c = 0; c < 3; ++c)
        value[c] = mean + amplitude * sin(2 * M_PI * x[0] + c);
}

static void arch(const struct flow *flow, double t, const double x[3], double value[3]) {
    (void)t;
    value[0] =
        amplitude * sin(M_PI * x[0] / flow->options.coordinates[0][flow->options.points[0] - 1]);
}

static void pulse(const struct flow *flow, double t, const double x[3], double value[3]) {
    (void)flow;
    value[0] = t > 0 ? exp(-pow((t - 1.5) / 0.15, 2)) * (1 - x[0] / 2) : 0;
    value[1] = 0;
}

static void push(const struct flow *flow, double t, const double x[3], double value[3]) {
    (void)flow;
    (void)t;
    (void)x;
    value[0] = force;
}

static struct flow wave_on(int dimensions, ptrdiff_t points, double its_mean,
                           double its_amplitude) {
    struct flow flow = waves(dimensions, (ptrdiff_t[]){points, 8, 8}, 7);
    flow.options.forcing = NULL;
    flow.options.precision = CCDX_FLOAT;
    flow.exact = wave;
    mean = its_mean;
    amplitude = its_amplitude;
    return flow;
}

struct outcome {
    double difference; /* from the same run in double */
    int warnings;
    ccdx_warning first;
    bool warns_of_rounding;
};

static struct outcome compare_with_double(struct flow flow, double t_end) {
    ccdx_burgers *solver = flow_start(&flow, NULL);
    OK(ccdx_burgers_advance(solver, t_end, &error));
    const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
    assert_int_equal(now->precision, CCDX_FLOAT);
    struct outcome outcome = {.warnings = now->warning_count, .first = now->warnings[0]};
    for (int k = 0; k < now->warning_count; ++k)
        outcome.warns_of_rounding |= now->warnings[k].kind == CCDX_WARNING_ROUNDING;
    double *single = flow_read(&flow, solver);
    ccdx_burgers_destroy(solver);
    flow.options.precision = CCDX_DOUBLE;
    double *exact = flow_solve(&flow, NULL, t_end);
    outcome.difference = max_difference(single, exact, flow_values(&flow));
    free(single);
    free(exact);
    return outcome;
}

/* Each step here changes the solution by less than half of its last place. */
static void small_increments_are_not_lost(void **state) {
    (void)state;
    struct flow flow = wave_on(1, 160, 0, 1);
    flow.options.dt = 4e-9;
    const struct outcome outcome = compare_with_double(flow, 20000 * flow.options.dt);
    AT_MOST(outcome.difference, 2 * FLT_EPSILON * sqrt(20000));
    assert_int_equal(outcome.warnings, 0);
}

static void every_option_stays_close_to_double(void **state) {
    (void)state;
    for (int k = 0; k < 12; ++k) {
        const int dimensions = 1 + k % 3;
        struct flow flow =
            waves(dimensions, (ptrdiff_t[]){dimensions == 1 ? 170 : 52, 25, 21}, k / 3 == 0);
        flow.options.precision = CCDX_FLOAT;
        flow.options.closure = CCDX_CLOSURE_ROBUST;
        flow.options.capture_shocks = k / 3 == 1;
        flow.options.tolerance = k / 3 == 2 && dimensions > 1 ? 1e-5 : 0;
        flow.options.neumann[0][1][0] = k / 3 == 3;
        AT_MOST(compare_with_double(flow, 0.01).difference, 5e-6);
    }
}

static void a_large_mean_flow_warns_before_it_spoils_the_range(void **state) {
    (void)state;
    int warned = 0;
    for (int power = 0; power <= 16; ++power) {
        struct flow flow = wave_on(1 + power % 2, 150, 1, pow(2, -power));
        const struct outcome outcome = compare_with_double(flow, 0.05);
        const double share = outcome.difference / (2 * amplitude);
        warned += outcome.warnings;
        if (outcome.warnings == 0) {
            AT_MOST(share, 1e-3);
            continue;
        }
        AT_MOST(1e-4, share);
        assert_int_equal(outcome.warnings, 1);
        assert_int_equal(outcome.first.kind, CCDX_WARNING_ROUNDING);
    }
    assert_in_range(warned, 4, 10);
}

static void uniform_and_settled_flows_are_quiet(void **state) {
    (void)state;
    for (int k = 0; k < 4; ++k) {
        struct flow flow = wave_on(2, 24, k % 2 ? 1 : 0.3, k / 2 ? 0.1 : 0);
        const struct outcome outcome = compare_with_double(flow, 12);
        AT_MOST(outcome.difference, 1e-5);
        assert_int_equal(outcome.warnings, 0);
    }
}

static void a_long_run_says_when_it_cannot_keep_its_tolerance(void **state) {
    (void)state;
    struct flow flow = wave_on(2, 64, 0, 1);
    flow.options.tolerance = 1e-6;
    ccdx_burgers *solver = flow_start(&flow, NULL);
    const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
    while (now->warning_count == 0 && now->step < 5000)
        OK(ccdx_burgers_advance(solver, now->t + 1e-4, &error));
    assert_in_range(now->step, 1700, 1900);
    assert_non_null(strstr(now->warnings[0].message, "10 times the tolerance"));
    ccdx_burgers_destroy(solver);
}

static void the_whole_range_of_sizes_works(void **state) {
    (void)state;
    for (int power = -96; power <= 96; power += 48) {
        const double size = pow(2, power);
        struct flow flow = wave_on(2, 32, 0, size);
        flow.options.nu *= size;
        const struct outcome outcome = compare_with_double(flow, 0.1 / size);
        AT_MOST(outcome.difference / size, 3e-6);
        assert_int_equal(outcome.warnings, 0);
    }
}

static void a_stretched_axis_works_at_any_scale(void **state) {
    (void)state;
    for (int k = 0; k < 4; ++k) {
        const double length = k % 2 ? 1e16 : 1e-12, size = k / 2 ? 1e28 : 1e-29;
        double x[40];
        for (int i = 0; i < COUNT(x); ++i)
            x[i] = length * sinh(i / 39.0);
        struct flow flow = rotation(1, (ptrdiff_t[]){COUNT(x)});
        flow.exact = arch;
        flow.options.precision = CCDX_FLOAT;
        flow.options.coordinates[0] = x;
        flow.options.nu *= size * length;
        amplitude = size;
        AT_MOST(compare_with_double(flow, 0.3 * length / size).difference / size, 5e-6);
    }
}

static void a_captured_front_on_a_mean_flow_is_right_or_warns(void **state) {
    (void)state;
    for (int flow_speed = 25; flow_speed <= 100; flow_speed *= 2) {
        struct flow flow = wave_on(1, 128, flow_speed, 1);
        flow.options.nu = 0.02;
        flow.options.capture_shocks = true;
        const struct outcome outcome = compare_with_double(flow, 0.3);
        assert_int_equal(outcome.warns_of_rounding, flow_speed == 100);
        if (!outcome.warns_of_rounding)
            AT_MOST(outcome.difference / 2, 1e-3);
    }
}

/* It passes through the smallest floats on the way up, and again on the way down. */
static void a_pulse_from_rest_is_no_trouble(void **state) {
    (void)state;
    for (int k = 0; k < 2; ++k) {
        struct flow flow = rotation(2, (ptrdiff_t[]){17, 17});
        flow.exact = pulse;
        flow.options.nu = 1;
        flow.options.precision = CCDX_FLOAT;
        flow.options.tolerance = k * 1e-4;
        ccdx_burgers *solver = flow_start(&flow, NULL);
        const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
        for (int output = 0; output < 4; ++output)
            OK(ccdx_burgers_advance(solver, (double[]){0.01, 0.2, 1.5, 10}[output], &error));
        AT_MOST(now->max[0], 1e-33);
        AT_MOST(0.99, now->peak_size);
        AT_MOST(now->step, 1.2 * 10 / (0.9 * now->dt_limit));
        for (int w = 0; w < now->warning_count; ++w) /* its steep rise is rough in double too */
            assert_int_equal(now->warnings[w].kind, CCDX_WARNING_SPACE);
        ccdx_burgers_destroy(solver);
    }
}

static void forcing_that_floats_would_lose_warns(void **state) {
    (void)state;
    for (int k = 0; k < 3; ++k) {
        struct flow flow = waves(1, (ptrdiff_t[]){64}, 1);
        flow.exact = wave;
        flow.forcing = push;
        flow.options.precision = CCDX_FLOAT;
        flow.options.nu = k ? 0.005 : 2e-22;
        flow.options.dt = k ? 1e-3 : 3e16;
        mean = 0;
        amplitude = k == 1 ? 1e-3 : 0;
        force = k ? 10 : 1e-40;
        const struct outcome outcome = compare_with_double(flow, 1000 * flow.options.dt);
        assert_int_equal(outcome.warnings, k < 2); /* the last stays uniform */
        if (k < 2)
            assert_non_null(strstr(outcome.first.message,
                                   k ? "a range of only" : "forcing reaches only 1e-40"));
    }
}

static void what_floats_cannot_do_is_refused(void **state) {
    (void)state;
    ccdx_burgers *solver;
    struct flow flow = wave_on(2, 16, 0, 1e35);
    flow.options.user = &flow;
    REFUSED(ccdx_burgers_create(&solver, NULL, &flow.options, &error), CCDX_ERROR_CALLBACK,
            "sizes up to 1e30");
    amplitude = 1e-35;
    REFUSED(ccdx_burgers_create(&solver, NULL, &flow.options, &error), CCDX_ERROR_UNSUPPORTED,
            "reach only 1e-35");
    amplitude = 1;
    flow.options.tolerance = 1e-7;
    REFUSED(ccdx_burgers_create(&solver, NULL, &flow.options, &error), CCDX_ERROR_UNSUPPORTED,
            "1e-07, which single precision cannot");
    flow.options.precision = (ccdx_precision)2;
    REFUSED(ccdx_burgers_create(&solver, NULL, &flow.options, &error), CCDX_ERROR_ARGUMENT,
            "unknown precision 2");

    flow = wave_on(1, 3, 0, 1);
    solver = flow_start(&flow, NULL);
    REFUSED(
        ccdx_burgers_set_fields(solver, (const double *[]){(double[]){0, -1e31, 0}}, 0, 0, &error),
        CCDX_ERROR_ARGUMENT, "element 1 of field u is -1e+31");
    OK(ccdx_burgers_set_fields(solver, (const double *[]){(double[]){0, 1e-35, 0}}, 9, 100,
                               &error));
    ccdx_burgers_destroy(solver);
}

static void an_implicit_run_stays_in_double(void **state) {
    (void)state;
    struct flow flow = wave_on(1, 40, 0, 1);
    flow.options.tolerance = 1e-9;
    ccdx_burgers *solver = flow_start(&flow, NULL);
    assert_int_equal(ccdx_burgers_get_state(solver)->precision, CCDX_DOUBLE);
    ccdx_burgers_destroy(solver);
}

/* That release ended its options with padding. */
static void options_of_release_1_2_stay_in_double(void **state) {
    (void)state;
    struct flow flow = wave_on(2, 16, 0, 1);
    flow.options.size = offsetof(ccdx_burgers_options, precision);
    flow.options.unused = -1;
    assert_int_equal(flow.options.size, 248);
    ccdx_burgers *solver = flow_start(&flow, NULL);
    assert_int_equal(ccdx_burgers_get_state(solver)->precision, CCDX_DOUBLE);
    ccdx_burgers_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_increments_are_not_lost),
        cmocka_unit_test(every_option_stays_close_to_double),
        cmocka_unit_test(a_large_mean_flow_warns_before_it_spoils_the_range),
        cmocka_unit_test(uniform_and_settled_flows_are_quiet),
        cmocka_unit_test(a_long_run_says_when_it_cannot_keep_its_tolerance),
        cmocka_unit_test(the_whole_range_of_sizes_works),
        cmocka_unit_test(a_stretched_axis_works_at_any_scale),
        cmocka_unit_test(a_captured_front_on_a_mean_flow_is_right_or_warns),
        cmocka_unit_test(a_pulse_from_rest_is_no_trouble),
        cmocka_unit_test(forcing_that_floats_would_lose_warns),
        cmocka_unit_test(what_floats_cannot_do_is_refused),
        cmocka_unit_test(an_implicit_run_stays_in_double),
        cmocka_unit_test(options_of_release_1_2_stay_in_double),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
