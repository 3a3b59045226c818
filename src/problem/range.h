/* The extremes of a set of values. */
#ifndef CCDX_RANGE_H
#define CCDX_RANGE_H

#include "kernels/bricks.h"

struct ccdx_range ccdx_range_empty(void);
void ccdx_range_merge(struct ccdx_range *range, const struct ccdx_range *other);
void ccdx_range_include(struct ccdx_range *range, int component, const double *values,
                        ptrdiff_t count);

/* The largest size of any value; 0 for an empty range. */
double ccdx_range_size(const struct ccdx_range *range);

static inline double ccdx_range_size_of(const struct ccdx_range *range, int component) {
    return ccdx_larger(-range->min[component], range->max[component]);
}

/* The widest of any field. */
double ccdx_range_width(const struct ccdx_range *range);

#endif
