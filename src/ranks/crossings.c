#include "ranks/crossings.h"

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
    struct ccdx_crossings *crossings;
    struct ccdx_exchange *exchange;
    const struct ccdx_segments *segments;
    const struct ccdx_row *row;
    ptrdiff_t sheet_size, *numbers;
};

static ccdx_status add_message(const struct listing *listing, int part, bool outgoing,
                               ccdx_error *error) {
    struct ccdx_crossings *crossings = listing->crossings;
    const struct ccdx_row *row = listing->row;
    const struct ccdx_span ours = ccdx_row_share(row, row->own, listing->segments->count);
    const struct ccdx_span theirs = ccdx_row_share(row, part, listing->segments->count);
    const ptrdiff_t count = list_needed(listing->segments, outgoing ? theirs : ours,
                                        outgoing ? ours : theirs, listing->numbers);
    if (outgoing && count > 0) {
        struct ccdx_sent_outlet *const sent =
            realloc(crossings->sent, sizeof *sent * (size_t)(crossings->sent_count + count));
        if (!sent)
            return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for a list of faces");
        crossings->sent = sent;
    }
    for (ptrdiff_t k = 0; k < count; ++k) {
        const ptrdiff_t offset = listing->exchange->size + k * listing->sheet_size;
        if (outgoing)
            crossings->sent[crossings->sent_count++] =
                (struct ccdx_sent_outlet){listing->numbers[k], offset};
        else
            crossings->received[listing->numbers[k]] = offset;
    }
    return ccdx_exchange_add(listing->exchange,
                             (struct ccdx_message){ccdx_row_rank(row, part), .outgoing = outgoing,
                                                   .count = count * listing->sheet_size},
                             error);
}

ccdx_status ccdx_crossings_create(struct ccdx_crossings *crossings, struct ccdx_exchange *exchange,
                                  const struct ccdx_segments *segments, const struct ccdx_row *row,
                                  ptrdiff_t sheet_size, ccdx_error *error) {
    const ptrdiff_t outlets = 4 * segments->count;
    crossings->received = ccdx_allocate_zeros(2 * sizeof(ptrdiff_t) * (size_t)outlets, error);
    if (!crossings->received)
        return CCDX_ERROR_MEMORY;
    const struct listing listing = {crossings, exchange,   segments,
                                    row,       sheet_size, crossings->received + outlets};
    /* A message that finds its receive posted needs no copy on the way. */
    for (int outgoing = 0; outgoing < 2; ++outgoing)
        for (int part = 0; part < row->parts; ++part)
            if (part != row->own)
                CCDX_TRY(add_message(&listing, part, outgoing, error));
    return CCDX_OK;
}

void ccdx_crossings_destroy(struct ccdx_crossings *crossings) {
    free(crossings->received);
    free(crossings->sent);
}
