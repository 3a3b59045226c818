/* The library's advice, as flags and keys. */
#ifndef CLI_REMEDIES_H
#define CLI_REMEDIES_H

#include "case/problem.h"

struct remedies {
    char text[256];
};

/* To follow a message, which has the numbers: in parentheses, or empty. */
struct remedies spelling_of(const ccdx_advice *advice);

/* All pieces, joined by "or". Empty if there is none. */
struct remedies remedies_of(const ccdx_advice *advice, const struct problem *problem);

/* Widens `all`, so that it serves this advice's run too. */
void merge_advice(ccdx_advice *all, const ccdx_advice *advice);

#endif
