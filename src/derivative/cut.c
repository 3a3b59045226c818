#include "derivative/cut.h"

enum {
    LONGEST_WHOLE = 4200,    /* a longer line would leave the cache between its two sweeps */
    SHORTEST_FOLDED = 512,   /* on a shorter one the pieces' overlap costs more than lanes gain */
    FOLDED_ROWS = 1000,      /* not a power of two, or all lanes would share one cache set */
    MARGIN = CCDX_REACH + 8, /* keeps the overlap of folded pieces inside the line */
};

static ptrdiff_t inner_points(const struct ccdx_cut *cut) {
    return cut->points - MARGIN - MARGIN;
}

struct ccdx_cut ccdx_cut_lines(ptrdiff_t points, ptrdiff_t lines, ptrdiff_t lines_at_once,
                               bool foldable) {
    struct ccdx_cut cut = {.points = points, .folds = 1};
    if (foldable && lines < lines_at_once && points >= SHORTEST_FOLDED * lines) {
        cut.folds = lines_at_once;
        const ptrdiff_t full = cut.folds * FOLDED_ROWS;
        cut.parts = 2 + ccdx_max(1, (inner_points(&cut) + full / 2) / full);
        cut.longest = FOLDED_ROWS + FOLDED_ROWS / 2;
    } else {
        cut.parts = points <= LONGEST_WHOLE ? 1 : ccdx_ceil_div(points, LONGEST_WHOLE / 2);
        cut.longest = ccdx_ceil_div(points, cut.parts);
    }
    return cut;
}

struct ccdx_part ccdx_cut_part(const struct ccdx_cut *cut, ptrdiff_t part) {
    if (cut->folds == 1) {
        const ptrdiff_t each = cut->points / cut->parts, rest = cut->points % cut->parts;
        return (struct ccdx_part){part * each + ccdx_min(part, rest), each + (part < rest), 1};
    }
    const ptrdiff_t tail = MARGIN + inner_points(cut) % cut->folds;
    if (part == 0)
        return (struct ccdx_part){0, MARGIN, 1};
    if (part == cut->parts - 1)
        return (struct ccdx_part){cut->points - tail, tail, 1};
    const ptrdiff_t begin = MARGIN + (part - 1) * cut->folds * FOLDED_ROWS;
    const bool last = part == cut->parts - 2;
    return (struct ccdx_part){begin, last ? (cut->points - tail - begin) / cut->folds : FOLDED_ROWS,
                              cut->folds};
}
