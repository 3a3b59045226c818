#include "problem/range.h"

#include <math.h>

struct ccdx_range ccdx_range_empty(void) {
    struct ccdx_range range = {.finite = true};
    for (int f = 0; f < CCDX_MOST_FIELDS; ++f) {
        range.min[f] = INFINITY;
        range.max[f] = -INFINITY;
    }
    return range;
}

void ccdx_range_merge(struct ccdx_range *range, const struct ccdx_range *other) {
    for (int c = 0; c < CCDX_MOST_FIELDS; ++c) {
        range->min[c] = other->min[c] < range->min[c] ? other->min[c] : range->min[c];
        range->max[c] = other->max[c] > range->max[c] ? other->max[c] : range->max[c];
    }
    range->finite &= other->finite;
}

void ccdx_range_include(struct ccdx_range *range, int component, const double *values,
                        ptrdiff_t count) {
    double low = range->min[component], high = range->max[component], poison = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : poison)
    for (ptrdiff_t i = 0; i < count; ++i) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
        poison += 0 * values[i];
    }
    range->min[component] = low;
    range->max[component] = high;
    range->finite &= poison == 0;
}

double ccdx_range_size(const struct ccdx_range *range) {
    double size = 0;
    for (int c = 0; c < CCDX_MOST_FIELDS; ++c)
        size = ccdx_larger(ccdx_larger(-range->min[c], range->max[c]), size);
    return size;
}

double ccdx_range_width(const struct ccdx_range *range) {
    double width = 0;
    for (int c = 0; c < CCDX_MOST_FIELDS; ++c)
        width = ccdx_larger(range->max[c] - range->min[c], width);
    return width;
}
