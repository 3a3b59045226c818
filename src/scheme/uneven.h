/* The scheme on any strictly monotonic coordinates. Every row is a Hermite relation, which is exact
 * for polynomials up to degree 6 inside, and up to the closure's degree at a wall. */
#ifndef CCDX_UNEVEN_H
#define CCDX_UNEVEN_H

#include "scheme/thomas.h"

/* Fills a table of scheme/thomas.h, in doubles, whose unknowns are u' and u''. */
void ccdx_uneven_factor(double *table, const double *x, ptrdiff_t points, ccdx_closure closure);

#endif
