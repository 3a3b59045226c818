#include "scheme/factor.h"

static const ccdx_matrix identity = {{{1, 0}, {0, 1}}};

static ccdx_matrix product(ccdx_matrix a, ccdx_matrix b) {
    ccdx_matrix c;
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            c.at[i][j] = a.at[i][0] * b.at[0][j] + a.at[i][1] * b.at[1][j];
    return c;
}

static ccdx_matrix sum(ccdx_matrix a, ccdx_matrix b) {
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            a.at[i][j] += b.at[i][j];
    return a;
}

static ccdx_matrix inverse(ccdx_matrix a) {
    const long double s = 1 / (a.at[0][0] * a.at[1][1] - a.at[0][1] * a.at[1][0]);
    return (ccdx_matrix){{{s * a.at[1][1], -s * a.at[0][1]}, {-s * a.at[1][0], s * a.at[0][0]}}};
}

/* -a inv(pivot): the form of every multiplier */
static ccdx_matrix multiplier(ccdx_matrix a, ccdx_matrix pivot) {
    const ccdx_matrix minus = {{{-1, 0}, {0, -1}}};
    return product(minus, product(a, inverse(pivot)));
}

static void store(double to[4], ccdx_matrix a) {
    for (int k = 0; k < 4; ++k)
        to[k] = (double)a.at[k / 2][k % 2];
}

/* The inner rows, multiplied through so that their right-hand side is just (e[i], e[i-1]). */
struct rows {
    ccdx_matrix below, diagonal, above;
};

static struct rows inner_rows(void) {
    const ccdx_matrix scale = inverse(ccdx_inner_rows.data);
    return (struct rows){product(scale, ccdx_inner_rows.below), scale,
                         product(scale, ccdx_inner_rows.above)};
}

/* Weights of u[0..points) that sum to zero become weights of their differences. */
static void set_wall_end(struct ccdx_line *line, enum ccdx_end end,
                         const struct ccdx_wall_rows *wall, ccdx_matrix scale) {
    const int count = wall->points - 1;
    const bool right = end == CCDX_WALL_TAIL;
    line->taps[end].first = right ? -count : 0;
    line->taps[end].count = count;
    ccdx_matrix running = {{{0}}};
    for (int k = 0; k < count; ++k) {
        for (int r = 0; r < 2; ++r)
            running.at[r][0] += right ? wall->data[k][r] : -wall->data[k][r];
        const ccdx_matrix weight = product(scale, running);
        for (int r = 0; r < 2; ++r)
            line->in_double.weights[end][right ? count - 1 - k : k][r] = (double)weight.at[r][0];
    }
}

/* Sums step^k scale (e[i], e[i-1]) over the rows i that lie k beyond the end. On a short periodic
 * line the sum wraps onto itself. */
static void set_open_end(struct ccdx_line *line, enum ccdx_end end, ccdx_matrix step,
                         ccdx_matrix scale, ptrdiff_t reach) {
    const bool tail = end == CCDX_OPEN_TAIL;
    const ptrdiff_t count = ccdx_min(reach, line->points);
    line->taps[end].first = tail ? -1 : 1 - count;
    line->taps[end].count = count;
    long double weights[CCDX_REACH][2] = {{0}};
    for (ptrdiff_t k = 0; k < reach; ++k, scale = product(step, scale))
        for (int r = 0; r < 2; ++r) {
            weights[k % count][r] += scale.at[r][tail];
            if (k + 1 < reach)
                weights[(k + 1) % count][r] += scale.at[r][!tail];
        }
    for (ptrdiff_t k = 0; k < count; ++k)
        for (int r = 0; r < 2; ++r)
            line->in_double.weights[end][tail ? k : count - 1 - k][r] = (double)weights[k][r];
}

static void set_open_ends(struct ccdx_line *line, ccdx_matrix pivot, ptrdiff_t reach) {
    const struct rows inner = inner_rows();
    const ccdx_matrix forward = multiplier(inner.below, pivot);
    const ccdx_matrix backward = multiplier(inner.above, pivot);
    ccdx_matrix echo = identity; /* what z[i] adds to w[i], by way of all later rows */
    for (int k = 0; k < CCDX_SETTLED; ++k)
        echo = sum(identity, product(backward, product(echo, forward)));
    set_open_end(line, CCDX_OPEN_HEAD, forward, identity, reach);
    set_open_end(line, CCDX_OPEN_TAIL, backward, echo, reach);
    store(line->in_double.coupling[CCDX_OPEN_TAIL], product(echo, forward));
}

/* The last row is rescaled to the pivot that an inner row would have there, so that the tables
 * need no entry for it. */
static void set_right_wall(struct ccdx_line *line, ccdx_closure closure,
                           const ccdx_matrix pivots[]) {
    const struct ccdx_wall_rows wall = ccdx_wall_rows(closure, true);
    const ptrdiff_t last = line->points - 1;
    const ccdx_matrix coupling =
        multiplier(wall.neighbour, pivots[ccdx_min(last - 1, CCDX_SETTLED)]);
    const ccdx_matrix true_pivot = sum(identity, product(coupling, inner_rows().above));
    const ccdx_matrix scale = product(pivots[ccdx_min(last, CCDX_SETTLED)], inverse(true_pivot));
    set_wall_end(line, CCDX_WALL_TAIL, &wall, scale);
    store(line->in_double.coupling[CCDX_WALL_TAIL], product(scale, coupling));
}

static void narrow_to_float(struct ccdx_line *line) {
    const char *from = (const char *)&line->in_double;
    char *to = (char *)&line->in_float;
    for (size_t k = 0; k < sizeof line->in_double / sizeof(double); ++k)
        ((float *)to)[k] = (float)((const double *)from)[k];
}

void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, double first_scale,
                      double second_scale, bool single_precision) {
    *line = (struct ccdx_line){.points = axis->points,
                               .periodic = axis->periodic,
                               .settled = axis->periodic ? 0 : CCDX_SETTLED};
    const struct rows inner = inner_rows();
    const struct ccdx_wall_rows left = ccdx_wall_rows(axis->closure, false);

    ccdx_matrix pivots[CCDX_SETTLED + 2] = {identity};
    for (int i = 0; i <= CCDX_SETTLED; ++i)
        pivots[i + 1] = sum(inner.diagonal, product(multiplier(inner.below, pivots[i]),
                                                    i == 0 ? left.neighbour : inner.above));

    const long double h = axis->spacing;
    const ccdx_matrix units = {{{first_scale / h, 0}, {0, second_scale / (h * h)}}};
    for (ptrdiff_t row = 0; row <= line->settled; ++row) {
        const ptrdiff_t i = axis->periodic ? CCDX_SETTLED : row;
        if (i > 0)
            store(line->in_double.forward[row], multiplier(inner.below, pivots[i - 1]));
        store(line->in_double.backward[row],
              multiplier(i == 0 ? left.neighbour : inner.above, pivots[i + 1]));
        store(line->in_double.output[row], product(units, inverse(pivots[i])));
    }

    set_open_ends(line, pivots[CCDX_SETTLED], single_precision ? CCDX_REACH_FLOAT : CCDX_REACH);
    if (!axis->periodic) {
        set_wall_end(line, CCDX_WALL_HEAD, &left, identity);
        set_right_wall(line, axis->closure, pivots);
    }
    if (single_precision)
        narrow_to_float(line);
}
