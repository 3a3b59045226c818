/* The scheme on a grid of bricks: which outlets each inlet sums. */
#ifndef CCDX_BRICKS_SCHEME_H
#define CCDX_BRICKS_SCHEME_H

#include "bricks/grid.h"
#include "kernels/kernels.h"

struct ccdx_brick_scheme {
    const struct ccdx_brick_kernels *kernels;
    const struct ccdx_arithmetic *arithmetic;
    struct ccdx_grid grid;
    struct ccdx_segments axes[3];
    bool periodic[3];
    char *stretch[3]; /* as the kernels take it, or NULL */
    /* For pieces in lanes: where in an array of outlets each source has its first field. */
    ptrdiff_t *source_elements;
    size_t bytes;
};

/* What a scheme is made for. */
struct ccdx_brick_spec {
    int dimensions, fields;
    ccdx_precision precision;
    double nu;
    const struct ccdx_axis *axes;
    const struct ccdx_chain *chains; /* of ranks, along each of three axes */
};

/* Destroy the scheme even after a failure. */
ccdx_status ccdx_brick_scheme_create(struct ccdx_brick_scheme *scheme,
                                     const struct ccdx_kernels *kernels,
                                     const struct ccdx_brick_spec *spec, ccdx_error *error);
void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme);

/* NULL on an even axis. */
void *ccdx_brick_stretch(const struct ccdx_brick_scheme *scheme, const struct ccdx_brick *brick,
                         int axis);

#endif
