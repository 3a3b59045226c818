/* The choice of the step, restarts, and what happens when something goes wrong. */
#include "flows.h"

static const ptrdiff_t points[] = {17, 9, 11};

static void assert_holds(const struct flow *flow, const ccdx_burgers *solver,
                         const double *expected) {
    double *values = flow_read(flow, solver);
    assert_memory_equal(values, expected, sizeof *values * (size_t)flow_values(flow));
    free(values);
}

static void steps_land_exactly_and_leave_no_sliver(void **state) {
    (void)state;
    static const struct {
        double dt;
        int steps;
    } cases[] = {{0.001, 100}, {0.003, 34}, {0.01, 10}, {0.00999999, 11}};
    for (int k = 0; k < COUNT(cases); ++k) {
        struct flow flow = rotation(1, (ptrdiff_t[]){9});
        flow.options.dt = cases[k].dt;
        ccdx_burgers *solver = flow_start(&flow, NULL);
        const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
        for (int output = 1; output <= 30; ++output) {
            while (now->t < output * 0.1) {
                OK(ccdx_burgers_step(solver, output * 0.1, &error));
                AT_MOST(fabs(now->dt - 0.1 / cases[k].steps), 1e-13);
            }
            assert_true(now->t == output * 0.1);
            assert_int_equal(now->step, output * cases[k].steps);
        }
        ccdx_burgers_destroy(solver);
    }
}

static void automatic_steps_stay_just_below_the_limit(void **state) {
    (void)state;
    struct flow flow = waves(3, points, 2);
    ccdx_burgers *solver = flow_start(&flow, NULL);
    const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
    const double h[] = {1. / 16, 1.5 / 9, 2. / 10};
    for (int step = 0; step < 20; ++step) {
        double rate = 0;
        for (int c = 0; c < 3; ++c)
            rate += 9.6 * 0.05 / (2.5127 * h[c] * h[c]) +
                    2.126 * fmax(now->max[c], -now->min[c]) / (1.732 * h[c]);
        AT_MOST(fabs(now->dt_limit * rate - 1), 1e-12);
        OK(ccdx_burgers_step(solver, 100, &error));
        AT_MOST(fabs(now->dt * rate - 0.9), 1e-3);
    }
    ccdx_burgers_destroy(solver);
}

static int push(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    (void)t;
    for (ptrdiff_t i = 0; i < block->count[0]; ++i)
        values[0][i] = 1 + 0.1 * sin(2 * M_PI * block->coordinates[0][i]);
    return 0;
}

static void a_flow_forced_from_rest_gets_short_enough_steps(void **state) {
    (void)state;
    struct flow flow = waves(1, (ptrdiff_t[]){64}, 1);
    flow.options.nu = 1e-5; /* at rest, the limit would cover the whole run */
    flow.options.initial = NULL;
    flow.options.forcing = push;
    double *automatic = flow_solve(&flow, NULL, 1);
    flow.options.dt = 1e-3;
    double *careful = flow_solve(&flow, NULL, 1);
    AT_MOST(max_difference(automatic, careful, 64), 1e-4);
    free(automatic);
    free(careful);
}

static void a_restart_keeps_every_bit(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; ++dimensions)
        for (int trial = 0; trial < 6; ++trial) {
            const int steps = trial % 3;
            struct flow flow = waves(dimensions, points, 2);
            flow.options.precision = trial < 3 ? CCDX_DOUBLE : CCDX_FLOAT;
            ccdx_burgers *first = flow_start(&flow, NULL), *second = flow_start(&flow, NULL);
            for (int k = 0; k < steps; ++k)
                OK(ccdx_burgers_step(first, 0.2, &error));
            double *values = flow_read(&flow, first);
            const double *fields[3] = {NULL};
            for (int c = 0; c < dimensions; ++c)
                fields[c] = values + c * flow_values(&flow) / dimensions;
            OK(ccdx_burgers_set_fields(second, fields, ccdx_burgers_get_state(first)->t, steps + 1,
                                       &error));
            OK(ccdx_burgers_advance(second, 0.2, &error));
            free(values);
            values = flow_solve(&flow, NULL, 0.2);
            assert_holds(&flow, second, values);
            free(values);
            ccdx_burgers_destroy(first);
            ccdx_burgers_destroy(second);
        }
}

static ccdx_field_callback real_forcing;
static int calls_until_failure;

static int failing(void *user, double t, const ccdx_block *block, double *const values[]) {
    real_forcing(user, t, block, values);
    return --calls_until_failure == 0 ? 42 : 0;
}

static void a_failed_callback_loses_nothing(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; ++dimensions)
        for (int call = 1; call <= 6; ++call) {
            struct flow flow = waves(dimensions, points, 0);
            flow.options.dt = call % 2 ? 0.002 : 0; /* automatic steps also call between stages */
            double *expected = flow_solve(&flow, NULL, 0.1);
            real_forcing = flow.options.forcing;
            flow.options.forcing = failing;
            calls_until_failure = call;
            ccdx_burgers *solver = flow_start(&flow, NULL);
            REFUSED(ccdx_burgers_advance(solver, 0.1, &error), CCDX_ERROR_CALLBACK,
                    "forcing callback returned 42");
            assert_int_equal(ccdx_burgers_get_state(solver)->step, call == 5);
            OK(ccdx_burgers_advance(solver, 0.1, &error));
            assert_holds(&flow, solver, expected);
            free(expected);
            ccdx_burgers_destroy(solver);
        }
}

static void singular(const struct flow *flow, double t, const double x[3], double value[3]) {
    (void)flow;
    value[0] = 0;
    value[1] = t > 0 && x[0] == 0.5 && x[1] > 1 ? NAN : 0;
}

static void a_value_that_is_not_finite_is_located(void **state) {
    (void)state;
    struct flow flow = rotation(2, points);
    flow.exact = singular;
    flow.options.dt = 0.001;
    ccdx_burgers *solver = flow_start(&flow, NULL);
    REFUSED(ccdx_burgers_step(solver, 1, &error), CCDX_ERROR_CALLBACK,
            "boundary value of v is nan at x = 0.5, y = 1.25, t = 0.001");
    ccdx_burgers_destroy(solver);
}

static void a_blow_up_keeps_the_last_good_step(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; ++dimensions) {
        struct flow flow = waves(dimensions, points, 0);
        flow.options.dt = 0.05;
        ccdx_burgers *solver = flow_start(&flow, NULL);
        REFUSED(ccdx_burgers_advance(solver, 10, &error), CCDX_ERROR_BLOW_UP, "stable limit");
        const int64_t steps = ccdx_burgers_get_state(solver)->step;
        ccdx_burgers *again = flow_start(&flow, NULL);
        for (int64_t k = 0; k < steps; ++k)
            OK(ccdx_burgers_step(again, 10, &error));
        double *expected = flow_read(&flow, again);
        assert_holds(&flow, solver, expected);
        free(expected);
        ccdx_burgers_destroy(solver);
        ccdx_burgers_destroy(again);
    }
}

static int face_number(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    (void)t;
    for (ptrdiff_t i = 0; i < block->count[0] * block->count[1] * block->count[2]; ++i)
        values[0][i] = values[1][i] = values[2][i] = 0.01 * (block->face + 1);
    return 0;
}

static void later_axes_win_where_faces_meet(void **state) {
    (void)state;
    struct flow flow = rotation(3, points);
    flow.options.boundary = face_number;
    ccdx_burgers *solver = flow_start(&flow, NULL);
    OK(ccdx_burgers_step(solver, 1, &error));
    static const ptrdiff_t at[][3] = {{0, 4, 4},  {16, 4, 4}, {0, 0, 4},
                                      {16, 8, 4}, {0, 0, 0},  {5, 8, 10}};
    for (int face = 0; face < 6; ++face) {
        double value;
        OK(ccdx_burgers_get_field(solver, 2, at[face], (ptrdiff_t[]){1, 1, 1}, &value, &error));
        assert_true(value == 0.01 * (face + 1));
    }
    ccdx_burgers_destroy(solver);
}

#define REFUSE_OPTION(change, status, words)                                                       \
    do {                                                                                           \
        ccdx_burgers_options options = rotation(3, points).options;                                \
        ccdx_burgers *refused;                                                                     \
        change;                                                                                    \
        REFUSED(ccdx_burgers_create(&refused, NULL, &options, &error), status, words);             \
    } while (0)

static void bad_input_names_its_cause(void **state) {
    (void)state;
    const ccdx_status bad = CCDX_ERROR_ARGUMENT;
    REFUSE_OPTION(options.dimensions = 4, bad, "dimensions is 4");
    REFUSE_OPTION(options.points[1] = 4, bad, "axis y has 4");
    REFUSE_OPTION(options.nu = -1, bad, "nu is -1");
    REFUSE_OPTION(options.dt = NAN, bad, "dt is nan");
    REFUSE_OPTION(options.span[0] = 2, bad, "span runs from 2 to 0");
    REFUSE_OPTION(options.upper[2] = -9, bad, "axis z runs from -0.5 to -9");
    REFUSE_OPTION(options.sides[0][1] = CCDX_SIDE_PERIODIC, bad, "one side only");
    REFUSE_OPTION(options.points[0] = options.points[2] = 1 << 20, CCDX_ERROR_MEMORY, "GiB");
    REFUSE_OPTION(options.points[0] = options.points[2] = PTRDIFF_MAX, CCDX_ERROR_MEMORY, "GiB");

    struct flow flow = rotation(1, (ptrdiff_t[]){5});
    ccdx_burgers *solver = flow_start(&flow, NULL);
    double values[] = {0, 0, INFINITY, 0, 0};
    REFUSED(ccdx_burgers_advance(solver, -1, &error), bad, "t_end is -1");
    REFUSED(ccdx_burgers_advance(solver, 1e300, &error), bad, "ever to reach");
    REFUSED(ccdx_burgers_set_fields(solver, (const double *[]){values}, 0, 0, &error), bad,
            "element 2 of field u is inf");
    REFUSED(ccdx_burgers_get_field(solver, 1, NULL, NULL, values, &error), bad, "component is 1");
    REFUSED(ccdx_burgers_get_field(solver, 0, (ptrdiff_t[]){3}, (ptrdiff_t[]){3}, values, &error),
            bad, "outside");
    ccdx_burgers_destroy(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_land_exactly_and_leave_no_sliver),
        cmocka_unit_test(automatic_steps_stay_just_below_the_limit),
        cmocka_unit_test(a_flow_forced_from_rest_gets_short_enough_steps),
        cmocka_unit_test(a_restart_keeps_every_bit),
        cmocka_unit_test(a_failed_callback_loses_nothing),
        cmocka_unit_test(a_value_that_is_not_finite_is_located),
        cmocka_unit_test(a_blow_up_keeps_the_last_good_step),
        cmocka_unit_test(later_axes_win_where_faces_meet),
        cmocka_unit_test(bad_input_names_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
