/* Stretched axes. With (a, b) the derivatives with respect to the index, of u and of the
 * coordinate x itself: u' = a / x_a and u'' = (b - x_b u') / x_a^2. */
#ifndef CCDX_STRETCH_H
#define CCDX_STRETCH_H

#include "scheme/factor.h"

/* Refuses coordinates that are not finite and strictly monotonic. */
ccdx_status ccdx_coordinates_check(const double *x, ptrdiff_t points, ccdx_error *error);

/* Whether they are evenly spaced to rounding. If so, sets the spacing. */
bool ccdx_coordinates_are_even(const double *x, ptrdiff_t points, double *spacing);

/* Folds the metric into an output matrix for every row of `line`, which has spacing 1. Refuses
 * coordinates that the scheme does not resolve. */
ccdx_status ccdx_stretch_outputs(void *outputs, bool single_precision, const struct ccdx_line *line,
                                 const double *x, const double *x_a, const double *x_b,
                                 ccdx_error *error);

#endif
