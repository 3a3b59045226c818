/* Exact solutions, and solvers set up to follow them. */
#ifndef TEST_FLOWS_H
#define TEST_FLOWS_H

#include "support.h"

struct flow;
typedef void point_function(const struct flow *flow, double t, const double x[3], double value[3]);

struct flow {
    ccdx_burgers_options options;
    point_function *exact, *forcing;
};

/* U = inv(I + tA) A x for a full, unsymmetric A: rotational, and linear in space. */
struct flow rotation(int dimensions, const ptrdiff_t points[]);

/* Forced, rotational and different along every axis. Bit `axis` of `periodic` makes it so. */
struct flow waves(int dimensions, const ptrdiff_t points[], unsigned periodic);

/* The solver keeps a pointer to the flow. */
ccdx_burgers *flow_start(struct flow *flow, ccdx_context *context);

ptrdiff_t flow_values(const struct flow *flow); /* components times points */
double *flow_read(const struct flow *flow, const ccdx_burgers *solver);
double *flow_solve(struct flow *flow, ccdx_context *context, double t_end);
double flow_error(struct flow *flow, ccdx_context *context, double t_end);

#endif
