/* Computes the lines that have NaN in them again, once the plan's operator has done all lines. */
#ifndef CCDX_GAPS_H
#define CCDX_GAPS_H

#include "derivative/operator.h"

/* `coordinates` are NULL on an even axis. Destroy the result even after a failure. */
ccdx_status ccdx_gaps_create(struct ccdx_operator **result, const ccdx_context *context,
                             const struct ccdx_operator_spec *spec, const double *coordinates,
                             ccdx_error *error);

#endif
