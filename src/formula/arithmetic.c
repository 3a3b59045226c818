/* Compiled plainly, and again IN_SIMD for the CPU's vectors, then WITH_SLEEF if that is found. */
#include "formula/node.h"

#include <math.h>

#ifdef WITH_SLEEF
#include <sleef.h>

/* These versions of its functions give the same bits in any lane, on any CPU with fused
 * multiply-adds. From release 4 on, they are the only ones, and have the plain names. */
#if SLEEF_VERSION_MAJOR < 4
#define REPRODUCIBLE(name) Sleef_finz_##name
#else
#define REPRODUCIBLE(name) Sleef_##name
#endif

#ifdef __x86_64__
typedef __m256d vector;
#define SLEEF(name) REPRODUCIBLE(name##d4_u10avx2)
#else
typedef float64x2_t vector;
#define SLEEF(name) REPRODUCIBLE(name##d2_u10advsimd)
#endif

enum { LANES = sizeof(vector) / sizeof(double) };

static vector of_vectors(enum simd_function function, vector a, vector b) {
    switch (function) {
    case SIMD_SIN:
        return SLEEF(sin)(a);
    case SIMD_COS:
        return SLEEF(cos)(a);
    case SIMD_TAN:
        return SLEEF(tan)(a);
    case SIMD_ASIN:
        return SLEEF(asin)(a);
    case SIMD_ACOS:
        return SLEEF(acos)(a);
    case SIMD_ATAN:
        return SLEEF(atan)(a);
    case SIMD_SINH:
        return SLEEF(sinh)(a);
    case SIMD_COSH:
        return SLEEF(cosh)(a);
    case SIMD_TANH:
        return SLEEF(tanh)(a);
    case SIMD_EXP:
        return SLEEF(exp)(a);
    case SIMD_EXPM1:
        return SLEEF(expm1)(a);
    case SIMD_LOG:
        return SLEEF(log)(a);
    case SIMD_LOG1P:
        return SLEEF(log1p)(a);
    case SIMD_LOG2:
        return SLEEF(log2)(a);
    case SIMD_LOG10:
        return SLEEF(log10)(a);
    case SIMD_CBRT:
        return SLEEF(cbrt)(a);
    case SIMD_ERF:
        return SLEEF(erf)(a);
    case SIMD_ATAN2:
        return SLEEF(atan2)(a, b);
    default:
        return SLEEF(pow)(a, b);
    }
}

static inline void call_on_lanes(enum simd_function function, double *to, const double *a,
                                 const double *b, size_t count) {
    vector first = {0}, second = {0};
    memcpy(&first, a, count * sizeof *a);
    memcpy(&second, b, count * sizeof *b);
    const vector result = of_vectors(function, first, second);
    memcpy(to, &result, count * sizeof *to);
}

static bool call_in_simd(enum simd_function function, double *to, const double *const from[3],
                         ptrdiff_t count) {
    ptrdiff_t i = 0;
    for (; function && i + LANES <= count; i += LANES)
        call_on_lanes(function, to + i, from[0] + i, from[1] + i, LANES);
    if (function && i < count)
        call_on_lanes(function, to + i, from[0] + i, from[1] + i, (size_t)(count - i));
    return function;
}

#else
#define call_in_simd(...) false
#endif

#ifdef IN_SIMD
#define COMPUTE ccdx_node_compute_in_simd
#else
#define COMPUTE ccdx_node_compute_plainly
#endif

static void call(const struct node *node, double *restrict to, const double *const from[3],
                 ptrdiff_t count) {
    const struct function *function = node->function;
    if (call_in_simd(function->simd, to, from, count))
        return;
    if (function->of_one == sqrt)
        for (ptrdiff_t i = 0; i < count; ++i)
            to[i] = sqrt(from[0][i]);
    else if (function->of_one == fabs)
        for (ptrdiff_t i = 0; i < count; ++i)
            to[i] = fabs(from[0][i]);
    else
        for (ptrdiff_t i = 0; i < count; ++i)
            to[i] = node->count == 1   ? function->of_one(from[0][i])
                    : node->count == 2 ? function->of_two(from[0][i], from[1][i])
                                       : function->of_three(from[0][i], from[1][i], from[2][i]);
}

/* The parser turns constant exponents of 2 to 4 into products, so those that vary do the same. */
static void raise_to_power(double *restrict to, const double *const from[3], ptrdiff_t count) {
    const bool done = call_in_simd(SIMD_POW, to, from, count);
    for (ptrdiff_t i = 0; i < count; ++i) {
        const double base = from[0][i], exponent = from[1][i], square = base * base;
        to[i] = exponent == 2   ? square
                : exponent == 3 ? square * base
                : exponent == 4 ? square * square
                : done          ? to[i]
                                : pow(base, exponent);
    }
}

#define FOR_EACH(value)                                                                            \
    _Pragma("GCC unroll 4") for (ptrdiff_t i = 0; i < count; ++i) results[i] = (value);            \
    return

void COMPUTE(const struct node *node, double *to, const double *const from[3], ptrdiff_t count) {
    double *restrict const results = to;
    const double *restrict const a = from[0], *restrict const b = from[1],
                                 *restrict const c = from[2];
    switch (node->operation) {
    case NEGATE:
        FOR_EACH(-a[i]);
    case ADD:
        FOR_EACH(a[i] + b[i]);
    case SUBTRACT:
        FOR_EACH(a[i] - b[i]);
    case MULTIPLY:
        FOR_EACH(a[i] * b[i]);
    case DIVIDE:
        FOR_EACH(a[i] / b[i]);
    case LESS:
        FOR_EACH(a[i] < b[i] ? 1.0 : 0.0);
    case AT_MOST:
        FOR_EACH(a[i] <= b[i] ? 1.0 : 0.0);
    case EQUAL:
        FOR_EACH(a[i] == b[i] ? 1.0 : 0.0);
    case CHOOSE:
        FOR_EACH(a[i] != 0 ? b[i] : c[i]);
    case POWER:
        raise_to_power(results, from, count);
        return;
    default:
        call(node, results, from, count);
    }
}
