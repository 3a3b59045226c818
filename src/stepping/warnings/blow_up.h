/* Why a solution has blown up, most likely. */
#ifndef CCDX_BLOW_UP_H
#define CCDX_BLOW_UP_H

#include "stepping/solver.h"

/* Returns CCDX_ERROR_BLOW_UP, and leaves its advice in the solver. */
ccdx_status ccdx_blow_up(ccdx_burgers *solver, bool vanishing_step, ccdx_error *error);

#endif
