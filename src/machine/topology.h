/* The cores that this process may use, grouped by NUMA node. */
#ifndef CCDX_TOPOLOGY_H
#define CCDX_TOPOLOGY_H

#include "support/support.h"

#include <ccdx/context.h>
#include <sched.h>

struct ccdx_node {
    int cores;
    cpu_set_t mask;
    ccdx_placement placement; /* owns its list of CPUs */
};

struct ccdx_topology {
    char cpu[128];
    size_t cache[3];
    bool real; /* false for a synthetic or recorded topology, where binding makes no sense */
    int cores, node_count;
    int first_core;          /* among those of the nodes, where ranks share them out */
    struct ccdx_node *nodes; /* each with at least one core */
};

/* Counts only the CPUs that the calling thread's parallel regions can run on. */
ccdx_status ccdx_topology_read(struct ccdx_topology *topology, ccdx_error *error);
void ccdx_topology_free(struct ccdx_topology *topology);

/* Workers are spread in order, in proportion to each node's cores. */
const struct ccdx_node *ccdx_topology_node_of(const struct ccdx_topology *topology, int worker,
                                              int workers);

#endif
