#include "ranks/exchange.h"

#include "machine/memory.h"

#include <limits.h>
#include <stdlib.h>

ccdx_status ccdx_exchange_add(struct ccdx_exchange *exchange, struct ccdx_message message,
                              ccdx_error *error) {
    if (message.count == 0)
        return CCDX_OK;
    if (message.count > INT_MAX)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "a message of %td values is past MPI's limit of %d", message.count,
                         INT_MAX);
    struct ccdx_message *const messages =
        realloc(exchange->messages, sizeof message * ((size_t)exchange->count + 1));
    if (!messages)
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for a list of messages");
    message.offset = exchange->size;
    messages[exchange->count++] = message;
    exchange->messages = messages;
    exchange->size += message.count;
    return CCDX_OK;
}

ccdx_status ccdx_exchange_open(struct ccdx_exchange *exchange, struct ccdx_ranks *ranks,
                               ccdx_error *error) {
    if (exchange->count == 0)
        return CCDX_OK;
    const size_t bytes = sizeof(double) * (size_t)exchange->size;
    exchange->ranks = ranks;
    CCDX_TRY(ccdx_memory_check((double)bytes, "the exchange between ranks", error));
    if (!(exchange->values = ccdx_allocate_zeros(bytes, error)))
        return CCDX_ERROR_MEMORY;
    if (!ranks->open(exchange))
        return CCDX_FAIL(error, CCDX_ERROR_MEMORY, "out of memory for MPI's requests");
    return ccdx_ranks_status(ranks, error);
}

void ccdx_exchange_destroy(struct ccdx_exchange *exchange) {
    if (exchange->requests)
        exchange->ranks->close(exchange);
    free(exchange->values);
    free(exchange->messages);
}

void ccdx_exchange_start(struct ccdx_exchange *exchange) {
    for (int k = 0; k < exchange->count; ++k)
        if (exchange->messages[k].outgoing) {
            exchange->bytes_sent += (int64_t)sizeof(double) * exchange->messages[k].count;
            ++exchange->messages_sent;
        }
    if (exchange->requests)
        exchange->ranks->start(exchange);
}
