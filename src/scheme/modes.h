/* The block Thomas algorithm for the scheme, in the form that the kernels run.
 *
 * Away from a wall its pivot blocks are constant, and so is the 2x2 multiplier of the elimination.
 * In the basis of that multiplier's eigenvectors, the two "modes", a block step is one
 * multiply-add for each. Run up a line and down it, the elimination is
 *
 *     up[i]   = (u[i] - u[i-1]) + decay up[i-1]
 *     down[i] = (u[i] - u[i+1]) + decay down[i+1]
 *
 * and then, summed over the modes, u' = of_first (up - down) and u'' = of_second (up + down).
 *
 * This satisfies every inner row, whatever values the two sweeps start from. So the rows at the
 * ends of a line only choose those values. At a wall they solve the closure. Anywhere else they are
 * what the sweep would have built up beyond the end. */
#ifndef CCDX_MODES_H
#define CCDX_MODES_H

#include "scheme/scheme.h"

/* The distances at which the slow mode, 0.45533^distance, and the fast one, 0.05783^distance, have
 * fallen below rounding. */
enum { CCDX_REACH = 48, CCDX_FAST_REACH = 14, CCDX_REACH_FLOAT = 24, CCDX_FAST_REACH_FLOAT = 8 };

struct ccdx_modes {
    ccdx_matrix decay;  /* diagonal, the slow mode first */
    ccdx_matrix shapes; /* (h u', h^2 u'') = shapes up - diagonal(1, -1) shapes down */
};

struct ccdx_modes ccdx_modes_find(void);

/* decay^distance, for a distance of either sign. */
ccdx_matrix ccdx_modes_decay(const struct ccdx_modes *modes, ptrdiff_t distance);

/* A wall's rows, solved for the sweep that leaves it:
 * up[0] = sum of local[k] (u[k+1] - u[k]) + echo down[1] + slope g. */
struct ccdx_wall_start {
    int count;
    ccdx_matrix local[CCDX_WALL_POINTS], echo, slope;
};

struct ccdx_wall_start ccdx_wall_start(const struct ccdx_wall_rows *wall,
                                       const struct ccdx_modes *modes);

/* What the kth difference from a wall adds to up[0], if the other wall were far away. */
ccdx_matrix ccdx_wall_weight(const struct ccdx_wall_start *start, const struct ccdx_modes *modes,
                             ptrdiff_t k);

#endif
