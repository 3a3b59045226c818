/* Whether a step has followed the wall data and the forcing, of which it has seen only samples. */
#ifndef CCDX_FOLLOWING_H
#define CCDX_FOLLOWING_H

#include "stepping/solver.h"

/* Both excesses are of the attempt's allowance. */
struct ccdx_following {
    double bend;        /* in the samples, where the step's estimate is blind to it */
    double hidden;      /* between the samples; 0 unless it is above 1 */
    double clean_until; /* the time up to which nothing is hidden */
};

/* After the stages, and once the allowance is set. Stops at the first excess above 1. */
ccdx_status ccdx_check_following(ccdx_burgers *solver, struct ccdx_following *result,
                                 ccdx_error *error);

/* Steps lock on to an oscillating forcing, and then err alike in period after period. This is what
 * such errors would add up to, over what the tolerance allows. It needs the check above. */
ccdx_status ccdx_find_bias(ccdx_burgers *solver, double *excess, ccdx_error *error);

/* Noise that is drawn afresh in each call, which no step can follow. */
ccdx_status ccdx_has_random_data(const ccdx_burgers *solver, bool *random, ccdx_error *error);

#endif
