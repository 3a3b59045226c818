/* The processes over which a plan or a solver is split. libccdx-mpi supplies the functions, so that
 * this library needs no MPI. A NULL pointer stands for one process alone. */
#ifndef CCDX_RANKS_H
#define CCDX_RANKS_H

#include "machine/team.h"

struct ccdx_exchange;

struct ccdx_ranks {
    int rank, count;
    int on_machine;     /* ranks that share this one's memory, itself included */
    ccdx_error failure; /* of the first message that failed; after that the functions do nothing */

    /* All ranks call these two together. No value may be NaN. */
    void (*keep_largest)(struct ccdx_ranks *self, double *values, ptrdiff_t count);
    void (*broadcast)(struct ccdx_ranks *self, void *data, int bytes, int from);

    /* For exchange.h. `advance` returns whether all messages are through, and can wait for that. */
    bool (*open)(struct ccdx_exchange *exchange);
    void (*start)(struct ccdx_exchange *exchange);
    bool (*advance)(struct ccdx_exchange *exchange, bool wait);
    void (*close)(struct ccdx_exchange *exchange);
};

static inline struct ccdx_ranks *ccdx_ranks_of(const ccdx_context *context) {
    return context ? context->ranks : NULL;
}

/* All ranks call the following together. */

/* Each value becomes the largest that any rank has. NaN counts as infinite. */
void ccdx_ranks_keep_largest(struct ccdx_ranks *ranks, double *values, ptrdiff_t count);

ccdx_status ccdx_ranks_first_failure(struct ccdx_ranks *ranks, ccdx_status status,
                                     ccdx_error *error);

/* Gives every rank the status and the message of the first that failed. Inline, so that analysers
 * see that a failure stays one. */
static inline ccdx_status ccdx_ranks_agree(struct ccdx_ranks *ranks, ccdx_status status,
                                           ccdx_error *error) {
    if (ranks)
        CCDX_TRY(ccdx_ranks_first_failure(ranks, status, error));
    return status;
}

struct ccdx_setting {
    const char *name;
    double value;
};

enum { CCDX_MOST_SETTINGS = 48 };

/* Refuses settings that differ between the ranks, which would else wait for each other forever. */
ccdx_status ccdx_ranks_check_same(struct ccdx_ranks *ranks, const struct ccdx_setting settings[],
                                  int count, ccdx_error *error);

/* Whether a message has failed. This one sends none. */
static inline ccdx_status ccdx_ranks_status(const struct ccdx_ranks *ranks, ccdx_error *error) {
    return ranks && *ranks->failure.message
               ? CCDX_FAIL(error, CCDX_ERROR_MPI, "%s", ranks->failure.message)
               : CCDX_OK;
}

/* The ranks along one axis, each with one part of it. */
struct ccdx_chain {
    int parts, own;
    int first_rank, rank_stride;
};

static inline int ccdx_chain_rank(const struct ccdx_chain *chain, int part) {
    return chain->first_rank + part * chain->rank_stride;
}

/* A part's share of the axis's segments. */
static inline struct ccdx_span ccdx_chain_share(const struct ccdx_chain *chain, int part,
                                                ptrdiff_t segments) {
    return ccdx_share((struct ccdx_worker){part, chain->parts, NULL}, segments);
}

#endif
