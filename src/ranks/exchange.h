/* Messages to and from other ranks, which are set up once and then sent many times. */
#ifndef CCDX_EXCHANGE_H
#define CCDX_EXCHANGE_H

#include "ranks/ranks.h"

struct ccdx_message {
    int peer, tag; /* no two messages in one direction have both in common */
    bool outgoing;
    ptrdiff_t count, offset; /* among the exchange's values */
};

/* Starts as zeros. Without messages it does nothing. */
struct ccdx_exchange {
    struct ccdx_ranks *ranks;
    struct ccdx_message *messages;
    int count;
    double *values; /* of all messages, one after the other */
    ptrdiff_t size;
    void *requests;
    int64_t bytes_sent, messages_sent;
};

/* The message's offset is the size that the exchange had. An empty one is left out. */
ccdx_status ccdx_exchange_add(struct ccdx_exchange *exchange, struct ccdx_message message,
                              ccdx_error *error);

/* Allocates the values. No message can be added after that. */
ccdx_status ccdx_exchange_open(struct ccdx_exchange *exchange, struct ccdx_ranks *ranks,
                               ccdx_error *error);
void ccdx_exchange_destroy(struct ccdx_exchange *exchange);

/* Only the caller's thread, which is a team's first worker, may use the rest. */
void ccdx_exchange_start(struct ccdx_exchange *exchange);

/* Long messages move only within MPI's calls. Returns whether all are through. */
static inline bool ccdx_exchange_poll(struct ccdx_exchange *exchange) {
    return !exchange->requests || exchange->ranks->advance(exchange, false);
}

static inline void ccdx_exchange_finish(struct ccdx_exchange *exchange) {
    if (exchange->requests)
        exchange->ranks->advance(exchange, true);
}

#endif
