/* The boundary values for the end of the coming step. */
#ifndef CCDX_WALLS_H
#define CCDX_WALLS_H

#include "burgers/grid.h"
#include "burgers/problem.h"

struct ccdx_face {
    int number; /* as in ccdx_block */
    struct ccdx_box box;
    double *values; /* [component][point of the box] */
};

struct ccdx_walls {
    int count, components;
    struct ccdx_face faces[6];
    size_t bytes;
};

/* The values start as zero. */
ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem,
                              ccdx_error *error);
void ccdx_walls_destroy(struct ccdx_walls *walls);

/* Sets the wall points that lie in `box`. */
void ccdx_walls_apply(const struct ccdx_walls *walls, const struct ccdx_grid *grid,
                      const struct ccdx_box *box);

#endif
