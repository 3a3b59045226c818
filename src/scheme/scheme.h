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

/* x[wall] + neighbour x[next to it] = sum of data[k] u[k] + slope g, with k counted in from the
 * wall, and g the given outward derivative */
struct ccdx_wall_rows {
    ccdx_matrix neighbour;
    int points;
    long double data[CCDX_WALL_POINTS][2], slope[2];
};

/* What a wall gives a component. An outflow wall has the rows of one with values. */
enum ccdx_wall_kind { CCDX_GIVES_VALUE, CCDX_GIVES_SLOPE, CCDX_GIVES_NOTHING };

/* One axis of a grid, as the scheme sees it. */
struct ccdx_axis {
    ptrdiff_t points;
    double spacing;
    bool periodic;
    ccdx_closure closure;
    /* Only for a solver. */
    int fields;
    enum ccdx_wall_kind walls[2][CCDX_MOST_FIELDS]; /* [side][field] */
    const double *metric; /* borrowed, as in stretch.h, and the spacing is then 1; or NULL */
};

static inline double ccdx_spacing_at(const struct ccdx_axis *axis, ptrdiff_t point) {
    return axis->metric ? 1 / axis->metric[3 * point] : axis->spacing;
}

/* Slopes or nothing, to any component. */
bool ccdx_wall_gives(const struct ccdx_axis *axis, int side, enum ccdx_wall_kind kind);
bool ccdx_axis_gives(const struct ccdx_axis *axis, enum ccdx_wall_kind kind);

bool ccdx_axes_are_equal(const struct ccdx_axis *a, const struct ccdx_axis *b);

/* The rows of one component at one side, as a lower wall has them, or `mirrored` as an upper one.
 */
struct ccdx_wall_rows ccdx_axis_wall(const struct ccdx_axis *axis, int side, int component,
                                     bool mirrored);

/* The largest symbol of h^2 u'', which Neumann walls raise. */
double ccdx_axis_stiffness(const struct ccdx_axis *axis);

int ccdx_closure_fewest_points(ccdx_closure closure);

/* Refuses a spacing for which 1 / h^2 is out of range. */
ccdx_status ccdx_spacing_check(double spacing, const char *name, bool single_precision,
                               ccdx_error *error);

/* Also refuses an axis on which the scheme is singular. */
ccdx_status ccdx_axis_check(const struct ccdx_axis *axis, const char *name, bool single_precision,
                            ccdx_error *error);

#endif
