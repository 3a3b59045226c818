/* The solver's accuracy. */
#include "textbook.h"

static ccdx_context *contexts[CCDX_ISA_AVX512 + 1];

static void check_range(const ccdx_burgers *solver, int component, const double *values,
                        ptrdiff_t count) {
    double low = INFINITY, high = -INFINITY;
    for (ptrdiff_t i = 0; i < count; ++i) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    assert_true(ccdx_burgers_get_state(solver)->min[component] == low);
    assert_true(ccdx_burgers_get_state(solver)->max[component] == high);
}

static void check_flow(struct flow flow) {
    const int dimensions = flow.options.dimensions;
    const ptrdiff_t all = flow_values(&flow), count = all / dimensions;
    /* Noise and a long step make every coefficient count. */
    double *start = random_doubles(all), *expected = doubles(all);
    memcpy(expected, start, sizeof *start * (size_t)all);
    ccdx_burgers *solver = flow_start(&flow, contexts[CCDX_ISA_PORTABLE]);
    flow.options.dt = ccdx_burgers_get_state(solver)->dt_limit / 4;
    textbook_steps(&flow, ccdx_burgers_get_state(solver)->coordinates, 2, expected);
    ccdx_burgers_destroy(solver);

    FOR_EACH_ISA (isa)
        for (ccdx_precision precision = CCDX_DOUBLE; precision <= CCDX_FLOAT; ++precision) {
            flow.options.precision = precision;
            solver = flow_start(&flow, contexts[isa]);
            const double *fields[3] = {NULL};
            for (int c = 0; c < dimensions; ++c)
                fields[c] = start + c * count;
            OK(ccdx_burgers_set_fields(solver, fields, 0, 0, &error));
            OK(ccdx_burgers_advance(solver, 2 * flow.options.dt, &error));
            double *values = flow_read(&flow, solver);
            AT_MOST(max_difference(values, expected, all), precision == CCDX_FLOAT ? 3e-6 : 1e-14);
            for (int c = 0; c < dimensions; ++c)
                check_range(solver, c, values + c * count, count);
            free(values);
            ccdx_burgers_destroy(solver);
        }
    free(start);
    free(expected);
}

static void check_two_steps(int dimensions, const ptrdiff_t points[], unsigned periodic,
                            enum ends walls) {
    struct flow flow = waves(dimensions, points, periodic);
    flow.options.closure = closure_of(walls);
    check_flow(flow);
}

static void check_length(ptrdiff_t n) {
    for (int dimensions = 1; dimensions <= 3; ++dimensions)
        for (int axis = 0; axis < dimensions; ++axis) {
            const unsigned periodic = (unsigned)random_below(8) | (n < 5 ? 1U << axis : 0);
            ptrdiff_t points[] = {7 + random_below(4), 7 + random_below(4), 7};
            points[axis] = n;
            check_two_steps(dimensions, points, periodic, n < 7 ? STANDARD : (enum ends)(n % 3));
        }
}

static void steps_match_the_textbook_at_every_size(void **state) {
    (void)state;
    for (ptrdiff_t n = 3; n <= 70; ++n)
        check_length(n);
    check_length(129);
    check_length(200);
    check_two_steps(1, (ptrdiff_t[]){530}, 0, STANDARD);
    check_two_steps(1, (ptrdiff_t[]){530}, 1, STANDARD);
    check_two_steps(2, (ptrdiff_t[]){140, 205}, 0, STANDARD);
}

/* Several bricks along each axis, with every remainder in x, with and without walls in reach. */
static void steps_match_the_textbook_across_bricks(void **state) {
    (void)state;
    for (ptrdiff_t n = 111; n <= 162; ++n)
        check_two_steps(1, &n, n % 4 == 0, (enum ends)(n % 3));
    for (ptrdiff_t n = 137; n <= 145; ++n)
        check_two_steps(2, (ptrdiff_t[]){n, 7}, n % 4 == 0, (enum ends)(n % 3));
    check_two_steps(2, (ptrdiff_t[]){130, 75}, 2, SIXTH);
    check_two_steps(2, (ptrdiff_t[]){197, 199}, 1, ROBUST);
    check_two_steps(3, (ptrdiff_t[]){49, 37, 25}, 0, SIXTH);
    check_two_steps(3, (ptrdiff_t[]){50, 36, 24}, 7, STANDARD);
    check_two_steps(3, (ptrdiff_t[]){41, 25, 41}, 4, STANDARD);
}

/* Each axis is periodic, even or stretched, and each wall gives each component values or slopes. */
static void check_random_options(int dimensions, const ptrdiff_t points[]) {
    unsigned periodic = (unsigned)random_below(8);
    periodic &= (unsigned)random_below(8); /* one axis in four */
    struct flow flow = waves(dimensions, points, periodic);
    flow.options.closure = closure_of((enum ends)random_below(PERIODIC));
    flow.options.forcing = random_below(2) ? flow.options.forcing : NULL;
    double *x[3] = {NULL};
    for (int axis = 0; axis < dimensions; ++axis) {
        if (periodic >> axis & 1)
            continue;
        for (int k = 0; k < 2 * dimensions; ++k)
            flow.options.neumann[axis][k % 2][k / 2] = random_below(3) == 0;
        if (random_below(2))
            flow.options.coordinates[axis] = x[axis] = doubles(points[axis]);
        for (ptrdiff_t i = 0; x[axis] && i < points[axis]; ++i)
            x[axis][i] = sinh((double)i / (double)points[axis]);
    }
    check_flow(flow);
    for (int axis = 0; axis < 3; ++axis)
        free(x[axis]);
}

static void steps_match_the_textbook_with_slopes_and_stretched_axes(void **state) {
    (void)state;
    for (int round = 0; round < 90; ++round) {
        const int dimensions = 1 + round % 3;
        ptrdiff_t points[] = {7 + random_below(6), 7 + random_below(6), 7 + random_below(6)};
        points[round / 3 % dimensions] += random_below(dimensions == 3 ? 70 : 200);
        check_random_options(dimensions, points);
    }
    check_random_options(2, (ptrdiff_t[]){139, 201});
    check_random_options(3, (ptrdiff_t[]){52, 38, 27});
}

static void a_rotating_flow_on_an_unequal_grid_is_third_order_in_time(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; ++dimensions) {
        struct flow flow = rotation(dimensions, (ptrdiff_t[]){9, 11, 14});
        flow.options.dt = 0.004;
        const double coarse = flow_error(&flow, NULL, 0.5);
        flow.options.dt /= 2;
        const double fine = flow_error(&flow, NULL, 0.5);
        AT_MOST(fine, 1e-8);
        AT_MOST(fabs(log2(coarse / fine) - 3), 0.15);
    }
}

static void forcing_keeps_the_order_in_time(void **state) {
    (void)state;
    struct flow flow = waves(2, (ptrdiff_t[]){12, 10}, 3);
    double *runs[3];
    for (int k = 0; k < 3; ++k) {
        flow.options.dt = 0.004 / (1 << k);
        runs[k] = flow_solve(&flow, NULL, 0.2);
    }
    const double ratio = max_difference(runs[0], runs[1], flow_values(&flow)) /
                         max_difference(runs[1], runs[2], flow_values(&flow));
    AT_MOST(fabs(log2(ratio) - 3), 0.1);
    for (int k = 0; k < 3; ++k)
        free(runs[k]);
}

static double order_in_space(int dimensions, ptrdiff_t intervals, enum ends ends) {
    double errors[2];
    for (int k = 0; k < 2; ++k) {
        const ptrdiff_t m = intervals << k, n = m + (ends != PERIODIC);
        struct flow flow = waves(dimensions, (ptrdiff_t[]){n, n, n}, ends == PERIODIC ? 7 : 0);
        flow.options.closure = closure_of(ends);
        flow.options.dt = 0.1 / (double)(m * m);
        errors[k] = flow_error(&flow, NULL, dimensions == 1 ? 0.1 : 0.01);
    }
    return log2(errors[0] / errors[1]);
}

static void measured_orders_in_space(void **state) {
    (void)state;
    AT_MOST(fabs(order_in_space(1, 64, STANDARD) - 5), 0.4);
    AT_MOST(5.8, order_in_space(1, 32, SIXTH));
    AT_MOST(fabs(order_in_space(1, 16, PERIODIC) - 6), 0.2);
    AT_MOST(fabs(order_in_space(3, 10, PERIODIC) - 6), 0.2);
}

int main(void) {
    FOR_EACH_ISA (isa)
        contexts[isa] = make_context(isa, 1);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_match_the_textbook_at_every_size),
        cmocka_unit_test(steps_match_the_textbook_across_bricks),
        cmocka_unit_test(steps_match_the_textbook_with_slopes_and_stretched_axes),
        cmocka_unit_test(a_rotating_flow_on_an_unequal_grid_is_third_order_in_time),
        cmocka_unit_test(forcing_keeps_the_order_in_time),
        cmocka_unit_test(measured_orders_in_space),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    FOR_EACH_ISA (isa)
        ccdx_context_destroy(contexts[isa]);
    return failures;
}
