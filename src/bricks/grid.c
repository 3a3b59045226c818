#include "bricks/grid.h"

#include "machine/memory.h"

#include <stdlib.h>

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

/* Where the kth of `parts` even shares of `count` starts. Later ones are the longer ones. */
static ptrdiff_t share_start(ptrdiff_t count, ptrdiff_t parts, ptrdiff_t k) {
    return k * (count / parts) + ccdx_max(0, k - (parts - count % parts));
}

static ptrdiff_t segment_start(const struct ccdx_grid *grid, int axis, ptrdiff_t points,
                               ptrdiff_t k) {
    const ptrdiff_t segments = grid->segments[axis];
    if (k == 0 || k == segments)
        return k ? points : 0;
    if (axis > 0)
        return share_start(points, segments, k);
    if (grid->dimensions > 1) /* whole cells, so that only the last brick has padding */
        return CCDX_CELL * share_start(ccdx_ceil_div(points, CCDX_CELL), segments, k);
    const ptrdiff_t rows = full_rows(points), bricks = segments / CCDX_CELL;
    const ptrdiff_t first = share_start(rows, bricks, k / CCDX_CELL);
    return CCDX_CELL * first +
           k % CCDX_CELL * (share_start(rows, bricks, k / CCDX_CELL + 1) - first);
}

static void add_brick(struct ccdx_grid *grid, const struct ccdx_box *places) {
    struct ccdx_brick *brick = &grid->bricks[grid->count++];
    *brick = (struct ccdx_brick){.shape.components = grid->dimensions, .values = grid->values_size};
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t *starts = grid->starts[axis] + places->start[axis];
        brick->segment[axis] = places->start[axis];
        brick->box.start[axis] = starts[0];
        brick->box.count[axis] = brick->shape.count[axis] = starts[places->count[axis]] - starts[0];
    }
    if (grid->dimensions == 1) {
        brick->shape.count[0] = places->count[0];
        brick->shape.count[1] = brick->box.count[0] / places->count[0];
    }
    for (int axis = 0; axis < 3; ++axis) {
        brick->outlets[axis] = grid->outlets_size;
        if (grid->has_outlets[axis])
            grid->outlets_size += 4 * ccdx_outlet_size(&brick->shape, ccdx_kernel_axis(grid, axis));
    }
    brick->outlets[3] = grid->outlets_size;
    grid->values_size += ccdx_brick_size(&brick->shape);
    grid->largest_brick = ccdx_max(grid->largest_brick, ccdx_brick_size(&brick->shape));
    grid->longest_row =
        ccdx_max(grid->longest_row, ccdx_round_up(brick->shape.count[0], CCDX_CELL));
}

/* Halving the longest side again and again keeps every run of bricks compact. */
// NOLINTNEXTLINE(misc-no-recursion): one level for each halving
static void add_bricks(struct ccdx_grid *grid, struct ccdx_box places) {
    int longest = -1;
    ptrdiff_t most = 0;
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t length = places.count[axis] * typical[grid->dimensions - 1][axis];
        if (places.count[axis] > 1 && length >= most)
            longest = axis, most = length;
    }
    if (longest < 0) {
        const struct ccdx_box all = ccdx_box_of(grid->segments);
        grid->numbers[ccdx_box_offset(&all, places.start)] = grid->count;
        add_brick(grid, &places);
        return;
    }
    struct ccdx_box lower = places;
    lower.count[longest] /= 2;
    places.start[longest] += lower.count[longest];
    places.count[longest] -= lower.count[longest];
    add_bricks(grid, lower);
    add_bricks(grid, places);
}

ccdx_status ccdx_grid_create(struct ccdx_grid *grid, int dimensions, const struct ccdx_axis axes[],
                             ccdx_error *error) {
    *grid = (struct ccdx_grid){.dimensions = dimensions};
    const ptrdiff_t points[] = {axes[0].points, dimensions > 1 ? axes[1].points : 1,
                                dimensions > 2 ? axes[2].points : 1};
    double bricks = 1, starts = 0;
    for (int axis = 0; axis < 3; ++axis) {
        grid->segments[axis] = count_segments(dimensions, axis, points);
        grid->has_outlets[axis] =
            grid->segments[axis] > 1 || (axis < dimensions && ccdx_axis_has_slopes(&axes[axis]));
        bricks *= (double)ccdx_ceil_div(grid->segments[axis], dimensions == 1 ? CCDX_CELL : 1);
        starts += (double)grid->segments[axis] + 1;
    }
    const double bytes = bricks * sizeof *grid->bricks + (bricks + starts) * sizeof(ptrdiff_t);
    CCDX_TRY(ccdx_memory_check(bytes, "the list of bricks", error));
    grid->bytes = (size_t)bytes;
    if (!(grid->bricks = ccdx_allocate(grid->bytes, error)))
        return CCDX_ERROR_MEMORY;
    grid->numbers = (ptrdiff_t *)(grid->bricks + (ptrdiff_t)bricks);
    ptrdiff_t *next = grid->numbers + (ptrdiff_t)bricks;
    for (int axis = 0; axis < 3; ++axis) {
        grid->starts[axis] = next;
        for (ptrdiff_t k = 0; k <= grid->segments[axis]; ++k)
            *next++ = segment_start(grid, axis, points[axis], k);
    }

    if (dimensions > 1)
        add_bricks(grid, ccdx_box_of(grid->segments));
    for (ptrdiff_t k = 0; dimensions == 1 && k < grid->segments[0]; k += CCDX_CELL)
        add_brick(grid,
                  &(struct ccdx_box){{k}, {ccdx_min(CCDX_CELL, grid->segments[0] - k), 1, 1}});
    return CCDX_OK;
}

void ccdx_grid_destroy(struct ccdx_grid *grid) {
    free(grid->bricks);
}
