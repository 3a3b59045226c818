/* A case, checked and in numbers. */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "case/file.h"
#include "case/gallery.h"
#include "model/model.h"

enum { MOST_PROBES = 100, MOST_TIMES = 1000, MOST_SNAPSHOTS = 1000000 };

struct problem {
    struct ccdx_model model;
    const struct built_in *built_in; /* NULL, unless its exact solution is in C */
    bool stored;                     /* it was read before, and has had its warnings */
    bool centred;                    /* random constants take their central values */

    /* Set by problem_interpret. */
    ccdx_equation equation; /* which points the library to the model */
    int dimensions;
    ptrdiff_t points[3]; /* 1 along an axis that the case lacks */
    double lower[3], upper[3];
    bool periodic[3];
    ccdx_closure closure;
    ccdx_precision precision;       /* that is asked for */
    const struct entry *stretch[3]; /* NULL for an even axis */
    double nu;                      /* NaN unless it is a constant */
    double t_start, t_end;
    double tolerance; /* 0: the library's default */
    double dt;        /* 0: automatic */
    double every;     /* 0: output only at the start, the listed times and the end */
    int time_count, probe_count;
    double times[MOST_TIMES];
    double probes[MOST_PROBES][3];
};

/* A built-in case or a file. Change its entries at will, then interpret them. */
bool problem_load(struct problem *problem, const char *name);
/* From NAME=VALUE, in the place of the case's own definition. */
bool problem_set_constant(struct problem *problem, const char *setting);

void problem_free(struct problem *problem);

static inline bool problem_has_exact(const struct problem *problem) {
    return problem->built_in || problem->model.exact[0];
}

static inline bool problem_has_forcing(const struct problem *problem) {
    bool has = false;
    for (int f = 0; f < problem->model.field_count; ++f)
        has |= problem->model.forcing[f] != NULL;
    return has;
}

static inline const char *field_name(const struct problem *problem, int field) {
    return ccdx_name_of_field(&problem->model.entries.fields, field);
}

static inline ptrdiff_t problem_points(const struct problem *problem) {
    return problem->points[0] * problem->points[1] * problem->points[2];
}

static inline const char *closure_name(ccdx_closure closure) {
    return closure == CCDX_CLOSURE_SIXTH    ? "sixth"
           : closure == CCDX_CLOSURE_ROBUST ? "robust"
                                            : "standard";
}

static inline const char *precision_name(ccdx_precision precision) {
    return precision == CCDX_FLOAT ? "single" : "double";
}

/* Whether it is one sample of a data set. */
static inline bool problem_is_sample(const struct problem *problem) {
    return problem->model.scope.draws ||
           ccdx_entries_find(&problem->model.entries, "random", "sample");
}

/* "129x65" */
struct grid_name {
    char text[64];
};

struct grid_name grid_name(const struct problem *problem);

/* "nu = 0.01", "3 equations", or what else tells of the equation. */
struct equation_name {
    char text[48];
};

struct equation_name equation_name(const struct problem *problem, int digits);

/* Times this close to t are the same output time, but for their rounding. */
double problem_time_sliver(const struct problem *problem, double t);

/* The first output time after t, or the end. */
double problem_next_output(const struct problem *problem, double t);

#endif
