/* The derivatives along one axis of one layout, computed by a backend. */
#ifndef CCDX_OPERATOR_H
#define CCDX_OPERATOR_H

#include "derivative/layout.h"
#include "kernels/kernels.h"
#include "machine/team.h"
#include "scheme/scheme.h"

struct ccdx_operator_spec {
    struct ccdx_layout layout;
    struct ccdx_axis axis;
    bool single_precision;
    struct ccdx_addition addition;
    /* Borrowed. An axis that is not even has one of the two, and a spacing of 1. */
    void *metric;  /* of scheme/stretch.h */
    void *table;   /* of scheme/thomas.h */
    int component; /* whose walls a backend takes, for a solver */
};

struct ccdx_operands {
    const void *u;
    void *du, *d2u; /* either may be NULL */
};

struct ccdx_operator {
    /* Does one worker's share. The result does not depend on the number of workers. */
    void (*apply)(const struct ccdx_operator *self, const struct ccdx_operands *operands,
                  struct ccdx_worker worker);
    void (*destroy)(struct ccdx_operator *self);
    size_t bytes, scratch_bytes;
    double worthwhile_workers;
    /* For a solver, at each wall: all of u', and then all of u'', that a unit slope gives. */
    const double *slope_responses[2];
};

struct ccdx_backend {
    ccdx_status (*create)(struct ccdx_operator **result, const ccdx_context *context,
                          const struct ccdx_operator_spec *spec, ccdx_error *error);
};

/* Uses the context's backend. */
ccdx_status ccdx_operator_create(struct ccdx_operator **result, const ccdx_context *context,
                                 const struct ccdx_operator_spec *spec, ccdx_error *error);

#endif
