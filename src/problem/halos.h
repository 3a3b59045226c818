/* The solution just beyond a rank's box, for stencils along one axis. */
#ifndef CCDX_HALOS_H
#define CCDX_HALOS_H

#include "problem/problem.h"
#include "ranks/exchange.h"

/* No segment is shorter, so the nearest ranks hold it all. */
enum { CCDX_DEEPEST_STENCIL = 7 };

/* Starts as zeros. It holds one component at a time, which keeps it small. */
struct ccdx_halos {
    struct ccdx_exchange exchange;
    /* Of each message. Past a periodic axis's ends, the numbers of the points run on. */
    struct ccdx_box boxes[4];
};

ccdx_status ccdx_halos_create(struct ccdx_halos *halos, const struct ccdx_problem *problem,
                              int axis, ccdx_error *error);

/* Fills in what the halos hold of a packed box. */
void ccdx_halos_read(const struct ccdx_halos *halos, const struct ccdx_box *box, double *values);

#endif
