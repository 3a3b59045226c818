/* What the tests under MPI share. They run on 8 ranks, and a failure on any one ends all. */
#ifndef TEST_RANKS_H
#define TEST_RANKS_H

#include "../library/flows.h"

#include <ccdx/mpi.h>

struct group {
    int rank, count;
    ccdx_context *context;
};

/* Calls `check` on the first `count` ranks, while the others sleep. */
void on_ranks(int count, int threads, void (*check)(struct group group, void *data), void *data);

/* The same on 1, 2, 3, 4 and 8 ranks. */
void on_each_count(void (*check)(struct group group, void *data), void *data);

/* While this is set, the sends and receives of this rank fail to start. */
extern bool messages_fail;

int run_solver_tests(void);
int run_plan_tests(void);

#endif
