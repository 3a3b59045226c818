/* Aligned memory. Pages stay untouched, so that their first user decides their NUMA node. */
#ifndef CCDX_MEMORY_H
#define CCDX_MEMORY_H

#include "support/support.h"

enum { CCDX_CACHE_LINE = 64, CCDX_PAGE = 4096 };

/* Refuse more than `ulimit -v` leaves this process, of which it has `mapped` some; more than the
 * machine has free for all its processes; and either. `what` starts the message. */
ccdx_status ccdx_memory_check_process(double bytes, double mapped, const char *what,
                                      ccdx_error *error);
ccdx_status ccdx_memory_check_machine(double bytes, const char *what, ccdx_error *error);
ccdx_status ccdx_memory_check(double bytes, const char *what, ccdx_error *error);

/* Aligned to a cache line or better, and released by free(). On failure, describes the error and
 * returns NULL. */
void *ccdx_allocate(size_t bytes, ccdx_error *error);
void *ccdx_allocate_zeros(size_t bytes, ccdx_error *error);

#endif
