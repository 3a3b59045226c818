#include "formula/functions.h"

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

static double clip(double x, double low, double high) {
    return smaller(larger(x, low), high);
}

/* With the sign of the divisor. */
static double modulo(double a, double b) {
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double factorial(double n) {
    double product = 1;
    for (int k = 2; k <= fmin(n, 200); ++k)
        product *= k;
    return n >= 0 && n == floor(n) ? product : NAN;
}

static double step_through(double x, double at_zero) {
    return x > 0 ? 1 : x < 0 ? 0 : x == 0 ? at_zero : x;
}

static double heaviside(double x) {
    return step_through(x, 0.5);
}

static double unit_step(double x) {
    return step_through(x, 1);
}

static double where(double test, double a, double b) {
    return test != 0 ? a : b;
}

static double merge(double a, double b, double test) {
    return where(test, a, b);
}

static double same(double x) {
    return x;
}

static const struct function functions[] = {
    {"sin dsin", .of_one = sin, .simd = SIMD_SIN, .derivatives = {"cos(a)"}},
    {"cos dcos", .of_one = cos, .simd = SIMD_COS, .derivatives = {"-sin(a)"}},
    {"tan dtan", .of_one = tan, .simd = SIMD_TAN, .derivatives = {"1 + tan(a)^2"}},
    {"sec", .reciprocal_of = "cos"},
    {"csc", .reciprocal_of = "sin"},
    {"cot", .reciprocal_of = "tan"},
    {"asin arcsin dasin", .of_one = asin, .simd = SIMD_ASIN, .derivatives = {"1/sqrt(1 - a^2)"}},
    {"acos arccos dacos", .of_one = acos, .simd = SIMD_ACOS, .derivatives = {"-1/sqrt(1 - a^2)"}},
    {"atan arctan datan", .of_one = atan, .simd = SIMD_ATAN, .derivatives = {"1/(1 + a^2)"}},
    {"atan2 arctan2 datan2", .of_two = atan2, .simd = SIMD_ATAN2,
     .derivatives = {"b/(a^2 + b^2)", "-a/(a^2 + b^2)"}},
    {"sinh dsinh", .of_one = sinh, .simd = SIMD_SINH, .derivatives = {"cosh(a)"}},
    {"cosh dcosh", .of_one = cosh, .simd = SIMD_COSH, .derivatives = {"sinh(a)"}},
    {"tanh dtanh", .of_one = tanh, .simd = SIMD_TANH, .derivatives = {"1 - tanh(a)^2"}},
    {"sech", .reciprocal_of = "cosh"},
    {"csch", .reciprocal_of = "sinh"},
    {"coth", .reciprocal_of = "tanh"},
    {"asinh arcsinh dasinh", .of_one = asinh, .derivatives = {"1/sqrt(a^2 + 1)"}},
    {"acosh arccosh dacosh", .of_one = acosh, .derivatives = {"1/sqrt(a^2 - 1)"}},
    {"atanh arctanh datanh", .of_one = atanh, .derivatives = {"1/(1 - a^2)"}},
    {"exp dexp", .of_one = exp, .simd = SIMD_EXP, .derivatives = {"exp(a)"}},
    {"expm1", .of_one = expm1, .simd = SIMD_EXPM1, .derivatives = {"exp(a)"}},
    {"log ln dlog alog", .of_one = log, .simd = SIMD_LOG, .derivatives = {"1/a"}},
    {"log1p", .of_one = log1p, .simd = SIMD_LOG1P, .derivatives = {"1/(1 + a)"}},
    {"log2", .of_one = log2, .simd = SIMD_LOG2, .derivatives = {"1/(a*log(2))"}},
    {"log10 dlog10 alog10", .of_one = log10, .simd = SIMD_LOG10, .derivatives = {"1/(a*log(10))"}},
    {"sqrt dsqrt", .of_one = sqrt, .derivatives = {"0.5/sqrt(a)"}},
    {"cbrt", .of_one = cbrt, .simd = SIMD_CBRT, .derivatives = {"1/(3*cbrt(a)^2)"}},
    {"pow power", .of_two = pow, .simd = SIMD_POW, .derivatives = {"b*a^(b - 1)", "a^b*log(a)"}},
    {"hypot", .of_two = hypot, .derivatives = {"a/hypot(a, b)", "b/hypot(a, b)"}},
    {"abs dabs fabs absolute", .of_one = fabs, .derivatives = {"sign(a)"}},
    {"sign sgn", .of_one = sign, .of_two = copysign},
    {"dsign copysign", .of_two = copysign},
    {"floor", .of_one = floor},
    {"ceil ceiling", .of_one = ceil},
    {"erf derf", .of_one = erf, .simd = SIMD_ERF, .derivatives = {"2/sqrt(pi)*exp(-a^2)"}},
    {"erfc derfc", .of_one = erfc, .derivatives = {"-2/sqrt(pi)*exp(-a^2)"}},
    {"min minimum dmin1", .of_two = smaller, .derivatives = {"a < b", "a >= b"}},
    {"max maximum dmax1", .of_two = larger, .derivatives = {"a > b", "a <= b"}},
    {"clip", .of_three = clip, .derivatives = {"b < a < c", "a <= b", "a >= c"}},
    {"mod modulo", .of_two = modulo},
    {"fmod rem dmod", .of_two = fmod},
    {"heaviside", .of_one = heaviside, .of_two = step_through},
    {"where", .of_three = where},
    {"ifelse iif if", .of_three = where, .yields = true},
    {"unitstep", .of_one = unit_step, .yields = true},
    {"factorial", .of_one = factorial, .yields = true},
    {"merge", .of_three = merge},
    {"dble double float", .of_one = same, .derivatives = {"1"}},
};

const struct function *ccdx_function_named(const char *name) {
    for (int k = 0; k < COUNT(functions); ++k)
        if (ccdx_is_among(name, functions[k].names))
            return &functions[k];
    return NULL;
}

bool ccdx_function_name_is_reserved(const char *name) {
    return ccdx_is_among(name,
                         "sin cos exp tan asin acos atan sinh cosh tanh asinh acosh atanh log ln "
                         "log2 log10 sqrt abs sign floor ceil erf erfc atan2 pow min max");
}

/* One letter more or less makes another function, as in sinc and erfi. So the only typing errors
 * that count are swapped neighbours and a doubled letter. */
const char *ccdx_function_meant_by(const char *word, char mended[static LONGEST_NAME + 8]) {
    static const char *const long_forms[][2] = {
        {"sine", "sin"},      {"cosine", "cos"},      {"tangent", "tan"},
        {"tg", "tan"},        {"squareroot", "sqrt"}, {"exponential", "exp"},
        {"logarithm", "log"}, {"signum", "sign"},     {"heavyside", "heaviside"}};
    for (int k = 0; k < COUNT(long_forms); ++k)
        if (equal(word, long_forms[k][0]))
            return long_forms[k][1];
    for (int k = 0; word[k] && word[k + 1] && k < 64; ++k) {
        if (word[k] == word[k + 1])
            snprintf(mended, LONGEST_NAME + 8, "%.*s%s", k, word, word + k + 1);
        else
            snprintf(mended, LONGEST_NAME + 8, "%.*s%c%c%s", k, word, word[k + 1], word[k],
                     word + k + 2);
        if (ccdx_function_named(mended))
            return mended;
    }
    return NULL;
}
