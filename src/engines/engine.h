/* An engine holds the solution and computes Runge-Kutta stages. What surrounds the stages, from
 * callbacks to the choice of the step, is the same for all engines. */
#ifndef CCDX_ENGINE_H
#define CCDX_ENGINE_H

#include "machine/team.h"
#include "problem/halos.h"
#include "problem/split.h"
#include "problem/walls.h"

#include <stdio.h>

/* The parts of a solver that its engine works with. */
struct ccdx_setup {
    struct ccdx_problem problem;
    struct ccdx_team team;
    struct ccdx_report *reports;     /* one for each worker */
    struct ccdx_method method;       /* of the present step */
    struct ccdx_walls walls, slopes; /* with the data for its present stage */
    struct ccdx_halos halos[3];
    struct ccdx_evaluation evaluation; /* of the present stage */
    struct ccdx_bounds bounds;         /* of the solution */
};

/* For a solution of this range. An equation with a remainder has only its last probe. */
static inline struct ccdx_bounds ccdx_setup_bounds(const struct ccdx_setup *setup,
                                                   const struct ccdx_range *range) {
    const struct ccdx_pde *equation = &setup->problem.equation;
    return equation->rates ? setup->bounds : ccdx_bounds_of_terms(equation, range);
}

static inline struct ccdx_evaluator
ccdx_setup_evaluator(struct ccdx_setup *setup, struct ccdx_worker worker, ptrdiff_t offset) {
    struct ccdx_report *report = &setup->reports[worker.index];
    return (struct ccdx_evaluator){&setup->evaluation, &report->probe, &report->refusal,
                                   (double *)((char *)worker.scratch + offset), 0};
}

/* What all workers of all ranks have found. The ranks call it together. */
static inline struct ccdx_findings ccdx_setup_collect(struct ccdx_setup *setup, int workers) {
    struct ccdx_findings findings = ccdx_report_collect(setup->reports, workers);
    ccdx_findings_share(&findings, setup->problem.ranks);
    return findings;
}

/* What is written as "next" becomes the solution when it is accepted. */
enum ccdx_transfer { CCDX_READ_SOLUTION, CCDX_WRITE_SOLUTION, CCDX_WRITE_NEXT, CCDX_WRITE_FORCING };

enum { CCDX_STEPS_PER_INSPECTION = 64 };

struct ccdx_engine {
    struct ccdx_setup *setup;
    size_t bytes;
    int steps_per_inspection; /* of the grid's resolution, so that those take about 1% of the time
                               */
    const struct ccdx_exchange *exchange; /* of its stages, or NULL */

    /* Zeroes the engine's memory, each page by the worker that will use it. */
    void (*clear)(struct ccdx_engine *self);
    /* Between one component of a box and `packed`, passing over what the rank does not hold.
     * Workers may do so at once, on other points. */
    void (*transfer)(const struct ccdx_engine *self, enum ccdx_transfer transfer, int component,
                     const struct ccdx_box *box, double *packed);
    /* Of the setup's method. Stages come in order, and leave the solution alone, so a step can be
     * given up at any time. The final one also sets the walls, and leaves its findings in the
     * reports. */
    void (*stage)(struct ccdx_engine *self, int stage, double t, double dt);
    /* Where engines share `lanes`, a stage is only noted. This runs it for all that noted it. */
    void (*run_lanes)(struct ccdx_engine *self, int stage);
    void *lanes;
    /* The result of the final stage becomes the solution. */
    void (*accept)(struct ccdx_engine *self);
    void (*destroy)(struct ccdx_engine *self);
    /* Set by the solver after it wrote to the solution, and cleared by the engine. */
    bool solution_changed;
};

/* Each refuses a grid that will not fit, sizes the team and reserves its scratch memory. Each sets
 * `*result` as soon as there is something to destroy. */

/* The banded backend. */
ccdx_status ccdx_brick_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                     ccdx_error *error);

/* 1D lines of the banded backend, with implicit viscosity or in a batch. Joins the lanes of
 * `neighbour`, which may be NULL, if they have room and the same grid. */
ccdx_status ccdx_lane_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                    const struct ccdx_engine *neighbour, ccdx_error *error);

/* Any other backend: packed arrays, and its derivative operator for each axis. */
ccdx_status ccdx_packed_engine_create(struct ccdx_engine **result, struct ccdx_setup *setup,
                                      ccdx_error *error);

/* How many workers so many bricks keep busy. On fewer values, a thread costs more than it gains. */
static inline double ccdx_brick_workers(const struct ccdx_problem *problem, ptrdiff_t bricks) {
    enum { VALUES_PER_WORKER = 16000 };
    return fmin(ccdx_own_points(problem) * problem->equation.fields / VALUES_PER_WORKER,
                (double)bricks);
}

static inline bool ccdx_engine_needs_array(const struct ccdx_problem *problem,
                                           enum ccdx_array array) {
    return array != CCDX_SPARE || ccdx_problem_suits_large_steps(problem) ||
           ccdx_problem_suits_fourth_order(problem);
}

/* Those of the stages, and perhaps the forcing. */
static inline int ccdx_engine_arrays(const struct ccdx_problem *problem) {
    return 2 + ccdx_engine_needs_array(problem, CCDX_SPARE) + problem->has_forcing;
}

/* Also counts the coordinates, which come later, and the other ranks on this machine, which need
 * about as much. Of the bytes, `mapped` have their addresses already, but no pages. */
static inline ccdx_status ccdx_engine_check_memory(const struct ccdx_problem *problem, double bytes,
                                                   double mapped, ccdx_error *error) {
    for (int axis = 0; axis < problem->dimensions; ++axis)
        bytes += sizeof(double) * (double)problem->points[axis];
    const struct ccdx_ranks *ranks = problem->ranks;
    const int sharers = ranks ? ranks->on_machine : 1;
    char machine[sizeof problem->name + 32], rank[sizeof machine];
    snprintf(machine, sizeof machine, "%s%s",
             ranks && sharers < ranks->count ? "one machine's share of " : "", problem->name);
    snprintf(rank, sizeof rank, "%s%s", ranks ? "one rank's share of " : "", problem->name);
    CCDX_TRY(ccdx_memory_check_process(bytes, mapped, rank, error));
    return ccdx_memory_check_machine(bytes * sharers, machine, error);
}

#endif
