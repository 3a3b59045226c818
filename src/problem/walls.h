/* The walls that take values, or those that take outward slopes. */
#ifndef CCDX_WALLS_H
#define CCDX_WALLS_H

#include "problem/problem.h"
#include "support/box.h"

struct ccdx_walls {
    int count, components;
    struct ccdx_face faces[6];
    ptrdiff_t size; /* of an array that holds the data of all faces */
};

/* The faces on which some component takes data of this kind. Every rank lists them all, each
 * with the points of it that the rank holds. They have no data yet. */
struct ccdx_walls ccdx_walls_of(const struct ccdx_problem *problem, enum ccdx_wall_kind kind);

/* The faces take their data from this array. */
void ccdx_walls_point_to(struct ccdx_walls *walls, double *values);

/* Writes the walls' values over one component of a packed box. */
void ccdx_walls_impose(const struct ccdx_walls *walls, int component, double *values,
                       const struct ccdx_box *box);

#endif
