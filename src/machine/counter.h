/* A counter that threads can wait on. OpenMP's barriers spin for milliseconds, and cannot see that
 * other processes want the core. This wait hands the core over, and soon sleeps. */
#ifndef CCDX_COUNTER_H
#define CCDX_COUNTER_H

#include "machine/memory.h"

#include <stdatomic.h>

struct ccdx_counter {
    _Alignas(CCDX_CACHE_LINE) atomic_uint value;
    atomic_uint sleepers;
};

void ccdx_counter_raise(struct ccdx_counter *counter);

/* Returns once the counter is at `value`, which it must not pass meanwhile. */
void ccdx_counter_await(struct ccdx_counter *counter, unsigned value);

#endif
