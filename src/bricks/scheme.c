#include "bricks/scheme.h"

#include "machine/memory.h"

#include <stdlib.h>

static void put_stretch(double *to, ptrdiff_t stride, const double metric[3], double nu) {
    to[0] = metric[0];
    to[stride] = -nu * metric[2] * metric[0];
    to[2 * stride] = metric[1];
}

static ccdx_status create_stretch(struct ccdx_brick_scheme *scheme, int axis, const double *metric,
                                  double nu, ccdx_error *error) {
    const struct ccdx_grid *grid = &scheme->grid;
    const bool in_lanes = grid->dimensions == 1;
    const ptrdiff_t points = grid->starts[axis][grid->segments[axis]];
    const size_t bytes = sizeof(double[3]) * (size_t)(in_lanes ? grid->values_size : points);
    double *const stretch = scheme->stretch[axis] = ccdx_allocate_zeros(bytes, error);
    if (!stretch)
        return CCDX_ERROR_MEMORY;
    scheme->bytes += bytes;
    for (ptrdiff_t i = 0; i < points && !in_lanes; ++i)
        put_stretch(stretch + 3 * i, 1, metric + 3 * i, nu);
    for (const struct ccdx_brick *brick = grid->bricks;
         in_lanes && brick < grid->bricks + grid->count; ++brick)
        for (ptrdiff_t i = 0, rows = brick->shape.count[1]; i < brick->box.count[0]; ++i)
            put_stretch(stretch + 3 * (brick->values + i % rows * CCDX_CELL) + i / rows, CCDX_CELL,
                        metric + 3 * (brick->box.start[0] + i), nu);
    return CCDX_OK;
}

static bool needs_only(const struct ccdx_segments *segments, ptrdiff_t segment,
                       struct ccdx_span own) {
    const struct ccdx_sources sources =
        ccdx_sources_of(segments, (struct ccdx_span){segment, segment + 1});
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        if (!ccdx_span_holds(own, source->segment))
            return false;
    return true;
}

/* Narrows a rank's places along an axis to those that need nothing from other ranks. */
static void keep_inner(struct ccdx_box *places, const struct ccdx_segments *segments, int axis) {
    const struct ccdx_span own = ccdx_box_span(places, axis);
    ptrdiff_t end = own.begin;
    while (end < own.end && !needs_only(segments, end, own))
        ++end;
    places->start[axis] = end;
    while (end < own.end && needs_only(segments, end, own))
        ++end;
    places->count[axis] = end - places->start[axis];
}

ccdx_status ccdx_brick_scheme_create(struct ccdx_brick_scheme *scheme,
                                     const struct ccdx_brick_kernels *kernels, int dimensions,
                                     const struct ccdx_axis axes[], const struct ccdx_row rows[3],
                                     double nu, ccdx_error *error) {
    *scheme = (struct ccdx_brick_scheme){.kernels = kernels};
    const struct ccdx_grid *grid = &scheme->grid;
    CCDX_TRY(ccdx_grid_create(&scheme->grid, dimensions, axes, rows, error));
    struct ccdx_box inner = grid->places;
    scheme->bytes = grid->bytes;
    for (int axis = 0; axis < dimensions; ++axis) {
        scheme->periodic[axis] = axes[axis].periodic;
        CCDX_TRY(ccdx_segments_create(&scheme->axes[axis], &axes[axis], nu, grid->starts[axis],
                                      grid->segments[axis], error));
        scheme->bytes += scheme->axes[axis].bytes;
        if (rows[axis].parts > 1)
            keep_inner(&inner, &scheme->axes[axis], axis);
    }
    ccdx_grid_add_bricks(&scheme->grid, &inner);
    for (int axis = 0; axis < dimensions; ++axis)
        if (axes[axis].metric)
            CCDX_TRY(create_stretch(scheme, axis, axes[axis].metric, nu, error));
    return CCDX_OK;
}

void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme) {
    for (int axis = 0; axis < 3; ++axis) {
        ccdx_segments_destroy(&scheme->axes[axis]);
        free(scheme->stretch[axis]);
    }
    ccdx_grid_destroy(&scheme->grid);
}
