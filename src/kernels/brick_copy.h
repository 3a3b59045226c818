/* Between a brick and packed doubles. */
#ifndef CCDX_BRICK_COPY_H
#define CCDX_BRICK_COPY_H

#include "kernels/bricks.h"
#include "kernels/simd.h"

INLINE void copy_run(real *in_brick, double *packed, ptrdiff_t length, bool to_brick) {
    if (length == LANES && to_brick)
        store(in_brick, __builtin_convertvector(*(doubles *)packed, vec));
    else if (length == LANES)
        *(doubles *)packed = __builtin_convertvector(load(in_brick), doubles);
    else
        for (ptrdiff_t i = 0; i < length; ++i)
            if (to_brick)
                in_brick[i] = (real)packed[i];
            else
                packed[i] = in_brick[i];
}

INLINE void copy_runs_of(struct ccdx_runs runs, ptrdiff_t length, bool to_brick) {
    for (ptrdiff_t plane = 0; plane < runs.planes; ++plane) {
        real *const in_brick = (real *)runs.in_brick + plane * runs.brick_strides[1];
        double *const packed = runs.packed + plane * runs.packed_strides[1];
#pragma GCC unroll 2
        for (ptrdiff_t row = 0; row < runs.rows; ++row)
            copy_run(in_brick + row * runs.brick_strides[0], packed + row * runs.packed_strides[0],
                     length, to_brick);
    }
}

/* Constant lengths make loops of plain moves. */
INLINE void copy_runs_towards(bool to_brick, const struct ccdx_runs *runs) {
    if (runs->length == LANES)
        copy_runs_of(*runs, LANES, to_brick);
    else if (runs->length == 1)
        copy_runs_of(*runs, 1, to_brick);
    else
        copy_runs_of(*runs, runs->length, to_brick);
}

static void copy_runs(const struct ccdx_runs *runs, bool to_brick) {
    if (to_brick)
        copy_runs_towards(true, runs);
    else
        copy_runs_towards(false, runs);
}

#endif
