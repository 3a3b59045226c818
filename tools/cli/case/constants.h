/* The values of [constants], nu and re, which may use one another in any order. */
#ifndef CLI_CONSTANTS_H
#define CLI_CONSTANTS_H

#include "case/formula.h"

/* The names stay those of the entries. */
bool constants_resolve(struct constants *constants, const struct entries *entries);

#endif
