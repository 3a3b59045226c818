/* The solver of q_t = F(q, q_x, q_xx, ..., x, t) + f on a grid in a box. Include <ccdx/ccdx.h>.
 *
 * Unless the options give an equation, it solves Burgers' q_t + U.grad q = nu laplace q + f, for
 * each component q of the velocity U. Fields are also called components.
 *
 * Arrays of three are in the order x, y, z. Field values are packed with x varying fastest. */
#ifndef CCDX_PUBLIC_SOLVER_H
#define CCDX_PUBLIC_SOLVER_H

#include <ccdx/context.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A block of grid points. An axis that the problem lacks has start 0, count 1, coordinate 0. */
typedef struct ccdx_block {
    ptrdiff_t start[3];
    ptrdiff_t count[3];
    const double *coordinates[3]; /* [count[axis]]: those of this block's points */
    int face; /* for boundary values 2 * axis, plus 1 on the upper side; otherwise -1 */
} ccdx_block;

/* Fills values[component][(k * count[1] + j) * count[0] + i] for every point of the block, and
 * returns 0. Any other return value stops the calling function with CCDX_ERROR_CALLBACK. */
typedef int (*ccdx_field_callback)(void *user, double t, const ccdx_block *block,
                                   double *const values[]);

enum { CCDX_MAX_FIELDS = 8, CCDX_MAX_NAME = 31 };

/* Grid points in no order, of which some may come twice. Each array has `count` values. One that
 * the problem lacks, or that the equation skips, is NULL. */
typedef struct ccdx_points {
    ptrdiff_t count;
    const double *coordinates[3];
    const double *values[CCDX_MAX_FIELDS];
    const double *first[3][CCDX_MAX_FIELDS], *second[3][CCDX_MAX_FIELDS]; /* [axis][field] */
} ccdx_points;

/* Fills rates[field][i] with F at point i, from the values at that point alone, and returns 0. Any
 * other return value stops the step with CCDX_ERROR_CALLBACK. To find the stable step, the solver
 * also asks with values that are slightly changed. */
typedef int (*ccdx_rate_callback)(void *user, double t, const ccdx_points *points,
                                  double *const rates[]);

/* A name for the formulas of a text. It replaces the text's own definition, if there is one. */
typedef struct ccdx_constant {
    const char *name;
    double value;
    const double *values; /* NULL, or in place of `value`: one for each point of the whole grid */
} ccdx_constant;

/* Give either `text`, or `rates` with their `fields`. Read only while the solver is made. */
typedef struct ccdx_equation {
    size_t size;
    ccdx_rate_callback rates;           /* gets the options' `user` */
    const char *names[CCDX_MAX_FIELDS]; /* for messages. NULL is u, v, w, q4, q5 and so on. */
    int fields;                         /* 1 to CCDX_MAX_FIELDS */

    /* [axis][lower, upper][field], in place of those of the options. */
    bool neumann[3][2][CCDX_MAX_FIELDS], outflow[3][2][CCDX_MAX_FIELDS];

    /* What the callback ignores, which saves time. */
    bool skips_first[3][CCDX_MAX_FIELDS], skips_second[3][CCDX_MAX_FIELDS];
    bool skips_coordinates, skips_time;

    /* Lines such as "u_t = D*u_xx + u*(1 - u)", as under [equation] in a case file. The sections
     * [constants], [initial], [boundary], [forcing], [exact] and [random] may follow. One that is
     * there takes the place of its callback, and [boundary] that of `neumann` and `outflow`. The
     * fields come in the order of their equations. */
    const char *text;
    const ccdx_constant *constants; /* [constant_count] */
    ptrdiff_t constant_count;

    const struct ccdx_model *model; /* the command's, which reads its text itself. Leave it NULL. */
} ccdx_equation;

static inline ccdx_equation ccdx_equation_defaults(void) {
    ccdx_equation equation;
    memset(&equation, 0, sizeof equation);
    equation.size = sizeof equation;
    return equation;
}

typedef enum ccdx_side {
    CCDX_SIDE_WALL = 0,    /* takes given values, or given slopes */
    CCDX_SIDE_PERIODIC = 1 /* on both sides of an axis, which then leaves out its upper end */
} ccdx_side;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): fields can only be appended */
typedef struct ccdx_burgers_options {
    size_t size;
    int dimensions; /* 1, 2 or 3 */
    ccdx_closure closure;
    ptrdiff_t points[3];
    double lower[3], upper[3]; /* the box */
    ccdx_side sides[3][2];     /* [axis][lower, upper] */
    double nu;                 /* positive, or 0 */
    double dt;                 /* the longest step; 0 chooses a stable one at every step */

    bool profile;            /* fill in the state's seconds_* fields */
    bool parallel_callbacks; /* callbacks are safe to call from several threads at once */

    /* NULL stands for zero. Where faces meet, z's values win over y's, and y's over x's. */
    ccdx_field_callback initial; /* called by ccdx_solver_create, at the start time */
    ccdx_field_callback boundary;
    ccdx_field_callback forcing;
    void *user;

    /* Where the run starts. With the initial fields, these can resume one piece by piece. */
    double start_time;
    int64_t start_step;
    double start_dt; /* the state's `next_dt` at that time, or 0 */

    /* From 1e-12 to 0.1: each step's error, relative to the solution's size. Steps are then large:
     * implicit in 1D, and of many stages otherwise. `dt` only limits them. 0 leaves the error
     * unchecked. */
    double tolerance;

    /* [points[axis]], for an axis with walls: rising and smoothly stretched, in place of `lower`
     * and `upper`. NULL is evenly spaced. Read only while the solver is made. */
    const double *coordinates[3];

    /* [axis][lower, upper][component]: there the boundary callback gives the outward derivative.
     * Where such a face meets one with given values, those win. */
    bool neumann[3][2][3];

    bool capture_shocks; /* smooth fronts that are thinner than the grid */

    int unused; /* padding in release 1.2, whose callers need not have cleared it */
    /* CCDX_FLOAT holds and steps the solution in single precision. Callbacks and fields stay in
     * double, and so do the dense backend and implicit 1D runs: see the state's `precision`. */
    ccdx_precision precision;

    bool steady_boundary, steady_forcing; /* the callback ignores t, and is asked only once */

    /* For a run that goes on from another: the state's `peak_size` and `peak_range` then, or 0. */
    double start_size, start_range;

    /* The first and last time of the whole run, as far as they are known, or zeros. Automatic steps
     * follow data that change over 1/200 of it, and may ask the callbacks for any time up to its
     * end. The run always reaches from the start to each `t_end`. */
    double span[2];

    /* [axis][lower, upper][component]: the flow leaves there, so the wall takes no data, and its
     * points follow the equation. */
    bool outflow[3][2][3];

    /* NULL for Burgers' equations. With any other, `nu` must be 0, and without `dt` the tolerance
     * is 1e-6 by default. A rates callback has threads only with `parallel_callbacks`. */
    const ccdx_equation *equation;
} ccdx_solver_options;

static inline ccdx_solver_options ccdx_solver_defaults(void) {
    ccdx_solver_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* One thread at a time may use a solver, and its callbacks may not. */
typedef struct ccdx_burgers ccdx_solver;

/* Refuses a grid that will not fit in memory before it allocates. A NULL `context` means a
 * default one. */
CCDX_API ccdx_status ccdx_solver_create(ccdx_solver **solver, ccdx_context *context,
                                        const ccdx_solver_options *options, ccdx_error *error);

/* NULL is ignored. */
CCDX_API void ccdx_solver_destroy(ccdx_solver *solver);

/* Takes one step towards `t_end`, or none if it is there. The time that is left is divided
 * evenly, so the last step lands exactly on `t_end` and is no sliver. After a failure the solver
 * holds what it held before the step. Allocates nothing. */
CCDX_API ccdx_status ccdx_solver_step(ccdx_solver *solver, double t_end, ccdx_error *error);

/* Takes steps until the time is `t_end`. */
CCDX_API ccdx_status ccdx_solver_advance(ccdx_solver *solver, double t_end, ccdx_error *error);

/* The same, but returns after the step in which `seconds` have passed on the clock. The steps are
 * the same too. Where other programs share the cores, this is much faster than single steps. */
CCDX_API ccdx_status ccdx_solver_advance_for(ccdx_solver *solver, double t_end, double seconds,
                                             ccdx_error *error);

/* Copies one component of a block of points to `values`. `start` and `count` have an entry for
 * each dimension; NULL for both means the whole grid. Several threads may read at once. */
CCDX_API ccdx_status ccdx_solver_get_field(const ccdx_solver *solver, int component,
                                           const ptrdiff_t *start, const ptrdiff_t *count,
                                           double *values, ccdx_error *error);

/* Replaces the solution by fields[component], each the whole grid. With the `t` at which the
 * fields were read, and the options `start_dt`, `start_size` and `span`, a run goes on bit for bit
 * as if it had never stopped. */
CCDX_API ccdx_status ccdx_solver_set_fields(ccdx_solver *solver, const double *const fields[],
                                            double t, int64_t step, ccdx_error *error);

/* Later releases may add kinds. */
typedef enum ccdx_warning_kind {
    CCDX_WARNING_SPACE = 0,    /* the grid is too coarse for the solution */
    CCDX_WARNING_TIME = 1,     /* the step is too long for the data, or misses the tolerance */
    CCDX_WARNING_RANGE = 2,    /* the solution has left the range of its data */
    CCDX_WARNING_STEP = 3,     /* a fixed step is above the stable limit */
    CCDX_WARNING_CLOSURE = 4,  /* a wall's rows are unstable for the flow there */
    CCDX_WARNING_SEAM = 5,     /* the initial fields are not periodic, or repeat their ends */
    CCDX_WARNING_ROUNDING = 6, /* single precision is too coarse for the run */
    CCDX_WARNING_CAPTURE = 7,  /* fronts were smoothed, and have the grid's thickness */
    CCDX_WARNING_TEXT = 8      /* the equation's text may not mean what it seems to */
} ccdx_warning_kind;

typedef struct ccdx_warning {
    ccdx_warning_kind kind;
    char message[256]; /* one line, which says what to change */
} ccdx_warning;

/* Owned by the solver, which keeps it current. Later releases may add fields. */
typedef struct ccdx_burgers_state {
    double t;
    int64_t step;    /* steps taken */
    double dt;       /* the last step's length */
    double dt_limit; /* the longest stable step for the present solution */
    double peclet;   /* the largest |U_axis| h / nu along an axis with walls */

    double min[3], max[3];           /* of each component */
    double data_min[3], data_max[3]; /* of the initial fields and all boundary values since */

    const double *coordinates[3]; /* [points[axis]] */
    size_t bytes;                 /* memory held */
    int threads;

    /* With `profile`, the time of all steps so far, averaged over the threads. */
    double seconds_sweep[3];
    double seconds_boundary;
    double seconds_callbacks;
    double seconds_waiting;

    /* Signs that the solution is wrong, in the order of their coming. Each cause comes once after
     * the fields were given, and a kind may have several. Most come at the end of a call. */
    const ccdx_warning *warnings;
    int warning_count;

    int64_t rejected; /* attempts at a step that were made again, shorter */
    double next_dt;   /* what the error allows next, or more at fourth order; 0 if unknown */

    int64_t bytes_sent, messages_sent; /* by this rank to its neighbours, up to the last step */

    ccdx_precision precision; /* in which it steps */
    /* Of the run so far: the largest size of a value, and the widest range of a component. */
    double peak_size, peak_range;

    int64_t stages; /* computed by this solver, those of rejected attempts too */

    const double *field_min, *field_max; /* like `min` and `max`, for any number of fields */

    int field_count;
    const char *const *field_names; /* [field_count] */
    double tolerance;               /* in use, or 0 */
    bool implicit;                  /* the viscosity is taken implicitly */
} ccdx_solver_state;

CCDX_API const ccdx_solver_state *ccdx_solver_get_state(const ccdx_solver *solver);

/* What a message says to change, for a program to act on. Zeros are no advice. Where there are
 * several pieces, one may be enough. Later releases may add fields. */
typedef struct ccdx_advice {
    double points[3], dt, tolerance;
    bool capture_shocks, robust_closure, double_precision;
    bool outflow, neumann; /* for a wall that is now the other */
} ccdx_advice;

enum { CCDX_OF_BLOW_UP = -1 };

/* Of one of the state's warnings, or CCDX_OF_BLOW_UP. NULL for any other number. */
CCDX_API const ccdx_advice *ccdx_solver_get_advice(const ccdx_solver *solver, int warning);

/* Makes `count` solvers, or none, that each run on the calling thread. Neighbours with the same 1D
 * grid, of up to 2048 points unless they are implicit, share SIMD lanes, eight or fewer together.
 * Each keeps its own data, nu and steps. A solver's result does not depend on the others. Destroy
 * each. One thread at a time may use them.
 */
CCDX_API ccdx_status ccdx_solver_create_batch(ccdx_solver *solvers[], int count,
                                              ccdx_context *context,
                                              const ccdx_solver_options *const options[],
                                              ccdx_error *error);

/* ccdx_solver_advance_for, for each solver whose status is CCDX_OK, and at once for those that
 * share lanes. One that fails gets its status and its error, and the others go on. `errors` may be
 * NULL. Returns the first status that is not CCDX_OK. */
CCDX_API ccdx_status ccdx_solver_advance_batch(ccdx_solver *const solvers[], int count,
                                               double t_end, double seconds, ccdx_status statuses[],
                                               ccdx_error errors[]);

/* The share of the bytes that a step of such a solver would move between NUMA nodes, if all threads
 * were pinned and equally fast. The grid need not fit in memory. */
CCDX_API ccdx_status ccdx_solver_remote_share(double *share, ccdx_context *context,
                                              const ccdx_solver_options *options,
                                              ccdx_error *error);

/* One rank's share of a grid that is split, as in <ccdx/mpi.h>. */
typedef struct ccdx_burgers_part {
    ptrdiff_t start[3], count[3]; /* its points; none for a rank that is left over */
    ptrdiff_t most_ranks;         /* that the grid can use */
    int ranks;                    /* the largest usable number up to the one given */
    int parts[3];                 /* of each axis. Ranks count with x varying fastest. */
} ccdx_solver_part;

/* Depends only on the dimensions, points, sides and precision, and needs no MPI. */
CCDX_API ccdx_status ccdx_solver_find_part(ccdx_solver_part *part, int rank, int ranks,
                                           const ccdx_solver_options *options, ccdx_error *error);

#ifdef __cplusplus
}
#endif

#include <ccdx/burgers.h> /* which programs may expect with this header */

#endif
