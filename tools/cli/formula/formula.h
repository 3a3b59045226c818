/* The values of formulas. A function that fails has recorded why, or an earlier mistake is why. */
#ifndef CLI_FORMULA_H
#define CLI_FORMULA_H

#include "formula/program.h"
#include "formula/scope.h"
#include "formula/spelling.h"

/* Reads every name's definition, so that the constants have their values. */
void resolve_names(struct scope *scope);

/* The value of `text`, the entry's value or an item of it, which must be a finite constant. */
bool evaluate_constant(const struct entry *entry, const char *text, struct scope *scope,
                       double *value);

struct formula {
    const struct entry *entry;
    int dimensions;
    bool uses_time, uses_space, uses_solution;
    struct program program;
    int result;
    struct program_fields fields; /* for the caller to set, if the program has random fields */
};

enum { FORMULA_IN_S = -1 };

/* The word that is the entry's whole value, as in neumann or neumann(g). Its formula is then g. */
enum wall_word wall_word_of(const struct entry *entry, struct scope *scope);

/* A formula in t and the first `dimensions` coordinates, or in s. Free it even after a refusal. */
bool formula_compile(struct formula *formula, const struct entry *entry, struct scope *scope,
                     int dimensions);
void formula_free(struct formula *formula);

/* Refuses a value that is not finite, and names its point. */
bool formula_fill(const struct formula *formula, double t, const ccdx_block *block, double *values);

#endif
