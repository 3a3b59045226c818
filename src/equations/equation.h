/* An equation, as one record: its fields, its rates, and what is known of it. A rate is the sum of
 * terms, which the sweeps add, and a remainder, which is computed from a list of inputs. Burgers'
 * equations have no remainder, a program's callback has no terms, and a text may have both. */
#ifndef CCDX_EQUATION_H
#define CCDX_EQUATION_H

#include "formula/routine.h"
#include "kernels/bricks.h"
#include "machine/float_mode.h"
#include "support/table.h"

#include <ccdx/solver.h>

_Static_assert((int)CCDX_MOST_FIELDS == (int)CCDX_MAX_FIELDS, "the library holds what it promises");

/* What a rate may take of each field: its value, and then these along each axis. */
enum {
    CCDX_VALUE,
    CCDX_FIRST,
    CCDX_SECOND = CCDX_FIRST + 3,
    CCDX_KINDS_OF_INPUT = CCDX_SECOND + 3
};

enum {
    CCDX_MOST_TABLES = 3 + 32,
    CCDX_MOST_INPUTS = CCDX_MOST_TABLES + CCDX_KINDS_OF_INPUT * CCDX_MOST_FIELDS
};

/* An equation's inputs at some points, in the order of its list. */
struct ccdx_inputs {
    ptrdiff_t count;
    const double *of[CCDX_MOST_INPUTS]; /* coordinates are NULL unless they are needed */
};

struct ccdx_rate_call {
    double t;
    const struct ccdx_inputs *inputs;
    double *const *rates;
    void *scratch;
    const struct ccdx_arithmetic *arithmetic; /* in doubles. Arrays have room for whole vectors */
    ccdx_float_mode host_mode;                /* in which a program's callback runs */
};

struct ccdx_pde {
    int dimensions, fields;
    char names[CCDX_MOST_FIELDS][CCDX_MAX_NAME + 1];
    enum ccdx_wall_kind walls[3][2][CCDX_MOST_FIELDS];
    struct ccdx_term terms[3][CCDX_MOST_FIELDS];

    /* The list of inputs starts with tables, which depend on the place alone, and of which the
     * first are the coordinates. The solver gives them their values. */
    int table_count, input_count;
    struct ccdx_table tables[CCDX_MOST_TABLES];
    double table_sizes[CCDX_MOST_TABLES]; /* their largest, on the whole grid */
    struct ccdx_field_input {
        int field, kind;
    } inputs[CCDX_MOST_INPUTS];                          /* from `table_count` on */
    int input_of[CCDX_KINDS_OF_INPUT][CCDX_MOST_FIELDS]; /* 0 for what is not in the list */
    bool uses_coordinates, uses_time;

    /* Of the remainder, in doubles, or NULL if there is none. Returns 0, or what a program's
     * callback has returned. */
    int (*rates)(const struct ccdx_pde *pde, const struct ccdx_rate_call *call);
    const struct routine *routine; /* the same for any vectors, or NULL */
    size_t scratch_bytes;
    ccdx_rate_callback callback; /* with `user`, if the equation was given so */
    void *user;
    struct ccdx_text *text; /* if it was given so */

    bool carries_itself; /* it has just the terms of Burgers' equations, with one nu */
    bool is_probed;      /* for the bounds of its remainder, and for faults */
    bool may_switch;     /* a rate may change abruptly with the solution */
    bool is_serial;      /* its rates take one thread, and each call is dear */
    bool has_nu;         /* one constant diffuses all fields, and users may change it */
    double nu;
    bool has_one_scale;         /* for all fields, so that they are judged together */
    bool has_maximum_principle; /* without forcing, no field leaves the range of its data */
};

/* A text may also change the options. Destroy the record even after a failure. */
ccdx_status ccdx_pde_read(struct ccdx_pde *pde, ccdx_solver_options *options, ccdx_error *error);
void ccdx_pde_destroy(struct ccdx_pde *pde);

/* Its place in the list, which it joins if it is new. The tables must be complete. */
static inline int ccdx_pde_use(struct ccdx_pde *pde, int kind, int field) {
    if (!pde->input_of[kind][field]) {
        pde->inputs[pde->input_count] = (struct ccdx_field_input){field, kind};
        pde->input_of[kind][field] = pde->input_count++;
    }
    return pde->input_of[kind][field];
}

static inline const double *ccdx_input(const struct ccdx_pde *pde, const struct ccdx_inputs *inputs,
                                       int kind, int field) {
    return pde->input_of[kind][field] ? inputs->of[pde->input_of[kind][field]] : NULL;
}

static inline bool ccdx_pde_uses_place(const struct ccdx_pde *pde) {
    return pde->uses_coordinates || pde->table_count > pde->dimensions;
}

/* Of the partial derivatives of the rates, at one state of the solution. */
struct ccdx_bounds {
    double lowest[3], highest[3];   /* velocity along each axis */
    double least_nu[3], most_nu[3]; /* the weight of a field's own second derivative */
    double cross_nu[3];             /* that of the other fields' */
    double reaction;                /* that of the values */
    double spread;     /* the most that a point has of velocity^2 / nu, over its axes */
    bool has_waves[3]; /* fields drive each other by their first derivatives */
};

static inline double ccdx_bounds_speed(const struct ccdx_bounds *bounds, int axis) {
    return ccdx_larger(-bounds->lowest[axis], bounds->highest[axis]);
}

/* Along any axis. */
double ccdx_bounds_fastest(const struct ccdx_bounds *bounds);
double ccdx_bounds_most_nu(const struct ccdx_bounds *bounds);

/* For an equation without a remainder, the range of the solution tells. */
struct ccdx_bounds ccdx_bounds_of_terms(const struct ccdx_pde *pde, const struct ccdx_range *range);

/* Whether another field carries this one. */
bool ccdx_is_carried(const struct ccdx_pde *pde, int field);

#endif
