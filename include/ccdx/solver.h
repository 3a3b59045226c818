/* The solver of any equations q_t = F(q, q_x, q_xx, ..., x, t). Include <ccdx/ccdx.h>.
 *
 * It is the solver of <ccdx/burgers.h>, with an `equation` among its options. A component there is
 * a field here, and these names stand for the ones there. */
#ifndef CCDX_PUBLIC_SOLVER_H
#define CCDX_PUBLIC_SOLVER_H

#include <ccdx/burgers.h>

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

/* Read only while the solver is made. */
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
} ccdx_equation;

static inline ccdx_equation ccdx_equation_defaults(void) {
    ccdx_equation equation;
    memset(&equation, 0, sizeof equation);
    equation.size = sizeof equation;
    return equation;
}

typedef ccdx_burgers ccdx_solver;
typedef ccdx_burgers_options ccdx_solver_options;
typedef ccdx_burgers_state ccdx_solver_state;

#define ccdx_solver_defaults ccdx_burgers_defaults
#define ccdx_solver_create ccdx_burgers_create
#define ccdx_solver_destroy ccdx_burgers_destroy
#define ccdx_solver_advance ccdx_burgers_advance
#define ccdx_solver_get_field ccdx_burgers_get_field
#define ccdx_solver_set_fields ccdx_burgers_set_fields
#define ccdx_solver_get_state ccdx_burgers_get_state

#endif
