/* Signs that a run will not give what its user hopes for. */
#ifndef CLI_WARNINGS_H
#define CLI_WARNINGS_H

#include "run/simulation.h"

/* Compares the initial fields with the boundary values at t = 0. */
void warn_if_walls_disagree(struct simulation *simulation);

/* Looks at the present state, and gives each kind of warning once. */
void warn_of_trouble(struct simulation *simulation);

#endif
