/* The length of a step, and its number of stages. */
#ifndef CCDX_LENGTH_H
#define CCDX_LENGTH_H

#include "stepping/solver.h"

/* Sets the attempt's times and the setup's method: afresh, or shorter if the last attempt must be
 * made again. They depend only on the solver's state, so that a restarted run takes the same steps.
 */
ccdx_status ccdx_attempt_begin(ccdx_solver *solver, double t_end, ccdx_error *error);

#endif
