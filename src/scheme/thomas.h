/* The block Thomas algorithm with factors that change from row to row. With unknowns x[i], two to a
 * point, and the differences d[i] = (u[i+1] - u[i], u[i] - u[i-1]):
 *
 *     y[i] = data[i] d[i] + lower[i] y[i-1]    and then    x[i] = y[i] + upper[i] x[i+1]
 *
 * A wall's y is a sum over the nearest differences. The upper wall's also takes in the y before it.
 *
 * A table holds a head for the walls, and then the rows. These are the offsets of their parts,
 * where matrices are stored by rows. */
#ifndef CCDX_THOMAS_H
#define CCDX_THOMAS_H

#include "scheme/scheme.h"

enum { CCDX_WALL_TAPS = CCDX_WALL_POINTS - 1 };

enum { CCDX_ROW_DATA = 0, CCDX_ROW_LOWER = 4, CCDX_ROW_UPPER = 8, CCDX_ROW_SIZE = 12 };

enum {
    /* [side][k][2]: the weights of u[k+1] - u[k], with k counted in from that wall */
    CCDX_HEAD_TAPS = 0,
    /* [k][4]: the weights of y[last - 1 - k] in y[last] */
    CCDX_HEAD_LOWER = CCDX_HEAD_TAPS + 2 * CCDX_WALL_TAPS * 2,
    CCDX_HEAD_SIZE = CCDX_HEAD_LOWER + CCDX_WALL_TAPS * 4,
};

static inline ptrdiff_t ccdx_table_size(ptrdiff_t rows) {
    return CCDX_HEAD_SIZE + rows * CCDX_ROW_SIZE;
}

#endif
