#include "problem/walls.h"

struct ccdx_walls ccdx_walls_of(const struct ccdx_problem *problem, enum ccdx_wall_kind kind) {
    struct ccdx_walls walls = {.components = problem->equation.fields};
    const ptrdiff_t *points = problem->points;
    for (int number = 0; number < 2 * problem->dimensions; ++number) {
        const int axis = number / 2;
        struct ccdx_face face = {number, .box = ccdx_box_of(points)};
        for (int c = 0; c < walls.components; ++c)
            face.applies[c] = problem->axes[axis].walls[number % 2][c] == kind;
        if (problem->axes[axis].periodic || !memchr(face.applies, true, sizeof face.applies))
            continue;
        face.box.start[axis] = number % 2 ? points[axis] - 1 : 0;
        face.box.count[axis] = 1;
        face.box = ccdx_box_overlap(&face.box, &problem->partition.box);
        walls.faces[walls.count++] = face;
        walls.size += walls.components * ccdx_box_points(&face.box);
    }
    return walls;
}

void ccdx_walls_point_to(struct ccdx_walls *walls, double *values) {
    for (struct ccdx_face *face = walls->faces; face < walls->faces + walls->count; ++face) {
        face->values = values;
        values += walls->components * ccdx_box_points(&face->box);
    }
}

void ccdx_walls_impose(const struct ccdx_walls *walls, int component, double *values,
                       const struct ccdx_box *box) {
    for (const struct ccdx_face *face = walls->faces; face < walls->faces + walls->count; ++face)
        if (face->applies[component])
            ccdx_box_copy(values, box, ccdx_face_values(face, component), &face->box);
}
