/* Where the axes are cut into the segments that bricks are made of. That depends on the grid alone,
 * and never on the machine, the threads or the ranks, so results do not either. */
#ifndef CCDX_BRICKS_DIVISION_H
#define CCDX_BRICKS_DIVISION_H

#include "support/support.h"

struct ccdx_division {
    int dimensions;
    ptrdiff_t points[3], segments[3]; /* 1 along an axis that the grid lacks */
};

struct ccdx_division ccdx_divide(int dimensions, const ptrdiff_t points[3]);

/* For k up to the number of segments, which gives the axis's end. */
ptrdiff_t ccdx_segment_start(const struct ccdx_division *division, int axis, ptrdiff_t k);

ptrdiff_t ccdx_typical_length(int dimensions, int axis);

#endif
