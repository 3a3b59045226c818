/* The scheme on a grid of bricks: which outlets each inlet sums. */
#ifndef CCDX_BRICKS_SCHEME_H
#define CCDX_BRICKS_SCHEME_H

#include "bricks/grid.h"

struct ccdx_brick_scheme {
    const struct ccdx_brick_kernels *kernels;
    struct ccdx_grid grid;
    struct ccdx_segments axes[3];
    bool periodic[3];
    double *stretch[3]; /* as the kernels take it, or NULL */
    size_t bytes;
};

/* Destroy the scheme even after a failure. */
ccdx_status ccdx_brick_scheme_create(struct ccdx_brick_scheme *scheme,
                                     const struct ccdx_brick_kernels *kernels, int dimensions,
                                     const struct ccdx_axis axes[], const struct ccdx_row rows[3],
                                     double nu, ccdx_error *error);
void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme);

static inline const double *ccdx_brick_stretch(const struct ccdx_brick_scheme *scheme,
                                               const struct ccdx_brick *brick, int axis) {
    const ptrdiff_t first = scheme->grid.dimensions == 1 ? brick->values : brick->box.start[axis];
    return scheme->stretch[axis] ? scheme->stretch[axis] + 3 * first : NULL;
}

#endif
