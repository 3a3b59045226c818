/* The coefficients with which a plan sweeps whole lines, or any piece of one. Each sweep of modes.h
 * starts from a weighted sum of the nearest differences. */
#ifndef CCDX_FACTOR_H
#define CCDX_FACTOR_H

#include "scheme/modes.h"

enum ccdx_end { CCDX_WALL, CCDX_OPEN_END, CCDX_ENDS };

/* An end sums the differences u[k+1] - u[k], with k counted from its row: into the line at a wall,
 * and out of it otherwise. The sum is the state before that row, in which its own difference counts
 * as zero. */
#define CCDX_FACTOR_FIELDS(real)                                                                   \
    real decay[2], of_first[2], of_second[2];                                                      \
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
    const void *table;  /* of an uneven line, as in thomas.h, in place of all else; or NULL */
};

void ccdx_line_factor(struct ccdx_line *line, const struct ccdx_axis *axis, bool single_precision);

#endif
