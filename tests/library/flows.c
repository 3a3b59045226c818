#include "flows.h"

static void fill(const struct flow *flow, point_function *function, double t,
                 const ccdx_block *block, double *const values[]) {
    ptrdiff_t at = 0;
    for (ptrdiff_t k = 0; k < block->count[2]; ++k)
        for (ptrdiff_t j = 0; j < block->count[1]; ++j)
            for (ptrdiff_t i = 0; i < block->count[0]; ++i, ++at) {
                const double x[] = {block->coordinates[0][i], block->coordinates[1][j],
                                    block->coordinates[2][k]};
                double value[3];
                function(flow, t, x, value);
                for (int c = 0; c < flow->options.dimensions && c < 3; ++c)
                    values[c][at] = value[c];
            }
}

static int fill_exact(void *user, double t, const ccdx_block *block, double *const values[]) {
    fill(user, ((struct flow *)user)->exact, t, block, values);
    return 0;
}

static int fill_forcing(void *user, double t, const ccdx_block *block, double *const values[]) {
    fill(user, ((struct flow *)user)->forcing, t, block, values);
    return 0;
}

static struct flow make_flow(int dimensions, const ptrdiff_t points[], unsigned periodic) {
    struct flow flow = {.options = ccdx_burgers_defaults()};
    flow.options.dimensions = dimensions;
    flow.options.nu = 0.05;
    flow.options.initial = flow.options.boundary = fill_exact;
    flow.options.parallel_callbacks = true;
    for (int axis = 0; axis < dimensions && axis < 3; ++axis) {
        flow.options.points[axis] = points[axis];
        flow.options.lower[axis] = -0.25 * axis;
        flow.options.upper[axis] = 1 + 0.25 * axis;
        if (periodic >> axis & 1)
            flow.options.sides[axis][0] = flow.options.sides[axis][1] = CCDX_SIDE_PERIODIC;
    }
    return flow;
}

static void rotation_exact(const struct flow *flow, double t, const double x[3], double value[3]) {
    static const double a[3][3] = {{0.3, -1, 0.4}, {0.8, 0.1, -0.5}, {-0.2, 0.7, 0.2}};
    const int n = flow->options.dimensions;
    double m[3][3];
    for (int r = 0; r < 3; ++r) {
        value[r] = a[r][0] * x[0] + a[r][1] * x[1] + a[r][2] * x[2];
        for (int c = 0; c < 3; ++c)
            m[r][c] = (r == c) + (r < n && c < n ? t * a[r][c] : 0);
    }
    for (int p = 0; p < 3; ++p)
        for (int r = 0; r < 3; ++r) {
            const double factor = r == p ? 0 : m[r][p] / m[p][p];
            value[r] -= factor * value[p];
            for (int c = 0; c < 3; ++c)
                m[r][c] -= factor * m[p][c];
        }
    for (int r = 0; r < 3; ++r)
        value[r] /= m[r][r];
}

struct flow rotation(int dimensions, const ptrdiff_t points[]) {
    struct flow flow = make_flow(dimensions, points, 0);
    flow.exact = rotation_exact;
    return flow;
}

static double wavenumber(const struct flow *flow, int component, int axis) {
    static const int periods[3][3] = {{1, -1, 1}, {1, 1, 0}, {-1, 1, 1}};
    if (axis >= flow->options.dimensions)
        return 0;
    return 2 * M_PI * periods[component][axis] /
           (flow->options.upper[axis] - flow->options.lower[axis]);
}

static double phase(const struct flow *flow, int c, double t, const double x[3]) {
    return wavenumber(flow, c, 0) * x[0] + wavenumber(flow, c, 1) * x[1] +
           wavenumber(flow, c, 2) * x[2] + (c + 2) * t + c;
}

static void waves_exact(const struct flow *flow, double t, const double x[3], double value[3]) {
    for (int c = 0; c < 3; ++c)
        value[c] = 0.1 * c + 0.5 * sin(phase(flow, c, t, x));
}

static void waves_forcing(const struct flow *flow, double t, const double x[3], double value[3]) {
    double velocity[3];
    waves_exact(flow, t, x, velocity);
    for (int c = 0; c < 3; ++c) {
        double rate = c + 2, squares = 0;
        for (int axis = 0; axis < 3; ++axis) {
            rate += velocity[axis] * wavenumber(flow, c, axis);
            squares += wavenumber(flow, c, axis) * wavenumber(flow, c, axis);
        }
        value[c] = 0.5 * rate * cos(phase(flow, c, t, x)) +
                   flow->options.nu * squares * (velocity[c] - 0.1 * c);
    }
}

struct flow waves(int dimensions, const ptrdiff_t points[], unsigned periodic) {
    struct flow flow = make_flow(dimensions, points, periodic);
    flow.exact = waves_exact;
    flow.forcing = waves_forcing;
    flow.options.forcing = fill_forcing;
    return flow;
}

ccdx_burgers *flow_start(struct flow *flow, ccdx_context *context) {
    flow->options.user = flow;
    ccdx_burgers *solver;
    OK(ccdx_burgers_create(&solver, context, &flow->options, &error));
    return solver;
}

ptrdiff_t flow_values(const struct flow *flow) {
    ptrdiff_t count = flow->options.dimensions;
    for (int axis = 0; axis < flow->options.dimensions; ++axis)
        count *= flow->options.points[axis];
    return count;
}

double *flow_read(const struct flow *flow, const ccdx_burgers *solver) {
    double *values = doubles(flow_values(flow));
    for (int c = 0; c < flow->options.dimensions; ++c)
        OK(ccdx_burgers_get_field(solver, c, NULL, NULL,
                                  values + c * flow_values(flow) / flow->options.dimensions,
                                  &error));
    return values;
}

double *flow_solve(struct flow *flow, ccdx_context *context, double t_end) {
    ccdx_burgers *solver = flow_start(flow, context);
    OK(ccdx_burgers_advance(solver, t_end, &error));
    double *values = flow_read(flow, solver);
    ccdx_burgers_destroy(solver);
    return values;
}

double flow_error(struct flow *flow, ccdx_context *context, double t_end) {
    ccdx_burgers *solver = flow_start(flow, context);
    OK(ccdx_burgers_advance(solver, t_end, &error));
    const int n = flow->options.dimensions;
    const ptrdiff_t count = flow_values(flow);
    double *values = flow_read(flow, solver), *exact = doubles(count);
    ccdx_block whole = {.face = -1};
    double *parts[3];
    for (int axis = 0; axis < 3; ++axis) {
        whole.count[axis] = axis < n ? flow->options.points[axis] : 1;
        whole.coordinates[axis] = ccdx_burgers_get_state(solver)->coordinates[axis];
        parts[axis] = exact + axis % n * count / n;
    }
    fill(flow, flow->exact, t_end, &whole, parts);
    const double largest = max_difference(values, exact, count);
    free(values);
    free(exact);
    ccdx_burgers_destroy(solver);
    return largest;
}
