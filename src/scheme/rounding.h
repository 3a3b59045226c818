/* Coordinates that were stored with few digits, or in single precision. */
#ifndef CCDX_ROUNDING_H
#define CCDX_ROUNDING_H

#include "support/support.h"

/* How a set of numbers was stored, as far as their digits tell. */
struct ccdx_rounding {
    double unit;   /* of the last decimal place, or 0 */
    int digits;    /* significant ones, or 0 */
    double single; /* what a few operations in single precision can have cost, or 0 */
};

struct ccdx_rounding ccdx_rounding_of(const double *x, ptrdiff_t points);

/* The most by which `value` can differ from the number that it stands for. */
double ccdx_rounding_error(const struct ccdx_rounding *rounding, double value);

#endif
