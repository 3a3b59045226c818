/* The solver's accuracy. */
#include "flows.h"
#include "reference.h"

/* A textbook TVD-RK3 step on the reference derivatives. */
struct textbook {
    const struct flow *flow;
    const double *const *coordinates;
    struct reference along[3];
    ptrdiff_t points[3], strides[3], count;
};

static void position(const struct textbook *book, ptrdiff_t at, double x[3]) {
    for (int axis = 0; axis < 3; ++axis)
        x[axis] = book->coordinates[axis][at / book->strides[axis] % book->points[axis]];
}

static void add_axis(const struct textbook *book, int axis, const double *q, const double *velocity,
                     double *rate) {
    const ptrdiff_t n = book->points[axis], stride = book->strides[axis];
    const double h =
        (book->coordinates[axis][n - 1] - book->coordinates[axis][0]) / (double)(n - 1);
    double *line = doubles(3 * n);
    for (ptrdiff_t start = 0; start < book->count; ++start) {
        if (start / stride % n)
            continue;
        for (ptrdiff_t i = 0; i < n; ++i)
            line[i] = q[start + i * stride];
        reference_apply(&book->along[axis], line, line + n, line + 2 * n);
        for (ptrdiff_t i = 0, at = start; i < n; ++i, at += stride)
            rate[at] +=
                (book->flow->options.nu * line[2 * n + i] / h - velocity[at] * line[n + i]) / h;
    }
    free(line);
}

/* to = weight q0 + (1 - weight) (q + dt R(q, t)) */
static void stage(const struct textbook *book, double t, double weight, const double *q0,
                  const double *q, double *to) {
    const struct flow *flow = book->flow;
    const int n = flow->options.dimensions;
    double *rate = doubles(n * book->count), x[3], force[3];
    for (int c = 0; c < n; ++c)
        for (int axis = 0; axis < n; ++axis)
            add_axis(book, axis, q + c * book->count, q + axis * book->count,
                     rate + c * book->count);
    for (ptrdiff_t k = 0; k < n * book->count; ++k) {
        position(book, k % book->count, x);
        flow->forcing(flow, t, x, force);
        to[k] = weight * q0[k] +
                (1 - weight) * (q[k] + flow->options.dt * (rate[k] + force[k / book->count]));
    }
    free(rate);
}

static void textbook_step(const struct textbook *book, double t, double *q) {
    const struct flow *flow = book->flow;
    const double dt = flow->options.dt;
    double *next = doubles(flow_values(flow)), x[3], exact[3];
    stage(book, t, 0, q, q, next);
    stage(book, t + dt, 0.75, q, next, next);
    stage(book, t + dt / 2, 1. / 3, q, next, q);
    for (ptrdiff_t k = 0; k < flow_values(flow); ++k)
        for (int axis = 0; axis < flow->options.dimensions; ++axis) {
            const ptrdiff_t i = k / book->strides[axis] % book->points[axis];
            if (flow->options.sides[axis][0] == CCDX_SIDE_WALL &&
                (i == 0 || i == book->points[axis] - 1)) {
                position(book, k % book->count, x);
                flow->exact(flow, t + dt, x, exact);
                q[k] = exact[k / book->count];
            }
        }
    free(next);
}

static ccdx_context *contexts[CCDX_ISA_AVX512 + 1];

static void check_two_steps(int dimensions, const ptrdiff_t points[], unsigned periodic,
                            enum ends walls) {
    struct flow flow = waves(dimensions, points, periodic);
    flow.options.closure = walls == SIXTH ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
    flow.options.dt = 0x1p-16;
    ccdx_burgers *solver = flow_start(&flow, contexts[CCDX_ISA_PORTABLE]);
    struct textbook book = {
        .flow = &flow, .coordinates = ccdx_burgers_get_state(solver)->coordinates, .count = 1};
    for (int axis = 0; axis < 3; book.count *= book.points[axis++]) {
        book.points[axis] = axis < dimensions ? points[axis] : 1;
        book.strides[axis] = book.count;
        if (axis < dimensions)
            book.along[axis] =
                reference_create(points[axis], periodic >> axis & 1 ? PERIODIC : walls);
    }
    /* Noise makes every coefficient count. */
    double *start = random_doubles(flow_values(&flow)), *expected = doubles(flow_values(&flow));
    memcpy(expected, start, sizeof *start * (size_t)flow_values(&flow));
    textbook_step(&book, 0, expected);
    textbook_step(&book, flow.options.dt, expected);
    ccdx_burgers_destroy(solver);

    FOR_EACH_ISA (isa) {
        solver = flow_start(&flow, contexts[isa]);
        const double *fields[3] = {NULL};
        for (int c = 0; c < dimensions; ++c)
            fields[c] = start + c * book.count;
        OK(ccdx_burgers_set_fields(solver, fields, 0, 0, &error));
        OK(ccdx_burgers_advance(solver, 2 * flow.options.dt, &error));
        double *values = flow_read(&flow, solver);
        AT_MOST(max_difference(values, expected, flow_values(&flow)), 1e-12);
        for (int c = 0; c < dimensions; ++c) {
            double low = INFINITY, high = -INFINITY;
            for (ptrdiff_t i = c * book.count; i < (c + 1) * book.count; ++i) {
                low = fmin(low, values[i]);
                high = fmax(high, values[i]);
            }
            assert_true(ccdx_burgers_get_state(solver)->min[c] == low);
            assert_true(ccdx_burgers_get_state(solver)->max[c] == high);
        }
        free(values);
        ccdx_burgers_destroy(solver);
    }
    for (int axis = 0; axis < dimensions; ++axis)
        free(book.along[axis].inverse);
    free(start);
    free(expected);
}

static void check_length(ptrdiff_t n) {
    for (int dimensions = 1; dimensions <= 3; ++dimensions)
        for (int axis = 0; axis < dimensions; ++axis) {
            const unsigned periodic = (unsigned)random_below(8) | (n < 5 ? 1U << axis : 0);
            ptrdiff_t points[] = {7 + random_below(4), 7 + random_below(4), 7};
            points[axis] = n;
            check_two_steps(dimensions, points, periodic, n < 7 ? STANDARD : (enum ends)(n % 2));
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
    for (ptrdiff_t n = 71; n <= 87; ++n)
        check_two_steps(1, &n, n % 3 == 0, (enum ends)(n % 2));
    for (ptrdiff_t n = 137; n <= 145; ++n)
        check_two_steps(2, (ptrdiff_t[]){n, 7}, n % 3 == 0, (enum ends)(n % 2));
    check_two_steps(2, (ptrdiff_t[]){130, 75}, 2, SIXTH);
    check_two_steps(3, (ptrdiff_t[]){49, 37, 25}, 0, SIXTH);
    check_two_steps(3, (ptrdiff_t[]){50, 36, 24}, 7, STANDARD);
    check_two_steps(3, (ptrdiff_t[]){41, 25, 41}, 4, STANDARD);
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
        flow.options.closure = ends == SIXTH ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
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
        cmocka_unit_test(a_rotating_flow_on_an_unequal_grid_is_third_order_in_time),
        cmocka_unit_test(forcing_keeps_the_order_in_time),
        cmocka_unit_test(measured_orders_in_space),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    FOR_EACH_ISA (isa)
        ccdx_context_destroy(contexts[isa]);
    return failures;
}
