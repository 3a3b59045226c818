/* Numbers that sum a simulation up. Those of its solution do not depend on threads or ranks. */
#ifndef CLI_MEASURE_H
#define CLI_MEASURE_H

#include "run/simulation.h"

enum { ACTIVITIES = 6 };

struct measures {
    double energy; /* half the integral of the fields' squares, by the trapezoidal rule */
    double error[CCDX_MAX_FIELDS]; /* in the max norm, where there is an exact solution */

    double threads, memory_bytes, bytes_sent, messages_sent; /* the most that any rank has */
    double activities[ACTIVITIES]; /* in seconds: the sweeps, the boundary, callbacks and waiting */
};

bool measure(struct simulation *simulation, struct measures *measures);

/* By Lagrange interpolation on eight points along each axis, or on all of a shorter one. */
double value_at(const struct simulation *simulation, int component, const double position[3]);

/* At the points of `coarse`, which are every `stride`th point of `fine`. */
double largest_difference(const struct simulation *coarse, const struct simulation *fine,
                          ptrdiff_t stride, int component);

#endif
