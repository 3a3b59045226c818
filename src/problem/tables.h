/* What an equation needs of the grid: the values of its tables, and of a text's arrays. */
#ifndef CCDX_TABLES_H
#define CCDX_TABLES_H

#include "equations/text.h"
#include "problem/problem.h"

/* Before any is allocated. */
double ccdx_tables_bytes(const struct ccdx_problem *problem);

/* Only while the caller's options are at hand. */
ccdx_status ccdx_tables_fill(struct ccdx_problem *problem, const double *const coordinates[3],
                             ccdx_isa isa, ccdx_error *error);

/* Finds their sizes. The ranks call it together. */
void ccdx_tables_measure(struct ccdx_problem *problem);

/* Leaves the text a warning if it differentiates a coefficient that the grid does not resolve, and
 * notes those that are not periodic. */
ccdx_status ccdx_check_steepness(const struct ccdx_problem *problem,
                                 const double *const coordinates[3], ccdx_error *error);

#endif
