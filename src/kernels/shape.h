/* How a brick lies in memory.
 *
 * Its values are vectors in the order [cell][z][y][field], where a cell is a vector's worth of
 * neighbours in x. Lines along y and z are thus side by side, and lines along x are transposed, as
 * many rows at a time as a vector has lanes. Padding is zero, and stays so.
 *
 * A bundle is a vector of lines. Each side of a brick holds its outlets as [mode][bundle][field].
 */
#ifndef CCDX_KERNELS_SHAPE_H
#define CCDX_KERNELS_SHAPE_H

#include "support/precision.h"
#include "support/support.h"

enum { CCDX_WIDEST_VECTOR = 64 }; /* in bytes */

enum ccdx_brick_layout {
    CCDX_AXES_IN_ORDER,  /* the brick's axes are the grid's */
    CCDX_PIECES_IN_LANES /* 1D: `count[0]` pieces of the line, which run along y */
};

/* What all bricks of a grid have in common. */
struct ccdx_format {
    enum ccdx_brick_layout layout;
    ccdx_precision precision;
    int fields, lanes;
};

struct ccdx_shape {
    struct ccdx_format format;
    ptrdiff_t count[3];
    ptrdiff_t cells, cell_size; /* sizes count vectors */
};

static inline struct ccdx_shape ccdx_shape_of(struct ccdx_format format, const ptrdiff_t count[3]) {
    return (struct ccdx_shape){format,
                               {count[0], count[1], count[2]},
                               ccdx_ceil_div(count[0], format.lanes),
                               ccdx_round_up(count[1] * count[2], format.lanes) * format.fields};
}

static inline bool ccdx_in_pieces(const struct ccdx_format *format) {
    return format->layout == CCDX_PIECES_IN_LANES;
}

/* The brick's name for an axis of the grid. */
static inline int ccdx_brick_axis(const struct ccdx_format *format, int axis) {
    return ccdx_in_pieces(format) ? 1 : axis;
}

static inline ptrdiff_t ccdx_vector_bytes(const struct ccdx_format *format) {
    return format->lanes * ccdx_element_bytes(format->precision);
}

/* The number of lanes is a power of two, which spares these a division. */
static inline ptrdiff_t ccdx_vector_of(const struct ccdx_format *format, ptrdiff_t index) {
    return index >> __builtin_ctz((unsigned)format->lanes);
}

static inline ptrdiff_t ccdx_lane_of(const struct ccdx_format *format, ptrdiff_t index) {
    return index & (format->lanes - 1);
}

static inline ptrdiff_t ccdx_brick_size(const struct ccdx_shape *shape) {
    return shape->cells * shape->cell_size;
}

static inline ptrdiff_t ccdx_brick_bytes(const struct ccdx_shape *shape) {
    return ccdx_brick_size(shape) * ccdx_vector_bytes(&shape->format);
}

/* Of one mode on one side. */
static inline ptrdiff_t ccdx_outlet_size(const struct ccdx_shape *shape, int axis) {
    return axis == 0 ? ccdx_vector_of(&shape->format, shape->cell_size)
                     : shape->cells * shape->count[3 - axis] * shape->format.fields;
}

static inline ptrdiff_t ccdx_outlet_bytes(const struct ccdx_shape *shape, int axis) {
    return ccdx_outlet_size(shape, axis) * ccdx_vector_bytes(&shape->format);
}

/* The element of the first field at one of the brick's points. Each further field is a vector on.
 */
static inline ptrdiff_t ccdx_in_brick(const struct ccdx_shape *shape, const ptrdiff_t at[3]) {
    const struct ccdx_format *format = &shape->format;
    const ptrdiff_t row = at[2] * shape->count[1] + at[1];
    const ptrdiff_t vector =
        ccdx_vector_of(format, at[0]) * shape->cell_size + row * format->fields;
    return vector * format->lanes + ccdx_lane_of(format, at[0]);
}

/* The same in an outlet, for the line through that point. */
static inline ptrdiff_t ccdx_in_outlet(const struct ccdx_shape *shape, int axis,
                                       const ptrdiff_t at[3]) {
    const struct ccdx_format *format = &shape->format;
    const ptrdiff_t line = axis == 0 ? at[2] * shape->count[1] + at[1] : at[0];
    const ptrdiff_t vector = ccdx_vector_of(format, line);
    const ptrdiff_t bundle = axis == 0 ? vector : vector * shape->count[3 - axis] + at[3 - axis];
    return bundle * format->fields * format->lanes + ccdx_lane_of(format, line);
}

#endif
