/* The derivatives of every run of numbers in some packed lines. */
#ifndef CCDX_RUNS_H
#define CCDX_RUNS_H

#include "kernels/kernels.h"

/* Rows [first, end) of one lane. */
struct ccdx_run {
    int32_t lane, first, end;
};

struct ccdx_gapped_lines {
    const struct ccdx_runs_kernel *kernel;
    struct ccdx_runs_job job;
    const double *coordinates; /* of the rows; NULL if they are 1 apart */
    int fewest_points;         /* for the closure */
    struct ccdx_run *list;     /* room for a run in every other row of every lane */
};

/* Leaves u' and u'' in the job's work. */
void ccdx_runs_solve(const struct ccdx_gapped_lines *runs);

#endif
