/* Where the axes are cut into the segments that bricks are made of. That depends on the grid and
 * the precision alone, and never on the machine, the threads or the ranks, so results do not
 * either. */
#ifndef CCDX_BRICKS_DIVISION_H
#define CCDX_BRICKS_DIVISION_H

#include "support/support.h"

struct ccdx_division {
    int dimensions;
    ccdx_precision precision;
    ptrdiff_t points[3], segments[3]; /* 1 along an axis that the grid lacks */
};

struct ccdx_division ccdx_divide(int dimensions, ccdx_precision precision,
                                 const ptrdiff_t points[3]);

/* For k up to the number of segments, which gives the axis's end. */
ptrdiff_t ccdx_segment_start(const struct ccdx_division *division, int axis, ptrdiff_t k);

ptrdiff_t ccdx_typical_length(const struct ccdx_division *division, int axis);

/* Neighbouring segments along x that one brick holds. */
ptrdiff_t ccdx_segments_per_brick(const struct ccdx_division *division);

#endif
