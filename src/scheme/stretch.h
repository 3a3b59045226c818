/* Stretched axes. With (a, b) the derivatives with respect to the index, of u and of the
 * coordinate x itself: u' = a / x_a and u'' = (b - x_b u') / x_a^2. */
#ifndef CCDX_STRETCH_H
#define CCDX_STRETCH_H

#include "scheme/scheme.h"

/* Refuses coordinates that are not finite and strictly monotonic. */
ccdx_status ccdx_coordinates_check(const double *x, ptrdiff_t points, ccdx_error *error);

/* Whether they are evenly spaced to within their own rounding. If so, sets the spacing. */
bool ccdx_coordinates_are_even(const double *x, ptrdiff_t points, double *spacing);

/* The share of its size by which the rounding of smooth coordinates spoils u'', for a wave as long
 * as the axis. 0 if they do not look rounded. */
double ccdx_coordinates_rounding_cost(const double *x, ptrdiff_t points);

/* Where the spacing jitters or has a kink, by more than `least` of itself; -1 if nowhere. */
ptrdiff_t ccdx_coordinates_jitter(const double *x, ptrdiff_t points, double least);

/* Three numbers for every row, (p, q, r), with u' = p a and u'' = q b + r u'. Returns the first
 * point at which the scheme does not resolve the coordinates, or -1. */
ptrdiff_t ccdx_stretch_metric(double *metric, ptrdiff_t points, const double *x, const double *x_a,
                              const double *x_b);

#endif
