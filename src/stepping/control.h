/* The length of a step, and whether its result can stand. */
#ifndef CCDX_CONTROL_H
#define CCDX_CONTROL_H

#include "stepping/solver.h"

/* Sets the attempt's length: afresh, or shorter if the last attempt must be made again. The steps
 * depend only on the solver's state, so that a restarted run takes the same ones. */
ccdx_status ccdx_attempt_begin(ccdx_burgers *solver, double t_end, ccdx_error *error);

/* Once the attempt has its findings. Sets `again` if it must be made again. */
ccdx_status ccdx_attempt_judge(ccdx_burgers *solver, double t_end, ccdx_error *error);

#endif
