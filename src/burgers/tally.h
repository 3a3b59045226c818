/* What one worker finds during a task, and where its time goes. */
#ifndef CCDX_TALLY_H
#define CCDX_TALLY_H

#include "burgers/grid.h"
#include "machine/memory.h"

#include <omp.h>
#include <stdatomic.h>

/* The first three are the sweeps along x, y and z. */
enum { CCDX_BOUNDARY = 3, CCDX_CALLBACKS, CCDX_ACTIVITIES };

struct ccdx_tally {
    _Alignas(CCDX_CACHE_LINE) struct ccdx_range range;
    atomic_ptrdiff_t planes_taken; /* of this worker's share, by any worker */
    bool timing;
    double last, seconds[CCDX_ACTIVITIES];
    bool failed;
    ccdx_error error;
};

static inline void ccdx_tally_start(struct ccdx_tally *tally) {
    if (tally->timing)
        tally->last = omp_get_wtime();
}

/* Books the time since the start or the last lap. */
static inline void ccdx_tally_lap(struct ccdx_tally *tally, int activity) {
    if (!tally->timing)
        return;
    const double now = omp_get_wtime();
    tally->seconds[activity] += now - tally->last;
    tally->last = now;
}

/* Merges the workers' ranges, and empties them. */
static inline struct ccdx_range ccdx_tally_collect(struct ccdx_tally *tallies, int workers) {
    struct ccdx_range range = ccdx_range_empty();
    for (int w = 0; w < workers; ++w) {
        ccdx_range_merge(&range, &tallies[w].range);
        tallies[w].range = ccdx_range_empty();
    }
    return range;
}

#endif
