/* What the boundary callback gave for the coming stage: values, or outward slopes. */
#ifndef CCDX_WALLS_H
#define CCDX_WALLS_H

#include "problem/problem.h"
#include "support/box.h"

struct ccdx_walls {
    int count, components;
    struct ccdx_face faces[6];
    size_t bytes;
};

/* The faces on which some component takes `slopes`, or else values. These start as zero. Every
 * rank lists them all, each with the points of it that the rank holds. */
ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem,
                              bool slopes, ccdx_error *error);
/* walls = own walls + weights[0] others[0] + weights[1] others[1] */
void ccdx_walls_combine(struct ccdx_walls *walls, double own, const struct ccdx_walls others[2],
                        const double weights[2]);
/* Writes the walls' values over one component of a packed box. */
void ccdx_walls_impose(const struct ccdx_walls *walls, int component, double *values,
                       const struct ccdx_box *box);
void ccdx_walls_destroy(struct ccdx_walls *walls);

#endif
