/* Signs that a run will not give what its user hopes for. They go to the solver's state. */
#ifndef CCDX_WARNINGS_H
#define CCDX_WARNINGS_H

#include "stepping/solver.h"

/* Forgets all warnings, and looks at a solution that was just given. */
/* The second needs the bounds. */
void ccdx_warnings_start(ccdx_solver *solver);
void ccdx_warn_at_start(ccdx_solver *solver);

/* Once the attempt has become the solver's state. */
void ccdx_warn_after_step(ccdx_solver *solver);

/* The cell Peclet number of a solution with this range, if the sixth closure's rows are unstable at
 * it. Otherwise 0. */
double ccdx_peclet_past_sixth(const ccdx_solver *solver, const struct ccdx_range *range);

#endif
