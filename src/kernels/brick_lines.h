/* How the kernels find, transpose and prefetch the lines of a brick. */
#ifndef CCDX_BRICK_LINES_H
#define CCDX_BRICK_LINES_H

#include "kernels/sweep.h"

/* A vector of lines. Offsets are the same in all arrays of the brick. */
struct lines {
    ptrdiff_t at, stride, rows;
    ptrdiff_t in_outlet;
};

/* Rows that a loop does at once. A sweep's first row stands alone, and 15 more often follow. */
enum { BLOCK_ROWS = 5 };

/* At this pace the next brick arrives just as this one is done. */
INLINE int lines_per_block(int rows, int components) {
    const int per_16_rows = components == 3 ? 25 : 16;
    return (rows * per_16_rows * LANES / CCDX_CELL + 15) / 16;
}

/* Takes memory off the list for `blocks` blocks of `rows` rows. Returns its address, or 0. */
INLINE uintptr_t look_ahead(struct ccdx_prefetch *prefetch, ptrdiff_t blocks, int rows,
                            int components) {
    if (prefetch->next == prefetch->count)
        return 0;
    struct ccdx_prefetch_range *range = &prefetch->ranges[prefetch->next];
    const uintptr_t at = range->at;
    range->at += (uintptr_t)(blocks * lines_per_block(rows, components) * CCDX_CELL) * sizeof(real);
    prefetch->next += range->at >= range->end;
    return at;
}

INLINE void prefetch_block(uintptr_t *ahead, int rows, int components) {
    const int count = lines_per_block(rows, components) * CCDX_CELL;
    if (*ahead) {
        prefetch(*ahead, 0, count);
        *ahead += (uintptr_t)count * sizeof(real);
    }
}

INLINE struct lines from_side(struct lines lines, int side) {
    if (side) {
        lines.at += (lines.rows - 1) * lines.stride;
        lines.stride = -lines.stride;
    }
    return lines;
}

/* Lines along y or z, at `x` and at `across` on the third axis. */
INLINE struct lines side_by_side(const struct ccdx_shape *shape, int axis, ptrdiff_t x,
                                 ptrdiff_t across, int components) {
    const ptrdiff_t row = (ptrdiff_t)components * CCDX_CELL, plane = shape->count[1] * row;
    const ptrdiff_t cell = (ptrdiff_t)((size_t)x / CCDX_CELL), lane = x - cell * CCDX_CELL;
    return (struct lines){cell * ccdx_cell_size(shape) + across * (axis == 1 ? plane : row) + lane,
                          axis == 1 ? row : plane, shape->count[axis],
                          (cell * shape->count[3 - axis] + across) * row + lane};
}

/* Lines along x from row `first` on, once their bundle is transposed. */
INLINE struct lines transposed(const struct ccdx_shape *shape, ptrdiff_t first, int components) {
    const ptrdiff_t lane = (ptrdiff_t)((size_t)first % CCDX_CELL);
    return (struct lines){lane, (ptrdiff_t)components * CCDX_CELL, shape->count[0],
                          (first - lane) * components + lane};
}

/* Between LANES rows of a brick, from `first` on, and their lanes of a transposed bundle. */
INLINE void transpose_rows(const struct ccdx_shape *shape, real *brick, ptrdiff_t first,
                           real *bundle, bool to_bundle, int components) {
    const ptrdiff_t cell_size = ccdx_cell_size(shape), row = (ptrdiff_t)components * CCDX_CELL;
    for (size_t x = 0; x < (size_t)shape->count[0]; x += LANES) {
        real *const in_brick =
            opaque(brick + (ptrdiff_t)(x / CCDX_CELL) * cell_size + first * row + x % CCDX_CELL);
        real *const in_bundle = opaque(bundle + (ptrdiff_t)x * row + (size_t)first % CCDX_CELL);
        UNROLLED (c, components) {
            vec tile[LANES];
            UNROLLED (l, LANES)
                tile[l] =
                    load((to_bundle ? in_brick : in_bundle) + l * row + (ptrdiff_t)c * CCDX_CELL);
            transpose(tile);
            UNROLLED (l, LANES)
                store((to_bundle ? in_bundle : in_brick) + l * row + (ptrdiff_t)c * CCDX_CELL,
                      tile[l]);
        }
    }
}

#endif
