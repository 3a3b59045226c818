/* The derivatives of the lines that have NaN in them. They overwrite those of the plan's operator.
 */
#ifndef CCDX_GAPS_H
#define CCDX_GAPS_H

#include "derivative/operator.h"

/* `coordinates` are NULL on an even axis. Destroy the result even after a failure. */
ccdx_status ccdx_gaps_create(struct ccdx_operator **result, const ccdx_context *context,
                             const struct ccdx_operator_spec *spec, const double *coordinates,
                             ccdx_error *error);

/* Whether the worker's share has a line without a gap, which is left to the plan's operator. */
bool ccdx_gaps_spare_a_line(const struct ccdx_operator *self, const void *u,
                            struct ccdx_worker worker);

#endif
