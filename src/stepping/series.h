/* One kind of data over a step: its samples, what the stages take from them, and how far the data
 * stray from the polynomial through them. */
#ifndef CCDX_SERIES_H
#define CCDX_SERIES_H

#include "control/controller.h"
#include "stepping/sampling.h"

enum ccdx_data { CCDX_WALL_VALUES, CCDX_WALL_SLOPES, CCDX_FORCING, CCDX_KINDS_OF_DATA };

struct ccdx_sample {
    double t; /* NaN if there is none */
    double *values;
};

struct ccdx_series {
    const struct ccdx_sampler *sampler;
    struct ccdx_walls *walls; /* NULL for the forcing */
    bool exists, varies;
    bool followed; /* it varies, and the steps are automatic */
    int count;
    struct ccdx_sample samples[CCDX_MOST_SAMPLES];
    struct ccdx_sample earlier; /* wall values at the start of the step before */
    double *spare;              /* for wall data that are not kept */
    struct ccdx_range range;    /* of what the stages have taken */
    double misfit; /* how far a checked sample lies from those before it; 0 if there is none */
    ptrdiff_t arrays, size;
    double *memory;
};

/* Needs the setup's walls. Allocates nothing yet. */
struct ccdx_series ccdx_series_of(const struct ccdx_sampler *sampler, enum ccdx_data kind);

static inline size_t ccdx_series_bytes(const struct ccdx_series *series) {
    return sizeof(double) * (size_t)(series->arrays * series->size);
}

ccdx_status ccdx_series_allocate(struct ccdx_series *series, ccdx_error *error);
void ccdx_series_destroy(struct ccdx_series *series);

/* For a run that starts anew. */
void ccdx_series_forget(struct ccdx_series *series);

static inline double ccdx_time_within(struct ccdx_interval step, double share) {
    return share == 1 ? step.end : step.begin + share * (step.end - step.begin);
}

/* Gives the engine the data for one stage of the setup's method. Stages come in order. A step
 * `continues` exactly from an earlier one, in which the data were sampled at its start. */
ccdx_status ccdx_series_serve(struct ccdx_series *series, struct ccdx_interval step, bool continues,
                              int stage, ccdx_error *error);

/* The step stands. */
void ccdx_series_move_on(struct ccdx_series *series);

/* The rest is for a series that is followed, after the stages. */

/* Takes the first sample again, just after the step's start, in case the data jump there. */
ccdx_status ccdx_series_renew_start(struct ccdx_series *series, struct ccdx_interval step,
                                    ccdx_error *error);

/* Keeps one more sample, and checks it. */
ccdx_status ccdx_series_add(struct ccdx_series *series, double t, ccdx_error *error);

/* Whether the callback gives other values when it is asked again for the same time. */
ccdx_status ccdx_series_is_random(const struct ccdx_series *series, bool *random,
                                  ccdx_error *error);

/* Finds the data's range at `t`, and as the error their distance from the polynomial through
 * `count` samples from `first` on. */
ccdx_status ccdx_series_probe(const struct ccdx_series *series, double t, int first, int count,
                              struct ccdx_findings *found, ccdx_error *error);

#endif
