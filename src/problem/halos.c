#include "problem/halos.h"

ccdx_status ccdx_halos_create(struct ccdx_halos *halos, const struct ccdx_problem *problem,
                              int axis, ccdx_error *error) {
    const struct ccdx_chain *chain = &problem->partition.chains[axis];
    for (int k = 0; k < 4 && chain->parts > 1; ++k) {
        const int outgoing = k / 2, side = k % 2, part = chain->own + (side ? 1 : -1);
        if (!problem->axes[axis].periodic && (part < 0 || part == chain->parts))
            continue;
        struct ccdx_box *box = &halos->boxes[halos->exchange.count];
        *box = problem->partition.box;
        box->start[axis] += side * box->count[axis] - (side == outgoing ? CCDX_DEEPEST_STENCIL : 0);
        box->count[axis] = CCDX_DEEPEST_STENCIL;
        const struct ccdx_message message = {
            ccdx_chain_rank(chain, (part + chain->parts) % chain->parts), side == outgoing,
            outgoing, .count = ccdx_box_points(box)};
        CCDX_TRY(ccdx_exchange_add(&halos->exchange, message, error));
    }
    return ccdx_exchange_open(&halos->exchange, problem->ranks, error);
}

void ccdx_halos_read(const struct ccdx_halos *halos, const struct ccdx_box *box, double *values) {
    const struct ccdx_exchange *exchange = &halos->exchange;
    for (int k = 0; k < exchange->count; ++k)
        if (!exchange->messages[k].outgoing)
            ccdx_box_copy(values, box, exchange->values + exchange->messages[k].offset,
                          &halos->boxes[k]);
}
