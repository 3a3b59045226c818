/* One Runge-Kutta stage of one brick. It reads the brick itself and its neighbours' outlets from the
 * stage before, so bricks can be taken in any order, and updated in place. */
#ifndef CCDX_BRICKS_STAGE_H
#define CCDX_BRICKS_STAGE_H

#include "bricks/scheme.h"

/* Whole arrays, of values and of outlets. */
struct ccdx_stage {
    const struct ccdx_brick_scheme *scheme;
    const double *solution, *last, *forcing; /* the forcing may be NULL */
    double *next;
    const double *last_outlets;
    double *next_outlets;
    double weight, dt;
};

/* A worker's own memory. */
struct ccdx_brick_scratch {
    double *sum, *lines;
    struct ccdx_prefetch prefetch;
};

size_t ccdx_brick_scratch_bytes(const struct ccdx_grid *grid);
void ccdx_brick_scratch_init(struct ccdx_brick_scratch *scratch, const struct ccdx_grid *grid,
                             void *memory);

/* Lists what the stage will need of memory: late in `brick`, and early in `following` if there is
 * one. */
void ccdx_stage_prefetch(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                         const struct ccdx_brick *following, struct ccdx_prefetch *prefetch);

/* The axes come in the order x, z, y, and the last one writes `next`. Unless it is NULL, `*error`
 * rises to the largest error estimate. */
void ccdx_stage_sweep(const struct ccdx_stage *stage, const struct ccdx_brick *brick, int axis,
                      struct ccdx_brick_scratch *scratch, double *error);

/* From `next` to `next_outlets`. */
void ccdx_stage_outlets(const struct ccdx_stage *stage, const struct ccdx_brick *brick, int axis,
                        struct ccdx_brick_scratch *scratch);

#endif
