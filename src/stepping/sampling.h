/* Calls the user's callbacks, block by block, and puts their values where they belong. */
#ifndef CCDX_SAMPLING_H
#define CCDX_SAMPLING_H

#include "engines/engine.h"
#include "machine/float_mode.h"

struct ccdx_sampler {
    struct ccdx_setup *setup;
    const struct ccdx_engine *engine;
    const double *coordinates[3];
    ccdx_float_mode host_mode; /* in which the callbacks run */
};

size_t ccdx_sampling_scratch_bytes(const struct ccdx_problem *problem);

/* Each gives the range of the values that apply, which are zeros for a missing callback. */
ccdx_status ccdx_sample_initial(const struct ccdx_sampler *sampler, double t,
                                struct ccdx_range *range, ccdx_error *error);
ccdx_status ccdx_sample_walls(const struct ccdx_sampler *sampler, const struct ccdx_walls *walls,
                              double t, struct ccdx_range *range, ccdx_error *error);
ccdx_status ccdx_sample_forcing(const struct ccdx_sampler *sampler, double t,
                                struct ccdx_range *range, ccdx_error *error);

#endif
