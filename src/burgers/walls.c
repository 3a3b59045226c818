#include "burgers/walls.h"

#include "machine/memory.h"

#include <stdlib.h>

ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem,
                              ccdx_error *error) {
    *walls = (struct ccdx_walls){.components = problem->dimensions};
    const ptrdiff_t *points = problem->points;
    for (int number = 0; number < 2 * problem->dimensions; ++number) {
        const int axis = number / 2;
        if (problem->axes[axis].periodic)
            continue;
        struct ccdx_face *face = &walls->faces[walls->count++];
        *face = (struct ccdx_face){number, {.count = {points[0], points[1], points[2]}}, NULL};
        face->box.start[axis] = number % 2 ? points[axis] - 1 : 0;
        face->box.count[axis] = 1;
        const size_t bytes =
            sizeof(double) * (size_t)(walls->components * ccdx_box_points(&face->box));
        face->values = ccdx_allocate_zeros(bytes, error);
        if (!face->values)
            return CCDX_ERROR_MEMORY;
        walls->bytes += bytes;
    }
    return CCDX_OK;
}

void ccdx_walls_destroy(struct ccdx_walls *walls) {
    for (int f = 0; f < walls->count; ++f)
        free(walls->faces[f].values);
}

static void apply_face(const struct ccdx_face *face, int components, const struct ccdx_grid *grid,
                       const struct ccdx_box *box) {
    const ptrdiff_t *start = face->box.start, *count = face->box.count;
    const int axis = face->number / 2;
    if (start[axis] < box->start[axis] || start[axis] >= box->start[axis] + box->count[axis])
        return;
    struct ccdx_box part = *box;
    part.start[axis] = start[axis];
    part.count[axis] = 1;

    const ptrdiff_t points = ccdx_box_points(&face->box);
    for (ptrdiff_t z = part.start[2]; z < part.start[2] + part.count[2]; ++z)
        for (ptrdiff_t y = part.start[1]; y < part.start[1] + part.count[1]; ++y) {
            const ptrdiff_t row = ((z - start[2]) * count[1] + y - start[1]) * count[0] - start[0];
            for (ptrdiff_t x = part.start[0]; x < part.start[0] + part.count[0]; ++x) {
                double *const point = ccdx_grid_at(grid, x, y, z);
                for (int c = 0; c < components; ++c)
                    point[c * grid->component] = face->values[c * points + row + x];
            }
        }
}

void ccdx_walls_apply(const struct ccdx_walls *walls, const struct ccdx_grid *grid,
                      const struct ccdx_box *box) {
    for (int f = 0; f < walls->count; ++f)
        apply_face(&walls->faces[f], walls->components, grid, box);
}
