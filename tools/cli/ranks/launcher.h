/* What mpirun, srun and their kin tell a process. tools/ccdx reads the same variables. */
#ifndef CLI_LAUNCHER_H
#define CLI_LAUNCHER_H

#include "base/base.h"

#include <stdlib.h>

struct launch {
    long rank, count;
    const char *variable; /* that holds the rank */
};

static inline long number_in(const char *variable, long otherwise) {
    const char *text = getenv(variable);
    return text && *text ? strtol(text, NULL, 10) : otherwise;
}

static inline bool mpi_is_allowed(void) {
    return number_in("CCDX_MPI", 1) != 0;
}

/* One rank, without a launcher or with CCDX_MPI=0. Launchers may nest, and the variables of an
 * outer one are inherited. Where one keeps the count out of the environment, it is taken as 2. */
static inline struct launch find_launch(void) {
    struct launch launch = {0, 1, NULL};
    if (!mpi_is_allowed())
        return launch;
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        launch = (struct launch){0, number_in("OMPI_COMM_WORLD_SIZE", 1), "OMPI_COMM_WORLD_RANK"};
    else if (getenv("PMIX_RANK"))
        launch = (struct launch){0, number_in("SLURM_STEP_NUM_TASKS", 2), "PMIX_RANK"};
    if (launch.count <= 1 && getenv("PMI_SIZE"))
        launch = (struct launch){0, number_in("PMI_SIZE", 1), "PMI_RANK"};
    else if (launch.count <= 1 && getenv("PMI_PORT"))
        launch = (struct launch){0, 2, "PMI_ID"};
    launch.rank = launch.variable ? number_in(launch.variable, 0) : 0;
    return launch;
}

#endif
