/* The equations of the CCD scheme, in the unknowns x[i] = (h u'[i], h^2 u''[i]), which keep the
 * spacing h out of the matrix. */
#ifndef CCDX_SCHEME_H
#define CCDX_SCHEME_H

#include "scheme/matrix.h"
#include "support/support.h"

/* below x[i-1] + x[i] + above x[i+1] = data (u[i+1] - u[i], u[i] - u[i-1]) */
struct ccdx_inner_rows {
    ccdx_matrix below, above, data;
};

extern const struct ccdx_inner_rows ccdx_inner_rows;

enum { CCDX_WALL_POINTS = 6 };

/* x[wall] + neighbour x[next to it] = sum of data[k] u[k], with k counted in from the wall */
struct ccdx_wall_rows {
    ccdx_matrix neighbour;
    int points;
    long double data[CCDX_WALL_POINTS][2];
};

struct ccdx_wall_rows ccdx_wall_rows(ccdx_closure closure, bool right);

/* One axis of a grid, as the scheme sees it. */
struct ccdx_axis {
    ptrdiff_t points;
    double spacing;
    bool periodic;
    ccdx_closure closure;
};

/* Refuses a spacing for which 1 / h^2 is out of range. */
ccdx_status ccdx_spacing_check(double spacing, const char *name, bool single_precision,
                               ccdx_error *error);

/* Also refuses an axis on which the scheme is singular. */
ccdx_status ccdx_axis_check(const struct ccdx_axis *axis, const char *name, bool single_precision,
                            ccdx_error *error);

#endif
