#include "bricks/division.h"

#include "kernels/bricks.h"

/* Points along each axis of a typical brick, by the number of dimensions. The length in 1D is that
 * of a segment. The sweeps visit a brick's sum several times, so it must stay well inside L2. */
static const ptrdiff_t typical[3][3] = {{256, 1, 1}, {48, 128, 1}, {16, 24, 16}};

/* Outlets along x cost a transposition, so a short x stays whole. The bricks are then thinner. */
static const ptrdiff_t longest_whole_x[3] = {0, 136, 48};
enum { THINNEST = 16 };

static ptrdiff_t nearest_count(ptrdiff_t points, ptrdiff_t length) {
    return ccdx_max(1, (points + length / 2) / length);
}

/* Rows of the bricks that are full. What is left makes one last segment. */
static ptrdiff_t full_rows(ptrdiff_t points) {
    const ptrdiff_t rows = points / CCDX_CELL - (points % CCDX_CELL > 0);
    return rows < CCDX_SHORTEST_SEGMENT ? 0 : rows;
}

static ptrdiff_t count_segments(int dimensions, int axis, const ptrdiff_t points[3]) {
    const ptrdiff_t *lengths = typical[dimensions - 1];
    if (dimensions == 1 && axis == 0) {
        const ptrdiff_t rows = full_rows(points[0]);
        return (rows ? CCDX_CELL * nearest_count(rows, lengths[0]) : 0) +
               (rows * CCDX_CELL < points[0]);
    }
    if (points[0] > longest_whole_x[dimensions - 1] || axis == 2)
        return nearest_count(points[axis], lengths[axis]);
    const ptrdiff_t rows = lengths[0] * lengths[1] / ccdx_round_up(points[0], CCDX_CELL);
    return axis == 0 ? 1
                     : nearest_count(points[1],
                                     ccdx_max(rows, dimensions == 2 ? 3 * THINNEST : THINNEST));
}

struct ccdx_division ccdx_divide(int dimensions, const ptrdiff_t points[3]) {
    struct ccdx_division division = {dimensions, .points = {points[0], points[1], points[2]}};
    for (int axis = 0; axis < 3; ++axis)
        division.segments[axis] = count_segments(dimensions, axis, points);
    return division;
}

/* Where the kth of `parts` even shares of `count` starts. Later ones are the longer ones. */
static ptrdiff_t share_start(ptrdiff_t count, ptrdiff_t parts, ptrdiff_t k) {
    return k * (count / parts) + ccdx_max(0, k - (parts - count % parts));
}

ptrdiff_t ccdx_segment_start(const struct ccdx_division *division, int axis, ptrdiff_t k) {
    const ptrdiff_t points = division->points[axis], segments = division->segments[axis];
    if (k == 0 || k == segments)
        return k ? points : 0;
    if (axis > 0)
        return share_start(points, segments, k);
    if (division->dimensions > 1) /* whole cells, so that only the last brick has padding */
        return CCDX_CELL * share_start(ccdx_ceil_div(points, CCDX_CELL), segments, k);
    const ptrdiff_t rows = full_rows(points), bricks = segments / CCDX_CELL;
    const ptrdiff_t first = share_start(rows, bricks, k / CCDX_CELL);
    return CCDX_CELL * first +
           k % CCDX_CELL * (share_start(rows, bricks, k / CCDX_CELL + 1) - first);
}

ptrdiff_t ccdx_typical_length(int dimensions, int axis) {
    return typical[dimensions - 1][axis];
}
