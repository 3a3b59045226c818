/* Gaussian random fields with covariance sigma^2 (-laplace + tau^2)^-gamma. */
#ifndef CLI_RANDOM_FIELD_H
#define CLI_RANDOM_FIELD_H

#include "base/base.h"

struct random_field {
    int dimensions;
    ptrdiff_t points[3];
    double lengths[3];
    bool periodic[3];
    double sigma, tau, gamma;
    uint64_t key;
    ccdx_solver_part part;
};

/* On the part's box, with x varying fastest. The ranks that have the other parts call this too.
 * A mode's coefficient depends only on the key and the mode, so a finer grid adds modes to the same
 * field. */
double *random_field_values(const struct random_field *field);

#endif
