/* Under a launcher, ccdx turns into ccdx-mpi. So it loads no MPI otherwise. */
#include "ranks/transport.h"
#include "ranks/turn.h"

#include <errno.h>
#include <unistd.h>

/* That is the default of many clusters. */
static void warn_if_srun_offers_no_mpi(void) {
    const long tasks = number_in("SLURM_STEP_NUM_TASKS", 1);
    if (tasks > 1 && number_in("SLURM_PROCID", 0) == 0 && mpi_is_allowed())
        warn("srun started %ld tasks without MPI, so each does the whole command alone: give srun "
             "--mpi=pmix (--mpi=pmi2 for MPICH), or set CCDX_MPI=0 if that is meant",
             tasks);
}

const struct transport *start_transport(char *const argv[]) {
    const struct launch launch = find_launch();
    if (launch.count <= 1) {
        warn_if_srun_offers_no_mpi();
        return NULL;
    }
    if (!has_turn_at_mpi(launch, false))
        return NULL;
    char *self = realpath("/proc/self/exe", NULL), *path = text_of("%s-mpi", self ? self : argv[0]);
    execv(path, argv);
    if (launch.rank == 0)
        warn("cannot start %s (%s), so each rank does the whole command alone: build ccdx with "
             "-Dmpi=enabled, or set CCDX_MPI=0 if that is meant",
             path, strerror(errno));
    free(self);
    free(path);
    return NULL;
}
