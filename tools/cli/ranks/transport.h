/* How the ranks of a command reach one another. The command is linked twice: ccdx with launch.c and
 * no MPI, and ccdx-mpi with mpi.c. */
#ifndef CLI_TRANSPORT_H
#define CLI_TRANSPORT_H

#include "base/base.h"

enum { ANY_RANK = -1 };

/* As in ranks.h. A failure of MPI ends all ranks. */
struct transport {
    int rank, count;
    bool any_thread; /* may call it, one at a time */
    void (*send)(int rank, const void *data, size_t bytes);
    int (*receive)(int rank, void *data, size_t bytes);
    void (*broadcast)(int from, void *data, size_t bytes);
    void (*gather)(const void *own, size_t bytes, void *all);
    void (*keep_largest)(double *values, int count);
    void (*keep_first)(int count);
    void (*pass_signal)(void);
    ccdx_status (*create_context)(ccdx_context **context, const ccdx_context_options *options,
                                  ccdx_error *error);
    int (*end)(int status);
};

/* NULL for a process that works alone. */
const struct transport *start_transport(char *const argv[]);

#endif
