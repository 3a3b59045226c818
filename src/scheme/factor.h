/* The block LU factors of the scheme, in the form that the kernels run.
 *
 * With e[i] = u[i+1] - u[i], and the pivot blocks D[i] of the Thomas algorithm:
 *
 *     z[i] = (e[i], e[i-1]) + forward[i] z[i-1]       elimination
 *     w[i] = z[i] + backward[i] w[i+1]                substitution, for w = D x
 *     (u'[i], u''[i]) = output[i] w[i]
 *
 * The first z and the last w come from an "end": a weighted sum of nearby differences. At a wall
 * that is the closure. Anywhere else it is the sum that the recurrence would have built up, cut
 * off where its terms fall below rounding. Such open ends serve periodic lines, and let a sweep
 * cover any piece of a long line. */
#ifndef CCDX_FACTOR_H
#define CCDX_FACTOR_H

#include "scheme/scheme.h"

enum {
    CCDX_SETTLED = 28,     /* from this row on the factors are constant to rounding */
    CCDX_REACH = 48,       /* a point's influence, 0.45533^distance, is below double rounding */
    CCDX_REACH_FLOAT = 23, /* and below float rounding */
};

enum ccdx_end { CCDX_WALL_HEAD, CCDX_WALL_TAIL, CCDX_OPEN_HEAD, CCDX_OPEN_TAIL, CCDX_ENDS };

/* Matrices are stored by rows. A tail also adds coupling z[i-1]. */
#define CCDX_FACTOR_FIELDS(real)                                                                   \
    real forward[CCDX_SETTLED + 1][4];                                                             \
    real backward[CCDX_SETTLED + 1][4];                                                            \
    real output[CCDX_SETTLED + 1][4];                                                              \
    real weights[CCDX_ENDS][CCDX_REACH][2];                                                        \
    real coupling[CCDX_ENDS][4]

struct ccdx_factors_double {
    CCDX_FACTOR_FIELDS(double);
};

struct ccdx_factors_float {
    CCDX_FACTOR_FIELDS(float);
};

struct ccdx_line {
    ptrdiff_t points;
    bool periodic;
    ptrdiff_t settled; /* later rows use this row's factors */
    struct {
        ptrdiff_t first, count; /* the differences that an end sums, counted from its row */
    } taps[CCDX_ENDS];
    struct ccdx_factors_double in_double;
    struct ccdx_factors_float in_float;
    const void *stretched_output; /* if not NULL, an output matrix for every row */
};

/* The outputs are first_scale u' and second_scale u''. */
void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, double first_scale,
                      double second_scale, bool single_precision);

#endif
