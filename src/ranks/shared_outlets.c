#include "ranks/shared_outlets.h"

#include "machine/memory.h"

#include <stdlib.h>

/* Lists in rising order the outlets of `owners` that the inlets of `readers` sum. */
static ptrdiff_t list_needed(const struct ccdx_segments *segments, struct ccdx_span readers,
                             struct ccdx_span owners, ptrdiff_t *numbers) {
    const ptrdiff_t first = 4 * owners.begin, outlets = 4 * owners.end - first;
    const struct ccdx_sources sources = ccdx_sources_of(segments, readers);
    memset(numbers, 0, sizeof *numbers * (size_t)outlets);
    for (const struct ccdx_source *source = sources.begin; source < sources.end; ++source)
        if (ccdx_span_holds(owners, source->segment))
            numbers[ccdx_outlet_number(source) - first] = 1;
    ptrdiff_t count = 0;
    for (ptrdiff_t k = 0; k < outlets; ++k)
        if (numbers[k])
            numbers[count++] = first + k;
    return count;
}

struct listing {
    struct ccdx_shared_outlets *shared_outlets;
    struct ccdx_exchange *exchange;
    const struct ccdx_segments *segments;
    const struct ccdx_chain *chain;
    ptrdiff_t sheet_size, *numbers;
};

static ccdx_status add_message(const struct listing *listing, int part, bool outgoing,
                               ccdx_error *error) {
    struct ccdx_shared_outlets *shared_outlets = listing->shared_outlets;
    const struct ccdx_chain *chain = listing->chain;
    const struct ccdx_span ours = ccdx_chain_share(chain, chain->own, listing->segments->count);
    const struct ccdx_span theirs = ccdx_chain_share(chain, part, listing->segments->count);
    const ptrdiff_t count = list_needed(listing->segments, outgoing ? theirs : ours,
                                        outgoing ? ours : theirs, listing->numbers);
    if (outgoing && count > 0) {
        struct ccdx_sent_outlet *const sent = realloc(
            shared_outlets->sent, sizeof *sent * (size_t)(shared_outlets->sent_count + count));
        if (!sent)
            return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for a list of faces");
        shared_outlets->sent = sent;
    }
    for (ptrdiff_t k = 0; k < count; ++k) {
        const ptrdiff_t offset = listing->exchange->size + k * listing->sheet_size;
        if (outgoing)
            shared_outlets->sent[shared_outlets->sent_count++] =
                (struct ccdx_sent_outlet){listing->numbers[k], offset};
        else
            shared_outlets->received[listing->numbers[k]] = offset;
    }
    return ccdx_exchange_add(listing->exchange,
                             (struct ccdx_message){ccdx_chain_rank(chain, part),
                                                   .outgoing = outgoing,
                                                   .count = count * listing->sheet_size},
                             error);
}

ccdx_status ccdx_shared_outlets_create(struct ccdx_shared_outlets *shared_outlets,
                                       struct ccdx_exchange *exchange,
                                       const struct ccdx_segments *segments,
                                       const struct ccdx_chain *chain, ptrdiff_t sheet_size,
                                       ccdx_error *error) {
    const ptrdiff_t outlets = 4 * segments->count;
    shared_outlets->received = ccdx_allocate_zeros(2 * sizeof(ptrdiff_t) * (size_t)outlets, error);
    if (!shared_outlets->received)
        return CCDX_ERROR_MEMORY;
    const struct listing listing = {shared_outlets, exchange,   segments,
                                    chain,          sheet_size, shared_outlets->received + outlets};
    /* A message that finds its receive posted needs no copy on the way. */
    for (int outgoing = 0; outgoing < 2; ++outgoing)
        for (int part = 0; part < chain->parts; ++part)
            if (part != chain->own)
                CCDX_TRY(add_message(&listing, part, outgoing, error));
    return CCDX_OK;
}

void ccdx_shared_outlets_destroy(struct ccdx_shared_outlets *shared_outlets) {
    free(shared_outlets->received);
    free(shared_outlets->sent);
}
