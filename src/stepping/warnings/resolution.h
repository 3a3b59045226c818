/* Warnings that a result is off for the grid, the steps or the smoothing. */
#ifndef CCDX_RESOLUTION_H
#define CCDX_RESOLUTION_H

#include "stepping/solver.h"

/* At an output time. */
void ccdx_judge_resolution(ccdx_solver *solver);

/* Between output times, if the next one is already spoilt. */
void ccdx_foresee_resolution(ccdx_solver *solver);

#endif
