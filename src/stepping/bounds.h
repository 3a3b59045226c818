/* The bounds of an equation that is probed. The first stage of a step probes them, since it
 * computes the rates of the solution itself. So a step depends on nothing but its start. */
#ifndef CCDX_STEPPING_BOUNDS_H
#define CCDX_STEPPING_BOUNDS_H

#include "stepping/solver.h"

/* The estimate of a step of many stages misses a switch in t during the first. So every attempt at
 * one is probed, for a switch or a kink in the rates. */
bool ccdx_probe_seeks_switches(const ccdx_solver *solver);

/* Before a step. */
bool ccdx_probe_is_due(const ccdx_solver *solver);
bool ccdx_rates_fit_floats(const ccdx_solver *solver);

/* Before that stage. A large grid is probed at all points only now and then, or `in_full`. */
void ccdx_probe_begin(ccdx_solver *solver, bool in_full);

/* After it. If a probe of some points finds a fault, the solver still has no bounds, and a probe in
 * full can say where it is. */
ccdx_status ccdx_probe_end(ccdx_solver *solver, ccdx_error *error);

/* Fails if the rates callback has, on any rank. */
ccdx_status ccdx_check_refusals(ccdx_solver *solver, ccdx_error *error);

/* A field counts as no smaller than this share of the largest, where rounding would take over. */
double ccdx_least_field_share(const ccdx_solver *solver);

/* Each field's error counts against its own size. This makes the attempt's error the worst, as
 * the largest field would have it. */
void ccdx_weigh_errors(ccdx_solver *solver);

#endif
