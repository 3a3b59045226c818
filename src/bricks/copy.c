#include "bricks/copy.h"

/* `rows` runs of `length` neighbours. Strides lead from run to run. */
struct runs {
    double *in_brick, *packed;
    ptrdiff_t rows, brick_stride, packed_stride;
};

static inline void copy_runs_of(ptrdiff_t length, struct runs runs, bool to_bricks) {
    double *to = to_bricks ? runs.in_brick : runs.packed;
    const double *from = to_bricks ? runs.packed : runs.in_brick;
    const ptrdiff_t to_stride = to_bricks ? runs.brick_stride : runs.packed_stride;
    const ptrdiff_t from_stride = to_bricks ? runs.packed_stride : runs.brick_stride;
    for (ptrdiff_t row = 0; row < runs.rows; ++row, to += to_stride, from += from_stride)
        if (length == CCDX_CELL)
            memcpy(to, from, sizeof(double[CCDX_CELL]));
        else
            for (ptrdiff_t i = 0; i < length; ++i)
                to[i] = from[i];
}

/* Constant lengths make loops of plain moves. */
static void copy_runs(ptrdiff_t length, struct runs runs, bool to_bricks) {
    if (length == CCDX_CELL)
        copy_runs_of(CCDX_CELL, runs, to_bricks);
    else if (length == 1)
        copy_runs_of(1, runs, to_bricks);
    else
        copy_runs_of(length, runs, to_bricks);
}

void ccdx_copy_brick(const struct ccdx_copy *copy, const struct ccdx_brick *brick) {
    const struct ccdx_box both = ccdx_box_overlap(copy->box, &brick->box);
    if (ccdx_box_points(&both) == 0)
        return;
    const struct ccdx_shape *shape = &brick->shape;
    const ptrdiff_t row = ccdx_row_size(shape), first = both.start[0] - brick->box.start[0];
    const ptrdiff_t end = first + both.count[0], rows = shape->count[1];
    double *const values = copy->bricks + brick->values + (ptrdiff_t)copy->component * CCDX_CELL;
    double *packed = copy->packed + ccdx_box_offset(copy->box, both.start);
    for (ptrdiff_t x = first, length; x < end; x += length, packed += length) {
        if (shape->components == 1) {
            length = ccdx_min(rows - x % rows, end - x);
            copy_runs(1, (struct runs){values + x % rows * row + x / rows, packed, length, row, 1},
                      copy->to_bricks);
            continue;
        }
        length = ccdx_min(CCDX_CELL - x % CCDX_CELL, end - x);
        const ptrdiff_t first_row =
            (both.start[2] - brick->box.start[2]) * rows + both.start[1] - brick->box.start[1];
        double *const cell = values + x / CCDX_CELL * ccdx_cell_size(shape) + x % CCDX_CELL;
        for (ptrdiff_t z = 0; z < both.count[2]; ++z)
            copy_runs(length,
                      (struct runs){cell + (first_row + z * rows) * row,
                                    packed + z * copy->box->count[1] * copy->box->count[0],
                                    both.count[1], row, copy->box->count[0]},
                      copy->to_bricks);
    }
}

/* The nearest that the rank holds. */
static ptrdiff_t segment_of(const struct ccdx_grid *grid, int axis, ptrdiff_t point) {
    ptrdiff_t low = grid->places.start[axis], high = low + grid->places.count[axis];
    while (high - low > 1) {
        const ptrdiff_t middle = (low + high) / 2;
        *(grid->starts[axis][middle] <= point ? &low : &high) = middle;
    }
    return low;
}

void ccdx_copy_box(const struct ccdx_copy *copy, const struct ccdx_grid *grid) {
    ptrdiff_t first[3], last[3], at[3];
    for (int axis = 0; axis < 3; ++axis) {
        first[axis] = segment_of(grid, axis, copy->box->start[axis]);
        last[axis] = segment_of(grid, axis, copy->box->start[axis] + copy->box->count[axis] - 1);
    }
    const ptrdiff_t per_brick = grid->dimensions == 1 ? CCDX_CELL : 1;
    for (at[2] = first[2]; at[2] <= last[2]; ++at[2])
        for (at[1] = first[1]; at[1] <= last[1]; ++at[1])
            for (at[0] = first[0] - first[0] % per_brick; at[0] <= last[0]; at[0] += per_brick)
                ccdx_copy_brick(copy, ccdx_brick_at(grid, at));
}
