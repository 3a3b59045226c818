/* How strongly fields act on one another, whatever their units. */
#ifndef CCDX_COUPLINGS_H
#define CCDX_COUPLINGS_H

#include "equations/equation.h"

/* The largest weight that the rate of field f gives to an input of another field g. */
struct ccdx_couplings {
    double of[CCDX_KINDS_OF_INPUT][CCDX_MOST_FIELDS][CCDX_MOST_FIELDS]; /* [input][f][g] */
};

/* For each input, the largest sum of a rate's weights. Any units for the fields give a bound on the
 * eigenvalues, and this takes those in which each field gives as much as it gets. `symbols` are the
 * sizes of the inputs for the shortest wave. */
void ccdx_couplings_sum(const struct ccdx_couplings *couplings, int fields,
                        const double symbols[CCDX_KINDS_OF_INPUT],
                        double sums[CCDX_KINDS_OF_INPUT]);

/* Whether the field's rate depends on any other. */
bool ccdx_couplings_reach(const struct ccdx_couplings *couplings, int field);

#endif
