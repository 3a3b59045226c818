/* Vectors, on the extensions that gcc and clang share. */
#ifndef CCDX_SIMD_H
#define CCDX_SIMD_H

#include "kernels/isa.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef KERNEL_NOT_INLINED /* inlined and unrolled, the sanitizers' checks take minutes to compile  \
                           */
#define INLINE static inline
#define UNROLL_FULLY
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL_FULLY _Pragma("GCC unroll 16")
#endif

/* A loop over a count that is known when compiling. Unrolled, its arrays live in registers. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): `i` is being declared
#define UNROLLED(i, count) UNROLL_FULLY for (int i = 0; (i) < (count); ++(i))

enum { LANES = VECTOR_BYTES / sizeof(real) };

typedef real vec __attribute__((vector_size(VECTOR_BYTES)));
typedef real unaligned_vec __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(real))));
typedef BY_PRECISION(int64_t, int32_t) lane_mask __attribute__((vector_size(VECTOR_BYTES)));
typedef double doubles
    __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

INLINE vec load(const real *from) {
    return *(const unaligned_vec *)from;
}

INLINE void store(real *to, vec value) {
    *(unaligned_vec *)to = value;
}

/* For whole cache lines, which then need not be read first. Call finish_stores before another
 * thread may look. Arm's cores find such streams by themselves. */
#ifdef NATIVE_STORE_PAST_CACHE
enum { CAN_STORE_PAST_CACHE = true };
#define store_past_cache NATIVE_STORE_PAST_CACHE
#define finish_stores NATIVE_FENCE
#else
enum { CAN_STORE_PAST_CACHE = false };
#define store_past_cache store
#define finish_stores() ((void)0)
#endif

INLINE vec splat(real value) {
    return value - (vec){0};
}

/* Always explicit, so that a line's result does not depend on which loop computed it. */
INLINE vec multiply_add(vec a, vec b, vec c) {
    return NATIVE_FMA(a, b, c);
}

/* c - a b */
INLINE vec multiply_subtract(vec a, vec b, vec c) {
    return NATIVE_FMS(a, b, c);
}

/* state = decay state + input. With few registers, gcc would move the states around. */
INLINE void recur(vec *state, vec decay, vec input) {
#ifdef FMA_IN_PLACE
    __asm__(FMA_IN_PLACE " %2, %1, %0" : "+x"(*state) : "x"(decay), "x"(input));
#else
    *state = multiply_add(decay, *state, input);
#endif
}

/* The same, for an input that is not worth a register. */
INLINE void recur_from(vec *state, vec decay, const vec *input) {
#if defined(FMA_IN_PLACE) && !defined(KERNEL_NOT_INLINED)
    __asm__(FMA_IN_PLACE " %2, %1, %0" : "+x"(*state) : "x"(decay), "m"(*input));
#else
    recur(state, decay, *input);
#endif
}

INLINE vec choose(lane_mask first, vec a, vec b) {
    return (vec)((first & (lane_mask)a) | (~first & (lane_mask)b));
}

INLINE bool any_lane(lane_mask mask) {
#ifdef NATIVE_SIGNS
    return NATIVE_SIGNS((vec)mask) != 0;
#else
    bool any = false;
    UNROLLED (l, LANES)
        any |= mask[l] != 0;
    return any;
#endif
}

INLINE vec lane_numbers(void) {
    vec numbers = splat(0);
    UNROLLED (l, LANES)
        numbers[l] = (real)l;
    return numbers;
}

INLINE vec reverse(vec value) {
    real reversed[LANES];
    UNROLLED (l, LANES)
        reversed[l] = value[LANES - 1 - l];
    return load(reversed);
}

#ifdef NATIVE_MIN
#define minimum NATIVE_MIN
#define maximum NATIVE_MAX
#else
INLINE vec minimum(vec a, vec b) {
    return choose((lane_mask)(a < b), a, b);
}

INLINE vec maximum(vec a, vec b) {
    return choose((lane_mask)(a > b), a, b);
}
#endif

INLINE vec absolute(vec value) {
    return (vec)((lane_mask)value & ~(lane_mask)splat((real)-0.0));
}

/* The largest power of two that is not above the value's size. */
INLINE vec binade(vec value) {
    return (vec)((lane_mask)value & (lane_mask)splat((real)__builtin_inf()));
}

/* Keeps the compiler from making a pointer into a base and an index. On x86 an indexed operand
 * costs an extra micro-operation, and those are what limits a core that runs two threads. */
INLINE vec *opaque(const vec *pointer) {
    __asm__("" : "+r"(pointer));
    return (vec *)pointer;
}

/* For prefetching, which may look beyond the end of any array. */
INLINE uintptr_t address_of(const real *base, ptrdiff_t offset) {
    return (uintptr_t)base + (uintptr_t)offset * sizeof(real);
}

/* Brings `count` elements into L2. */
INLINE void prefetch(uintptr_t address, ptrdiff_t offset, int count) {
    enum { LINE = 64 / sizeof(real) };
    const int lines = (count + LINE - 1) / LINE;
    UNROLLED (k, lines) {
        const uintptr_t line = address + (uintptr_t)(offset + (ptrdiff_t)k * LINE) * sizeof(real);
        __builtin_prefetch((const void *)line, 0, 2); // NOLINT(performance-no-int-to-ptr)
    }
}

/* The lane of a, or of b counted on from there, that goes to lane l. With both cut into runs of
 * `run` lanes, the result has their even runs in turn, or their odd runs. Single floats are taken
 * in halves of four instead, for which there is one instruction. */
INLINE int source_lane(int l, int run, int odd) {
    const bool in_halves = sizeof(real) == 4 && run == 1;
    return (l & run ? LANES : 0) +
           (in_halves ? (l & ~3) + 2 * odd + (l & 3) / 2 : (l & ~run) + odd * run);
}

INLINE vec interleave(vec a, vec b, int run, int odd) {
#ifdef __clang__
    vec result = a;
    UNROLLED (l, LANES)
        result[l] = (source_lane(l, run, odd) < LANES ? a : b)[source_lane(l, run, odd) % LANES];
    return result;
#else
    lane_mask index = {0};
    UNROLLED (l, LANES)
        index[l] = source_lane(l, run, odd);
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
    UNROLLED (four, LANES / 4)
        if (sizeof(real) == 4) { /* taking halves has swapped the middle two of every four */
            const vec second = tile[4 * four + 2];
            tile[4 * four + 2] = tile[4 * four + 1];
            tile[4 * four + 1] = second;
        }
}

#endif
