/* The outlets of scheme/segments.h that cross between the ranks along one axis. A rank gets each
 * one that its inlets sum, also from beyond a thin neighbour, so the sums have the same bits as on
 * one rank. */
#ifndef CCDX_SHARED_OUTLETS_H
#define CCDX_SHARED_OUTLETS_H

#include "ranks/exchange.h"
#include "scheme/segments.h"

/* Starts as zeros. Each outlet is a sheet of values, one or more for each of the rank's lines. */
struct ccdx_shared_outlets {
    ptrdiff_t *received; /* by ccdx_outlet_number: the sheet's offset in the exchange */
    struct ccdx_sent_outlet {
        ptrdiff_t number, offset;
    } * sent;
    ptrdiff_t sent_count;
};

static inline ptrdiff_t ccdx_outlet_number(const struct ccdx_source *source) {
    return (source->segment * 2 + source->side) * 2 + source->mode;
}

/* Adds at most one message each way for each other rank. Destroy them even after a failure. */
ccdx_status ccdx_shared_outlets_create(struct ccdx_shared_outlets *shared_outlets,
                                       struct ccdx_exchange *exchange,
                                       const struct ccdx_segments *segments,
                                       const struct ccdx_chain *chain, ptrdiff_t sheet_size,
                                       ccdx_error *error);
void ccdx_shared_outlets_destroy(struct ccdx_shared_outlets *shared_outlets);

#endif
