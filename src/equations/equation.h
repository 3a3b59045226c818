/* An equation, as one record: its fields, its terms, and what is known of it. */
#ifndef CCDX_EQUATION_H
#define CCDX_EQUATION_H

#include "kernels/bricks.h"

#include <ccdx/solver.h>

_Static_assert((int)CCDX_MOST_FIELDS == (int)CCDX_MAX_FIELDS, "the library holds what it promises");

/* The inputs of a rate, for each field: its value, and then these along each axis. */
enum { CCDX_VALUE, CCDX_FIRST, CCDX_SECOND = CCDX_FIRST + 3, CCDX_INPUTS = CCDX_SECOND + 3 };

static inline const double **ccdx_input(ccdx_points *points, int input, int field) {
    return input >= CCDX_SECOND  ? &points->second[input - CCDX_SECOND][field]
           : input >= CCDX_FIRST ? &points->first[input - CCDX_FIRST][field]
                                 : &points->values[field];
}

struct ccdx_pde {
    int dimensions, fields;
    char names[CCDX_MOST_FIELDS][CCDX_MAX_NAME + 1];
    ccdx_rate_callback rates;
    void *user;
    bool uses[CCDX_INPUTS][CCDX_MOST_FIELDS], uses_coordinates, uses_time;
    enum ccdx_wall_kind walls[3][2][CCDX_MOST_FIELDS];
    /* Burgers has fused kernels, and its bounds follow from the solution's range. */
    bool is_burgers;
    double nu;
    bool has_maximum_principle; /* without forcing, no field leaves the range of its data */
};

/* The record must not move afterwards. */
ccdx_status ccdx_pde_read(struct ccdx_pde *pde, const ccdx_burgers_options *options,
                          ccdx_error *error);

/* Of the partial derivatives of the rates, at one state of the solution. */
struct ccdx_bounds {
    double lowest[3], highest[3];   /* velocity along each axis */
    double least_nu[3], most_nu[3]; /* the weight of a field's own second derivative */
    double cross_nu[3];             /* that of the other fields' */
    double reaction;                /* that of the values */
    bool has_waves[3];              /* fields drive each other by their first derivatives */
};

static inline double ccdx_bounds_speed(const struct ccdx_bounds *bounds, int axis) {
    return ccdx_larger(-bounds->lowest[axis], bounds->highest[axis]);
}

/* Along any axis. */
double ccdx_bounds_fastest(const struct ccdx_bounds *bounds);
double ccdx_bounds_most_nu(const struct ccdx_bounds *bounds);

struct ccdx_bounds ccdx_burgers_bounds(const struct ccdx_pde *pde, const struct ccdx_range *range);

#endif
