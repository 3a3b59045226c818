/* A grid, or one rank's box of it, as bricks that fit in a core's cache. */
#ifndef CCDX_BRICKS_GRID_H
#define CCDX_BRICKS_GRID_H

#include "bricks/division.h"
#include "kernels/bricks.h"
#include "ranks/ranks.h"
#include "support/box.h"

/* Offsets count bytes. Pieces in lanes are segments of one length. */
struct ccdx_brick {
    struct ccdx_box box;
    struct ccdx_shape shape;
    ptrdiff_t segment[3];  /* its place on each axis; that of its first piece */
    ptrdiff_t values;      /* in an array of values */
    ptrdiff_t outlets[4];  /* in an array of outlets: those of each axis, and their end */
    ptrdiff_t in_sheet[3]; /* among one outlet of all bricks that share its place on an axis */
};

struct ccdx_grid {
    struct ccdx_division division;
    struct ccdx_format format;
    ptrdiff_t segments_per_brick; /* along x */
    ptrdiff_t *starts[3];         /* [segments + 1] */
    bool has_outlets[3]; /* an axis that is one segment stores none, unless slopes must join them */
    struct ccdx_box places; /* of the bricks that this rank holds */
    /* Neighbours in this list are neighbours in memory, and any run of them is compact in space.
     * The inner ones, which need nothing from other ranks, come first. */
    struct ccdx_brick *bricks;
    ptrdiff_t count, inner_count;
    ptrdiff_t *numbers; /* in that list, by place, with x varying fastest */
    ptrdiff_t sheet_bytes[3];
    ptrdiff_t values_bytes, outlets_bytes, largest_brick_bytes, largest_bundle_bytes;
    size_t bytes;
};

/* Cuts the axes, but adds no brick yet. Destroy the grid even after a failure. */
ccdx_status ccdx_grid_create(struct ccdx_grid *grid, const struct ccdx_division *division,
                             struct ccdx_format format, const struct ccdx_axis axes[],
                             const struct ccdx_chain chains[3], ccdx_error *error);
void ccdx_grid_add_bricks(struct ccdx_grid *grid, const struct ccdx_box *inner_places);
void ccdx_grid_destroy(struct ccdx_grid *grid);

static inline const struct ccdx_brick *ccdx_brick_at(const struct ccdx_grid *grid,
                                                     const ptrdiff_t segment[3]) {
    if (ccdx_in_pieces(&grid->format))
        return &grid->bricks[segment[0] / grid->segments_per_brick];
    return &grid->bricks[grid->numbers[ccdx_box_offset(&grid->places, segment)]];
}

/* The brick that holds a source of one of `brick`'s inlets, if this rank has it. */
static inline const struct ccdx_brick *ccdx_source_brick(const struct ccdx_grid *grid,
                                                         const struct ccdx_brick *brick, int axis,
                                                         const struct ccdx_source *source) {
    ptrdiff_t segment[] = {brick->segment[0], brick->segment[1], brick->segment[2]};
    segment[axis] = source->segment;
    return ccdx_brick_at(grid, segment);
}

#endif
