#include "mpi/messages.h"

#include "ranks/exchange.h"

#include <limits.h>
#include <sched.h>
#include <stdlib.h>

static MPI_Comm communicator_of(const struct ccdx_ranks *ranks) {
    return ((const struct ccdx_mpi_ranks *)ranks)->communicator;
}

static bool works(const struct ccdx_ranks *ranks) {
    return !*ranks->failure.message;
}

static bool is_finalized(void) {
    int finalized = 1;
    MPI_Finalized(&finalized);
    return finalized;
}

bool ccdx_mpi_note(struct ccdx_ranks *ranks, int code) {
    if (code != MPI_SUCCESS && works(ranks)) {
        char text[MPI_MAX_ERROR_STRING] = "";
        MPI_Error_string(code, text, &(int){0});
        ccdx_describe(&ranks->failure, "MPI failed on rank %d: %.*s", ranks->rank,
                      (int)strcspn(text, "\n"), text);
    }
    return works(ranks);
}

/* MPI's own waits spin, which starves the awaited rank wherever ranks share a core. */
static bool complete(struct ccdx_ranks *ranks, MPI_Request *requests, int count, bool wait) {
    for (int k = 0, done = 0; k < count && works(ranks); k += done != 0)
        if (ccdx_mpi_note(ranks, MPI_Test(&requests[k], &done, MPI_STATUS_IGNORE)) && !done) {
            if (!wait)
                return false;
            sched_yield();
        }
    return true;
}

// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it knows only MPI_Wait
static void keep_largest(struct ccdx_ranks *self, double *values, ptrdiff_t count) {
    for (ptrdiff_t first = 0; first < count && works(self); first += INT_MAX) {
        MPI_Request request;
        ccdx_mpi_note(self, MPI_Iallreduce(MPI_IN_PLACE, values + first,
                                           (int)ccdx_min(count - first, INT_MAX), MPI_DOUBLE,
                                           MPI_MAX, communicator_of(self), &request));
        complete(self, &request, 1, true);
    }
}

static void broadcast(struct ccdx_ranks *self, void *data, int bytes, int from) {
    MPI_Request request;
    if (works(self) && ccdx_mpi_note(self, MPI_Ibcast(data, bytes, MPI_BYTE, from,
                                                      communicator_of(self), &request)))
        complete(self, &request, 1, true);
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

static bool open_exchange(struct ccdx_exchange *exchange) {
    struct ccdx_ranks *ranks = exchange->ranks;
    MPI_Request *const requests = exchange->requests =
        calloc((size_t)exchange->count, sizeof(MPI_Request));
    for (int k = 0; requests && k < exchange->count; ++k) {
        const struct ccdx_message *message = &exchange->messages[k];
        double *const values = exchange->values + message->offset;
        const int count = (int)message->count, peer = message->peer, tag = message->tag;
        MPI_Comm communicator = communicator_of(ranks);
        requests[k] = MPI_REQUEST_NULL;
        ccdx_mpi_note(ranks, message->outgoing ? MPI_Send_init(values, count, MPI_DOUBLE, peer, tag,
                                                               communicator, &requests[k])
                                               : MPI_Recv_init(values, count, MPI_DOUBLE, peer, tag,
                                                               communicator, &requests[k]));
    }
    return requests != NULL;
}

static void start(struct ccdx_exchange *exchange) {
    if (works(exchange->ranks))
        ccdx_mpi_note(exchange->ranks, MPI_Startall(exchange->count, exchange->requests));
}

static bool advance(struct ccdx_exchange *exchange, bool wait) {
    return complete(exchange->ranks, exchange->requests, exchange->count, wait);
}

static void close_exchange(struct ccdx_exchange *exchange) {
    MPI_Request *const requests = exchange->requests;
    for (int k = 0; k < exchange->count && !is_finalized(); ++k)
        if (requests[k] != MPI_REQUEST_NULL)
            MPI_Request_free(&requests[k]);
    free(requests);
}

struct ccdx_mpi_ranks ccdx_mpi_ranks_open(MPI_Comm communicator) {
    struct ccdx_mpi_ranks ranks = {{.count = 1,
                                    .on_machine = 1,
                                    .keep_largest = keep_largest,
                                    .broadcast = broadcast,
                                    .open = open_exchange,
                                    .start = start,
                                    .advance = advance,
                                    .close = close_exchange},
                                   MPI_COMM_NULL};
    if (ccdx_mpi_note(&ranks.base, MPI_Comm_rank(communicator, &ranks.base.rank)) &&
        ccdx_mpi_note(&ranks.base, MPI_Comm_size(communicator, &ranks.base.count)))
        ccdx_mpi_note(&ranks.base, MPI_Comm_dup(communicator, &ranks.communicator));
    return ranks;
}

void ccdx_mpi_ranks_close(struct ccdx_mpi_ranks *ranks) {
    if (ranks->communicator != MPI_COMM_NULL && !is_finalized())
        MPI_Comm_free(&ranks->communicator);
}
