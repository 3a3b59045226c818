/* libgomp does not survive fork: the thread that forked keeps a pool of threads that the child does
 * not have, and hangs in its next parallel region. That hits us after a BLAS used OpenMP, and the
 * BLAS after we did. */
#ifndef CCDX_FORK_H
#define CCDX_FORK_H

#include <stdbool.h>

/* Calls a function that opens a parallel region, on a thread that can. False if there is none. */
bool ccdx_call_fork_safe(void (*function)(void *), void *argument);

#endif
