/* A plan's axis that is split over ranks, in their order. */
#ifndef CCDX_DERIVATIVE_SPLIT_H
#define CCDX_DERIVATIVE_SPLIT_H

#include "derivative/ends.h"
#include "derivative/repeats.h"
#include "ranks/shared_outlets.h"

/* Starts as zeros. Destroy it even after a failure. */
struct ccdx_split_axis {
    struct ccdx_ranks *ranks;
    ptrdiff_t *starts;   /* of each rank's points, and their end */
    double *coordinates; /* of the whole axis, or NULL */
    struct ccdx_ends ends;
    double *outlets;
    struct ccdx_exchange exchange;
    struct ccdx_shared_outlets shared_outlets;
    struct ccdx_sampled_lines sampled;
    double *last_rows; /* in the exchange, on the ranks at a periodic axis's two ends; else NULL */
};

/* Learns the whole axis. All ranks call it together, each with sound options. */
ccdx_status ccdx_split_gather(struct ccdx_split_axis *split, struct ccdx_ranks *ranks,
                              const ccdx_plan_options *options, ccdx_error *error);

/* Takes the spec of the whole axis, and makes it that of this rank's sweeps. */
ccdx_status ccdx_split_prepare(struct ccdx_split_axis *split, struct ccdx_operator_spec *spec,
                               ccdx_error *error);

void ccdx_split_destroy(struct ccdx_split_axis *split);

/* Before the sweeps. A rank that cannot do its part passes NULL, and sends NaN. */
void ccdx_split_send(struct ccdx_split_axis *split, struct ccdx_team *team, const void *u);

/* After them, with NULL on such a rank. */
void ccdx_split_receive(struct ccdx_split_axis *split, struct ccdx_team *team,
                        const struct ccdx_operands *operands);

#endif
