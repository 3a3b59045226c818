/* What a run in single precision needs beyond its kernels. */
#ifndef CCDX_SINGLE_H
#define CCDX_SINGLE_H

#include "kernels/bricks.h"

/* The sizes of data that leave room, within the range of floats, for what is computed from them. */
static const double ccdx_smallest_single = 1e-30, ccdx_largest_single = 1e30;

/* Below this size, underflow takes a solution's digits. */
static inline double ccdx_smallest_size(ccdx_precision precision) {
    return precision == CCDX_FLOAT ? ccdx_smallest_single : 1e-290;
}

/* NULL, or what is wrong with a value that the solver is given, to follow the value in a message.
 */
const char *ccdx_objection_to(double value, ccdx_precision precision);

/* Whether there is no objection to any value of the range. */
bool ccdx_range_is_usable(const struct ccdx_range *range, ccdx_precision precision);

/* Refuses fields that floats would take for zeros, unless a run has decayed to them. */
ccdx_status ccdx_check_size_at_start(const struct ccdx_range *range, int64_t step,
                                     ccdx_precision precision, ccdx_error *error);

/* The most that rounding to floats has been seen to add up to, as a share of the solution's size.
 */
double ccdx_single_rounding(int64_t steps);

/* A smooth solution changes by nearly the same amount in step after step. Rounded to the nearest
 * float, it would err the same way each time, and stand still if the change is small. With a random
 * share of the last place added first, from -1/2 to 1/2, rounding has no bias. That share is a hash
 * of the step's time, so it is the same on any threads and ranks, and after a restart. It is 0 in
 * double. */
double ccdx_dither(ccdx_precision precision, double t, int stage);

static inline float ccdx_last_place(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= 0x7f800000; /* the exponent */
    memcpy(&value, &bits, sizeof bits);
    return value * 0x1p-23F;
}

#endif
