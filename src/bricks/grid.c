#include "bricks/grid.h"

#include "machine/memory.h"

#include <stdlib.h>

static void add_brick(struct ccdx_grid *grid, const struct ccdx_box *places) {
    struct ccdx_brick *brick = &grid->bricks[grid->count++];
    *brick = (struct ccdx_brick){.values = grid->values_bytes};
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t *starts = grid->starts[axis] + places->start[axis];
        brick->segment[axis] = places->start[axis];
        brick->box.start[axis] = starts[0];
        brick->box.count[axis] = starts[places->count[axis]] - starts[0];
    }
    const ptrdiff_t pieces[] = {places->count[0], brick->box.count[0] / places->count[0], 1};
    brick->shape =
        ccdx_shape_of(grid->format, ccdx_in_pieces(&grid->format) ? pieces : brick->box.count);
    for (int axis = 0; axis < 3; ++axis) {
        brick->outlets[axis] = grid->outlets_bytes;
        if (grid->has_outlets[axis])
            grid->outlets_bytes +=
                4 * ccdx_outlet_bytes(&brick->shape, ccdx_brick_axis(&grid->format, axis));
    }
    brick->outlets[3] = grid->outlets_bytes;
    grid->values_bytes += ccdx_brick_bytes(&brick->shape);
    grid->largest_brick_bytes =
        ccdx_max(grid->largest_brick_bytes, ccdx_brick_bytes(&brick->shape));
    grid->largest_bundle_bytes =
        ccdx_max(grid->largest_bundle_bytes, ccdx_bundle_bytes(&brick->shape));
}

/* Adds those of the `places` that are `inner` ones, or else the others. Halving the longest side
 * again and again keeps every run of bricks compact. */
// NOLINTNEXTLINE(misc-no-recursion): one level for each halving
static void add_bricks(struct ccdx_grid *grid, struct ccdx_box places, const struct ccdx_box *inner,
                       bool inside) {
    int longest = -1;
    ptrdiff_t most = 0;
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t length = places.count[axis] * ccdx_typical_length(&grid->division, axis);
        if (places.count[axis] > 1 && length >= most)
            longest = axis, most = length;
    }
    if (longest < 0) {
        const struct ccdx_box both = ccdx_box_overlap(&places, inner);
        if (ccdx_box_points(&both) != inside)
            return;
        grid->numbers[ccdx_box_offset(&grid->places, places.start)] = grid->count;
        add_brick(grid, &places);
        return;
    }
    struct ccdx_box lower = places;
    lower.count[longest] /= 2;
    places.start[longest] += lower.count[longest];
    places.count[longest] -= lower.count[longest];
    add_bricks(grid, lower, inner, inside);
    add_bricks(grid, places, inner, inside);
}

/* The ranks along an axis have the same sheets, since they differ only in their place on it. */
static void lay_out_sheet(struct ccdx_grid *grid, int axis) {
    for (ptrdiff_t k = 0; k < grid->count; ++k) {
        struct ccdx_brick *brick = &grid->bricks[grid->numbers[k]];
        const struct ccdx_source first = {.segment = grid->places.start[axis]};
        if (brick->segment[axis] == first.segment) {
            brick->in_sheet[axis] = grid->sheet_bytes[axis];
            grid->sheet_bytes[axis] += ccdx_outlet_bytes(&brick->shape, axis);
        } else {
            brick->in_sheet[axis] = ccdx_source_brick(grid, brick, axis, &first)->in_sheet[axis];
        }
    }
}

ccdx_status ccdx_grid_create(struct ccdx_grid *grid, const struct ccdx_division *division,
                             struct ccdx_format format, const struct ccdx_axis axes[],
                             const struct ccdx_chain chains[3], ccdx_error *error) {
    *grid = (struct ccdx_grid){*division, format,
                               .segments_per_brick = ccdx_segments_per_brick(division)};
    double bricks = 1, starts = 0;
    for (int axis = 0; axis < 3; ++axis) {
        const ptrdiff_t segments = division->segments[axis];
        const struct ccdx_span own = ccdx_chain_share(&chains[axis], chains[axis].own, segments);
        grid->places.start[axis] = own.begin;
        grid->places.count[axis] = own.end - own.begin;
        grid->has_outlets[axis] = segments > 1 || (axis < division->dimensions &&
                                                   ccdx_axis_gives(&axes[axis], CCDX_GIVES_SLOPE));
        bricks *= (double)ccdx_ceil_div(own.end - own.begin, grid->segments_per_brick);
        starts += (double)segments + 1;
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
        for (ptrdiff_t k = 0; k <= division->segments[axis]; ++k)
            *next++ = ccdx_segment_start(division, axis, k);
    }
    return CCDX_OK;
}

void ccdx_grid_add_bricks(struct ccdx_grid *grid, const struct ccdx_box *inner) {
    if (ccdx_in_pieces(&grid->format)) {
        const ptrdiff_t all = grid->division.segments[0], each = grid->segments_per_brick;
        for (ptrdiff_t k = 0; k < all; k += each)
            add_brick(grid, &(struct ccdx_box){{k}, {ccdx_min(each, all - k), 1, 1}});
        grid->inner_count = grid->count;
        return;
    }
    add_bricks(grid, grid->places, inner, true);
    grid->inner_count = grid->count;
    add_bricks(grid, grid->places, inner, false);
    for (int axis = 0; axis < grid->division.dimensions; ++axis)
        lay_out_sheet(grid, axis);
}

void ccdx_grid_destroy(struct ccdx_grid *grid) {
    free(grid->bricks);
}
