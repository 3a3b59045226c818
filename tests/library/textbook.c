#include "textbook.h"

#include "reference.h"

struct textbook {
    const struct flow *flow;
    int dimensions;
    const double *const *coordinates;
    struct reference along[3][3]; /* [axis][component] */
    double *x_a[3], *x_b[3];
    ptrdiff_t points[3], strides[3], count;
};

static double value_at(const struct textbook *book, point_function *function, double t,
                       int component, ptrdiff_t at) {
    double x[3], values[3];
    for (int axis = 0; axis < 3; ++axis)
        x[axis] = book->coordinates[axis][at / book->strides[axis] % book->points[axis]];
    function(book->flow, t, x, values);
    return values[component];
}

static void add_axis(const struct textbook *book, double t, int axis, int component,
                     const double *fields, double *rate) {
    const ptrdiff_t n = book->points[axis], stride = book->strides[axis];
    const double *q = fields + component * book->count, *velocity = fields + axis * book->count;
    double *line = doubles(3 * n), *du = line + n, *d2u = du + n, slopes[2];
    for (ptrdiff_t start = 0; start < book->count; ++start) {
        if (start / stride % n)
            continue;
        for (ptrdiff_t i = 0; i < n; ++i)
            line[i] = q[start + i * stride];
        for (ptrdiff_t side = 0, wall = 0; side < 2; ++side, wall = n - 1)
            slopes[side] = book->x_a[axis][wall] *
                           value_at(book, book->flow->exact, t, component, start + wall * stride);
        reference_apply(&book->along[axis][component], line, slopes, du, d2u);
        reference_map(n, book->x_a[axis], book->x_b[axis], du, d2u);
        for (ptrdiff_t i = 0, at = start; i < n; ++i, at += stride)
            rate[at] += book->flow->options.nu * d2u[i] - velocity[at] * du[i];
    }
    free(line);
}

/* to = weight q0 + (1 - weight) (q + dt R(q, t)) */
static void stage(const struct textbook *book, double t, double weight, const double *q0,
                  const double *q, double *to) {
    const struct flow *flow = book->flow;
    const int n = book->dimensions;
    double *rate = doubles(n * book->count);
    for (int c = 0; c < n; ++c)
        for (int axis = 0; axis < n; ++axis)
            add_axis(book, t, axis, c, q, rate + c * book->count);
    for (ptrdiff_t k = 0; k < n * book->count; ++k) {
        if (flow->options.forcing)
            rate[k] += value_at(book, flow->forcing, t, (int)(k / book->count), k % book->count);
        to[k] = weight * q0[k] + (1 - weight) * (q[k] + flow->options.dt * rate[k]);
    }
    free(rate);
}

static bool is_given(const struct textbook *book, int component, ptrdiff_t at) {
    const ccdx_burgers_options *options = &book->flow->options;
    for (int k = 0; k < 2 * options->dimensions; ++k) {
        const int axis = k / 2, side = k % 2;
        if (options->sides[axis][side] == CCDX_SIDE_WALL &&
            !options->neumann[axis][side][component] &&
            at / book->strides[axis] % book->points[axis] == side * (book->points[axis] - 1))
            return true;
    }
    return false;
}

static void step(const struct textbook *book, double t, double *q) {
    const double dt = book->flow->options.dt;
    double *next = doubles(flow_values(book->flow));
    stage(book, t, 0, q, q, next);
    stage(book, t + dt, 0.75, q, next, next);
    stage(book, t + dt / 2, 1. / 3, q, next, q);
    for (ptrdiff_t k = 0; k < flow_values(book->flow); ++k) {
        const int component = (int)(k / book->count);
        if (is_given(book, component, k % book->count))
            q[k] = value_at(book, book->flow->exact, t + dt, component, k % book->count);
    }
    free(next);
}

static void open_axis(struct textbook *book, int axis) {
    const ccdx_burgers_options *options = &book->flow->options;
    const ptrdiff_t n = book->points[axis];
    enum ends ends = options->sides[axis][0] == CCDX_SIDE_PERIODIC ? PERIODIC : STANDARD;
    while (ends != PERIODIC && closure_of(ends) != options->closure)
        ++ends;
    for (int c = 0; c < options->dimensions; ++c)
        book->along[axis][c] = reference_with_slopes(
            n, ends, (bool[]){options->neumann[axis][0][c], options->neumann[axis][1][c]});

    const double *x = book->coordinates[axis];
    book->x_a[axis] = doubles(n);
    book->x_b[axis] = doubles(n);
    for (ptrdiff_t i = 0; i < n; ++i)
        book->x_a[axis][i] = (x[n - 1] - x[0]) / (double)(n - 1);
    if (options->coordinates[axis]) {
        struct reference plain = reference_create(n, ends);
        reference_apply(&plain, x, NULL, book->x_a[axis], book->x_b[axis]);
        free(plain.inverse);
    }
}

void textbook_steps(const struct flow *flow, const double *const coordinates[3], int steps,
                    double *fields) {
    struct textbook book = {.flow = flow,
                            .dimensions = flow->options.dimensions,
                            .coordinates = coordinates,
                            .count = 1};
    for (int axis = 0; axis < 3; book.count *= book.points[axis++]) {
        book.points[axis] = axis < book.dimensions ? flow->options.points[axis] : 1;
        book.strides[axis] = book.count;
        if (axis < book.dimensions)
            open_axis(&book, axis);
    }
    for (int k = 0; k < steps; ++k)
        step(&book, k * flow->options.dt, fields);
    for (int axis = 0; axis < 3; ++axis) {
        for (int c = 0; c < 3; ++c)
            free(book.along[axis][c].inverse);
        free(book.x_a[axis]);
        free(book.x_b[axis]);
    }
}
