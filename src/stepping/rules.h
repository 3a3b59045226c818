/* What the command and the Python package ask of the library beyond its public functions. Both are
 * linked with their own copy of it. */
#ifndef CCDX_RULES_H
#define CCDX_RULES_H

#include "kernels/lanes.h"

#include <ccdx/solver.h>

/* Longer lines of a batch share lanes only if they are implicit. Up to CCDX_MOST_LANES do. */
enum { CCDX_LONGEST_IN_LANES = 2048 };

/* An estimate for a Burgers run with automatic steps, from its present state. */
struct ccdx_gain {
    double steps;  /* that it will take */
    double factor; /* by which a tolerance of 1e-6 would make it quicker */
};

struct ccdx_gain ccdx_gain_of_tolerance(const ccdx_solver *solver, double t_end, double outputs);

/* Of every step, in a run that has no large steps. */
int ccdx_fewest_stages(const ccdx_solver *solver);

/* The run will go on to this time at least, as if the option `span` had said so. */
void ccdx_extend_span(ccdx_solver *solver, double t_end);

#endif
