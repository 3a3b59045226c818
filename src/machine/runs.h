/* A list of items, dealt to workers in fixed runs. Cores seldom run equally fast, so a worker that
 * is done takes items from the end of its neighbours' runs. */
#ifndef CCDX_RUNS_H
#define CCDX_RUNS_H

#include "machine/memory.h"
#include "machine/team.h"

/* Counts of the items taken from one run: in all, and from its end. */
struct ccdx_run {
    _Alignas(CCDX_CACHE_LINE) atomic_ptrdiff_t taken, taken_from_end;
};

/* One worker's way through the runs. Starts with only its first three fields set. */
struct ccdx_cursor {
    struct ccdx_run *runs; /* one for each worker */
    ptrdiff_t count;
    struct ccdx_worker worker;
    int neighbour;             /* how many runs are finished */
    ptrdiff_t own;             /* items taken from its own run */
    ptrdiff_t item, following; /* the one that is likely to come next, or -1 */
};

static inline void ccdx_runs_reset(struct ccdx_run *runs, int workers) {
    for (int w = 0; w < workers; ++w) {
        atomic_store_explicit(&runs[w].taken, 0, memory_order_relaxed);
        atomic_store_explicit(&runs[w].taken_from_end, 0, memory_order_relaxed);
    }
}

/* Takes an item, or returns false if none is left. */
static inline bool ccdx_cursor_next(struct ccdx_cursor *cursor) {
    for (; cursor->neighbour < cursor->worker.count; ++cursor->neighbour) {
        /* The run before its own ends next to it, and most likely on the same NUMA node. */
        struct ccdx_worker owner = cursor->worker;
        owner.index = (owner.index + owner.count - cursor->neighbour) % owner.count;
        const struct ccdx_span span = ccdx_share(owner, cursor->count);
        struct ccdx_run *run = &cursor->runs[owner.index];
        const ptrdiff_t taken = owner.count == 1 ? cursor->own : atomic_fetch_add(&run->taken, 1);
        const ptrdiff_t left = span.end - span.begin - taken;
        if (left <= 0)
            continue;
        const bool own = cursor->neighbour == 0;
        cursor->item = own ? span.begin + cursor->own++
                           : span.end - 1 - atomic_fetch_add(&run->taken_from_end, 1);
        cursor->following = left > 1 ? cursor->item + (own ? 1 : -1) : -1;
        return true;
    }
    return false;
}

#endif
