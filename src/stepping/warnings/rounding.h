/* Warnings that floats, or the clock, have too few digits for the run. */
#ifndef CCDX_WARNINGS_ROUNDING_H
#define CCDX_WARNINGS_ROUNDING_H

#include "stepping/solver.h"

/* Once the attempt has become the solver's state. */
void ccdx_rounding_note_step(ccdx_solver *solver);

/* At an output time. */
void ccdx_judge_rounding(ccdx_solver *solver);

#endif
