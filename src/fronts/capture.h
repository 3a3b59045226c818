/* Shock capturing: after a step, a conservative flux along each axis smooths the solution where its
 * fifth differences are large, and the true viscosity is not enough. */
#ifndef CCDX_CAPTURE_H
#define CCDX_CAPTURE_H

#include "engines/engine.h"

/* After a step from `start`. `range` is that of the solution, before and after. `changes` gets the
 * most that any value was changed along each axis. */
void ccdx_capture_shocks(struct ccdx_engine *engine, const ccdx_solver_state *start, double dt,
                         struct ccdx_range *range, double changes[3]);

#endif
