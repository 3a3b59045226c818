/* A solver that is split over ranks: each one's box, and what they must have in common. */
#ifndef CCDX_BURGERS_SPLIT_H
#define CCDX_BURGERS_SPLIT_H

#include "problem/problem.h"
#include "problem/report.h"

/* Narrows the problem to this rank's box, unless `ranks` is NULL. */
ccdx_status ccdx_problem_split(struct ccdx_problem *problem, struct ccdx_ranks *ranks,
                               ccdx_error *error);

/* All ranks call the rest together. */

ccdx_status ccdx_problem_check_same(const struct ccdx_problem *problem, ccdx_error *error);

/* Each rank's findings become those of the whole grid. */
void ccdx_findings_share(struct ccdx_findings *findings, struct ccdx_ranks *ranks);

#endif
