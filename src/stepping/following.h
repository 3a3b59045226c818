/* Whether a step has followed the wall data and the forcing, of which it has seen only samples. */
#ifndef CCDX_FOLLOWING_H
#define CCDX_FOLLOWING_H

#include "stepping/solver.h"

/* After the stages, and once the allowance is set. What it sees is how far the data curve where
 * the step's estimate is blind to that. Stops at the first excess above 1. */
ccdx_status ccdx_check_following(ccdx_solver *solver, struct ccdx_excess *result,
                                 ccdx_error *error);

/* Steps lock on to an oscillating forcing, and then err alike in period after period. This is what
 * such errors would add up to, over what the tolerance allows. It needs the check above. */
ccdx_status ccdx_find_bias(ccdx_solver *solver, double *excess, ccdx_error *error);

/* Noise that is drawn afresh in each call, which no step can follow. */
ccdx_status ccdx_has_random_data(const ccdx_solver *solver, bool *random, ccdx_error *error);

#endif
