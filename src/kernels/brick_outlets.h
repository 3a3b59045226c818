/* The outlets of scheme/segments.h. */
#ifndef CCDX_BRICK_OUTLETS_H
#define CCDX_BRICK_OUTLETS_H

#include "kernels/brick_lines.h"

/* One step of Horner's rule towards a side. */
INLINE void add_row(vec sums[2][MOST_STREAMS], const vec decay[2], const real **row, ptrdiff_t step,
                    int modes, int components) {
    *row += step;
    UNROLLED (m, modes) {
        *row = opaque(*row); /* each mode loads for itself, which spares AVX2 a register */
        UNROLLED (c, components)
            sums[m][c] = multiply_add(decay[m], sums[m][c], load(*row + (ptrdiff_t)c * CCDX_CELL));
    }
}

/* Both sides go at once, which keeps many sums in flight. */
INLINE void add_rows(int count, int modes, vec sums[2][2][MOST_STREAMS], const vec decay[2],
                     const real *rows[2], ptrdiff_t stride, int components) {
    UNROLLED (k, count)
        UNROLLED (side, 2)
            add_row(sums[side], decay, &rows[side], side ? stride : -stride, modes, components);
}

/* `row` is the wall's, and `step` leads inwards. */
INLINE void reflect(vec sums[2][MOST_STREAMS], const struct ccdx_wall_outlet *wall, const real *row,
                    ptrdiff_t step, int components) {
    vec last[MOST_STREAMS];
    UNROLLED (c, components) {
        const struct ccdx_wall_weights *weights = &wall->of[c];
        const vec inner[] = {sums[0][c], sums[1][c]};
        last[c] = load(row + (ptrdiff_t)c * CCDX_CELL);
        UNROLLED (m, 2)
            sums[m][c] = multiply_add(
                splat(weights->echo[m][0]), inner[0],
                multiply_add(splat(weights->echo[m][1]), inner[1], weights->level[m] * last[c]));
    }
    for (int k = 0; k < wall->count; ++k) {
        row += step;
        UNROLLED (c, components) {
            const vec q = load(row + (ptrdiff_t)c * CCDX_CELL);
            UNROLLED (m, 2)
                sums[m][c] = multiply_add(splat(wall->of[c].taps[k][m]), q - last[c], sums[m][c]);
            last[c] = q;
        }
    }
}

/* `size` leads from mode to mode. */
INLINE void sum_outlets_of(const struct ccdx_outlets *job, const real *first, struct lines lines,
                           ptrdiff_t size, struct ccdx_prefetch *prefetch, int components) {
    enum { BOTH_MODES = CCDX_FAST_REACH + 1 }; /* the one more is for a wall's echo */
    const vec decay[] = {splat(job->factors->decay[0]), splat(job->factors->decay[1])};
    const ptrdiff_t steps[] = {-lines.stride, lines.stride};
    ptrdiff_t left = ccdx_min(lines.rows, CCDX_REACH);
    uintptr_t ahead = look_ahead(prefetch, (left - CCDX_WALL_DEPTH) / 4, 4, components);
    const real *rows[] = {first + left * lines.stride,
                          first + (lines.rows - 1 - left) * lines.stride};
    vec sums[2][2][MOST_STREAMS];
    UNROLLED (side, 2)
        UNROLLED (c, components) {
            sums[side][0][c] = sums[side][1][c] = splat(0);
            /* What lies out of reach counts as constant, so that a constant sums without bias. */
            if (lines.rows > CCDX_REACH)
                sums[side][0][c] = load(rows[side] + (ptrdiff_t)c * CCDX_CELL) *
                                   (1 / (1 - job->factors->decay[0]));
        }
    for (; left >= BOTH_MODES + 4; left -= 4) {
        add_rows(4, 1, sums, decay, rows, lines.stride, components);
        prefetch_block(&ahead, 4, components);
    }
    for (; left > BOTH_MODES; --left)
        add_rows(1, 1, sums, decay, rows, lines.stride, components);
    for (; left >= CCDX_WALL_DEPTH + 4; left -= 4) {
        add_rows(4, 2, sums, decay, rows, lines.stride, components);
        prefetch_block(&ahead, 4, components);
    }
    for (; left > CCDX_WALL_DEPTH; --left)
        add_rows(1, 2, sums, decay, rows, lines.stride, components);
    UNROLLED (side, 2) {
        const struct ccdx_wall_outlet *wall = job->walls[side];
        if (!wall)
            UNROLLED (k, CCDX_WALL_DEPTH)
                add_row(sums[side], decay, &rows[side], steps[side], 2, components);
        UNROLLED (m, 2)
            UNROLLED (c, components)
                sums[side][m][c] = multiply_add(-decay[m], sums[side][m][c], sums[side][m][c]);
        if (wall)
            reflect(sums[side], wall, rows[side] + CCDX_WALL_DEPTH * steps[side], -steps[side],
                    components);
        UNROLLED (m, 2)
            UNROLLED (c, components)
                store(job->sides + (2 * side + m) * size + lines.in_outlet +
                          (ptrdiff_t)c * CCDX_CELL,
                      sums[side][m][c]);
    }
}

static __attribute__((noinline)) void sum_outlets(const struct ccdx_outlets *job, const real *first,
                                                  ptrdiff_t stride, ptrdiff_t in_outlet,
                                                  ptrdiff_t size, struct ccdx_prefetch *prefetch) {
    const struct ccdx_outlets copy = *job; /* which no store can alias */
    const struct lines lines = {0, stride, job->shape->count[job->axis], in_outlet};
    if (job->shape->components == 3)
        sum_outlets_of(&copy, first, lines, size, prefetch, 3);
    else if (job->shape->components == 2)
        sum_outlets_of(&copy, first, lines, size, prefetch, 2);
    else
        sum_outlets_of(&copy, first, lines, size, prefetch, 1);
}

static void write_outlets(const struct ccdx_outlets *job, void *scratch,
                          struct ccdx_prefetch *prefetch) {
    const struct ccdx_shape shape = *job->shape;
    const int axis = job->axis, components = shape.components;
    const ptrdiff_t size = ccdx_outlet_size(&shape, axis);
    for (ptrdiff_t first = 0; axis == 0 && first < shape.count[1] * shape.count[2];
         first += LANES) {
        if (components == 3)
            transpose_rows(&shape, (real *)job->values, first, scratch, true, 3);
        else
            transpose_rows(&shape, (real *)job->values, first, scratch, true, 2);
        const struct lines lines = transposed(&shape, first, components);
        sum_outlets(job, (real *)scratch + lines.at, lines.stride, lines.in_outlet, size, prefetch);
    }
    for (ptrdiff_t cell = 0; axis > 0 && cell < shape.count[0]; cell += CCDX_CELL)
        for (ptrdiff_t across = 0; across < shape.count[3 - axis]; ++across)
            for (ptrdiff_t x = cell; x < ccdx_min(cell + CCDX_CELL, shape.count[0]); x += LANES) {
                const struct lines lines = side_by_side(&shape, axis, x, across, components);
                sum_outlets(job, job->values + lines.at, lines.stride, lines.in_outlet, size,
                            prefetch);
            }
}

#endif
