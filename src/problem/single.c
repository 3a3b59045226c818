#include "problem/single.h"

#include "problem/range.h"

#include <float.h>
#include <math.h>

const char *ccdx_objection_to(double value, ccdx_precision precision) {
    if (!isfinite(value))
        return "it must be finite";
    return precision == CCDX_FLOAT && fabs(value) > ccdx_largest_single
               ? "single precision takes sizes up to 1e30; rescale, or use double"
               : NULL;
}

bool ccdx_range_is_usable(const struct ccdx_range *range, ccdx_precision precision) {
    return range->finite && !ccdx_objection_to(ccdx_range_size(range), precision);
}

ccdx_status ccdx_check_size_at_start(const struct ccdx_range *range, int64_t step,
                                     ccdx_precision precision, ccdx_error *error) {
    const double size = ccdx_range_size(range);
    if (precision == CCDX_FLOAT && step == 0 && size > 0 && size < ccdx_smallest_single)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "the initial fields reach only %g: single precision needs %g or more; "
                         "rescale, or use double",
                         size, ccdx_smallest_single);
    return CCDX_OK;
}

/* Without bias, the errors of the steps make a random walk. docs/method.md has the measurements. */
double ccdx_single_rounding(int64_t steps) {
    return 2 * FLT_EPSILON * sqrt((double)steps);
}

double ccdx_dither(ccdx_precision precision, double t, int stage) {
    if (precision != CCDX_FLOAT)
        return 0;
    uint64_t bits;
    t += 0.0; /* never -0 */
    memcpy(&bits, &t, sizeof bits);
    bits += 0x9e3779b97f4a7c15U * (uint64_t)(stage + 1); /* Steele, Lea and Flood's SplitMix64 */
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return ((double)(int)(bits >> 44) + 0.5) * 0x1p-20 - 0.5;
}
