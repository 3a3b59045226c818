/* What a routine needs of a CPU's vectors, in one precision. The kernels provide it. */
#ifndef CCDX_FORMULA_VECTORS_H
#define CCDX_FORMULA_VECTORS_H

#include "formula/node.h"

/* A run of vectors. The stride counts vectors, and is 0 if all are the same. */
struct ccdx_vectors {
    const void *first;
    ptrdiff_t stride;
};

/* Counts are of vectors. Nothing needs to be aligned. */
struct ccdx_arithmetic {
    ptrdiff_t lanes, vector_bytes;
    /* Any operation but POWER and CALL. */
    void (*compute)(enum operation operation, void *to, const struct ccdx_vectors from[3],
                    ptrdiff_t count);
    void (*to_doubles)(double *to, struct ccdx_vectors from, ptrdiff_t count);
    void (*from_doubles)(void *to, const double *from, ptrdiff_t count);
};

static inline bool ccdx_in_doubles(const struct ccdx_arithmetic *arithmetic) {
    return arithmetic->vector_bytes == arithmetic->lanes * (ptrdiff_t)sizeof(double);
}

#endif
