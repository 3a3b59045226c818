/* The operations of formulas. Each rounds as its scalar form does. */
#include "kernels/kernels.h"
#include "kernels/simd.h"

INLINE vec one_if(lane_mask test) {
    return (vec)(test & (lane_mask)splat(1));
}

INLINE vec apply(enum operation operation, vec a, vec b, vec c) {
    switch (operation) {
    case NEGATE:
        return -a;
    case ADD:
        return a + b;
    case SUBTRACT:
        return a - b;
    case MULTIPLY:
        return a * b;
    case DIVIDE:
        return a / b;
    case PRODUCT_PLUS:
        return a * b + c;
    case PRODUCT_MINUS:
        return a * b - c;
    case MINUS_PRODUCT:
        return c - a * b;
    case LESS:
        return one_if((lane_mask)(a < b));
    case AT_MOST:
        return one_if((lane_mask)(a <= b));
    case EQUAL:
        return one_if((lane_mask)(a == b));
    case CHOOSE:
        return choose((lane_mask)(a != splat(0)), b, c);
    default:
        return a;
    }
}

INLINE void apply_to_all(enum operation operation, real *to, const struct ccdx_vectors from[3],
                         ptrdiff_t count) {
    const real *a = from[0].first, *b = from[1].first, *c = from[2].first;
    const ptrdiff_t steps[] = {from[0].stride * LANES, from[1].stride * LANES,
                               from[2].stride * LANES};
#pragma GCC unroll 4
    for (ptrdiff_t k = 0; k < count; ++k, a += steps[0], b += steps[1], c += steps[2])
        store(to + k * LANES, apply(operation, load(a), load(b), load(c)));
}

#define LOOP_OF(operation)                                                                         \
    case operation:                                                                                \
        apply_to_all(operation, to, from, count);                                                  \
        break

static void compute(enum operation operation, void *to, const struct ccdx_vectors from[3],
                    ptrdiff_t count) {
    switch (operation) {
        LOOP_OF(NEGATE);
        LOOP_OF(ADD);
        LOOP_OF(SUBTRACT);
        LOOP_OF(MULTIPLY);
        LOOP_OF(DIVIDE);
        LOOP_OF(PRODUCT_PLUS);
        LOOP_OF(PRODUCT_MINUS);
        LOOP_OF(MINUS_PRODUCT);
        LOOP_OF(LESS);
        LOOP_OF(AT_MOST);
        LOOP_OF(EQUAL);
        LOOP_OF(CHOOSE);
    default:
        apply_to_all(INPUT, to, from, count);
    }
}

static void to_doubles(double *to, struct ccdx_vectors from, ptrdiff_t count) {
    for (ptrdiff_t k = 0; k < count; ++k)
        *(doubles *)(to + k * LANES) = __builtin_convertvector(
            load((const real *)from.first + k * from.stride * LANES), doubles);
}

static void from_doubles(void *to, const double *from, ptrdiff_t count) {
    for (ptrdiff_t k = 0; k < count; ++k)
        store((real *)to + k * LANES,
              __builtin_convertvector(*(const doubles *)(from + k * LANES), vec));
}

const struct ccdx_arithmetic KERNEL_NAME(ccdx_arithmetic) = {LANES, VECTOR_BYTES, compute,
                                                             to_doubles, from_doubles};
