/* The scheme on any strictly monotonic coordinates. Every row is a Hermite relation, which is exact
 * for polynomials up to degree 6 inside, and up to the closure's degree at a wall. */
#ifndef CCDX_UNEVEN_H
#define CCDX_UNEVEN_H

#include "scheme/thomas.h"

/* Fills a table of scheme/thomas.h, in doubles, whose unknowns are u' and u''. */
void ccdx_uneven_factor(double *table, const double *x, ptrdiff_t points, ccdx_closure closure);

/* The rows of one point, for a line that may end anywhere. With x = (u', u''), and matrices stored
 * by rows:
 *
 *     inside   x[i] = data (u[i+1] - u[i], u[i] - u[i-1]) + below x[i-1] + above x[i+1]
 *     at ends  x[i] = the sum of taps[k] (u[k+1] - u[k]) + neighbour x[1], counted inwards */
struct ccdx_point_rows {
    double data[4], below[4], above[4];
    struct ccdx_end_rows {
        double taps[CCDX_WALL_TAPS][2], neighbour[4];
    } ends[2];
};

/* Rows that would need points beyond the line are zeros. */
struct ccdx_point_rows ccdx_uneven_rows(const double *x, ptrdiff_t points, ptrdiff_t point,
                                        ccdx_closure closure);

#endif
