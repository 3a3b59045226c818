/* The list of a solver's warnings. */
#ifndef CCDX_NOTICES_H
#define CCDX_NOTICES_H

#include "stepping/solver.h"

static inline bool ccdx_has_warned(const ccdx_burgers *solver, enum ccdx_cause cause) {
    return solver->watch.notices.causes >> cause & 1;
}

/* Only the first of each cause counts. */
__attribute__((format(printf, 4, 5))) void ccdx_warn(ccdx_burgers *solver, enum ccdx_cause cause,
                                                     ccdx_advice advice, const char *format, ...);

struct ccdx_time_text {
    char text[32];
};

/* With four digits of the time since the run's start, however late that was. */
struct ccdx_time_text ccdx_time_text(const ccdx_burgers *solver, double t);

/* To two digits, in the direction that keeps advice good. */
double ccdx_two_digits_up(double value);
double ccdx_two_digits_down(double value);

#endif
