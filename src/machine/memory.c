#include "machine/memory.h"

#include "machine/quota.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Less is not worth reading the system's files for. */
static const double least_checked = 4 * HUGE_PAGE;

static ccdx_status check(double bytes, double available, const char *what, ccdx_error *error) {
    const double gib = 1 << 30;
    if (bytes > available)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY,
                         "%s needs %.4g GiB of memory, and %.4g GiB is available", what,
                         bytes / gib, available / gib);
    return CCDX_OK;
}

ccdx_status ccdx_memory_check_process(double bytes, double mapped, const char *what,
                                      ccdx_error *error) {
    return bytes < least_checked ? CCDX_OK
                                 : check(bytes, ccdx_quota_address_bytes() + mapped, what, error);
}

ccdx_status ccdx_memory_check_machine(double bytes, const char *what, ccdx_error *error) {
    const double addressable = (double)(PTRDIFF_MAX / 4);
    return bytes < least_checked
               ? CCDX_OK
               : check(bytes, fmin(ccdx_quota_memory_bytes(), addressable), what, error);
}

ccdx_status ccdx_memory_check(double bytes, const char *what, ccdx_error *error) {
    CCDX_TRY(ccdx_memory_check_process(bytes, 0, what, error));
    return ccdx_memory_check_machine(bytes, what, error);
}

void *ccdx_allocate(size_t bytes, ccdx_error *error) {
    const size_t alignment = bytes >= HUGE_PAGE   ? HUGE_PAGE
                             : bytes >= CCDX_PAGE ? CCDX_PAGE
                                                  : CCDX_CACHE_LINE;
    void *memory;
    if (posix_memalign(&memory, alignment, bytes ? bytes : 1) != 0) {
        ccdx_describe(error, "out of memory: cannot allocate %zu bytes", bytes);
        return NULL;
    }
    if (alignment == HUGE_PAGE)
        madvise(memory, bytes, MADV_HUGEPAGE); /* only a hint */
    return memory;
}

void *ccdx_allocate_zeros(size_t bytes, ccdx_error *error) {
    void *const memory = ccdx_allocate(bytes, error);
    return memory ? memset(memory, 0, bytes) : NULL;
}
