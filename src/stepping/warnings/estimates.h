/* Turns inspections of the solution into estimates of its errors. docs/method.md gives the reasons.
 */
#ifndef CCDX_ESTIMATES_H
#define CCDX_ESTIMATES_H

#include "stepping/solver.h"

/* Of the run's widest range. Above it, an error is worth a warning. */
static const double ccdx_error_limit = 2e-3;

void ccdx_estimates_start(ccdx_solver *solver);

/* Before an inspection. Fields of other kinds than a velocity's components have scales of their
 * own, and at an output time each is judged by that. */
void ccdx_estimates_weigh_fields(ccdx_solver *solver, bool at_output);

/* Once the attempt has become the solver's state. */
void ccdx_estimates_note_step(ccdx_solver *solver);

/* With the roughness along each axis. */
void ccdx_estimates_note_inspection(ccdx_solver *solver, const struct ccdx_roughness roughness[3]);

#endif
