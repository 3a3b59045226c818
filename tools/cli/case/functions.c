#include "case/functions.h"

#include "base/base.h"

#include <math.h>

/* On a grid, sin(pi*x) and exp(-t) meet the same few arguments again and again. */
enum { MEMO_BITS = 11 };

struct memo {
    uint64_t complement; /* of the argument's bits, so that an empty slot matches only a NaN */
    double result;
};

static inline double remember(struct memo table[], double (*function)(double), double argument) {
    uint64_t bits;
    memcpy(&bits, &argument, sizeof bits);
    struct memo *slot = &table[bits * 0x9e3779b97f4a7c15U >> (64 - MEMO_BITS)];
    if (slot->complement != ~bits || isnan(argument))
        *slot = (struct memo){~bits, function(argument)};
    return slot->result;
}

#define REMEMBERED(function)                                                                       \
    static double remembered_##function(double argument) {                                         \
        static _Thread_local struct memo table[1 << MEMO_BITS];                                    \
        return remember(table, function, argument);                                                \
    }

REMEMBERED(sin)
REMEMBERED(cos)
REMEMBERED(exp)

static double sign(double x) {
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* Unlike fmin and fmax, these pass a NaN on, so that it is reported. */
static double smaller(double a, double b) {
    return a < b || isnan(a) ? a : b;
}

static double larger(double a, double b) {
    return a > b || isnan(a) ? a : b;
}

const struct function functions[] = {
    {"sin", remembered_sin, NULL},
    {"cos", remembered_cos, NULL},
    {"exp", remembered_exp, NULL},
    {"tan", tan, NULL},
    {"asin", asin, NULL},
    {"acos", acos, NULL},
    {"atan", atan, NULL},
    {"sinh", sinh, NULL},
    {"cosh", cosh, NULL},
    {"tanh", tanh, NULL},
    {"asinh", asinh, NULL},
    {"acosh", acosh, NULL},
    {"atanh", atanh, NULL},
    {"log", log, NULL},
    {"ln", log, NULL},
    {"log2", log2, NULL},
    {"log10", log10, NULL},
    {"sqrt", sqrt, NULL},
    {"abs", fabs, NULL},
    {"sign", sign, NULL},
    {"floor", floor, NULL},
    {"ceil", ceil, NULL},
    {"erf", erf, NULL},
    {"erfc", erfc, NULL},
    {"atan2", NULL, atan2},
    {"pow", NULL, pow},
    {"min", NULL, smaller},
    {"max", NULL, larger},
    {NULL, NULL, NULL},
};

const struct function *function_named(const char *name) {
    for (const struct function *function = functions; function->name; ++function)
        if (equal(function->name, name))
            return function;
    return NULL;
}
