#include "ranks/ranks.h"

#include <stdlib.h>
#include <unistd.h>

static const struct transport *transport;

int own_rank(void) {
    return transport ? transport->rank : 0;
}

int rank_count(void) {
    return transport ? transport->count : 1;
}

bool ranks_allow_any_thread(void) {
    return !transport || transport->any_thread;
}

static char *describe_command(char *const argv[]) {
    char *text, *folder = getcwd(NULL, 0);
    size_t length;
    FILE *stream = or_exit(open_memstream(&text, &length));
    for (int k = 1; argv[0] && argv[k]; ++k)
        fprintf(stream, "%s\n", argv[k]);
    fputs(folder ? folder : "", stream);
    free(folder);
    return or_exit(fclose(stream) == 0 ? text : NULL);
}

/* A script may give each rank a case or a folder of its own. */
static bool have_one_command(char *const argv[]) {
    char *const own = describe_command(argv), *first = own;
    ranks_share_text(&first);
    const bool same = ranks_agree(equal(own, first));
    if (first != own)
        free(first);
    free(own);
    return same;
}

void ranks_start(char *const argv[]) {
    transport = start_transport(argv);
    if (transport && !have_one_command(argv)) {
        if (own_rank() == 0)
            tell("note: the ranks have different arguments or folders, so each works alone");
        ranks_end(0);
    }
    if (own_rank() > 0) {
        keep_silent();
        or_exit(freopen("/dev/null", "w", stdout));
    }
}

int ranks_end(int status) {
    status = transport ? transport->end(status) : status;
    transport = NULL;
    return status;
}

void ranks_pass_signal(void) {
    if (transport)
        transport->pass_signal();
}

void send_to(int rank, const void *data, size_t bytes) {
    transport->send(rank, data, bytes);
}

int receive_from(int rank, void *data, size_t bytes) {
    return transport->receive(rank, data, bytes);
}

bool ranks_keep_first(int count) {
    if (count < rank_count())
        transport->keep_first(count);
    return own_rank() < count;
}

bool ranks_agree(bool ok) {
    double any[] = {!ok, has_failed() ? rank_count() - own_rank() : 0};
    ranks_keep_largest(any, COUNT(any));
    if (any[1] > 0 && rank_count() > 1) {
        struct failure failure = take_failure();
        transport->broadcast(rank_count() - (int)any[1], &failure, sizeof failure);
        adopt_failure(&failure);
    }
    return ok && any[0] == 0;
}

void ranks_share(void *data, size_t bytes) {
    if (rank_count() > 1)
        transport->broadcast(0, data, bytes);
}

void ranks_share_text(char **text) {
    size_t bytes = own_rank() == 0 ? strlen(*text) + 1 : 0;
    ranks_share(&bytes, sizeof bytes);
    if (own_rank() > 0)
        *text = allocate(bytes, 1);
    ranks_share(*text, bytes);
}

void ranks_keep_largest(double *values, int count) {
    if (rank_count() > 1)
        transport->keep_largest(values, count);
}

void *ranks_gather(const void *own, size_t bytes) {
    if (rank_count() == 1)
        return memcpy(allocate(1, bytes), own, bytes);
    void *const all = own_rank() == 0 ? allocate((size_t)rank_count(), bytes) : NULL;
    transport->gather(own, bytes, all);
    return all;
}

ccdx_status ranks_create_context(ccdx_context **context, const ccdx_context_options *options,
                                 ccdx_error *error) {
    return rank_count() > 1 ? transport->create_context(context, options, error)
                            : ccdx_context_create(context, options, error);
}
