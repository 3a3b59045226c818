/* The inside of a solver. */
#ifndef CCDX_SOLVER_H
#define CCDX_SOLVER_H

#include "stepping/sampling.h"

/* What warnings.c remembers. */
struct ccdx_watch {
    ccdx_warning warnings[CCDX_WARNING_ROUNDING + 1];
    unsigned kinds;                 /* a bit for each that has come */
    double data_size, forcing_size; /* the largest so far */
    bool data_rise;                 /* one of those two rose in the last step */
    bool uneven;                    /* something has made the solution vary in space */
    double first_t;
    double error, error_t, error_dt; /* the largest estimate so far, and its step */
    int64_t first_step, checked_step, landings_checked;
};

/* A try at the next step. */
struct ccdx_attempt {
    bool again; /* the last one failed, and `longest` is shorter now */
    double longest, dt, t_next;
    struct ccdx_findings found;
    struct ccdx_range data; /* this and the next two become the solver's if the step stands */
    double forced, next_dt;
    double forcing_size;
    bool stirred;       /* by forcing or slopes, otherwise than everywhere alike */
    double size;        /* that the error counts against */
    int forced_through; /* steps in a row that stood although they missed the tolerance */
};

struct ccdx_burgers {
    struct ccdx_setup setup;
    struct ccdx_sampler sampler;
    struct ccdx_engine *engine;
    double *coordinates;
    ccdx_burgers_state state;
    struct ccdx_watch watch;
    struct ccdx_attempt attempt;
    struct ccdx_range range; /* of the solution */
    struct ccdx_range data;  /* of the initial fields and the boundary values */
    double forced;  /* about the most that forcing and slopes can have added to any value */
    double seconds; /* of all steps, when profiling */
};

/* The longest stable step for a solution of this range. */
double ccdx_solver_dt_limit(const ccdx_burgers *solver, const struct ccdx_range *range);

/* Brings the public state up to date with a solution of this range. */
void ccdx_solver_publish(ccdx_burgers *solver, const struct ccdx_range *range);

/* Begins a run anew, once the solution has been written. */
void ccdx_solver_start_from(ccdx_burgers *solver, const struct ccdx_range *range, double t,
                            int64_t step);

#endif
