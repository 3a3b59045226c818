#include "bricks/slopes.h"

/* Of a point's line among a side's outlets, as in kernels/bricks.h. */
static ptrdiff_t line_offset(const struct ccdx_brick *brick, int axis, const ptrdiff_t point[3]) {
    const ptrdiff_t *count = brick->shape.count, *start = brick->box.start;
    const ptrdiff_t at[] = {point[0] - start[0], point[1] - start[1], point[2] - start[2]};
    if (brick->shape.components == 1)
        return at[0] / count[1];
    const ptrdiff_t lane = axis == 0 ? at[2] * count[1] + at[1] : at[0];
    const ptrdiff_t bundle =
        axis == 0 ? lane / CCDX_CELL : lane / CCDX_CELL * count[3 - axis] + at[3 - axis];
    return bundle * ccdx_row_size(&brick->shape) + lane % CCDX_CELL;
}

void ccdx_add_slopes(const struct ccdx_brick_scheme *scheme, const struct ccdx_brick *brick,
                     const struct ccdx_face *face, double *outlets) {
    const int axis = face->number / 2, side = face->number % 2;
    const struct ccdx_box both = ccdx_box_overlap(&face->box, &brick->box);
    const ptrdiff_t size = ccdx_outlet_size(&brick->shape, ccdx_kernel_axis(&scheme->grid, axis));
    const struct ccdx_wall_outlet *wall = &scheme->axes[axis].walls[side];
    for (ptrdiff_t k = 0; k < ccdx_box_points(&both); ++k) {
        ptrdiff_t point[3];
        ccdx_box_point(&both, k, point);
        double *const sums =
            outlets + brick->outlets[axis] + 2L * side * size + line_offset(brick, axis, point);
        for (int c = 0; c < brick->shape.components; ++c)
            for (int m = 0; m < 2 && face->applies[c]; ++m)
                sums[m * size + (ptrdiff_t)c * CCDX_CELL] +=
                    wall->of[c].slope[m] *
                    ccdx_face_values(face, c)[ccdx_box_offset(&face->box, point)];
    }
}
