/* The factors of an implicit stage. With x = (h u', h^2 u''), the stage's value at a point is
 * U = r + g x, where r is known and g x is a multiple of u''. Put into the rows of the scheme, that
 * is again a block-tridiagonal system for x, but for the wall rows, which reach a little further.
 */
#ifndef CCDX_IMPLICIT_FACTORS_H
#define CCDX_IMPLICIT_FACTORS_H

#include "kernels/lanes.h"
#include "kernels/thomas.h"

typedef struct {
    vec at[2][2];
} block;

typedef struct {
    vec at[2];
} pair;

INLINE block block_of(const double values[2][2]) {
    return (block){
        {{splat(values[0][0]), splat(values[0][1])}, {splat(values[1][0]), splat(values[1][1])}}};
}

INLINE block scaled_identity(double scale) {
    return block_of((const double[2][2]){{scale, 0}, {0, scale}});
}

/* c + a b */
INLINE block times_plus(block a, block b, block c) {
    UNROLLED (i, 2)
        UNROLLED (j, 2)
            c.at[i][j] = multiply_add(a.at[i][1], b.at[1][j],
                                      multiply_add(a.at[i][0], b.at[0][j], c.at[i][j]));
    return c;
}

INLINE block times(block a, block b) {
    return times_plus(a, b, scaled_identity(0));
}

INLINE block minus(block a) {
    return (block){{{-a.at[0][0], -a.at[0][1]}, {-a.at[1][0], -a.at[1][1]}}};
}

INLINE block inverse(block a) {
    const vec s = 1 / multiply_add(a.at[0][0], a.at[1][1], -a.at[0][1] * a.at[1][0]);
    return (block){{{s * a.at[1][1], -s * a.at[0][1]}, {-s * a.at[1][0], s * a.at[0][0]}}};
}

/* The block of x at a point, once the term `weights` U of that point has moved over to it. */
INLINE block absorb(block own, double top, double bottom, pair g) {
    UNROLLED (j, 2) {
        own.at[0][j] = multiply_add(splat(-top), g.at[j], own.at[0][j]);
        own.at[1][j] = multiply_add(splat(-bottom), g.at[j], own.at[1][j]);
    }
    return own;
}

INLINE void apply_block(vec to[2], block a, const vec from[2]) {
    add_product(to, (struct table){(const real *)&a, true, 0, 0}, 0, from);
}

/* Beside the table of scheme/thomas.h. */
struct factors {
    block fill[CCDX_WALL_TAPS][CCDX_WALL_POINTS]; /* [i][k]: x[k]'s share of x[i], for k > i + 1 */
    pair slopes[2];                               /* each wall's outward slope's share of its y */
    block wraps[2]; /* on a periodic line, what sums a sweep's endless turns: for y, and for x */
    vec table[];
};

INLINE block *row_block(struct factors *factors, ptrdiff_t row, int part) {
    return (block *)(factors->table + CCDX_HEAD_SIZE + row * CCDX_ROW_SIZE + part);
}

INLINE bool has_given_value(const struct ccdx_axis *axis, ptrdiff_t i) {
    return !axis->periodic && (i == 0 || i == axis->points - 1) &&
           axis->walls[i > 0][0] == CCDX_GIVES_VALUE;
}

/* u'' = second x */
INLINE void second_derivative_at(const struct ccdx_axis *axis, ptrdiff_t i, double second[2]) {
    const double *metric = axis->metric ? axis->metric + 3 * i : NULL;
    second[0] = metric ? metric[2] * metric[0] : 0;
    second[1] = metric ? metric[1] : 1 / (axis->spacing * axis->spacing);
}

/* `diffusion` is the multiple of u'' in U. */
INLINE pair g_at(const struct ccdx_axis *axis, vec diffusion, ptrdiff_t i) {
    double second[2];
    second_derivative_at(axis, i, second);
    if (has_given_value(axis, i))
        second[0] = second[1] = 0;
    return (pair){{diffusion * second[0], diffusion * second[1]}};
}

struct inner_row {
    block below, own, above;
};

INLINE struct inner_row inner_row_of(const struct ccdx_rounded_rows *rows, const pair g[3]) {
    const double(*data)[2] = rows->data;
    return (struct inner_row){
        absorb(block_of(rows->below), -data[0][1], -data[1][1], g[0]),
        absorb(scaled_identity(1), data[0][1] - data[0][0], data[1][1] - data[1][0], g[1]),
        absorb(block_of(rows->above), data[0][0], data[1][0], g[2])};
}

INLINE void put_row(struct factors *factors, ptrdiff_t i, const struct ccdx_rounded_rows *rows,
                    struct inner_row row, block pivot) {
    const block scale = inverse(pivot);
    *row_block(factors, i, CCDX_ROW_DATA) = times(scale, block_of(rows->data));
    *row_block(factors, i, CCDX_ROW_LOWER) = minus(times(scale, row.below));
    *row_block(factors, i, CCDX_ROW_UPPER) = minus(times(scale, row.above));
}

/* The limit of the pivots comes from cyclic reduction, each round of which doubles the rows. */
static void factor_periodic(struct factors *factors, const struct ccdx_implicit_stage *stage,
                            vec diffusion) {
    enum { ROUNDS = 32 };
    const pair g = g_at(stage->axis, diffusion, 0);
    const struct inner_row row = inner_row_of(stage->rows, (pair[]){g, g, g});
    struct inner_row reduced = row;
    block pivot = row.own;
    for (int round = 0; round < ROUNDS; ++round) {
        const block scale = minus(inverse(reduced.own));
        const block down = times(scale, reduced.below), up = times(scale, reduced.above);
        pivot = times_plus(reduced.below, up, pivot);
        reduced = (struct inner_row){
            times(reduced.below, down),
            times_plus(reduced.below, up, times_plus(reduced.above, down, reduced.own)),
            times(reduced.above, up)};
    }
    put_row(factors, 0, stage->rows, row, pivot);
    for (int k = 0; k < 2; ++k) {
        block power = scaled_identity(-1);
        block base = *row_block(factors, 0, k ? CCDX_ROW_UPPER : CCDX_ROW_LOWER);
        for (ptrdiff_t left = stage->axis->points; left > 0; left /= 2, base = times(base, base))
            if (left % 2)
                power = times(power, base);
        factors->wraps[k] = inverse(times_plus(scaled_identity(1), power, scaled_identity(1)));
    }
}

/* The blocks of a wall's rows, counted in from it. */
static void wall_blocks(block blocks[CCDX_WALL_POINTS], const struct ccdx_implicit_stage *stage,
                        vec diffusion, int side) {
    const struct ccdx_rounded_wall *wall = &stage->rows->walls[side];
    for (int k = 0; k < CCDX_WALL_POINTS; ++k) {
        blocks[k] = block_of(wall->blocks[k]);
        if (k < wall->points)
            blocks[k] =
                absorb(blocks[k], wall->data[k][0], wall->data[k][1],
                       g_at(stage->axis, diffusion, side ? stage->axis->points - 1 - k : k));
    }
}

static void put_wall(struct factors *factors, const struct ccdx_rounded_wall *wall, int side,
                     block scale) {
    for (int k = 0; k <= CCDX_WALL_TAPS; ++k) {
        const double *weights = k < CCDX_WALL_TAPS ? wall->taps[k] : wall->slope;
        vec *const to = k < CCDX_WALL_TAPS
                            ? factors->table + CCDX_HEAD_TAPS + 2L * (side * CCDX_WALL_TAPS + k)
                            : factors->slopes[side].at;
        to[0] = to[1] = splat(0);
        apply_block(to, scale, (vec[]){splat(weights[0]), splat(weights[1])});
    }
}

static void factor_upper_wall(struct factors *factors, const struct ccdx_implicit_stage *stage,
                              vec diffusion) {
    const ptrdiff_t last = stage->axis->points - 1;
    block blocks[CCDX_WALL_POINTS];
    wall_blocks(blocks, stage, diffusion, 1);
    for (ptrdiff_t k = ccdx_min(CCDX_WALL_TAPS, last); k > 0; --k) {
        const ptrdiff_t i = last - k;
        blocks[k - 1] =
            times_plus(blocks[k], *row_block(factors, i, CCDX_ROW_UPPER), blocks[k - 1]);
        for (ptrdiff_t far = i + 2; far < CCDX_WALL_POINTS && far <= last; ++far)
            blocks[last - far] = times_plus(blocks[k], factors->fill[i][far], blocks[last - far]);
    }
    const block scale = inverse(blocks[0]);
    put_wall(factors, &stage->rows->walls[1], 1, scale);
    for (int k = 0; k < CCDX_WALL_TAPS; ++k)
        *(block *)(factors->table + CCDX_HEAD_LOWER + 4L * k) = minus(times(scale, blocks[k + 1]));
}

static void factor_between_walls(struct factors *factors, const struct ccdx_implicit_stage *stage,
                                 vec diffusion) {
    const struct ccdx_axis *axis = stage->axis;
    block blocks[CCDX_WALL_POINTS];
    wall_blocks(blocks, stage, diffusion, 0);
    const block scale = inverse(blocks[0]);
    put_wall(factors, &stage->rows->walls[0], 0, scale);
    for (int k = 1; k < CCDX_WALL_POINTS; ++k)
        factors->fill[0][k] = minus(times(scale, blocks[k]));
    *row_block(factors, 0, CCDX_ROW_UPPER) = factors->fill[0][1];
    pair g[] = {g_at(axis, diffusion, 0), g_at(axis, diffusion, 0), g_at(axis, diffusion, 1)};
    for (ptrdiff_t i = 1; i < axis->points - 1; ++i) {
        g[0] = g[1];
        g[1] = g[2];
        g[2] = g_at(axis, diffusion, i + 1);
        struct inner_row row = inner_row_of(stage->rows, g);
        if (i + 1 < CCDX_WALL_POINTS)
            row.above = times_plus(row.below, factors->fill[i - 1][i + 1], row.above);
        put_row(factors, i, stage->rows, row,
                times_plus(row.below, *row_block(factors, i - 1, CCDX_ROW_UPPER), row.own));
        for (ptrdiff_t far = i + 2; far < CCDX_WALL_POINTS; ++far)
            factors->fill[i][far] =
                times(*row_block(factors, i, CCDX_ROW_LOWER), factors->fill[i - 1][far]);
    }
    factor_upper_wall(factors, stage, diffusion);
}

#endif
