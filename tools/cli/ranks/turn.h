/* A launcher lets each rank start MPI once, but a rank may be a script that runs many commands. */
#ifndef CLI_TURN_H
#define CLI_TURN_H

#include "ranks/launcher.h"

/* Whether this process can start MPI, as far as that can be known. If not, a note says why. With
 * `take`, no later command of the rank can. */
bool has_turn_at_mpi(struct launch launch, bool take);

#endif
