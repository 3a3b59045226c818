/* The functions that formulas may call. */
#ifndef CCDX_FORMULA_FUNCTIONS_H
#define CCDX_FORMULA_FUNCTIONS_H

#include "formula/entry.h"

/* Those that SLEEF computes. */
enum simd_function {
    NO_SIMD,
    SIMD_SIN,
    SIMD_COS,
    SIMD_TAN,
    SIMD_ASIN,
    SIMD_ACOS,
    SIMD_ATAN,
    SIMD_SINH,
    SIMD_COSH,
    SIMD_TANH,
    SIMD_EXP,
    SIMD_EXPM1,
    SIMD_LOG,
    SIMD_LOG1P,
    SIMD_LOG2,
    SIMD_LOG10,
    SIMD_CBRT,
    SIMD_ERF,
    SIMD_ATAN2,
    SIMD_POW
};

struct function {
    const char *names; /* with spaces between them */
    double (*of_one)(double);
    double (*of_two)(double, double);
    double (*of_three)(double, double, double);
    enum simd_function simd;
    bool yields; /* to a name of the user's even before a '(', since older files may have one */
    const char *reciprocal_of; /* another function, in place of all the above */
    /* Formulas in the arguments a, b and c: the derivative by each. NULL if the function jumps. */
    const char *derivatives[3];
};

/* Names are in lower case. */
const struct function *ccdx_function_named(const char *name);

/* Whether a constant cannot have this name. All other functions give way to one. */
bool ccdx_function_name_is_reserved(const char *name);

/* The function that a word can only be a misspelling of, or NULL. */
const char *ccdx_function_meant_by(const char *word, char mended[static LONGEST_NAME + 8]);

#endif
