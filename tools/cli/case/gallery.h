/* The built-in cases. Each takes its settings from a case file, and its values from an exact
 * solution, which is in C unless the file's formulas serve. */
#ifndef CLI_GALLERY_H
#define CLI_GALLERY_H

#include "base/base.h"

struct built_in {
    const char *name; /* NULL ends the table */
    const char *text; /* a case file, whose first line says what it is */
    void (*exact)(double nu, double t, const ccdx_block *block, double *const values[]);
};

extern const struct built_in gallery[];

const struct built_in *built_in_named(const char *name);
const struct built_in *built_in_with_code(const char *name); /* only if it has `exact` */
bool refuse_unknown_case(const char *name);

#endif
