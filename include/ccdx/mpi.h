/* Plans and solvers that are split over MPI ranks: link with libccdx-mpi. */
#ifndef CCDX_MPI_H
#define CCDX_MPI_H

#include <ccdx/ccdx.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like ccdx_context_create, but the plans and solvers made from this context are split over the
 * ranks of `communicator`, which is duplicated. Batches of solvers are not split.
 *
 * A plan's `shape[axis]` and `coordinates` are those of the rank's own part of the axis. The parts
 * follow one another in the order of the ranks. A solver's rank holds the box that
 * ccdx_solver_find_part gives: callbacks get blocks within it, and the fields are read and
 * replaced there. Its state describes the whole grid, but for memory, threads, times and messages.
 *
 * All ranks must make, execute, step, set and destroy these together, in the same order, and one at
 * a time. Only the calling thread uses MPI. Destroy them all before MPI_Finalize. */
CCDX_API ccdx_status ccdx_mpi_context_create(ccdx_context **context, MPI_Comm communicator,
                                             const ccdx_context_options *options,
                                             ccdx_error *error);

#ifdef __cplusplus
}
#endif

#endif
