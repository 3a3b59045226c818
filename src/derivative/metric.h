/* The metric of a stretched axis: the derivatives of its coordinates with respect to their index.
 */
#ifndef CCDX_METRIC_H
#define CCDX_METRIC_H

#include "derivative/operator.h"

/* In the form of scheme/stretch.h. The caller frees it, even after a failure. */
ccdx_status ccdx_metric_create(void **metric, const ccdx_context *context,
                               const struct ccdx_operator_spec *spec, const double *coordinates,
                               ccdx_error *error);

#endif
