/* A case, checked and in numbers. */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "case/entries.h"
#include "case/gallery.h"
#include "formula/formula.h"

enum { MOST_PROBES = 100, MOST_TIMES = 1000, MOST_SNAPSHOTS = 1000000 };

struct problem {
    struct entries entries;
    const struct built_in *built_in; /* NULL for a file */
    bool stored;                     /* it was read before, and has had its warnings */
    bool centred;                    /* random constants take their central values */

    /* Set by problem_interpret. */
    struct scope scope;
    int dimensions;
    ptrdiff_t points[3]; /* 1 along an axis that the case lacks */
    double lower[3], upper[3];
    bool periodic[3];
    bool capture_shocks;
    ccdx_closure closure;
    ccdx_precision precision;       /* that is asked for */
    const struct entry *stretch[3]; /* NULL for an even axis */
    double nu, t_start, t_end;
    double tolerance; /* 0: none */
    double dt;        /* 0: automatic */
    double every;     /* 0: output only at the start, the listed times and the end */
    int time_count, probe_count;
    double times[MOST_TIMES];
    double probes[MOST_PROBES][3];

    /* Where each component comes from; NULL for none. */
    const struct entry *initial[3], *exact[3], *forcing[3], *boundary[6][3];
    bool neumann[6][3], outflow[6][3];
};

/* A built-in case or a file. Change its entries at will, then interpret them. */
bool problem_load(struct problem *problem, const char *name);
void problem_free(struct problem *problem);

static inline bool problem_has_exact(const struct problem *problem) {
    return problem->built_in || problem->exact[0];
}

static inline bool problem_has_forcing(const struct problem *problem) {
    return problem->forcing[0] || problem->forcing[1] || problem->forcing[2];
}

static inline ptrdiff_t problem_points(const struct problem *problem) {
    return problem->points[0] * problem->points[1] * problem->points[2];
}

/* Whether the banded backend would step it implicitly, given a tolerance. */
static inline bool problem_suits_implicit(const struct problem *problem) {
    return problem->dimensions == 1 && problem->nu > 0 && !problem->capture_shocks;
}

static inline const char *closure_name(ccdx_closure closure) {
    return closure == CCDX_CLOSURE_SIXTH    ? "sixth"
           : closure == CCDX_CLOSURE_ROBUST ? "robust"
                                            : "standard";
}

static inline const char *precision_name(ccdx_precision precision) {
    return precision == CCDX_FLOAT ? "single" : "double";
}

/* Whether an initial field or a stretch names a .npy file. */
bool names_array_file(const struct entry *entry);

/* Whether it is one sample of a data set. */
static inline bool problem_is_sample(const struct problem *problem) {
    return problem->scope.draws || entries_find(&problem->entries, "random", "sample");
}

/* "129x65" */
struct grid_name {
    char text[64];
};

struct grid_name grid_name(const struct problem *problem);

/* Times this close to t are the same output time, but for their rounding. */
double problem_time_sliver(const struct problem *problem, double t);

/* The first output time after t, or the end. */
double problem_next_output(const struct problem *problem, double t);

#endif
