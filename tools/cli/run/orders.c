#include "run/orders.h"

#include "case/blocks.h"
#include "ranks/ranks.h"

#include <stdlib.h>

/* Along a binary tree, so that rank 0 need not send thousands of messages. */
static void pass_on(const struct order *order) {
    for (int rank = 2 * own_rank() + 1; rank <= 2 * own_rank() + 2 && rank < rank_count(); ++rank)
        send_to(rank, order, sizeof *order);
}

void give_order(struct order order) {
    if (own_rank() == 0)
        pass_on(&order);
}

void read_from_ranks(const ccdx_solver *solver, const ccdx_block boxes[], int component,
                     const ccdx_block *block, double *values) {
    for (int rank = 1; rank < rank_count(); ++rank) {
        const struct order order = {ORDER_READ, .component = component,
                                    .block = block_within(*block, boxes[rank])};
        if (block_points(&order.block) > 0)
            send_to(rank, &order, sizeof order);
    }
    double *const received = resize(NULL, (size_t)block_points(block), sizeof *received);
    for (int rank = 0; rank < rank_count(); ++rank) {
        const ccdx_block share = block_within(*block, boxes[rank]);
        if (block_points(&share) == 0)
            continue;
        if (rank == 0)
            ccdx_solver_get_field(solver, component, share.start, share.count, received, NULL);
        else
            receive_from(rank, received, sizeof *received * (size_t)block_points(&share));
        copy_block(&share, &share, received, block, values);
    }
    free(received);
}

struct order await_order(const ccdx_solver *solver) {
    struct order order;
    for (;;) {
        receive_from(ANY_RANK, &order, sizeof order);
        if (order.kind != ORDER_READ)
            break;
        const size_t points = (size_t)block_points(&order.block);
        double *const values = resize(NULL, points, sizeof *values);
        ccdx_solver_get_field(solver, order.component, order.block.start, order.block.count, values,
                              NULL);
        send_to(0, values, sizeof *values * points);
        free(values);
    }
    pass_on(&order);
    return order;
}
