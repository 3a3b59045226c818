#include "run/warnings.h"

#include "case/blocks.h"
#include "case/schema.h"

#include <math.h>
#include <stdlib.h>

static const double sixth_peclet_limit = 12;

/* Of the data's range. A peak between grid points, or a coarse but sound grid, stays below it. */
static const double overshoot_tolerance = 0.02;

static double data_size(const struct simulation *simulation) {
    double size = 0;
    for (int c = 0; c < simulation->problem->dimensions; ++c)
        size = fmax(size, fmax(simulation->state->data_max[c], -simulation->state->data_min[c]));
    return size;
}

struct mismatch {
    double size;
    int face, component;
};

/* Leaves out the edges, where the walls of later axes win. */
static ccdx_block own_part_of_face(const struct simulation *simulation, int face) {
    const struct problem *problem = simulation->problem;
    ccdx_block block = grid_block(problem, simulation->state->coordinates, face);
    for (int axis = face / 2 + 1; axis < problem->dimensions; ++axis)
        if (!problem->periodic[axis]) {
            ++block.start[axis];
            ++block.coordinates[axis];
            block.count[axis] -= 2;
        }
    return block;
}

static void compare_face(struct simulation *simulation, int face, struct mismatch *worst) {
    const ccdx_block block = own_part_of_face(simulation, face);
    const ptrdiff_t count = block_points(&block);
    double *const initial = allocate(4 * (size_t)count, sizeof *initial);
    double *const walls[] = {initial + count, initial + 2 * count, initial + 3 * count};
    /* The solver never asks for walls at t = 0, so they need not be finite there. */
    const bool defined = fields_boundary(&simulation->fields, 0, &block, walls) == 0;
    take_failure();
    for (int c = 0; defined && c < simulation->problem->dimensions; ++c) {
        read_block(simulation, c, &block, initial);
        for (ptrdiff_t i = 0; i < count; ++i)
            if (fabs(walls[c][i] - initial[i]) > worst->size)
                *worst = (struct mismatch){fabs(walls[c][i] - initial[i]), face, c};
    }
    free(initial);
}

void warn_if_walls_disagree(struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    struct mismatch worst = {0};
    for (int face = 0; face < 2 * problem->dimensions; ++face)
        if (!problem->periodic[face / 2])
            compare_face(simulation, face, &worst);
    if (worst.size > 1e-6 * data_size(simulation))
        WARN("%s: the initial and boundary values of %c disagree at t = 0, by %.3g on wall %s; "
             "the jump will cost accuracy",
             problem->boundary[worst.face][worst.component]->origin, 'u' + worst.component,
             worst.size, face_names[worst.face]);
}

static bool first_time(struct simulation *simulation, bool *warned) {
    const bool first = !*warned;
    if (first)
        progress_erase(&simulation->progress);
    *warned = true;
    return first;
}

/* Without forcing, the true solution stays within the range of its data. */
static void warn_of_overshoot(struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    const ccdx_burgers_state *state = simulation->state;
    double slack = 1e-12 * data_size(simulation);
    for (int c = 0; c < problem->dimensions; ++c) {
        if (problem->forcing[c])
            return;
        slack = fmax(slack, overshoot_tolerance * (state->data_max[c] - state->data_min[c]));
    }
    for (int c = 0; c < problem->dimensions; ++c) {
        const bool above = state->max[c] > state->data_max[c] + slack;
        if ((above || state->min[c] < state->data_min[c] - slack) &&
            first_time(simulation, &simulation->warned_of_range))
            WARN("%c reaches %.4g at t = %.4g, outside the range of its data (%.4g to %.4g): %s",
                 'u' + c, above ? state->max[c] : state->min[c], state->t, state->data_min[c],
                 state->data_max[c],
                 simulation->warned_of_step
                     ? "use a shorter step"
                     : "the grid is too coarse; use more points or a larger nu");
    }
}

void warn_of_trouble(struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    const ccdx_burgers_state *state = simulation->state;
    if (simulation->execution.quiet)
        return;
    if (problem->dt > state->dt_limit && first_time(simulation, &simulation->warned_of_step))
        WARN("the step %.4g is above the stable limit %.4g at t = %.4g; shorten it, or leave it "
             "automatic",
             problem->dt, state->dt_limit, state->t);
    if (problem->closure == CCDX_CLOSURE_SIXTH && state->peclet > sixth_peclet_limit &&
        first_time(simulation, &simulation->warned_of_peclet))
        WARN("the cell Peclet number is %.3g, and the sixth closure is stable only up to about %g; "
             "use more points or --closure standard",
             state->peclet, sixth_peclet_limit);
    warn_of_overshoot(simulation);
}
