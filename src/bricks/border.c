#include "bricks/border.h"

ccdx_status ccdx_border_create(struct ccdx_border *border, const struct ccdx_brick_scheme *scheme,
                               const struct ccdx_chain chains[3], struct ccdx_ranks *ranks,
                               ccdx_error *error) {
    for (int axis = 0; axis < 3; ++axis)
        if (chains[axis].parts > 1)
            CCDX_TRY(ccdx_shared_outlets_create(
                &border->shared_outlets[axis], &border->exchange, &scheme->axes[axis],
                &chains[axis], scheme->grid.sheet_bytes[axis] / (ptrdiff_t)sizeof(double), error));
    return ccdx_exchange_open(&border->exchange, ranks, error);
}

void ccdx_border_destroy(struct ccdx_border *border) {
    for (int axis = 0; axis < 3; ++axis)
        ccdx_shared_outlets_destroy(&border->shared_outlets[axis]);
    ccdx_exchange_destroy(&border->exchange);
}

void ccdx_border_pack(const struct ccdx_border *border, const struct ccdx_grid *grid,
                      const struct ccdx_brick *brick, const char *outlets) {
    for (int axis = 0; axis < grid->division.dimensions; ++axis) {
        const struct ccdx_shared_outlets *shared_outlets = &border->shared_outlets[axis];
        const ptrdiff_t bytes = ccdx_outlet_bytes(&brick->shape, axis);
        for (ptrdiff_t k = 0; k < shared_outlets->sent_count; ++k) {
            const struct ccdx_sent_outlet *sent = &shared_outlets->sent[k];
            if (sent->number / 4 == brick->segment[axis])
                memcpy((char *)(border->exchange.values + sent->offset) + brick->in_sheet[axis],
                       outlets + brick->outlets[axis] + sent->number % 4 * bytes, (size_t)bytes);
        }
    }
}
