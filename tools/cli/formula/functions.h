/* The functions that formulas may call. */
#ifndef CLI_FUNCTIONS_H
#define CLI_FUNCTIONS_H

#include <stdbool.h>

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
const struct function *function_named(const char *name);

/* mod, in a formula that has Fortran's spellings. It warns where Fortran's would differ. */
extern const struct function mod_among_fortran;

/* Whether a constant cannot have this name. All other functions give way to one. */
bool function_name_is_reserved(const char *name);

/* The function that a word can only be a misspelling of, or NULL. */
const char *function_meant_by(const char *word);

#endif
