/* The metric of a stretched axis: the derivatives of its coordinates with respect to their index.
 */
#ifndef CCDX_METRIC_H
#define CCDX_METRIC_H

#include "derivative/operator.h"

/* In the form of scheme/stretch.h, in doubles. `axis` has a spacing of 1. The caller frees the
 * metric. Where the scheme does not resolve the coordinates there is none, and `*rough_point` says
 * where; otherwise that is -1. */
ccdx_status ccdx_metric_create(double **metric, ptrdiff_t *rough_point, const ccdx_context *context,
                               const struct ccdx_axis *axis, const double *coordinates,
                               ccdx_error *error);

#endif
