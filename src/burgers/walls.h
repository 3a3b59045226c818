/* What the boundary callback gave for the coming stage: values, or outward slopes. */
#ifndef CCDX_WALLS_H
#define CCDX_WALLS_H

#include "burgers/problem.h"
#include "support/box.h"

struct ccdx_walls {
    int count, components;
    struct ccdx_face faces[6];
    size_t bytes;
};

/* The faces on which some component takes `slopes`, or else values. These start as zero. */
ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem, bool slopes,
                              ccdx_error *error);
void ccdx_walls_destroy(struct ccdx_walls *walls);

#endif
