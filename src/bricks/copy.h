/* Copies one component between an array of bricks and a box of packed values. */
#ifndef CCDX_BRICKS_COPY_H
#define CCDX_BRICKS_COPY_H

#include "bricks/grid.h"

struct ccdx_copy {
    double *bricks, *packed;
    const struct ccdx_box *box;
    int component;
    bool to_bricks;
};

/* The part of the box that lies in one brick. */
void ccdx_copy_brick(const struct ccdx_copy *copy, const struct ccdx_brick *brick);

void ccdx_copy_box(const struct ccdx_copy *copy, const struct ccdx_grid *grid);

#endif
