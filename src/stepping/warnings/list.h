/* The list of a solver's warnings. */
#ifndef CCDX_WARNING_LIST_H
#define CCDX_WARNING_LIST_H

#include "stepping/solver.h"

static inline bool ccdx_has_warned(const ccdx_solver *solver, enum ccdx_cause cause) {
    return solver->diagnostics.list.causes >> cause & 1;
}

/* Only the first of each cause counts. */
__attribute__((format(printf, 4, 5))) void ccdx_warn(ccdx_solver *solver, enum ccdx_cause cause,
                                                     ccdx_advice advice, const char *format, ...);

/* Passes on those that an equation's text has had so far. */
void ccdx_warn_of_text(ccdx_solver *solver);

struct ccdx_time_text {
    char text[32];
};

/* With four digits of the time since the run's start, however late that was. */
struct ccdx_time_text ccdx_time_text(const ccdx_solver *solver, double t);

/* To two digits, in the direction that keeps advice good. */
double ccdx_two_digits_up(double value);
double ccdx_two_digits_down(double value);

#endif
