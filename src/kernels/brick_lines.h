/* How the kernels find, transpose and prefetch the lines of a brick. */
#ifndef CCDX_BRICK_LINES_H
#define CCDX_BRICK_LINES_H

#include "kernels/sweep.h"

/* A bundle. Offsets count vectors, and are the same in all arrays of the brick. */
struct lines {
    ptrdiff_t at, stride, rows;
    ptrdiff_t in_outlet;
};

/* Keeps pace with a block of rows. */
INLINE void prefetch_block(struct ccdx_lookahead *ahead, int rows, int fields) {
    if (!ahead)
        return;
    const int vectors_per_10_rows = fields == 3 ? 15 : 10; /* enough for the fastest pace */
    prefetch(ahead->range.at, 0, rows * vectors_per_10_rows * LANES / 10);
    ahead->range.at += (uintptr_t)rows * ahead->range.pace;
    if (__builtin_expect(ahead->range.at >= ahead->range.end, false))
        ahead->range = *ahead->following++;
}

INLINE struct lines from_side(struct lines lines, int side) {
    if (side) {
        lines.at += (lines.rows - 1) * lines.stride;
        lines.stride = -lines.stride;
    }
    return lines;
}

/* Sets the state of stream `s` in the first row. */
INLINE void start_field(struct front *front, int s, const struct ccdx_inlet inlets[2], vec first,
                        struct lines lines, int field) {
    front->last[s] = first;
    UNROLLED (m, 2) {
        front->modes[s][m] = first;
        for (const struct ccdx_inlet_source *source = inlets[m].sources; source < inlets[m].end;
             ++source)
            front->modes[s][m] = multiply_subtract(
                splat(source->weights.BY_PRECISION(in_double, in_float)[field]),
                ((const vec *)source->outlet)[lines.in_outlet + field], front->modes[s][m]);
    }
}

/* Lines along y or z, in one cell and at `across` on the third axis. */
INLINE struct lines side_by_side(const struct ccdx_shape *shape, int axis, ptrdiff_t cell,
                                 ptrdiff_t across, int fields) {
    const ptrdiff_t plane = shape->count[1] * fields;
    return (struct lines){cell * shape->cell_size + across * (axis == 1 ? plane : fields),
                          axis == 1 ? fields : plane, shape->count[axis],
                          (cell * shape->count[3 - axis] + across) * fields};
}

/* Lines along x, once their bundle is transposed. */
INLINE struct lines transposed(const struct ccdx_shape *shape, ptrdiff_t bundle, int fields) {
    return (struct lines){0, fields, shape->count[0], bundle * fields};
}

INLINE ptrdiff_t bundles_along_x(const struct ccdx_shape *shape) {
    return ccdx_ceil_div(shape->count[1] * shape->count[2], LANES);
}

INLINE void transpose_tile(vec *to, ptrdiff_t to_stride, const vec *from, ptrdiff_t from_stride) {
    vec tile[LANES];
    UNROLLED (l, LANES)
        tile[l] = from[l * from_stride];
    transpose(tile);
    UNROLLED (l, LANES)
        to[l * to_stride] = tile[l];
}

/* A tile for each of `cells`, and each field. The strides lead from cell to cell. */
INLINE void transpose_cells(vec *to, ptrdiff_t to_stride, const vec *from, ptrdiff_t from_stride,
                            ptrdiff_t cells, struct ccdx_lookahead *ahead, int fields) {
    enum { ROWS = LANES / 2 }; /* of a sweep, that take as long as one cell */
    for (; cells > 0; --cells, to = opaque(to + to_stride), from = opaque(from + from_stride)) {
        if (__builtin_constant_p(fields))
            UNROLLED (f, fields)
                transpose_tile(to + f, fields, from + f, fields);
        else
            for (int f = 0; f < fields; ++f)
                transpose_tile(to + f, fields, from + f, fields);
        prefetch_block(ahead, ROWS, fields);
    }
}

INLINE void take_bundle(const struct ccdx_shape *shape, const vec *brick, ptrdiff_t bundle, vec *to,
                        struct ccdx_lookahead *ahead, int fields) {
    const ptrdiff_t tile = (ptrdiff_t)LANES * fields;
    transpose_cells(to, tile, brick + bundle * tile, shape->cell_size, shape->cells, ahead, fields);
}

/* For any number of fields, which come out `pitch` apart. */
INLINE void take_fields_of_bundle(const struct ccdx_shape *shape, const vec *brick,
                                  ptrdiff_t bundle, vec *to, ptrdiff_t pitch) {
    const ptrdiff_t fields = shape->format.fields, cells = shape->cells, size = shape->cell_size;
    const vec *from = brick + bundle * LANES * fields;
    for (ptrdiff_t cell = 0; cell < cells; ++cell, from += size, to += LANES)
        for (ptrdiff_t f = 0; f < fields; ++f)
            transpose_tile(to + f * pitch, 1, from + f, fields);
}

INLINE void put_bundle(const struct ccdx_shape *shape, vec *brick, ptrdiff_t bundle,
                       const vec *from, struct ccdx_lookahead *ahead, int fields) {
    const ptrdiff_t tile = (ptrdiff_t)LANES * fields;
    transpose_cells(brick + bundle * tile, shape->cell_size, from, tile, shape->cells, ahead,
                    fields);
}

#endif
