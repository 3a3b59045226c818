#include "scheme/rounding.h"

#include <float.h>
#include <math.h>

enum { MOST_DIGITS = 14 }; /* with more, any double passes for a rounded one */

static bool is_multiple(double value, double unit) {
    return fabs(value - nearbyint(value / unit) * unit) <= 4 * DBL_EPSILON * fabs(value);
}

/* The unit of the last of so many significant digits. */
static double last_place(double value, int digits) {
    return pow(10, floor(log10(fabs(value))) + 1 - digits);
}

static double decimal_error(const struct ccdx_rounding *rounding, double value) {
    const bool by_digits = rounding->digits > 0 && value != 0;
    return fmax(rounding->unit, by_digits ? last_place(value, rounding->digits) : 0) / 2;
}

struct ccdx_rounding ccdx_rounding_of(const double *x, ptrdiff_t points) {
    const double largest = fmax(fabs(x[0]), fabs(x[points - 1]));
    int places = 1, digits = 1; /* of the largest value, and of any */
    bool whole = true;
    for (ptrdiff_t i = 0; i < points; ++i) {
        whole &= x[i] == floor(x[i]);
        while (places <= MOST_DIGITS && !is_multiple(x[i], last_place(largest, places)))
            ++places;
        while (digits <= MOST_DIGITS && x[i] != 0 && !is_multiple(x[i], last_place(x[i], digits)))
            ++digits;
    }
    struct ccdx_rounding rounding = {places <= MOST_DIGITS ? last_place(largest, places) : 0,
                                     digits <= MOST_DIGITS ? digits : 0, FLT_EPSILON * largest};
    /* Whole numbers are mostly exact, unless they are large and have printf's six digits. */
    if (whole && (digits != 6 || largest < 1e6))
        rounding.unit = rounding.digits = 0;
    if ((whole && largest <= 0x1p24) || largest > FLT_MAX ||
        100 * rounding.single < decimal_error(&rounding, largest))
        rounding.single = 0;
    for (ptrdiff_t i = 0; i < points && rounding.single > 0; ++i)
        if (fabs(x[i] - (float)x[i]) > decimal_error(&rounding, x[i]))
            rounding.single = 0;
    return rounding;
}

double ccdx_rounding_error(const struct ccdx_rounding *rounding, double value) {
    return decimal_error(rounding, value) + rounding->single;
}
