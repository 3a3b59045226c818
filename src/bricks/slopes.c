#include "bricks/slopes.h"

void ccdx_add_slopes(const struct ccdx_brick_scheme *scheme, const struct ccdx_brick *brick,
                     const struct ccdx_face *face, char *outlets) {
    const struct ccdx_shape *shape = &brick->shape;
    const ccdx_precision precision = shape->format.precision;
    const int axis = face->number / 2, side = face->number % 2;
    const int along = ccdx_brick_axis(&shape->format, axis);
    const struct ccdx_box both = ccdx_box_overlap(&face->box, &brick->box);
    const ptrdiff_t bytes = ccdx_outlet_bytes(shape, along), *start = brick->box.start;
    const struct ccdx_wall_outlet *wall = &scheme->axes[axis].walls[side];
    char *const of_side = outlets + brick->outlets[axis] + 2L * side * bytes;
    for (ptrdiff_t k = 0; k < ccdx_box_points(&both); ++k) {
        ptrdiff_t point[3];
        ccdx_box_point(&both, k, point);
        ptrdiff_t at[] = {point[0] - start[0], point[1] - start[1], point[2] - start[2]};
        if (ccdx_in_pieces(&shape->format))
            at[0] /= shape->count[1];
        for (int f = 0; f < shape->format.fields; ++f) {
            if (!face->applies[f])
                continue;
            const ptrdiff_t line =
                ccdx_in_outlet(shape, along, at) + (ptrdiff_t)f * shape->format.lanes;
            const double slope = ccdx_face_values(face, f)[ccdx_box_offset(&face->box, point)];
            for (int m = 0; m < 2; ++m) {
                char *const outlet = of_side + m * bytes;
                ccdx_set_element(precision, outlet, line,
                                 ccdx_element(precision, outlet, line) +
                                     wall->of[f].slope[m] * slope);
            }
        }
    }
}
