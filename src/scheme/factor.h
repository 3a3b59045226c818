/* The block Thomas algorithm for the scheme, in the form that the kernels run.
 *
 * Away from a wall its pivot blocks are constant, and so is the 2x2 multiplier of the elimination.
 * In the basis of that multiplier's eigenvectors, the two "modes", a block step is one
 * multiply-add for each. Run up a line and down it, the elimination is
 *
 *     up[i]   = (u[i] - u[i-1]) + decay up[i-1]
 *     down[i] = (u[i] - u[i+1]) + decay down[i+1]
 *
 * and then, summed over the modes, u' = slope (up - down) and u'' = curvature (up + down).
 *
 * This satisfies every inner row, whatever values the two sweeps start from. So the rows at the
 * ends of a line only choose those values, as weighted sums of nearby differences. At a wall they
 * solve the closure. Anywhere else they are what the sweep would have built up beyond the end,
 * which serves periodic lines, and lets a sweep cover any piece of a long line. */
#ifndef CCDX_FACTOR_H
#define CCDX_FACTOR_H

#include "scheme/scheme.h"

/* The distances at which the slow mode, 0.45533^distance, and the fast one, 0.05783^distance, have
 * fallen below rounding. */
enum { CCDX_REACH = 48, CCDX_FAST_REACH = 14, CCDX_REACH_FLOAT = 24, CCDX_FAST_REACH_FLOAT = 8 };

/* A reflecting wall also uses the sweep that has just reached it, and so needs only a few
 * differences. The price is about 20 times the rounding error in the wall's own row. */
enum ccdx_end { CCDX_WALL, CCDX_REFLECTING_WALL, CCDX_OPEN_END, CCDX_ENDS };

/* An end sums the differences u[k+1] - u[k], with k counted from its row: into the line at a wall,
 * and out of it otherwise. The sum is the state before that row, in which its own difference counts
 * as zero. */
#define CCDX_FACTOR_FIELDS(real)                                                                   \
    real decay[2], slope[2], curvature[2], reflection[2][2];                                       \
    real near[CCDX_ENDS][CCDX_FAST_REACH][2];                                                      \
    /* Further on only the slow mode is left: the weights are far[k] times far_modes. */           \
    real far[CCDX_ENDS][CCDX_REACH], far_modes[CCDX_ENDS][2]

struct ccdx_factors_double {
    CCDX_FACTOR_FIELDS(double);
};

struct ccdx_factors_float {
    CCDX_FACTOR_FIELDS(float);
};

struct ccdx_line {
    ptrdiff_t points;
    bool periodic;
    struct {
        int near, all;
    } taps[CCDX_ENDS];
    struct ccdx_factors_double in_double;
    struct ccdx_factors_float in_float;
    const void *metric; /* of a stretched line, as in stretch.h; else NULL */
};

/* The outputs are first_scale u' and second_scale u''. */
void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, double first_scale,
                      double second_scale, bool single_precision);

#endif
