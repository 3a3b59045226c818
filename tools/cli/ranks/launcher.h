/* What mpirun, srun and their kin tell a process. tools/ccdx reads the same variables. */
#ifndef CLI_LAUNCHER_H
#define CLI_LAUNCHER_H

#include "base/base.h"

#include <stdlib.h>

struct launch {
    long rank, count;
};

static inline long number_in(const char *variable, long otherwise) {
    const char *text = getenv(variable);
    return text && *text ? strtol(text, NULL, 10) : otherwise;
}

static inline bool mpi_is_allowed(void) {
    return number_in("CCDX_MPI", 1) != 0;
}

/* One rank, without a launcher or with CCDX_MPI=0. */
static inline struct launch find_launch(void) {
    if (!mpi_is_allowed())
        return (struct launch){0, 1};
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return (struct launch){number_in("OMPI_COMM_WORLD_RANK", 0),
                               number_in("OMPI_COMM_WORLD_SIZE", 1)};
    /* PMIx itself keeps the count out of the environment. */
    if (getenv("PMIX_RANK"))
        return (struct launch){number_in("PMIX_RANK", 0), number_in("SLURM_STEP_NUM_TASKS", 2)};
    return (struct launch){number_in("PMI_RANK", 0), number_in("PMI_SIZE", 1)};
}

#endif
