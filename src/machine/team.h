/* Workers, each with scratch memory of its own, run on OpenMP's threads. */
#ifndef CCDX_TEAM_H
#define CCDX_TEAM_H

#include "machine/context.h"

struct ccdx_team {
    ccdx_context *context;
    bool alone;                 /* never more than the calling thread */
    int capacity;               /* the most workers that it may ever have */
    int workers;                /* in the present call, or else in the last */
    struct ccdx_region *region; /* NULL unless the threads are held */
    size_t scratch_bytes;       /* of each worker */
    char *scratch;
    /* Of tasks that open a region each: the nanoseconds that threads have saved of late, and the
     * time until which the calling thread does them alone. */
    int64_t saved, alone_until;
};

struct ccdx_worker {
    int index, count;
    void *scratch;
};

typedef void ccdx_task(void *argument, struct ccdx_worker worker);

/* Takes a reference to the context. The team starts with one worker and no scratch memory. */
ccdx_status ccdx_team_create(struct ccdx_team *team, ccdx_context *context, ccdx_error *error);
void ccdx_team_destroy(struct ccdx_team *team);

/* Sets the capacity, where the work would keep `worthwhile` of them busy. */
void ccdx_team_size(struct ccdx_team *team, double worthwhile);

/* Notes a need for scratch memory. ccdx_team_allocate then meets the largest. */
void ccdx_team_reserve(struct ccdx_team *team, size_t scratch_bytes);
ccdx_status ccdx_team_allocate(struct ccdx_team *team, ccdx_error *error);

/* Runs the task once for every worker, in the library's floating-point mode, and waits for all.
 * While other programs take the cores, one worker may stand for all. */
void ccdx_team_run(struct ccdx_team *team, ccdx_task *task, void *argument);

/* Calls `body`, perhaps on another thread, and keeps the workers at hand for the tasks that it
 * runs. That spares them OpenMP's barriers. */
void ccdx_team_hold(struct ccdx_team *team, void (*body)(void *), void *argument);

/* The worker's even share of [0, count). */
static inline struct ccdx_span ccdx_share(struct ccdx_worker worker, ptrdiff_t count) {
    const ptrdiff_t each = count / worker.count, rest = count % worker.count;
    return (struct ccdx_span){each * worker.index + ccdx_min(worker.index, rest),
                              each * (worker.index + 1) + ccdx_min(worker.index + 1, rest)};
}

/* The worker whose share holds `item`. */
static inline int ccdx_share_owner(int workers, ptrdiff_t count, ptrdiff_t item) {
    const ptrdiff_t each = count / workers, rest = count % workers;
    return (int)(item < rest * (each + 1) ? item / (each + 1) : (item - rest) / each);
}

#endif
