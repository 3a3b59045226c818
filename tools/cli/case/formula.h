/* Formulas, on muparser. */
#ifndef CLI_FORMULA_H
#define CLI_FORMULA_H

#include "case/entries.h"

/* What a formula may name, besides functions and coordinates. */
struct constants {
    int count;
    struct constant {
        const char *name;
        double value;
    } items[MOST_CONSTANTS + 4]; /* and pi, e, nu and re */
};

const struct constant *constant_named(const struct constants *constants, const char *name);

/* The value of `text`, the entry's value or an item of it, which must be finite. */
bool evaluate_constant(const struct entry *entry, const char *text,
                       const struct constants *constants, double *value);

struct formula {
    const struct entry *entry;
    int dimensions;
    bool uses_time, uses_space;
    int threads, hoisted[3];
    struct parser *parsers; /* one for each OpenMP thread */
};

/* A formula in t and the first `dimensions` coordinates. Free it even after a refusal. */
bool formula_compile(struct formula *formula, const struct entry *entry,
                     const struct constants *constants, int dimensions, int threads);
void formula_free(struct formula *formula);

/* Refuses a value that is not finite, and names its point. */
bool formula_fill(const struct formula *formula, double t, const ccdx_block *block, double *values);

#endif
