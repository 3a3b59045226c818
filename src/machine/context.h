/* The inside of a context. */
#ifndef CCDX_MACHINE_CONTEXT_H
#define CCDX_MACHINE_CONTEXT_H

#include "kernels/kernels.h"
#include "machine/topology.h"

#include <stdatomic.h>

struct ccdx_backend;
struct ccdx_ranks;

struct ccdx_context {
    const struct ccdx_backend *backend; /* NULL for the banded solver */
    struct ccdx_ranks *ranks;           /* NULL unless its plans and solvers are split */
    void (*destroy_ranks)(struct ccdx_ranks *ranks);
    const struct ccdx_kernels *kernels;
    ccdx_context_info info;
    size_t l2_bytes;    /* a guess where it is unknown */
    int most_threads;   /* info.threads, before OpenMP's own count limits it */
    bool exact_threads; /* the caller chose the number */
    struct ccdx_topology topology;
    atomic_int references;
};

/* A new reference to `given`, or a default context if that is NULL. */
ccdx_status ccdx_context_share(ccdx_context **context, ccdx_context *given, ccdx_error *error);

#endif
