/* A checked description of what to solve. */
#ifndef CCDX_PROBLEM_H
#define CCDX_PROBLEM_H

#include "scheme/scheme.h"

#include <ccdx/burgers.h>

struct ccdx_problem {
    ccdx_burgers_options options;
    int dimensions;
    ptrdiff_t points[3]; /* 1 along an axis that the problem lacks */
    struct ccdx_axis axes[3];
    double total_points;
    char name[96]; /* "a grid of 5x7 points" */
};

ccdx_status ccdx_problem_read(struct ccdx_problem *problem, const ccdx_burgers_options *options,
                              ccdx_error *error);

/* Of the time and the step's number at which a run starts. */
ccdx_status ccdx_check_start(double t, int64_t step, ccdx_error *error);

void ccdx_problem_coordinates(const struct ccdx_problem *problem, int axis, double *coordinates);

/* "x = 0.5, y = 1.25, " */
struct ccdx_place {
    char text[96];
};

struct ccdx_place ccdx_place_of(int dimensions, const double *const coordinates[3],
                                const ptrdiff_t point[3]);

/* The longest stable step, where component c is at most speed[c] in size. */
double ccdx_problem_dt_limit(const struct ccdx_problem *problem, const double speed[3]);

#endif
