/* An engine holds the solution and computes Runge-Kutta stages. What surrounds the stages, from
 * callbacks to the choice of the step, is the same for all engines. */
#ifndef CCDX_ENGINE_H
#define CCDX_ENGINE_H

#include "burgers/tally.h"
#include "burgers/walls.h"
#include "machine/team.h"

/* What the solver lends to its engine. */
struct ccdx_workshop {
    struct ccdx_problem problem;
    struct ccdx_team team;
    struct ccdx_tally *tallies; /* one for each worker */
    struct ccdx_walls walls;
};

struct ccdx_engine {
    struct ccdx_workshop *shop;
    struct ccdx_grid grid;
    size_t bytes;

    /* Zeroes the engine's memory, each page by the worker that will use it. */
    void (*touch)(struct ccdx_engine *self);
    /* Readies the right-hand side for step number `step`, after the solution was replaced. */
    void (*prime)(struct ccdx_engine *self, int64_t step);
    /* The last stage also sets the walls, and leaves the solution's range in the tallies. */
    void (*stage)(struct ccdx_engine *self, int64_t step, int stage, double dt);
    /* Brings back the solution from before stage 0 of the step. */
    void (*restore)(struct ccdx_engine *self, int64_t step);
    void (*destroy)(struct ccdx_engine *self);
};

/* Each refuses a grid that will not fit, sizes the shop's team and reserves its scratch memory.
 * Each sets `*result` as soon as there is something to destroy. */

/* 2D and 3D on the banded kernels. */
ccdx_status ccdx_fused_create(struct ccdx_engine **result, struct ccdx_workshop *shop,
                              ccdx_error *error);

/* Packed arrays and one derivative operator for each axis: 1D, and any other backend. */
ccdx_status ccdx_plain_create(struct ccdx_engine **result, struct ccdx_workshop *shop,
                              ccdx_error *error);

/* Also counts the coordinates and the walls, which come later. */
static inline ccdx_status ccdx_engine_check_memory(const struct ccdx_problem *problem, double bytes,
                                                   ccdx_error *error) {
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double points = (double)problem->points[axis];
        bytes +=
            sizeof(double) * (points + 2 * problem->dimensions * problem->total_points / points);
    }
    return ccdx_memory_check(bytes, problem->name, error);
}

#endif
