#include "bricks/copy.h"

/* Of one brick. */
struct part {
    const struct ccdx_copy *copy;
    const struct ccdx_shape *shape;
    char *values;
    struct ccdx_box box; /* counted from the brick's first point */
    ptrdiff_t offset;    /* among the packed values */
};

/* The runs start at an element of the brick's first field, and `further` on in the packed part. */
static void copy_runs(const struct part *part, ptrdiff_t element, ptrdiff_t further,
                      struct ccdx_runs runs) {
    static const double zeros[CCDX_WIDEST_VECTOR / sizeof(float)];
    const struct ccdx_copy *copy = part->copy;
    const struct ccdx_format *format = &part->shape->format;
    element += (ptrdiff_t)copy->field * format->lanes;
    runs.in_brick = part->values + element * ccdx_element_bytes(format->precision);
    runs.brick_strides[0] = (ptrdiff_t)format->fields * format->lanes;
    runs.brick_strides[1] = runs.brick_strides[0] * part->shape->count[1];
    runs.packed = copy->packed ? copy->packed + part->offset + further : (double *)zeros;
    if (!copy->packed)
        runs.packed_strides[0] = runs.packed_strides[1] = 0;
    copy->scheme->kernels->copy_runs(&runs, copy->to_bricks);
}

static void copy_pieces(const struct part *part) {
    const ptrdiff_t rows = part->shape->count[1], all = part->box.count[0];
    ptrdiff_t at[] = {part->box.start[0] / rows, part->box.start[0] % rows, 0};
    for (ptrdiff_t done = 0, count; done < all; done += count, ++at[0], at[1] = 0) {
        count = ccdx_min(rows - at[1], all - done);
        copy_runs(
            part, ccdx_in_brick(part->shape, at), done,
            (struct ccdx_runs){.length = 1, .rows = count, .planes = 1, .packed_strides = {1}});
    }
}

static void copy_cells(const struct part *part) {
    const struct ccdx_format *format = &part->shape->format;
    const ptrdiff_t *start = part->box.start, *count = part->box.count,
                    *packed = part->copy->box->count;
    for (ptrdiff_t done = 0, length; done < count[0]; done += length) {
        const ptrdiff_t at[] = {start[0] + done, start[1], start[2]};
        length = ccdx_min(format->lanes - ccdx_lane_of(format, at[0]), count[0] - done);
        copy_runs(part, ccdx_in_brick(part->shape, at), done,
                  (struct ccdx_runs){.length = length,
                                     .rows = count[1],
                                     .planes = count[2],
                                     .packed_strides = {packed[0], packed[0] * packed[1]}});
    }
}

void ccdx_copy_brick(const struct ccdx_copy *copy, const struct ccdx_brick *brick, char *values) {
    struct part part = {copy, &brick->shape, values, ccdx_box_overlap(copy->box, &brick->box), 0};
    if (ccdx_box_points(&part.box) == 0)
        return;
    part.offset = ccdx_box_offset(copy->box, part.box.start);
    for (int axis = 0; axis < 3; ++axis)
        part.box.start[axis] -= brick->box.start[axis];
    (ccdx_in_pieces(&brick->shape.format) ? copy_pieces : copy_cells)(&part);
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

void ccdx_copy_box(const struct ccdx_copy *copy, char *array) {
    const struct ccdx_grid *grid = &copy->scheme->grid;
    ptrdiff_t first[3], last[3], at[3];
    for (int axis = 0; axis < 3; ++axis) {
        first[axis] = segment_of(grid, axis, copy->box->start[axis]);
        last[axis] = segment_of(grid, axis, copy->box->start[axis] + copy->box->count[axis] - 1);
    }
    const ptrdiff_t per_brick = grid->segments_per_brick;
    for (at[2] = first[2]; at[2] <= last[2]; ++at[2])
        for (at[1] = first[1]; at[1] <= last[1]; ++at[1])
            for (at[0] = first[0] - first[0] % per_brick; at[0] <= last[0]; at[0] += per_brick) {
                const struct ccdx_brick *brick = ccdx_brick_at(grid, at);
                ccdx_copy_brick(copy, brick, array + brick->values);
            }
}
