/* A case on a solver. */
#ifndef CLI_SIMULATION_H
#define CLI_SIMULATION_H

#include "case/fields.h"
#include "run/progress.h"

#include <signal.h>

struct execution {
    ccdx_isa isa;
    int threads; /* 0: automatic */
    bool dense, profile;
    bool quiet; /* no warnings */
};

struct simulation {
    const struct problem *problem;
    struct execution execution;
    ccdx_context *context;
    struct fields fields;
    ccdx_burgers *solver;
    const ccdx_burgers_state *state;

    double seconds; /* spent stepping */
    int64_t steps_timed;
    double shortest_dt;
    struct progress progress;
    bool warned_of_step, warned_of_range, warned_of_peclet;
};

/* The signal that asked to stop, or 0. */
extern volatile sig_atomic_t stop_signal;

static inline const char *backend_name(const struct execution *execution) {
    return execution->dense ? "dense" : "banded";
}

static inline const char *isa_of(const struct simulation *simulation) {
    return ccdx_isa_name(ccdx_context_get_info(simulation->context)->isa);
}

/* Leaves `*isa` alone for an unknown name. */
bool isa_named(const char *name, ccdx_isa *isa);

bool create_context(ccdx_context **context, const struct execution *execution);

/* Without initial fields the solution starts as zero. Free the simulation even after a failure. */
bool simulation_create(struct simulation *simulation, const struct problem *problem,
                       const struct execution *execution, bool with_initial);
void simulation_free(struct simulation *simulation);

/* Returns early, with true, after a stop signal. */
bool simulation_advance(struct simulation *simulation, double t);

/* NaN before the first step. */
double ns_per_point_step(const struct simulation *simulation);

/* One component on a block that lies in the grid. */
void read_block(const struct simulation *simulation, int component, const ccdx_block *block,
                double *values);

#endif
