/* Where one worker's time goes. */
#ifndef CCDX_STOPWATCH_H
#define CCDX_STOPWATCH_H

#include <omp.h>
#include <stdbool.h>

/* The first three are the sweeps along x, y and z. */
enum { CCDX_BOUNDARY = 3, CCDX_CALLBACKS, CCDX_ACTIVITIES };

struct ccdx_stopwatch {
    bool on;
    double last, seconds[CCDX_ACTIVITIES];
};

static inline void ccdx_stopwatch_start(struct ccdx_stopwatch *stopwatch) {
    if (stopwatch->on)
        stopwatch->last = omp_get_wtime();
}

/* Books the time since the start or the last lap. */
static inline void ccdx_stopwatch_lap(struct ccdx_stopwatch *stopwatch, int activity) {
    if (!stopwatch->on)
        return;
    const double now = omp_get_wtime();
    stopwatch->seconds[activity] += now - stopwatch->last;
    stopwatch->last = now;
}

#endif
