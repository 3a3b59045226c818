/* The functions of ranks/ranks.h, on MPI. */
#ifndef CCDX_MPI_MESSAGES_H
#define CCDX_MPI_MESSAGES_H

#include "ranks/ranks.h"

#include <mpi.h>

struct ccdx_mpi_ranks {
    struct ccdx_ranks base;
    MPI_Comm communicator;
};

/* Duplicates the communicator. A failure is left in `base.failure`, as is any later one. */
struct ccdx_mpi_ranks ccdx_mpi_ranks_open(MPI_Comm communicator);
void ccdx_mpi_ranks_close(struct ccdx_mpi_ranks *ranks);

/* Notes the result of a call to MPI, and returns whether all has gone well so far. */
bool ccdx_mpi_note(struct ccdx_ranks *ranks, int code);

#endif
