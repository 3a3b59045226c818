/* Shock capturing: after a step, a conservative flux along each axis smooths the solution where its
 * fifth differences are large. Where it is resolved, that is a viscosity of sixth order. */
#ifndef CCDX_CAPTURE_H
#define CCDX_CAPTURE_H

#include "engines/engine.h"

/* `t` is the step's start. `range` is that of the solution, before and after. */
void ccdx_capture_shocks(struct ccdx_engine *engine, double t, double dt, struct ccdx_range *range);

#endif
