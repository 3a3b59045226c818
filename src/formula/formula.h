/* The values of formulas. A function that fails has told why, or an earlier mistake is why. */
#ifndef CCDX_FORMULA_H
#define CCDX_FORMULA_H

#include "formula/program.h"
#include "formula/scope.h"
#include "formula/spelling.h"

/* Reads every name's definition, so that the constants have their values. */
void ccdx_resolve_names(struct scope *scope);

/* The value of `text`, the entry's value or an item of it, which must be a finite constant. */
bool ccdx_evaluate_constant(const struct entry *entry, const char *text, struct scope *scope,
                            double *value);

struct formula {
    const struct entry *entry;
    int dimensions;
    bool uses_time, uses_space, uses_solution;
    struct program program;
    int result;
};

enum { FORMULA_IN_S = -1 };

/* The word that is the entry's whole value, as in neumann or neumann(g). Its formula is then g. */
enum wall_word ccdx_wall_word_of(const struct entry *entry, struct scope *scope);

/* A formula in t and the first `dimensions` coordinates, or in s. Free it even after a refusal. */
bool ccdx_formula_compile(struct formula *formula, const struct entry *entry, struct scope *scope,
                          int dimensions);
void ccdx_formula_free(struct formula *formula);

/* Gives each max and min over the grid its value. If the box is only a part of that, `share` must
 * find the largest of all parts. It may be NULL. */
bool ccdx_formula_settle(struct formula *formula, double t, const ccdx_block *box,
                         void (*share)(double *largest, int count));

#endif
