/* A case on a solver. */
#ifndef CLI_SIMULATION_H
#define CLI_SIMULATION_H

#include "case/fields.h"
#include "run/progress.h"
#include "stepping/rules.h"

struct execution {
    ccdx_isa isa;
    int threads; /* 0: automatic */
    bool dense, profile;
    bool split;        /* over all ranks, of which there are several */
    bool quiet;        /* no warnings */
    bool single_steps; /* so that the shortest step is known, and each can be looked at */
};

/* A solution, wherever it is kept. A failure to read is recorded. */
struct field_reader {
    bool (*read)(const void *source, int component, const ccdx_block *block, double *values);
    const void *source;
};

static inline bool read_from(struct field_reader reader, int component, const ccdx_block *block,
                             double *values) {
    return reader.read(reader.source, component, block, values);
}

/* The state of an earlier run. */
struct restart {
    double t;
    double next_dt, peak_size, peak_range;
    int64_t step, rejected, stages;
    double *coordinates[3];
    struct field_reader reader;
};

struct simulation {
    struct problem *problem;
    struct execution execution;
    ccdx_context *context;
    bool owns_context;
    double *coordinates[3];                 /* of the stretched axes */
    int64_t rejected_before, stages_before; /* the restart */
    struct fields fields;
    ccdx_block *boxes; /* of all ranks, on rank 0 of a split simulation */
    ccdx_solver *solver;
    const ccdx_solver_state *state;

    double tolerance; /* the state's, which outlasts the solver */
    double seconds;   /* spent stepping */
    int64_t steps_timed;
    double shortest_dt;
    struct progress progress;
    int warnings_told;
    const struct restart *restart;
};

static inline const char *backend_name(const struct execution *execution) {
    return execution->dense ? "dense" : "banded";
}

static inline const char *isa_of(const struct simulation *simulation) {
    return ccdx_isa_name(ccdx_context_get_info(simulation->context)->isa);
}

static inline int64_t rejected_steps(const struct simulation *simulation) {
    return simulation->rejected_before + simulation->state->rejected;
}

static inline int64_t all_stages(const struct simulation *simulation) {
    return simulation->stages_before + simulation->state->stages;
}

/* Leaves `*isa` alone for an unknown name. */
bool isa_named(const char *name, ccdx_isa *isa);

bool create_context(ccdx_context **context, const struct execution *execution);

/* The grid and the equation, without callbacks. */
ccdx_solver_options problem_options(const struct problem *problem);

/* A NULL `restart` starts from the case's initial fields. Free the simulation even after a failure.
 */
bool simulation_create(struct simulation *simulation, struct problem *problem,
                       const struct execution *execution, const struct restart *restart);
void simulation_free(struct simulation *simulation);

/* For a caller that makes the solver itself, on a context that it lends. The simulation must not
 * move from then on. */
bool simulation_prepare(struct simulation *simulation, struct problem *problem,
                        const struct execution *execution, ccdx_context *context);
ccdx_solver_options simulation_options(const struct simulation *simulation);

/* Whether it is `ok` on every rank that has a part of the simulation. They all call this. */
bool on_all_ranks(const struct simulation *simulation, bool ok);

/* Says so if the solver uses fewer than were asked for. */
void tell_of_threads(const struct simulation *simulation);

/* Those of the solver that are new. */
void tell_warnings(struct simulation *simulation);

/* Goes some way towards `t`, for a fraction of a second or for one step. */
bool simulation_proceed(struct simulation *simulation, double t);

/* Goes all the way. */
bool simulation_advance(struct simulation *simulation, double t);

/* Large steps count as one for every three stages, so that their cost compares with RK3's. */
static inline bool counts_by_stages(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    return (problem->dimensions > 1 || problem->model.has_own_equation) &&
           simulation->tolerance > 0;
}

/* NaN before the first step. */
double ns_per_point_step(const struct simulation *simulation);

/* One component on a block that lies in the grid. If that is split, only rank 0 may read. */
void read_block(const struct simulation *simulation, int component, const ccdx_block *block,
                double *values);

struct field_reader simulation_reader(const struct simulation *simulation);

#endif
