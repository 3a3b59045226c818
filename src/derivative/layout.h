/* A caller's arrays, reduced to the fewest loops over their lines. */
#ifndef CCDX_LAYOUT_H
#define CCDX_LAYOUT_H

#include "support/support.h"

#include <ccdx/plan.h>

/* Only axes longer than 1 are kept, and more of those than this would overflow any size. */
enum { CCDX_MAX_EXTENTS = 64 };

struct ccdx_extent {
    ptrdiff_t count, in, out; /* points, and the strides of the input and the outputs */
};

struct ccdx_offsets {
    ptrdiff_t in, out;
};

struct ccdx_layout {
    struct ccdx_extent along; /* the axis of the derivative */
    /* The other axes, nearest neighbours first and with positive output strides. At least one. */
    int across_count;
    struct ccdx_extent across[CCDX_MAX_EXTENTS];
    struct ccdx_offsets origin; /* of the first line, from element (0, ..., 0) */
    ptrdiff_t lines;            /* 0 for an empty array */
};

/* Checks rank, axis, shape and strides. */
ccdx_status ccdx_layout_create(struct ccdx_layout *layout, const ccdx_plan_options *options,
                               ccdx_error *error);

/* The other axes that are longer than 1, nearest neighbours in the input first. */
struct ccdx_axis_order {
    int count, axes[CCDX_MAX_EXTENTS];
};

/* Both take options that ccdx_layout_create has accepted. */
struct ccdx_axis_order ccdx_axes_by_stride(const ccdx_plan_options *options);

/* A layout whose lines are numbered in that order, whatever the strides and their signs. */
void ccdx_layout_in_order(struct ccdx_layout *layout, const ccdx_plan_options *options,
                          const struct ccdx_axis_order *order);

/* Moves the nearest axis with at least `count` lines, or else the longest, to across[0]. */
void ccdx_layout_prefer(struct ccdx_layout *layout, ptrdiff_t count);

/* Where line `line` of across[0] starts, in the `group`th combination of the further axes. */
static inline struct ccdx_offsets ccdx_layout_locate(const struct ccdx_layout *layout,
                                                     ptrdiff_t group, ptrdiff_t line) {
    struct ccdx_offsets at = {layout->origin.in + line * layout->across[0].in,
                              layout->origin.out + line * layout->across[0].out};
    for (int d = 1; d < layout->across_count; ++d) {
        const struct ccdx_extent *extent = &layout->across[d];
        at.in += group % extent->count * extent->in;
        at.out += group % extent->count * extent->out;
        group /= extent->count;
    }
    return at;
}

#endif
