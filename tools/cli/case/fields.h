/* A case's values on its grid, as the solver's callbacks. Their `user` is a struct fields. */
#ifndef CLI_FIELDS_H
#define CLI_FIELDS_H

#include "case/npy.h"
#include "case/problem.h"

struct source {
    struct formula formula;  /* without an entry, the source is zero */
    struct npy array;        /* or else, if this is open */
    ptrdiff_t sample_stride; /* in the array; 0 if all samples share it */
    ccdx_block domain;
    double *kept;                     /* the values on the domain, of a formula without t */
    struct ccdx_table *random_fields; /* by the formula's node */
};

struct fields {
    struct problem *problem;
    ccdx_solver_part part; /* the box in which values may be asked for */
    int threads;
    struct source initial[CCDX_MAX_FIELDS], exact[CCDX_MAX_FIELDS], forcing[CCDX_MAX_FIELDS];
    struct source boundary[6][CCDX_MAX_FIELDS];
};

/* The ranks that have the other parts call this too. `stretched` has the coordinates of the axes
 * that are. Free the fields even after a failure. */
bool fields_create(struct fields *fields, struct problem *problem, const ccdx_solver_part *part,
                   double *const stretched[3], int threads, bool with_initial);
void fields_free(struct fields *fields);

/* Whether no formula of the kind uses t. */
bool fields_have_steady_boundary(const struct fields *fields);
bool fields_have_steady_forcing(const struct fields *fields);

/* Evaluates once the boundary and forcing formulas that do not use t, beside those that do. */
bool fields_keep_steady(struct fields *fields, const double *const coordinates[3]);

/* A block of a component's array, for any sample that the array holds. */
void fields_read_array(const struct fields *fields, int component, int64_t sample,
                       const ccdx_block *block, double *values);

int fields_initial(void *user, double t, const ccdx_block *block, double *const values[]);
int fields_boundary(void *user, double t, const ccdx_block *block, double *const values[]);
int fields_forcing(void *user, double t, const ccdx_block *block, double *const values[]);
int fields_exact(void *user, double t, const ccdx_block *block, double *const values[]);

#endif
