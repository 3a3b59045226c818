/* Chooses how a plan treats its coordinates: as even, as a smooth map of even ones, or row by row.
 */
#ifndef CCDX_COORDINATES_H
#define CCDX_COORDINATES_H

#include "derivative/operator.h"

/* Sets the spec's spacing, metric or table. The caller frees the last two, even after a failure.
 * `warning` is left alone unless the coordinates will cost accuracy. */
ccdx_status ccdx_coordinates_read(struct ccdx_operator_spec *spec, const ccdx_context *context,
                                  const double *x, const char *name, ccdx_error *warning,
                                  ccdx_error *error);

#endif
