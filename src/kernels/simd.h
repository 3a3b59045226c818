/* Vectors, on the extensions that gcc and clang share. */
#ifndef CCDX_SIMD_H
#define CCDX_SIMD_H

#include "kernels/isa.h"

#include <stddef.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))

/* A loop over a count that is known when compiling. Unrolled, its arrays live in registers. */
#define UNROLLED(i, count) _Pragma("GCC unroll 16") for (int i = 0; (i) < (count); ++(i))

enum { LANES = VECTOR_BYTES / sizeof(real) };

typedef real vec __attribute__((vector_size(VECTOR_BYTES)));
typedef real unaligned_vec __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(real))));
typedef BY_PRECISION(int64_t, int32_t) lane_mask __attribute__((vector_size(VECTOR_BYTES)));

INLINE vec load(const real *from) {
    return *(const unaligned_vec *)from;
}

INLINE void store(real *to, vec value) {
    *(unaligned_vec *)to = value;
}

INLINE vec splat(real value) {
    return value - (vec){0};
}

/* Always explicit, so that a line's result does not depend on which loop computed it. */
INLINE vec multiply_add(vec a, vec b, vec c) {
    return NATIVE_FMA(a, b, c);
}

#ifdef NATIVE_MIN
#define minimum NATIVE_MIN
#define maximum NATIVE_MAX
#else
INLINE vec choose(lane_mask first, vec a, vec b) {
    return (vec)((first & (lane_mask)a) | (~first & (lane_mask)b));
}

INLINE vec minimum(vec a, vec b) {
    return choose((lane_mask)(a < b), a, b);
}

INLINE vec maximum(vec a, vec b) {
    return choose((lane_mask)(a > b), a, b);
}
#endif

/* Into L2, which has room for a whole strip. The address may lie outside any array. */
INLINE void prefetch(const real *base, ptrdiff_t offset) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    __builtin_prefetch((const void *)((uintptr_t)base + (uintptr_t)offset * sizeof(real)), 0, 2);
}

/* Of a and b cut into runs of `run` lanes: the even runs of both in turn, or the odd runs. */
INLINE vec interleave(vec a, vec b, int run, int odd) {
#ifdef __clang__
    vec result = a;
    UNROLLED (l, LANES)
        result[l] = (l & run ? b : a)[(l & ~run) + odd * run];
    return result;
#else
    lane_mask index = {0};
    UNROLLED (l, LANES)
        index[l] = (l & run ? LANES : 0) + (l & ~run) + odd * run;
    return __builtin_shuffle(a, b, index);
#endif
}

INLINE void transpose(vec tile[LANES]) {
    UNROLLED (level, __builtin_ctz(LANES)) {
        const int run = 1 << level;
        UNROLLED (l, LANES)
            if (!(l & run)) {
                const vec a = tile[l], b = tile[l | run];
                tile[l] = interleave(a, b, run, 0);
                tile[l | run] = interleave(a, b, run, 1);
            }
    }
}

#endif
