#include "scheme/factor.h"

#include <math.h>

/* A column of two is kept as a matrix with two equal columns. */
static const ccdx_matrix identity = {{{1, 0}, {0, 1}}}, ones = {{{1, 1}, {1, 1}}};
static const ccdx_matrix mirror = {{{1, 0}, {0, -1}}};

static ccdx_matrix column(long double top, long double bottom) {
    return (ccdx_matrix){{{top, top}, {bottom, bottom}}};
}

static ccdx_matrix product(ccdx_matrix a, ccdx_matrix b) {
    ccdx_matrix c;
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            c.at[i][j] = a.at[i][0] * b.at[0][j] + a.at[i][1] * b.at[1][j];
    return c;
}

/* a + sign b */
static ccdx_matrix sum(ccdx_matrix a, int sign, ccdx_matrix b) {
    for (int i = 0; i < 2; ++i)
        for (int j = 0; j < 2; ++j)
            a.at[i][j] += sign * b.at[i][j];
    return a;
}

static ccdx_matrix negative(ccdx_matrix a) {
    return sum(a, -2, a);
}

static long double determinant(ccdx_matrix a) {
    return a.at[0][0] * a.at[1][1] - a.at[0][1] * a.at[1][0];
}

/* inv(a) b */
static ccdx_matrix solve(ccdx_matrix a, ccdx_matrix b) {
    const long double s = 1 / determinant(a);
    return product(
        (ccdx_matrix){{{s * a.at[1][1], -s * a.at[0][1]}, {-s * a.at[1][0], s * a.at[0][0]}}}, b);
}

static ccdx_matrix power(ccdx_matrix a, ptrdiff_t exponent) {
    ccdx_matrix result = identity;
    for (; exponent > 0; exponent /= 2, a = product(a, a))
        if (exponent % 2)
            result = product(result, a);
    return result;
}

struct modes {
    ccdx_matrix decay;  /* diagonal, the slow mode first */
    ccdx_matrix shapes; /* (h u', h^2 u'') = shapes up - mirror shapes down */
};

static struct modes find_modes(void) {
    enum { SETTLED = 40 }; /* rows after which the pivot is constant even in long double */
    const struct ccdx_inner_rows *rows = &ccdx_inner_rows;
    ccdx_matrix pivot = identity, multiplier;
    for (int i = 0; i < SETTLED; ++i) {
        multiplier = negative(solve(pivot, rows->below));
        pivot = sum(identity, 1, product(rows->above, multiplier));
    }
    /* The solution just above a unit step in u, whose mirror image lies just below. */
    const ccdx_matrix response = solve(sum(pivot, 1, product(rows->below, mirror)),
                                       column(rows->data.at[0][1], rows->data.at[1][1]));

    const long double mean = (multiplier.at[0][0] + multiplier.at[1][1]) / 2;
    const long double spread = sqrtl(mean * mean - determinant(multiplier));
    struct modes modes = {.decay = {{{mean - spread, 0}, {0, mean + spread}}}};
    const ccdx_matrix next = product(multiplier, response);
    for (int r = 0; r < 2; ++r) {
        modes.shapes.at[r][0] =
            ((mean + spread) * response.at[r][0] - next.at[r][0]) / (2 * spread);
        modes.shapes.at[r][1] = response.at[r][0] - modes.shapes.at[r][0];
    }
    return modes;
}

/* `weights` give the state in the end's own row. */
static void set_end(struct ccdx_line *line, enum ccdx_end end, const struct modes *modes,
                    const ccdx_matrix weights[], ptrdiff_t count, int fast_reach) {
    struct ccdx_factors_double *factors = &line->in_double;
    line->taps[end].all = (int)count;
    line->taps[end].near = (int)ccdx_min(count, fast_reach);
    long double far_size = 1;
    for (int k = 0; k < count; ++k) {
        const ccdx_matrix weight = solve(modes->decay, weights[k]);
        if (k == fast_reach)
            far_size = weight.at[0][0];
        for (int m = 0; m < 2 && k <= fast_reach; ++m)
            (k < fast_reach ? factors->near[end][k] : factors->far_modes[end])[m] =
                (double)weight.at[m][0];
        factors->far[end][k] = (double)(weight.at[0][0] / far_size);
    }
}

/* On a short periodic line the sum wraps onto itself. */
static void set_open_end(struct ccdx_line *line, const struct modes *modes, int reach,
                         int fast_reach) {
    const ptrdiff_t count = ccdx_min(reach, line->points);
    ccdx_matrix weights[CCDX_REACH];
    weights[0] = negative(solve(sum(identity, -1, power(modes->decay, line->points)), ones));
    for (ptrdiff_t k = 1; k < count; ++k)
        weights[k] = product(modes->decay, weights[k - 1]);
    set_end(line, CCDX_OPEN_END, modes, weights, count, fast_reach);
}

/* The closure, solved for the sweep that leaves the wall:
 * up[0] = sum of local[k] (u[k+1] - u[k]) + echo down[1]. */
struct closure {
    int count;
    ccdx_matrix local[CCDX_WALL_POINTS], echo;
};

static struct closure solve_closure(ccdx_closure kind, const struct modes *modes) {
    const struct ccdx_wall_rows wall = ccdx_wall_rows(kind, false);
    const ccdx_matrix up = modes->shapes, down = product(mirror, up);
    const ccdx_matrix next_up = product(wall.neighbour, up);
    const ccdx_matrix leaving = sum(up, 1, product(next_up, modes->decay));
    struct closure closure = {
        .count = wall.points - 1,
        .echo = solve(leaving, sum(product(down, modes->decay), 1, product(wall.neighbour, down)))};
    ccdx_matrix running = column(0, 0); /* weights of u that sum to zero, as those of differences */
    for (int k = 0; k < closure.count; ++k) {
        running = sum(running, -1, column(wall.data[k][0], wall.data[k][1]));
        closure.local[k] =
            solve(leaving, sum(running, -(k == 0), product(sum(down, 1, next_up), ones)));
    }
    return closure;
}

/* What the kth difference from a wall adds to up[0], if the other wall were far away. */
static ccdx_matrix wall_weight(const struct closure *closure, const struct modes *modes,
                               ptrdiff_t k) {
    const ccdx_matrix local = k < closure->count ? closure->local[k] : column(0, 0);
    return sum(local, -(k > 0), product(closure->echo, product(power(modes->decay, k - 1), ones)));
}

static void set_walls(struct ccdx_line *line, ccdx_closure kind, const struct modes *modes,
                      int reach, int fast_reach) {
    struct closure closure = solve_closure(kind, modes);
    const ptrdiff_t last = line->points - 2, count = ccdx_min(reach, last + 1);
    /* From the start of one sweep to the start of the other, and back again. */
    const ccdx_matrix across = product(closure.echo, power(modes->decay, last));
    const ccdx_matrix round_trips = sum(identity, -1, product(across, across));
    ccdx_matrix weights[CCDX_REACH];
    for (ptrdiff_t k = 0; k < count; ++k)
        weights[k] =
            solve(round_trips, sum(wall_weight(&closure, modes, k), -1,
                                   product(across, wall_weight(&closure, modes, last - k))));
    set_end(line, CCDX_WALL, modes, weights, count, fast_reach);

    /* The arriving sweep has gone one row further than the closure needs. */
    const ccdx_matrix echo = product(closure.echo, solve(modes->decay, identity));
    closure.local[0] = sum(closure.local[0], 1, product(echo, ones));
    set_end(line, CCDX_REFLECTING_WALL, modes, closure.local, closure.count, fast_reach);
    const ccdx_matrix reflection = solve(modes->decay, echo);
    for (int k = 0; k < 4; ++k)
        line->in_double.reflection[k / 2][k % 2] = (double)reflection.at[k / 2][k % 2];
}

static void narrow_to_float(struct ccdx_line *line) {
    const char *from = (const char *)&line->in_double;
    char *to = (char *)&line->in_float;
    for (size_t k = 0; k < sizeof line->in_double / sizeof(double); ++k)
        ((float *)to)[k] = (float)((const double *)from)[k];
}

void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, double first_scale,
                      double second_scale, bool single_precision) {
    *line = (struct ccdx_line){.points = axis->points, .periodic = axis->periodic};
    const struct modes modes = find_modes();
    const long double h = axis->spacing;
    for (int m = 0; m < 2; ++m) {
        line->in_double.decay[m] = (double)modes.decay.at[m][m];
        line->in_double.slope[m] = (double)(modes.shapes.at[0][m] * first_scale / h);
        line->in_double.curvature[m] = (double)(modes.shapes.at[1][m] * second_scale / (h * h));
    }
    const int reach = single_precision ? CCDX_REACH_FLOAT : CCDX_REACH;
    const int fast_reach = single_precision ? CCDX_FAST_REACH_FLOAT : CCDX_FAST_REACH;
    set_open_end(line, &modes, reach, fast_reach);
    if (!axis->periodic)
        set_walls(line, axis->closure, &modes, reach, fast_reach);
    if (single_precision)
        narrow_to_float(line);
}
