/* What rank 0 asks of the other ranks of a split simulation. */
#ifndef CLI_ORDERS_H
#define CLI_ORDERS_H

#include "base/base.h"

struct order {
    enum { ORDER_PROCEED, ORDER_MEASURE, ORDER_READ, ORDER_END } kind;
    double t;      /* to proceed towards */
    int component; /* to read on the block */
    ccdx_block block;
};

/* Does nothing on the other ranks, which are carrying this order out. */
void give_order(struct order order);

/* One component on a block, from the ranks whose `boxes` hold it, which may include rank 0. */
void read_from_ranks(const ccdx_solver *solver, const ccdx_block boxes[], int component,
                     const ccdx_block *block, double *values);

/* Waits for the next order that is for all ranks, and meanwhile lets rank 0 read the solver. */
struct order await_order(const ccdx_solver *solver);

#endif
