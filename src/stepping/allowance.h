/* The error that an attempt may make: a share of a size that makes sense for the whole run. */
#ifndef CCDX_ALLOWANCE_H
#define CCDX_ALLOWANCE_H

#include "stepping/solver.h"

/* Once the attempt has its findings, of which the largest credible value is `size`. */
ccdx_status ccdx_allowance_set(ccdx_solver *solver, double size, ccdx_error *error);

/* An error over the allowance. Where that matters, it first looks at the data to come. */
ccdx_status ccdx_excess_of(ccdx_solver *solver, double mistake, double *excess, ccdx_error *error);

/* About how far data of this kind and of size 1 move the solution in this time. */
double ccdx_effect_of(const ccdx_solver *solver, enum ccdx_data kind, double duration);

/* The share of the rest of the run in which the forcing is about as strong as now, or more. */
ccdx_status ccdx_share_of_strong_forcing(ccdx_solver *solver, double *share, ccdx_error *error);

static inline double ccdx_check_spacing(const struct ccdx_attempt *attempt) {
    return (attempt->run.end - attempt->run.begin) / CCDX_SPOT_CHECKS;
}

#endif
