/* The inside of a solver. */
#ifndef CCDX_SOLVER_H
#define CCDX_SOLVER_H

#include "methods/family.h"
#include "stepping/series.h"
#include "stepping/warnings/diagnostics.h"

/* The error that an attempt may make. */
struct ccdx_allowance {
    double share, size; /* it is their product, unless the noise is larger */
    double noise;       /* that the rounding of t puts into the estimate */
    double drift;       /* the part of the noise that adds up from step to step */
    bool looked_ahead;
};

/* A try at the next step. */
struct ccdx_attempt {
    double time_differences[CCDX_MOST_FIELDS]; /* from its probe */
    double dt;
    struct ccdx_interval step;
    double t_end;             /* of the call */
    struct ccdx_interval run; /* as far as it is known */
    struct ccdx_findings found;
    struct ccdx_range data; /* this and the next become the solver's if the step stands */
    double most_added;
    struct ccdx_allowance allowance;
    double smoothed[3]; /* the most that capturing changed a value, by axis */
};

/* The run is cut into so many parts, and the data are seen at least once in each. */
enum { CCDX_SPOT_CHECKS = 256 };

/* The sizes of the data, once in each part of a run. NaN where they are not known yet. */
struct ccdx_data_sizes {
    struct ccdx_interval run;
    double sizes[CCDX_KINDS_OF_DATA][CCDX_SPOT_CHECKS];
};

struct ccdx_burgers {
    struct ccdx_setup setup;
    struct ccdx_sampler sampler;
    struct ccdx_engine *engine;
    struct ccdx_series series[CCDX_KINDS_OF_DATA];
    struct ccdx_family family;
    struct ccdx_stable_region short_region; /* of the explicit method of fewest stages */
    double *coordinates;
    ccdx_solver_state state;
    struct ccdx_diagnostics diagnostics;
    struct ccdx_controller controller;
    struct ccdx_attempt attempt;
    struct ccdx_data_sizes data_sizes;
    struct ccdx_spectrum spectrum;         /* of the solution */
    struct ccdx_range range;               /* of the solution */
    struct ccdx_range data;                /* of the initial fields and the boundary values */
    double most_added;                     /* to any value by forcing and slopes, roughly */
    double seconds;                        /* of all steps, when profiling */
    double published[2][CCDX_MOST_FIELDS]; /* the state's field_min and field_max */
    const char *names[CCDX_MOST_FIELDS];
    bool has_bounds, has_inspected;     /* at the present solution; at any since the start */
    struct ccdx_extremes of_all_points; /* the last such probe */
};

static inline const char *ccdx_name(const ccdx_solver *solver, int field) {
    return solver->setup.problem.equation.names[field];
}

/* The solution's bounds along an axis. */

static inline double ccdx_speed(const ccdx_solver *solver, int axis) {
    return ccdx_bounds_speed(&solver->setup.bounds, axis);
}

static inline double ccdx_speed_at(const ccdx_solver *solver, const struct ccdx_range *range,
                                   int axis) {
    const struct ccdx_bounds bounds = ccdx_setup_bounds(&solver->setup, range);
    return ccdx_bounds_speed(&bounds, axis);
}

static inline double ccdx_velocity_range(const ccdx_solver *solver, int axis) {
    return solver->setup.bounds.highest[axis] - solver->setup.bounds.lowest[axis];
}

static inline double ccdx_nu(const ccdx_solver *solver, int axis) {
    return solver->setup.bounds.least_nu[axis];
}

/* Infinite without viscosity, unless nothing moves. */
static inline double ccdx_peclet(const ccdx_solver *solver, int axis, double speed, double h) {
    return speed > 0 ? speed * h / ccdx_nu(solver, axis) : 0;
}

/* The longest step that the method of fewest stages takes by itself. */
static inline double ccdx_safe_short_step(const ccdx_solver *solver) {
    return ccdx_safe_step(&solver->short_region, &solver->spectrum);
}

/* The longest stable step for a solution of this range. */
double ccdx_solver_dt_limit(const ccdx_solver *solver, const struct ccdx_stable_region *region,
                            const struct ccdx_range *range);

/* Brings what follows from the bounds up to date. */
void ccdx_solver_publish_bounds(ccdx_solver *solver);

/* Brings the public state up to date with a solution of this range. */
void ccdx_solver_publish(ccdx_solver *solver, const struct ccdx_range *range);

/* Begins a run anew, once the solution has been written. */
void ccdx_solver_start_from(ccdx_solver *solver, const struct ccdx_range *range, double t,
                            int64_t step);

#endif
