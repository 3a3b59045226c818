/* Under a launcher, ccdx turns into ccdx-mpi. So it loads no MPI otherwise. */
#include "ranks/launcher.h"
#include "ranks/transport.h"

#include <errno.h>
#include <unistd.h>

const struct transport *start_transport(char *const argv[]) {
    const struct launch launch = find_launch();
    if (launch.count <= 1)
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
