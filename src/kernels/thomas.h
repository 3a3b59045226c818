/* The solve of scheme/thomas.h, with one line in each lane. */
#ifndef CCDX_KERNELS_THOMAS_H
#define CCDX_KERNELS_THOMAS_H

#include "kernels/simd.h"
#include "scheme/thomas.h"

/* Each entry is one number for all lanes, or else a vector. */
struct table {
    const real *entries;
    bool by_lane;
    ptrdiff_t first_row, row_size; /* the size is 0 if one row stands for all */
};

INLINE vec entry(struct table table, ptrdiff_t index) {
    return table.by_lane ? load(table.entries + index * LANES) : splat(table.entries[index]);
}

/* to += matrix from */
INLINE void add_product(vec to[2], struct table table, ptrdiff_t matrix, const vec from[2]) {
    UNROLLED (r, 2)
        to[r] = multiply_add(entry(table, matrix + 2L * r + 1), from[1],
                             multiply_add(entry(table, matrix + 2L * r), from[0], to[r]));
}

/* Row i has its u at u[i * u_stride], and its y and then its x at pairs[i * stride] and the vector
 * after that. The two may start at the same place. */
struct system {
    const vec *u;
    vec *pairs;
    ptrdiff_t u_stride, stride, rows;
};

INLINE void add_wall_taps(vec y[2], struct table table, struct system system, int side) {
    const vec *u = system.u + (side ? system.rows - 1 : 0) * system.u_stride;
    const ptrdiff_t step = side ? -system.u_stride : system.u_stride;
    for (ptrdiff_t k = 0; k < ccdx_min(CCDX_WALL_TAPS, system.rows - 1); ++k, u += step)
        UNROLLED (r, 2)
            y[r] = multiply_add(
                entry(table, CCDX_HEAD_TAPS + 2 * (side * (ptrdiff_t)CCDX_WALL_TAPS + k) + r),
                u[step] - u[0], y[r]);
}

/* From y, and `below`, the difference that leads to row `first`. Leaves the last y. Without `keep`
 * it stores nothing. */
INLINE void eliminate_rows(vec y[2], vec below, struct table table, struct system system,
                           ptrdiff_t first, ptrdiff_t end, bool keep) {
    vec here = system.u[first * system.u_stride];
    for (ptrdiff_t i = first; i < end; ++i) {
        const ptrdiff_t row = table.first_row + i * table.row_size;
        const vec above = system.u[(i + 1) * system.u_stride];
        const vec differences[] = {above - here, below}, before[] = {y[0], y[1]};
        y[0] = y[1] = splat(0);
        add_product(y, table, row + CCDX_ROW_DATA, differences);
        add_product(y, table, row + CCDX_ROW_LOWER, before);
        UNROLLED (r, 2)
            if (keep)
                system.pairs[i * system.stride + r] = y[r];
        below = differences[0];
        here = above;
    }
}

/* From x in row `end`, down to row `first`. */
INLINE void substitute_rows(vec x[2], struct table table, struct system system, ptrdiff_t first,
                            ptrdiff_t end, bool keep) {
    for (ptrdiff_t i = end - 1; i >= first; --i) {
        vec *const pair = system.pairs + i * system.stride;
        const vec after[] = {x[0], x[1]};
        UNROLLED (r, 2)
            x[r] = pair[r];
        add_product(x, table, table.first_row + i * table.row_size + CCDX_ROW_UPPER, after);
        UNROLLED (r, 2)
            if (keep)
                pair[r] = x[r];
    }
}

/* `walls` holds what each wall's y has besides the taps. Leaves x in the rows from `first` on. */
INLINE void solve_between_walls(struct table table, struct system system, vec walls[2][2],
                                ptrdiff_t first) {
    const ptrdiff_t last = system.rows - 1;
    UNROLLED (side, 2)
        add_wall_taps(walls[side], table, system, side);
    const vec below = system.u[system.u_stride] - system.u[0];
    UNROLLED (r, 2)
        system.pairs[r] = walls[0][r];
    eliminate_rows(walls[0], below, table, system, 1, last, true);
    for (ptrdiff_t k = 0; k < ccdx_min(CCDX_WALL_TAPS, last); ++k)
        add_product(walls[1], table, CCDX_HEAD_LOWER + 4 * k,
                    system.pairs + (last - 1 - k) * system.stride);
    UNROLLED (r, 2)
        system.pairs[last * system.stride + r] = walls[1][r];
    substitute_rows(walls[1], table, system, first, last, true);
}

#endif
