#include "scheme/uneven.h"

#include <math.h>

enum { MOST_KNOWNS = 7 };

/* A derivative of u, perhaps the zeroth, at a point some way from the row's own. */
struct known {
    int offset, order;
};

struct stencil {
    int count;
    struct known knowns[MOST_KNOWNS];
};

static const struct stencil inner = {7,
                                     {{0, 0}, {-1, 0}, {1, 0}, {-1, 1}, {1, 1}, {-1, 2}, {1, 2}}};

/* Offsets count inwards. */
static const struct stencil walls[] = {
    [CCDX_CLOSURE_STANDARD] = {5, {{0, 0}, {1, 0}, {2, 0}, {1, 1}, {1, 2}}},
    [CCDX_CLOSURE_SIXTH] = {7, {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}, {1, 1}}},
    [CCDX_CLOSURE_ROBUST] = {6, {{0, 0}, {1, 0}, {2, 0}, {3, 0}, {4, 0}, {5, 0}}},
};

static long double derivative_of_power(int power, int order, long double at) {
    long double value = 1;
    for (int k = 0; k < order; ++k)
        value *= power - k;
    for (int k = order; k < power; ++k)
        value *= at;
    return value;
}

/* Gauss-Jordan with pivoting, on two right-hand sides. */
static void eliminate(long double m[MOST_KNOWNS][MOST_KNOWNS + 2], int count) {
    for (int p = 0; p < count; ++p) {
        int best = p;
        for (int r = p; r < count; ++r)
            best = fabsl(m[r][p]) > fabsl(m[best][p]) ? r : best;
        const long double scale = 1 / m[best][p];
        for (int c = p; c < count + 2; ++c) {
            const long double value = m[best][c];
            m[best][c] = m[p][c];
            m[p][c] = value * scale;
        }
        for (int r = 0; r < count; ++r)
            for (int c = count + 1; r != p && c >= p; --c)
                m[r][c] -= m[r][p] * m[p][c];
    }
}

/* (u', u'') = the sum of values[k] u + neighbours[side] (u', u''), with offsets k from -1 on */
struct relation {
    ccdx_matrix values[CCDX_WALL_POINTS + 1], neighbours[2];
};

/* `x` is the row's own coordinate, and `step` leads to offset 1. */
static struct relation relate(const struct stencil *stencil, const double *x, ptrdiff_t step) {
    const long double scale = (long double)x[step] - x[stencil == &inner ? -step : 0];
    long double m[MOST_KNOWNS][MOST_KNOWNS + 2];
    for (int power = 0; power < stencil->count; ++power) {
        for (int k = 0; k < stencil->count; ++k) {
            const struct known known = stencil->knowns[k];
            m[power][k] = derivative_of_power(power, known.order,
                                              ((long double)x[known.offset * step] - x[0]) / scale);
        }
        for (int order = 1; order <= 2; ++order)
            m[power][stencil->count + order - 1] = derivative_of_power(power, order, 0);
    }
    eliminate(m, stencil->count);
    struct relation relation = {0};
    for (int k = 0; k < stencil->count; ++k) {
        const struct known known = stencil->knowns[k];
        const long double unit = known.order == 0 ? 1 : known.order == 1 ? scale : scale * scale;
        const long double weights[] = {m[k][stencil->count] * unit / scale,
                                       m[k][stencil->count + 1] * unit / (scale * scale)};
        if (known.order == 0)
            relation.values[known.offset + 1] = column(weights[0], weights[1]);
        for (int r = 0; r < 2 && known.order > 0; ++r)
            relation.neighbours[known.offset > 0].at[r][known.order - 1] = weights[r];
    }
    return relation;
}

static void put(double *to, ccdx_matrix matrix) {
    for (int k = 0; k < 4; ++k)
        to[k] = (double)matrix.at[k / 2][k % 2];
}

static void put_taps(double *taps, const struct relation *wall, ccdx_matrix pivot) {
    ccdx_matrix running = column(0, 0); /* weights of u that sum to zero, as those of differences */
    for (int k = CCDX_WALL_TAPS - 1; k >= 0; --k) {
        running = sum(running, 1, wall->values[k + 2]);
        for (int r = 0; r < 2; ++r)
            taps[2 * k + r] = (double)solve(pivot, running).at[r][0];
    }
}

static ccdx_matrix weights_of_differences(const struct relation *relation) {
    ccdx_matrix data = relation->values[2];
    for (int r = 0; r < 2; ++r)
        data.at[r][1] = -relation->values[0].at[r][0];
    return data;
}

struct ccdx_point_rows ccdx_uneven_rows(const double *x, ptrdiff_t points, ptrdiff_t point,
                                        ccdx_closure closure) {
    struct ccdx_point_rows rows = {0};
    if (point > 0 && point < points - 1) {
        const struct relation relation = relate(&inner, x + point, 1);
        put(rows.data, weights_of_differences(&relation));
        put(rows.below, relation.neighbours[0]);
        put(rows.above, relation.neighbours[1]);
    }
    for (int side = 0; side < 2; ++side) {
        if ((side ? point + 1 : points - point) < ccdx_closure_fewest_points(closure))
            continue;
        const struct relation relation = relate(&walls[closure], x + point, side ? -1 : 1);
        put_taps((double *)rows.ends[side].taps, &relation, identity());
        put(rows.ends[side].neighbour, relation.neighbours[1]);
    }
    return rows;
}

void ccdx_uneven_factor(double *table, const double *x, ptrdiff_t points, ccdx_closure closure) {
    memset(table, 0, sizeof *table * (size_t)ccdx_table_size(points));
    double *row = table + CCDX_HEAD_SIZE;
    struct relation relation = relate(&walls[closure], x, 1);
    ccdx_matrix upper = relation.neighbours[1];
    put_taps(table + CCDX_HEAD_TAPS, &relation, identity());
    put(row + CCDX_ROW_UPPER, upper);
    for (ptrdiff_t i = 1; i < points - 1; ++i) {
        row += CCDX_ROW_SIZE;
        relation = relate(&inner, x + i, 1);
        const ccdx_matrix pivot = sum(identity(), -1, product(relation.neighbours[0], upper));
        upper = solve(pivot, relation.neighbours[1]);
        put(row + CCDX_ROW_DATA, solve(pivot, weights_of_differences(&relation)));
        put(row + CCDX_ROW_LOWER, solve(pivot, relation.neighbours[0]));
        put(row + CCDX_ROW_UPPER, upper);
    }
    relation = relate(&walls[closure], x + points - 1, -1);
    const ccdx_matrix pivot = sum(identity(), -1, product(relation.neighbours[1], upper));
    put_taps(table + CCDX_HEAD_TAPS + 2L * CCDX_WALL_TAPS, &relation, pivot);
    put(table + CCDX_HEAD_LOWER, solve(pivot, relation.neighbours[1]));
}
