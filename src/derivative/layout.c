#include "derivative/layout.h"

/* Leaves room for sums of offsets, counted in bytes. */
static const ptrdiff_t largest_span = PTRDIFF_MAX / 64;

static ptrdiff_t distance(struct ccdx_extent extent) {
    return ccdx_abs(extent.in) + extent.out;
}

static void insert(struct ccdx_layout *layout, struct ccdx_extent extent) {
    if (extent.out < 0) {
        layout->origin.in += (extent.count - 1) * extent.in;
        layout->origin.out += (extent.count - 1) * extent.out;
        extent.in = -extent.in;
        extent.out = -extent.out;
    }
    int d = layout->across_count++;
    for (; d > 0 && distance(layout->across[d - 1]) > distance(extent); --d)
        layout->across[d] = layout->across[d - 1];
    layout->across[d] = extent;
}

static void merge_runs(struct ccdx_layout *layout) {
    int last = 0;
    for (int d = 1; d < layout->across_count; ++d) {
        struct ccdx_extent *run = &layout->across[last];
        const struct ccdx_extent next = layout->across[d];
        if (next.in == run->count * run->in && next.out == run->count * run->out)
            run->count *= next.count;
        else
            layout->across[++last] = next;
    }
    layout->across_count = last + 1;
}

static bool extend_span(ptrdiff_t *span, ptrdiff_t count, ptrdiff_t stride) {
    const ptrdiff_t room = (largest_span - *span) / (count - 1);
    if (stride > room || stride < -room)
        return false;
    *span += (count - 1) * ccdx_abs(stride);
    return true;
}

static ccdx_status check_shape(const ccdx_plan_options *options, ccdx_error *error) {
    if (options->rank < 1)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "rank is %d: it must be 1 or more",
                         options->rank);
    if (options->axis < 0 || options->axis >= options->rank)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "axis is %d: it must be from 0 to %d",
                         options->axis, options->rank - 1);
    if (!options->shape)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "shape is NULL");
    ptrdiff_t elements = 1;
    for (int d = 0; d < options->rank; ++d) {
        const ptrdiff_t count = options->shape[d];
        if (count < 0)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "shape[%d] is %td: it is negative", d,
                             count);
        if (count > largest_span / elements)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "shape[%d] is %td: the number of elements overflows", d, count);
        elements *= ccdx_max(count, 1);
    }
    return CCDX_OK;
}

/* `packed` is the axis's stride in C order. */
static struct ccdx_extent extent_of(const ccdx_plan_options *options, int axis, ptrdiff_t packed) {
    return (struct ccdx_extent){options->shape[axis],
                                options->in_strides ? options->in_strides[axis] : packed,
                                options->out_strides ? options->out_strides[axis] : packed};
}

ccdx_status ccdx_layout_create(struct ccdx_layout *layout, const ccdx_plan_options *options,
                               ccdx_error *error) {
    CCDX_TRY(check_shape(options, error));
    *layout = (struct ccdx_layout){.lines = 1, .across = {{1, 0, 0}}};
    ptrdiff_t packed = 1, in_span = 0, out_span = 0;
    for (int d = options->rank - 1; d >= 0; --d) {
        const struct ccdx_extent extent = extent_of(options, d, packed);
        if (extent.count > 1 && !(extend_span(&in_span, extent.count, extent.in) &&
                                  extend_span(&out_span, extent.count, extent.out)))
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "the strides of axis %d, %td and %td, overflow the address space", d,
                             extent.in, extent.out);
        packed *= ccdx_max(extent.count, 1);
        if (d == options->axis) {
            layout->along = extent;
            continue;
        }
        layout->lines *= extent.count;
        if (extent.count > 1)
            insert(layout, extent);
    }
    merge_runs(layout);
    return CCDX_OK;
}

static struct ccdx_extent find_extent(const ccdx_plan_options *options, int axis) {
    ptrdiff_t packed = 1;
    for (int d = options->rank - 1; d > axis; --d)
        packed *= ccdx_max(options->shape[d], 1);
    return extent_of(options, axis, packed);
}

struct ccdx_axis_order ccdx_axes_by_stride(const ccdx_plan_options *options) {
    struct ccdx_axis_order order = {0};
    for (int axis = 0; axis < options->rank; ++axis) {
        if (axis == options->axis || options->shape[axis] < 2)
            continue;
        const ptrdiff_t stride = ccdx_abs(find_extent(options, axis).in);
        int d = order.count++;
        for (; d > 0 && ccdx_abs(find_extent(options, order.axes[d - 1]).in) > stride; --d)
            order.axes[d] = order.axes[d - 1];
        order.axes[d] = axis;
    }
    return order;
}

void ccdx_layout_in_order(struct ccdx_layout *layout, const ccdx_plan_options *options,
                          const struct ccdx_axis_order *order) {
    *layout = (struct ccdx_layout){find_extent(options, options->axis), order->count,
                                   .across = {{1, 0, 0}}, .lines = 1};
    for (int d = 0; d < order->count; ++d) {
        layout->across[d] = find_extent(options, order->axes[d]);
        layout->lines *= layout->across[d].count;
    }
    merge_runs(layout);
}

void ccdx_layout_prefer(struct ccdx_layout *layout, ptrdiff_t count) {
    int best = 0;
    for (int d = 1; d < layout->across_count && layout->across[best].count < count; ++d)
        if (layout->across[d].count > layout->across[best].count)
            best = d;
    const struct ccdx_extent chosen = layout->across[best];
    for (; best > 0; --best)
        layout->across[best] = layout->across[best - 1];
    layout->across[0] = chosen;
}
