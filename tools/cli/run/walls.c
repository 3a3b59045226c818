#include "run/walls.h"

#include "case/blocks.h"

#include <math.h>
#include <stdlib.h>

struct mismatch {
    double size;
    int face, component;
};

/* Leaves out the edges, where the walls of later axes win. */
static ccdx_block own_part_of_face(const struct problem *problem, const ccdx_burgers_state *state,
                                   int face) {
    ccdx_block block = grid_block(problem, state->coordinates, face);
    for (int axis = face / 2 + 1; axis < problem->dimensions; ++axis)
        if (!problem->periodic[axis]) {
            ++block.start[axis];
            ++block.coordinates[axis];
            block.count[axis] -= 2;
        }
    return block;
}

static void compare_face(struct fields *fields, const ccdx_burgers *solver, int face,
                         struct mismatch *worst) {
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver);
    const ccdx_block block = own_part_of_face(fields->problem, state, face);
    const ptrdiff_t count = block_points(&block);
    double *const initial = allocate(4 * (size_t)count, sizeof *initial);
    double *const walls[] = {initial + count, initial + 2 * count, initial + 3 * count};
    /* The solver never asks for walls at the start, so they need not be finite there. */
    const bool defined = fields_boundary(fields, state->t, &block, walls) == 0;
    take_failure();
    for (int c = 0; defined && c < fields->problem->dimensions; ++c) {
        if (fields->problem->neumann[face][c])
            continue;
        const double *given = walls[0] + c * count;
        ccdx_burgers_get_field(solver, c, block.start, block.count, initial, NULL);
        for (ptrdiff_t i = 0; i < count; ++i)
            if (fabs(given[i] - initial[i]) > worst->size)
                *worst = (struct mismatch){fabs(given[i] - initial[i]), face, c};
    }
    free(initial);
}

void warn_if_walls_disagree(struct fields *fields, const ccdx_burgers *solver) {
    const ccdx_burgers_state *state = ccdx_burgers_get_state(solver);
    const struct problem *problem = fields->problem;
    struct mismatch worst = {0};
    for (int face = 0; face < 2 * problem->dimensions; ++face)
        if (!problem->periodic[face / 2])
            compare_face(fields, solver, face, &worst);
    double size = 0;
    for (int c = 0; c < problem->dimensions; ++c)
        size = fmax(size, fmax(state->max[c], -state->min[c]));
    if (worst.size > 1e-6 * size)
        warn("%s: the initial and boundary values of %c disagree at t = %g, by %.3g on wall %s; "
             "the jump will cost accuracy",
             problem->boundary[worst.face][worst.component]->origin, 'u' + worst.component,
             state->t, worst.size, face_names[worst.face]);
}
