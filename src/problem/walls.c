#include "problem/walls.h"

#include "machine/memory.h"

#include <stdlib.h>

ccdx_status ccdx_walls_create(struct ccdx_walls *walls, const struct ccdx_problem *problem,
                              bool slopes, ccdx_error *error) {
    *walls = (struct ccdx_walls){.components = problem->dimensions};
    const ptrdiff_t *points = problem->points;
    for (int number = 0; number < 2 * problem->dimensions; ++number) {
        const int axis = number / 2;
        struct ccdx_face found = {number, .box = ccdx_box_of(points)};
        for (int c = 0; c < walls->components; ++c)
            found.applies[c] = problem->axes[axis].neumann[number % 2][c] == slopes;
        if (problem->axes[axis].periodic || !memchr(found.applies, true, sizeof found.applies))
            continue;
        struct ccdx_face *face = &walls->faces[walls->count++];
        *face = found;
        face->box.start[axis] = number % 2 ? points[axis] - 1 : 0;
        face->box.count[axis] = 1;
        face->box = ccdx_box_overlap(&face->box, &problem->partition.box);
        const size_t bytes =
            sizeof(double) * (size_t)(walls->components * ccdx_box_points(&face->box));
        face->values = ccdx_allocate_zeros(bytes, error);
        if (!face->values)
            return CCDX_ERROR_MEMORY;
        walls->bytes += bytes;
    }
    return CCDX_OK;
}

void ccdx_walls_combine(struct ccdx_walls *walls, double own, const struct ccdx_walls others[2],
                        const double weights[2]) {
    for (int f = 0; f < walls->count; ++f) {
        double *values = walls->faces[f].values;
        const double *a = others[0].faces[f].values, *b = others[1].faces[f].values;
        const ptrdiff_t size = walls->components * ccdx_box_points(&walls->faces[f].box);
        for (ptrdiff_t i = 0; i < size; ++i)
            values[i] = own * values[i] + weights[0] * a[i] + weights[1] * b[i];
    }
}

void ccdx_walls_impose(const struct ccdx_walls *walls, int component, double *values,
                       const struct ccdx_box *box) {
    for (const struct ccdx_face *face = walls->faces; face < walls->faces + walls->count; ++face)
        if (face->applies[component])
            ccdx_box_copy(values, box, ccdx_face_values(face, component), &face->box);
}

void ccdx_walls_destroy(struct ccdx_walls *walls) {
    for (int f = 0; f < walls->count; ++f)
        free(walls->faces[f].values);
}
