#include "scheme/stretch.h"

#include <float.h>
#include <math.h>

ccdx_status ccdx_coordinates_check(const double *x, ptrdiff_t points, ccdx_error *error) {
    for (ptrdiff_t i = 0; i < points; ++i) {
        if (!isfinite(x[i]))
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "coordinates[%td] is %g: it must be finite", i, x[i]);
        if (i > 0 && !(x[1] > x[0] ? x[i] > x[i - 1] : x[i] < x[i - 1]))
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "coordinates are not strictly monotonic: [%td] is %.15g and [%td] is "
                             "%.15g",
                             i - 1, x[i - 1], i, x[i]);
    }
    return CCDX_OK;
}

bool ccdx_coordinates_are_even(const double *x, ptrdiff_t points, double *spacing) {
    const double h = (x[points - 1] - x[0]) / (double)(points - 1);
    const double rounding = 4 * DBL_EPSILON * fmax(fabs(x[0]), fabs(x[points - 1]));
    for (ptrdiff_t i = 1; i < points; ++i)
        if (!(fabs(x[0] + (double)i * h - x[i]) <= rounding))
            return false;
    *spacing = h;
    return true;
}

/* On a smooth mapping the scheme agrees with plain differences, to their lower order. */
static bool is_resolved(const double *x, ptrdiff_t points, ptrdiff_t i, double x_a, double x_b) {
    if (i == 0 || i == points - 1) {
        const double ratio = x_a / (i == 0 ? x[1] - x[0] : x[i] - x[i - 1]);
        return ratio > 0.5 && ratio < 2;
    }
    const double above = x[i + 1] - x[i], below = x[i] - x[i - 1], tolerance = 0.05 * fabs(x_a);
    return fabs(x_a - (above + below) / 2) <= tolerance && fabs(x_b - (above - below)) <= tolerance;
}

ccdx_status ccdx_stretch_metric(void *metric, bool single_precision, ptrdiff_t points,
                                const double *x, const double *x_a, const double *x_b,
                                ccdx_error *error) {
    for (ptrdiff_t i = 0; i < points; ++i) {
        if (!is_resolved(x, points, i, x_a[i], x_b[i]))
            return CCDX_FAIL(
                error, CCDX_ERROR_ARGUMENT,
                "coordinates are too rough near [%td] = %.15g: the spacing must change "
                "smoothly, and must not tend to zero",
                i, x[i]);
        CCDX_TRY(ccdx_spacing_check(x_a[i], "the coordinates", single_precision, error));
        const double p = 1 / x_a[i], row[] = {p, p * p, -x_b[i] * p * p};
        for (int k = 0; k < 3; ++k)
            if (single_precision)
                ((float *)metric)[3 * i + k] = (float)row[k];
            else
                ((double *)metric)[3 * i + k] = row[k];
    }
    return CCDX_OK;
}
