/* The boundary values for the end of the coming step. */
#ifndef CCDX_WALLS_H
#define CCDX_WALLS_H

#include "burgers/problem.h"
#include "support/box.h"

struct ccdx_walls {
    int count, components;
    struct ccdx_face faces[6];
    size_t bytes;
};

/* The values start as zero. */
ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem,
                              ccdx_error *error);
void ccdx_walls_destroy(struct ccdx_walls *walls);

#endif
