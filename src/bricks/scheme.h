/* The scheme on a grid of bricks: which outlets each inlet sums. */
#ifndef CCDX_BRICKS_SCHEME_H
#define CCDX_BRICKS_SCHEME_H

#include "bricks/grid.h"

struct ccdx_brick_scheme {
    const struct ccdx_brick_kernels *kernels;
    struct ccdx_grid grid;
    struct ccdx_segments axes[3];
    bool periodic[3];
    size_t bytes;
};

/* Destroy the scheme even after a failure. */
ccdx_status ccdx_brick_scheme_create(struct ccdx_brick_scheme *scheme,
                                     const struct ccdx_brick_kernels *kernels, int dimensions,
                                     const struct ccdx_axis axes[], double nu, ccdx_error *error);
void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme);

#endif
