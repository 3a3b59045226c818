/* A grid cut into bricks that fit in a core's cache. The cut depends on the grid alone, and never
 * on the machine or the threads, so results do not either. */
#ifndef CCDX_BRICKS_GRID_H
#define CCDX_BRICKS_GRID_H

#include "kernels/bricks.h"
#include "support/box.h"

/* Offsets count doubles. In 1D a brick holds up to CCDX_CELL segments of one length. */
struct ccdx_brick {
    struct ccdx_box box;
    struct ccdx_shape shape;
    ptrdiff_t segment[3]; /* its place on each axis; in 1D, its first segment */
    ptrdiff_t values;     /* in an array of values */
    ptrdiff_t outlets[4]; /* in an array of outlets: those of each axis, and their end */
};

struct ccdx_grid {
    int dimensions;
    ptrdiff_t segments[3], *starts[3]; /* [segments + 1] */
    bool has_outlets[3]; /* an axis that is one segment stores none, unless slopes must join them */
    /* Neighbours in this list are neighbours in memory, and any run of them is compact in space. */
    struct ccdx_brick *bricks;
    ptrdiff_t count;
    ptrdiff_t *numbers; /* in that list, by place, with x varying fastest */
    ptrdiff_t values_size, outlets_size, largest_brick, longest_row;
    size_t bytes;
};

/* Destroy the grid even after a failure. */
ccdx_status ccdx_grid_create(struct ccdx_grid *grid, int dimensions, const struct ccdx_axis axes[],
                             ccdx_error *error);
void ccdx_grid_destroy(struct ccdx_grid *grid);

/* The kernels' name for an axis of the grid. */
static inline int ccdx_kernel_axis(const struct ccdx_grid *grid, int axis) {
    return grid->dimensions == 1 ? 1 : axis;
}

static inline const struct ccdx_brick *ccdx_brick_at(const struct ccdx_grid *grid,
                                                     const ptrdiff_t segment[3]) {
    if (grid->dimensions == 1)
        return &grid->bricks[segment[0] / CCDX_CELL];
    const struct ccdx_box places = ccdx_box_of(grid->segments);
    return &grid->bricks[grid->numbers[ccdx_box_offset(&places, segment)]];
}

/* The brick that holds a source of one of `brick`'s inlets. */
static inline const struct ccdx_brick *ccdx_source_brick(const struct ccdx_grid *grid,
                                                         const struct ccdx_brick *brick, int axis,
                                                         const struct ccdx_source *source) {
    ptrdiff_t segment[] = {brick->segment[0], brick->segment[1], brick->segment[2]};
    segment[axis] = source->segment;
    return ccdx_brick_at(grid, segment);
}

/* Where that source starts, in an array of outlets of a 2D or 3D grid. */
static inline ptrdiff_t ccdx_source_offset(const struct ccdx_grid *grid,
                                           const struct ccdx_brick *brick, int axis,
                                           const struct ccdx_source *source) {
    return ccdx_source_brick(grid, brick, axis, source)->outlets[axis] +
           (2 * source->side + source->mode) * ccdx_outlet_size(&brick->shape, axis);
}

#endif
