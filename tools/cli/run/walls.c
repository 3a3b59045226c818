#include "run/walls.h"

#include "case/blocks.h"
#include "ranks/ranks.h"

#include <math.h>
#include <stdlib.h>

struct mismatch {
    double sizes[CCDX_MAX_FIELDS];
    double later;     /* the largest size of a value there, at some times of the run */
    double undefined; /* not 0 if a wall value is not finite */
};

/* Leaves out the edges, where the walls of later axes win. */
static ccdx_block face_without_edges(const struct problem *problem, const ccdx_solver_state *state,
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

static double size_later(struct fields *fields, const ccdx_block *block, double *const walls[]) {
    enum { TIMES = 16 };
    const struct problem *problem = fields->problem;
    double size = 0;
    for (int k = fields_have_steady_boundary(fields) ? TIMES : 1; k <= TIMES; ++k) {
        const double t = problem->t_start + (problem->t_end - problem->t_start) * k / TIMES;
        const bool defined = fields_boundary(fields, t, block, walls) == 0;
        take_failure();
        for (ptrdiff_t i = 0; defined && i < problem->model.field_count * block_points(block); ++i)
            size = fmax(size, fabs(walls[0][i]));
    }
    return size;
}

static struct mismatch compare_face(struct fields *fields, const ccdx_solver *solver, int face) {
    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    const ccdx_block block =
        block_within(face_without_edges(fields->problem, state, face), box_of(&fields->part));
    const ptrdiff_t count = block_points(&block);
    struct mismatch mismatch = {0};
    if (count == 0)
        return mismatch;
    const int field_count = fields->problem->model.field_count;
    double *const initial = allocate((size_t)((1 + field_count) * count), sizeof *initial);
    double *walls[CCDX_MAX_FIELDS] = {initial + count};
    for (int f = 1; f < field_count; ++f)
        walls[f] = walls[f - 1] + count;
    /* The solver never asks for walls at the start, so they need not be finite there. */
    mismatch.undefined = fields_boundary(fields, state->t, &block, walls) != 0;
    take_failure();
    for (int c = 0; mismatch.undefined == 0 && c < fields->problem->model.field_count; ++c) {
        if (fields->problem->model.walls[face][c] > DIRICHLET)
            continue;
        const double *given = walls[0] + c * count;
        ccdx_solver_get_field(solver, c, block.start, block.count, initial, NULL);
        for (ptrdiff_t i = 0; i < count; ++i)
            mismatch.sizes[c] = fmax(mismatch.sizes[c], fabs(given[i] - initial[i]));
    }
    mismatch.later = size_later(fields, &block, walls);
    free(initial);
    return mismatch;
}

void tell_if_walls_disagree(struct fields *fields, const ccdx_solver *solver) {
    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    const struct problem *problem = fields->problem;
    struct mismatch found[6] = {0};
    for (int face = 0; face < 2 * problem->dimensions; ++face)
        if (!problem->periodic[face / 2])
            found[face] = compare_face(fields, solver, face);
    const size_t bytes = sizeof found; /* all of them doubles */
    if (fields->part.ranks > 1)
        ranks_keep_largest((double *)found, (int)(bytes / sizeof(double)));
    double size = 0, worst = 0;
    int face = 0, component = 0;
    for (int k = 0; k < 6; ++k)
        for (int f = 0; found[k].undefined == 0 && f < problem->model.field_count; ++f)
            if (found[k].sizes[f] > worst) {
                face = k;
                component = f;
                worst = found[k].sizes[f];
            }
    for (int c = 0; c < problem->model.field_count; ++c)
        size = fmax(size, fmax(state->field_max[c], -state->field_min[c]));
    for (int k = 0; k < 6; ++k)
        size = fmax(size, found[k].later);
    /* The solver warns if that leaves an error. This is for a mistake in the case. */
    if (worst > 1e-3 * size)
        tell("note: %s: the initial and boundary values of %s disagree at t = %g, by %.3g on wall "
             "%s",
             problem->model.boundary[face][component]->origin, field_name(problem, component),
             state->t, worst, ccdx_face_names[face]);
}
