/* A formula's values on a block of points. */
#ifndef CLI_FILL_H
#define CLI_FILL_H

#include "formula/formula.h"

/* Refuses a value that is not finite, and names its point. */
bool formula_fill(const struct formula *formula, double t, const ccdx_block *block, double *values);

#endif
