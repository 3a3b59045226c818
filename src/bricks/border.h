/* The outlets that a rank's bricks trade with those of other ranks, in every stage. */
#ifndef CCDX_BRICKS_BORDER_H
#define CCDX_BRICKS_BORDER_H

#include "bricks/scheme.h"
#include "ranks/shared_outlets.h"

/* Starts as zeros, and stays so for a grid that is not split. Floats travel in pairs, as the bits
 * of doubles. */
struct ccdx_border {
    struct ccdx_exchange exchange;
    struct ccdx_shared_outlets shared_outlets[3];
};

/* Destroy the border even after a failure. */
ccdx_status ccdx_border_create(struct ccdx_border *border, const struct ccdx_brick_scheme *scheme,
                               const struct ccdx_chain chains[3], struct ccdx_ranks *ranks,
                               ccdx_error *error);
void ccdx_border_destroy(struct ccdx_border *border);

/* Copies to the exchange those of the brick's outlets that other ranks need. */
void ccdx_border_pack(const struct ccdx_border *border, const struct ccdx_grid *grid,
                      const struct ccdx_brick *brick, const char *outlets);

/* A source of one of `brick`'s inlets, in a 2D or 3D grid. */
static inline const char *ccdx_source_values(const struct ccdx_border *border,
                                             const struct ccdx_grid *grid, const char *outlets,
                                             const struct ccdx_brick *brick, int axis,
                                             const struct ccdx_source *source) {
    if (!ccdx_span_holds(ccdx_box_span(&grid->places, axis), source->segment))
        return (const char *)(border->exchange.values +
                              border->shared_outlets[axis].received[ccdx_outlet_number(source)]) +
               brick->in_sheet[axis];
    return outlets + ccdx_source_brick(grid, brick, axis, source)->outlets[axis] +
           (2 * source->side + source->mode) * ccdx_outlet_bytes(&brick->shape, axis);
}

#endif
