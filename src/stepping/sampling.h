/* Calls the user's callbacks, block by block, and puts their values where they belong. */
#ifndef CCDX_SAMPLING_H
#define CCDX_SAMPLING_H

#include "engines/engine.h"

struct ccdx_sampler {
    struct ccdx_setup *setup;
    const struct ccdx_engine *engine;
    const double *coordinates[3];
};

size_t ccdx_sampling_scratch_bytes(const struct ccdx_problem *problem);

/* One sample of wall data or of the forcing, and what becomes of it. Arrays are in the order of
 * struct ccdx_walls, or hold ccdx_kept_forcing_size values. */
struct ccdx_sample_request {
    double t;
    const struct ccdx_walls *walls; /* NULL for the forcing */
    bool for_stage;                 /* the forcing goes to the engine */
    double *kept;                   /* may be NULL for the forcing */
    /* It is compared with this weighted sum of other samples, unless there are none. */
    int other_count;
    const double *others[CCDX_MOST_SAMPLES];
    double weights[CCDX_MOST_SAMPLES];
};

/* Of a large grid, every other point along each axis is kept and compared. */
ptrdiff_t ccdx_kept_forcing_size(const struct ccdx_problem *problem);

/* Each gives the range of the values that apply, which are zeros for a missing callback. */
ccdx_status ccdx_sample_initial(const struct ccdx_sampler *sampler, double t,
                                struct ccdx_range *range, ccdx_error *error);
/* The error that it finds is the largest difference in the comparison. */
ccdx_status ccdx_sample_data(const struct ccdx_sampler *sampler,
                             const struct ccdx_sample_request *request, struct ccdx_findings *found,
                             ccdx_error *error);

#endif
