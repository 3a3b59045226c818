/* How lines are cut into pieces. It never depends on the number of threads, so results do not. */
#ifndef CCDX_CUT_H
#define CCDX_CUT_H

#include "scheme/factor.h"

struct ccdx_cut {
    ptrdiff_t points;
    ptrdiff_t parts; /* of each line */
    /* 1 if the SIMD lanes hold different lines. Otherwise a line has a short part at each end,
     * and every part between is this many equal pieces, one for each lane of each stream. */
    ptrdiff_t folds;
    ptrdiff_t longest; /* rows in a piece */
};

struct ccdx_part {
    ptrdiff_t begin, rows, pieces; /* `pieces` runs of `rows` rows, one after the other */
};

/* `foldable` lines have the same factors at all rows away from the walls. */
struct ccdx_cut ccdx_cut_lines(ptrdiff_t points, ptrdiff_t lines, ptrdiff_t lines_at_once,
                               bool foldable);

struct ccdx_part ccdx_cut_part(const struct ccdx_cut *cut, ptrdiff_t part);

#endif
