/* Why a solution has blown up, most likely. */
#ifndef CCDX_BLOW_UP_H
#define CCDX_BLOW_UP_H

#include "stepping/solver.h"

/* Returns CCDX_ERROR_BLOW_UP, and leaves its advice in the solver. */
ccdx_status ccdx_blow_up(ccdx_solver *solver, bool vanishing_step, ccdx_error *error);

/* Whether that is a likely cause of trouble, and what to say of it. */
bool ccdx_has_waves_at_outflow(const ccdx_solver *solver);
extern const char ccdx_waves_at_outflow[];

#endif
