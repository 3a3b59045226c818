#include "bricks/scheme.h"

ccdx_status ccdx_brick_scheme_create(struct ccdx_brick_scheme *scheme,
                                     const struct ccdx_brick_kernels *kernels, int dimensions,
                                     const struct ccdx_axis axes[], double nu, ccdx_error *error) {
    *scheme = (struct ccdx_brick_scheme){.kernels = kernels};
    ptrdiff_t points[] = {1, 1, 1};
    for (int axis = 0; axis < dimensions && axis < 3; ++axis)
        points[axis] = axes[axis].points;
    const struct ccdx_grid *grid = &scheme->grid;
    CCDX_TRY(ccdx_grid_create(&scheme->grid, dimensions, points, error));
    scheme->bytes = grid->bytes;
    for (int axis = 0; axis < dimensions; ++axis) {
        scheme->periodic[axis] = axes[axis].periodic;
        CCDX_TRY(ccdx_segments_create(&scheme->axes[axis], &axes[axis], nu, grid->starts[axis],
                                      grid->segments[axis], error));
        scheme->bytes += scheme->axes[axis].bytes;
    }
    return CCDX_OK;
}

void ccdx_brick_scheme_destroy(struct ccdx_brick_scheme *scheme) {
    for (int axis = 0; axis < 3; ++axis)
        ccdx_segments_destroy(&scheme->axes[axis]);
    ccdx_grid_destroy(&scheme->grid);
}
