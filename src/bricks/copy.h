/* Copies one field between bricks and a box of packed values. */
#ifndef CCDX_BRICKS_COPY_H
#define CCDX_BRICKS_COPY_H

#include "bricks/scheme.h"

struct ccdx_copy {
    const struct ccdx_brick_scheme *scheme;
    double *packed; /* NULL stands for zeros, on the way to bricks */
    const struct ccdx_box *box;
    int field;
    bool to_bricks;
};

/* The part of the box that lies in one brick, whose own values start at `values`. */
void ccdx_copy_brick(const struct ccdx_copy *copy, const struct ccdx_brick *brick, char *values);

void ccdx_copy_box(const struct ccdx_copy *copy, char *array);

#endif
