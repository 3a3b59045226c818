/* The chain rule takes the derivative of a coefficient at the grid points alone, and so misses what
 * it does between them. */
#ifndef CLI_COEFFICIENTS_H
#define CLI_COEFFICIENTS_H

#include "case/fields.h"

void warn_of_steep_coefficients(const struct fields *fields, const ccdx_burgers_state *state);

#endif
