#include "bricks/division.h"

#include "kernels/shape.h"
#include "scheme/segments.h"

/* By precision and number of dimensions. */
static const struct cut {
    /* Points along each axis of a typical brick. The length in 1D is that of a segment. The sweeps
     * visit a brick's sum several times, so it must stay well inside L2. */
    ptrdiff_t typical[3];
    /* A short x stays whole, since its outlets would cost a transposition, or in 1D many sources.
     * The bricks are then thinner, down to this many rows. */
    ptrdiff_t longest_whole_x, thinnest;
} cuts[2][3] = {
    [CCDX_DOUBLE] = {{{256, 1, 1}, 112, 0}, {{48, 128, 1}, 136, 48}, {{16, 24, 16}, 48, 16}},
    [CCDX_FLOAT] = {{{256, 1, 1}, 144, 0}, {{96, 128, 1}, 136, 48}, {{32, 24, 16}, 48, 16}}};

static const struct cut *cut_of(const struct ccdx_division *division) {
    return &cuts[division->precision][division->dimensions - 1];
}

/* Cuts along x leave the vectors of every instruction set whole. */
static ptrdiff_t widest_cell(const struct ccdx_division *division) {
    return CCDX_WIDEST_VECTOR / ccdx_element_bytes(division->precision);
}

static ptrdiff_t nearest_count(ptrdiff_t points, ptrdiff_t length) {
    return ccdx_max(1, (points + length / 2) / length);
}

/* In 1D, the rows of the bricks that are full. What is left makes one last segment. */
static ptrdiff_t full_rows(const struct ccdx_division *division) {
    const ptrdiff_t cell = widest_cell(division), left = division->points[0] % cell;
    const ptrdiff_t rows = division->points[0] / cell - (left > 0 && left < CCDX_SHORTEST_SEGMENT);
    return division->points[0] <= cut_of(division)->longest_whole_x ? 0 : rows;
}

static ptrdiff_t count_segments(const struct ccdx_division *division, int axis) {
    const struct cut *cut = cut_of(division);
    const ptrdiff_t *points = division->points, cell = widest_cell(division);
    if (division->dimensions == 1 && axis == 0) {
        const ptrdiff_t rows = full_rows(division);
        return (rows ? cell * nearest_count(rows, cut->typical[0]) : 0) + (rows * cell < points[0]);
    }
    if (points[0] > cut->longest_whole_x || axis == 2)
        return nearest_count(points[axis], cut->typical[axis]);
    const ptrdiff_t rows = cut->typical[0] * cut->typical[1] / ccdx_round_up(points[0], cell);
    return axis == 0 ? 1 : nearest_count(points[1], ccdx_max(rows, cut->thinnest));
}

struct ccdx_division ccdx_divide(int dimensions, ccdx_precision precision,
                                 const ptrdiff_t points[3]) {
    struct ccdx_division division = {dimensions, precision,
                                     .points = {points[0], points[1], points[2]}};
    for (int axis = 0; axis < 3; ++axis)
        division.segments[axis] = count_segments(&division, axis);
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
    const ptrdiff_t cell = widest_cell(division);
    if (division->dimensions > 1) /* whole cells, so that only the last brick has padding */
        return cell * share_start(ccdx_ceil_div(points, cell), segments, k);
    const ptrdiff_t rows = full_rows(division), bricks = segments / cell;
    const ptrdiff_t first = share_start(rows, bricks, k / cell);
    return cell * first + k % cell * (share_start(rows, bricks, k / cell + 1) - first);
}

ptrdiff_t ccdx_typical_length(const struct ccdx_division *division, int axis) {
    return cut_of(division)->typical[axis];
}

ptrdiff_t ccdx_segments_per_brick(const struct ccdx_division *division) {
    return division->dimensions == 1 ? widest_cell(division) : 1;
}
