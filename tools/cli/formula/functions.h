/* The functions that formulas may call. */
#ifndef CLI_FUNCTIONS_H
#define CLI_FUNCTIONS_H

#include <stdbool.h>

struct function {
    const char *names; /* with spaces between them */
    double (*of_one)(double);
    double (*of_two)(double, double);
    double (*of_three)(double, double, double);
    bool yields; /* to a name of the user's even before a '(', since older files may have one */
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
