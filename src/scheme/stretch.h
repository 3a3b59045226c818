/* Stretched axes. With (a, b) the derivatives with respect to the index, of u and of the
 * coordinate x itself: u' = a / x_a and u'' = (b - x_b u') / x_a^2. */
#ifndef CCDX_STRETCH_H
#define CCDX_STRETCH_H

#include "scheme/scheme.h"

/* Refuses coordinates that are not finite and strictly monotonic. */
ccdx_status ccdx_coordinates_check(const double *x, ptrdiff_t points, ccdx_error *error);

/* Whether they are evenly spaced to rounding. If so, sets the spacing. */
bool ccdx_coordinates_are_even(const double *x, ptrdiff_t points, double *spacing);

/* Three numbers for every row, (p, q, r), with u' = p a and u'' = q b + r u'. Refuses coordinates
 * that the scheme does not resolve. */
ccdx_status ccdx_stretch_metric(void *metric, bool single_precision, ptrdiff_t points,
                                const double *x, const double *x_a, const double *x_b,
                                ccdx_error *error);

#endif
