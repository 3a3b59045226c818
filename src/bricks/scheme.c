#include "bricks/scheme.h"

#include "machine/memory.h"

#include <math.h>
#include <stdlib.h>

void *ccdx_brick_stretch(const struct ccdx_brick_scheme *scheme, const struct ccdx_brick *brick,
                         int axis) {
    const struct ccdx_format *format = &scheme->grid.format;
    const ptrdiff_t first = ccdx_in_pieces(format)
                                ? brick->values / format->fields
                                : brick->box.start[axis] * ccdx_element_bytes(format->precision);
    return scheme->stretch[axis] ? scheme->stretch[axis] + 3 * first : NULL;
}

/* A power of two near a stretched axis's spacing. In that unit, its numbers fit any precision. */
static double unit_of(const struct ccdx_axis *axis) {
    return ldexp(1, ilogb(ccdx_spacing_at(axis, 0)));
}

static void put_stretch(void *to, ptrdiff_t first, ptrdiff_t stride, ptrdiff_t point, int axis,
                        const struct ccdx_brick_spec *spec) {
    const double *metric = spec->axes[axis].metric + 3 * point, unit = unit_of(&spec->axes[axis]);
    const double scale = metric[0] * unit;
    const double stretch[] = {scale, -spec->nu * metric[2] * scale, metric[1] * unit * unit};
    for (int k = 0; k < 3; ++k)
        ccdx_set_element(spec->precision, to, first + k * stride, stretch[k]);
}

static void put_stretch_of_pieces(void *to, const struct ccdx_brick *brick,
                                  const struct ccdx_brick_spec *spec) {
    const struct ccdx_shape *shape = &brick->shape;
    const ptrdiff_t rows = shape->count[1], lanes = shape->format.lanes;
    for (ptrdiff_t i = 0; i < brick->box.count[0]; ++i) {
        const ptrdiff_t piece = i / rows;
        const ptrdiff_t row = piece / lanes * (shape->cell_size / spec->fields) + i % rows;
        put_stretch(to, 3 * row * lanes + piece % lanes, lanes, brick->box.start[0] + i, 0, spec);
    }
}

static ccdx_status create_stretch(struct ccdx_brick_scheme *scheme, int axis,
                                  const struct ccdx_brick_spec *spec, ccdx_error *error) {
    const struct ccdx_grid *grid = &scheme->grid;
    const bool in_pieces = ccdx_in_pieces(&grid->format);
    const ptrdiff_t points = spec->axes[axis].points;
    const size_t bytes = 3 * (size_t)(in_pieces ? grid->values_bytes / spec->fields
                                                : points * ccdx_element_bytes(spec->precision));
    if (!(scheme->stretch[axis] = ccdx_allocate_zeros(bytes, error)))
        return CCDX_ERROR_MEMORY;
    scheme->bytes += bytes;
    const double unit = unit_of(&spec->axes[axis]);
    for (int m = 0; m < 2; ++m) {
        scheme->axes[axis].factors.of_first[m] /= unit;
        scheme->axes[axis].factors.of_second[m] /= unit * unit;
    }
    for (ptrdiff_t i = 0; i < points && !in_pieces; ++i)
        put_stretch(scheme->stretch[axis], 3 * i, 1, i, axis, spec);
    for (ptrdiff_t b = 0; b < grid->count && in_pieces; ++b)
        put_stretch_of_pieces(ccdx_brick_stretch(scheme, &grid->bricks[b], 0), &grid->bricks[b],
                              spec);
    return CCDX_OK;
}

static ccdx_status locate_sources(struct ccdx_brick_scheme *scheme, ccdx_error *error) {
    const struct ccdx_grid *grid = &scheme->grid;
    const struct ccdx_sources all =
        ccdx_sources_of(&scheme->axes[0], (struct ccdx_span){0, scheme->axes[0].count});
    const size_t bytes = sizeof(ptrdiff_t) * (size_t)(all.end - all.begin);
    ptrdiff_t *element = scheme->source_elements = ccdx_allocate(bytes, error);
    if (!element)
        return CCDX_ERROR_MEMORY;
    scheme->bytes += bytes;
    for (const struct ccdx_source *source = all.begin; source < all.end; ++source) {
        const struct ccdx_brick *brick = ccdx_brick_at(grid, (ptrdiff_t[]){source->segment, 0, 0});
        const ptrdiff_t outlet = brick->outlets[0] + (2 * source->side + source->mode) *
                                                         ccdx_outlet_bytes(&brick->shape, 1);
        *element++ = outlet / ccdx_element_bytes(grid->format.precision) +
                     ccdx_in_outlet(&brick->shape, 1,
                                    (ptrdiff_t[]){source->segment - brick->segment[0], 0, 0});
    }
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
                                     const struct ccdx_kernels *kernels,
                                     const struct ccdx_brick_spec *spec, ccdx_error *error) {
    *scheme = (struct ccdx_brick_scheme){.kernels = kernels->bricks[spec->precision],
                                         .arithmetic = kernels->arithmetic[spec->precision]};
    const struct ccdx_grid *grid = &scheme->grid;
    const struct ccdx_axis *axes = spec->axes;
    const int dimensions = spec->dimensions;
    ptrdiff_t points[] = {1, 1, 1};
    for (int axis = 0; axis < dimensions; ++axis)
        points[axis] = axes[axis].points;
    const struct ccdx_division division = ccdx_divide(dimensions, spec->precision, points);
    const struct ccdx_format format = {dimensions == 1 ? CCDX_PIECES_IN_LANES : CCDX_AXES_IN_ORDER,
                                       spec->precision, spec->fields, scheme->kernels->lanes};
    CCDX_TRY(ccdx_grid_create(&scheme->grid, &division, format, axes, spec->chains, error));
    struct ccdx_box inner = grid->places;
    scheme->bytes = grid->bytes;
    for (int axis = 0; axis < dimensions; ++axis) {
        scheme->periodic[axis] = axes[axis].periodic;
        CCDX_TRY(ccdx_segments_create(&scheme->axes[axis], &axes[axis], spec->nu, spec->precision,
                                      grid->starts[axis], division.segments[axis], error));
        scheme->bytes += scheme->axes[axis].bytes;
        if (spec->chains[axis].parts > 1)
            keep_inner(&inner, &scheme->axes[axis], axis);
    }
    ccdx_grid_add_bricks(&scheme->grid, &inner);
    for (int axis = 0; axis < dimensions; ++axis)
        if (axes[axis].metric)
            CCDX_TRY(create_stretch(scheme, axis, spec, error));
    return ccdx_in_pieces(&format) ? locate_sources(scheme, error) : CCDX_OK;
}

void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme) {
    for (int axis = 0; axis < 3; ++axis) {
        ccdx_segments_destroy(&scheme->axes[axis]);
        free(scheme->stretch[axis]);
    }
    free(scheme->source_elements);
    ccdx_grid_destroy(&scheme->grid);
}
