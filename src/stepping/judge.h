/* Whether a step can stand, and how long the next attempt may be. */
#ifndef CCDX_JUDGE_H
#define CCDX_JUDGE_H

#include "stepping/solver.h"

/* Once the attempt has its findings. Sets the controller's `again` if it must be made again. */
ccdx_status ccdx_attempt_judge(ccdx_solver *solver, ccdx_error *error);

#endif
