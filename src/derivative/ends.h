/* The rows near the ends of a rank's part of an axis.
 *
 * The rank sweeps its part as if that were periodic, which needs nothing from other ranks. Only its
 * inlets, as in scheme/segments.h, are then wrong. What their errors add to the result decays away
 * from each end, so it is taken out afterwards. */
#ifndef CCDX_ENDS_H
#define CCDX_ENDS_H

#include "derivative/operator.h"
#include "scheme/segments.h"

enum { CCDX_END_ROWS = CCDX_REACH + CCDX_WALL_DEPTH };

/* One side's outlets. With k counted in from it: level u[0] + sum of weights[k] (u[k] - u[0]). */
struct ccdx_outlet_sum {
    int side;
    double level[2], weights[2][CCDX_END_ROWS];
    double *values[2]; /* [line], for each mode */
};

/* The error of one inlet is a weighted sum of outlets. */
struct ccdx_inlet_error {
    int count;
    struct ccdx_inlet_term {
        const double *values;
        double weight;
    } terms[CCDX_MOST_SOURCES + 1];
};

struct ccdx_ends {
    struct ccdx_layout layout;
    bool single_precision;
    ptrdiff_t rows;
    int sum_count;
    struct ccdx_outlet_sum sums[3];       /* the two plain ones, and perhaps a wall's */
    struct ccdx_inlet_error errors[2][2]; /* [side][mode] */
    double gains[2][2][2][CCDX_END_ROWS]; /* of a unit error: [side][derivative][mode][row] */
};

/* Sets the weights, and the gains for a multiple of the results. `wall` is the side that is one, or
 * -1. */
void ccdx_ends_factor(struct ccdx_ends *ends, const struct ccdx_segments *segments, int wall,
                      const void *metric, double multiple);

/* Each does one worker's share. */
void ccdx_ends_sum(const struct ccdx_ends *ends, const void *u, struct ccdx_worker worker);
void ccdx_ends_correct(const struct ccdx_ends *ends, const struct ccdx_operands *operands,
                       struct ccdx_worker worker);

#endif
