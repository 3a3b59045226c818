/* One Runge-Kutta stage of one brick. It reads the brick itself and its neighbours' outlets from
 * the stage before, so bricks can be taken in any order, and updated in place. */
#ifndef CCDX_BRICKS_STAGE_H
#define CCDX_BRICKS_STAGE_H

#include "bricks/border.h"
#include "bricks/slice.h"
#include "machine/stopwatch.h"

/* Whole arrays, of values and of outlets. */
struct ccdx_stage {
    const struct ccdx_brick_scheme *scheme;
    const struct ccdx_pde *pde;
    const struct ccdx_slice_layout *slices;
    const char *base, *last, *forcing; /* the forcing may be NULL */
    char *next;
    const char *last_outlets;
    const struct ccdx_border *border; /* has those of other ranks */
    char *next_outlets;
    double weight, dt, extrapolation, dither; /* as in struct ccdx_update */
    bool final, holds_walls; /* the walls are set in the final stage, or in each if they are held */
    const struct ccdx_face *faces;
    int face_count;
};

/* What belongs to one worker. */
struct ccdx_brick_worker {
    void *scratch;
    struct ccdx_stopwatch *stopwatch;
    struct ccdx_findings *findings; /* the final stage widens them */
    struct ccdx_evaluator evaluator;
    struct ccdx_prefetch prefetch;
};

/* Without cells as yet. */
static inline struct ccdx_slice ccdx_slice_of(const struct ccdx_stage *stage,
                                              const struct ccdx_brick *brick,
                                              struct ccdx_brick_worker *worker) {
    return (struct ccdx_slice){stage->scheme,
                               stage->pde,
                               stage->slices,
                               brick,
                               stage->last + brick->values,
                               worker->scratch,
                               .evaluator = &worker->evaluator};
}

size_t ccdx_brick_scratch_bytes(const struct ccdx_grid *grid);

/* Writes the brick's part of `next` and of `next_outlets`. Without a `last` stage, `next` is given,
 * and only its outlets are written. */
void ccdx_stage_brick(const struct ccdx_stage *stage, const struct ccdx_brick *brick,
                      struct ccdx_brick_worker *worker);

#endif
