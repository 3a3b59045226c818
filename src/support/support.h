/* What every part of the library needs: errors, growable structs and a little arithmetic. */
#ifndef CCDX_SUPPORT_H
#define CCDX_SUPPORT_H

#include <ccdx/common.h>

__attribute__((format(printf, 2, 3))) void ccdx_describe(ccdx_error *error, const char *format,
                                                         ...);

/* Writes the message and yields the status. A macro, so that analysers see which status. */
#define CCDX_FAIL(error, status, ...) (ccdx_describe(error, __VA_ARGS__), status)

#define CCDX_TRY(call)                                                                             \
    do {                                                                                           \
        const ccdx_status failure = (call);                                                        \
        if (failure != CCDX_OK)                                                                    \
            return failure;                                                                        \
    } while (0)

/* Copies a caller's options struct, which starts with its size, into ours. A release that adds
 * fields keeps passing the first release's size as `oldest`. */
ccdx_status ccdx_copy_options(void *ours, size_t size, size_t oldest, const void *theirs,
                              const char *defaults_name, ccdx_error *error);

enum { CCDX_MOST_FIELDS = 8 };

struct ccdx_span {
    ptrdiff_t begin, end;
};

static inline bool ccdx_span_holds(struct ccdx_span span, ptrdiff_t index) {
    return index >= span.begin && index < span.end;
}

static inline ptrdiff_t ccdx_min(ptrdiff_t a, ptrdiff_t b) {
    return a < b ? a : b;
}

static inline ptrdiff_t ccdx_max(ptrdiff_t a, ptrdiff_t b) {
    return a > b ? a : b;
}

/* Unlike fmin and fmax, these need no call. */
static inline double ccdx_smaller(double a, double b) {
    return a < b ? a : b;
}

static inline double ccdx_larger(double a, double b) {
    return a > b ? a : b;
}

static inline ptrdiff_t ccdx_abs(ptrdiff_t a) {
    return a < 0 ? -a : a;
}

static inline ptrdiff_t ccdx_ceil_div(ptrdiff_t a, ptrdiff_t b) {
    return (a + b - 1) / b;
}

static inline ptrdiff_t ccdx_round_up(ptrdiff_t a, ptrdiff_t multiple) {
    return ccdx_ceil_div(a, multiple) * multiple;
}

#endif
