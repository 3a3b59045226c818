#include "case/functions.h"

#include "base/base.h"

#include <math.h>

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
    {"sin", sin, NULL},     {"cos", cos, NULL},   {"exp", exp, NULL},     {"tan", tan, NULL},
    {"asin", asin, NULL},   {"acos", acos, NULL}, {"atan", atan, NULL},   {"sinh", sinh, NULL},
    {"cosh", cosh, NULL},   {"tanh", tanh, NULL}, {"asinh", asinh, NULL}, {"acosh", acosh, NULL},
    {"atanh", atanh, NULL}, {"log", log, NULL},   {"ln", log, NULL},      {"log2", log2, NULL},
    {"log10", log10, NULL}, {"sqrt", sqrt, NULL}, {"abs", fabs, NULL},    {"sign", sign, NULL},
    {"floor", floor, NULL}, {"ceil", ceil, NULL}, {"erf", erf, NULL},     {"erfc", erfc, NULL},
    {"atan2", NULL, atan2}, {"pow", NULL, pow},   {"min", NULL, smaller}, {"max", NULL, larger},
    {NULL, NULL, NULL},
};

const struct function *function_named(const char *name) {
    for (const struct function *function = functions; function->name; ++function)
        if (equal(function->name, name))
            return function;
    return NULL;
}
