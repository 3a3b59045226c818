#include "scheme/stretch.h"

#include "scheme/rounding.h"
#include "scheme/seam.h"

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

/* The line through the two ends carries their rounding too. Where the digits are few for the
 * spacing, uneven coordinates could pass for rounded ones, so those are taken as they are. */
static bool lie_on_a_line(const double *x, ptrdiff_t points, const struct ccdx_rounding *rounding) {
    const double last = (double)(points - 1), length = x[points - 1] - x[0];
    const double arithmetic = 4 * DBL_EPSILON * fmax(fabs(x[0]), fabs(x[points - 1]));
    const double most = fmin(fabs(length) / last / 4, fabs(length) / 1000);
    const double ends[] = {ccdx_rounding_error(rounding, x[0]),
                           ccdx_rounding_error(rounding, x[points - 1])};
    for (ptrdiff_t i = 1; i < points; ++i) {
        const double share = (double)i / last;
        const double miss = fabs(x[0] + (double)i * (length / last) - x[i]);
        if (!(miss <= arithmetic) &&
            !(miss < 0.999 * fmin(most, ccdx_rounding_error(rounding, x[i]) +
                                            (1 - share) * ends[0] + share * ends[1])))
            return false;
    }
    return true;
}

bool ccdx_coordinates_are_even(const double *x, ptrdiff_t points, double *spacing) {
    if (!lie_on_a_line(x, points, &(struct ccdx_rounding){0})) {
        const struct ccdx_rounding rounding = ccdx_rounding_of(x, points);
        if (!lie_on_a_line(x, points, &rounding))
            return false;
    }
    *spacing = (x[points - 1] - x[0]) / (double)(points - 1);
    return true;
}

static double fourth_difference(const double x[5]) {
    return fabs(x[0] + x[4] - 4 * (x[1] + x[3]) + 6 * x[2]);
}

/* Rounding shows in the sixth differences, which it alone must then explain. An error e in a
 * coordinate is one of e u' in u, and about 5 e u' / h^2 in u''. */
double ccdx_coordinates_rounding_cost(const double *x, ptrdiff_t points) {
    const struct ccdx_rounding rounding = ccdx_rounding_of(x, points);
    const double wavelength = fabs(x[points - 1] - x[0]);
    double cost = 0;
    ptrdiff_t explained = 0, rough = 0;
    for (ptrdiff_t i = 0; i + 6 < points; ++i) {
        const double error = ccdx_rounding_error(&rounding, fmax(fabs(x[i]), fabs(x[i + 6])));
        const double h = fabs(x[i + 6] - x[i]) / 6, seen = ccdx_sixth_difference(x + i) / 64;
        if (error == 0 || seen > error || error > h / 10)
            continue;
        ++explained;
        rough += seen > error / 100;
        cost = fmax(cost, 5 * fmin(error, 3 * seen) / (h * h) * wavelength / (2 * M_PI));
    }
    return 2 * explained > points - 6 && 3 * rough > 2 * explained ? cost : 0;
}

/* The differences of a smooth map fall with their order. */
ptrdiff_t ccdx_coordinates_jitter(const double *x, ptrdiff_t points, double least) {
    const double arithmetic = 1024 * DBL_EPSILON * fmax(fabs(x[0]), fabs(x[points - 1]));
    double sixth = 0, fourth = 0; /* over the spacing */
    ptrdiff_t worst = -1;
    for (ptrdiff_t i = 0; i + 6 < points; ++i) {
        const double h = fabs(x[i + 6] - x[i]) / 6;
        const double difference = (ccdx_sixth_difference(x + i) - arithmetic) / h;
        for (int k = 0; k < 3; ++k)
            fourth = fmax(fourth, fourth_difference(x + i + k) / h);
        if (difference > sixth)
            sixth = difference, worst = i + 3;
    }
    return sixth > fourth && sixth > 64 * least ? worst : -1;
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

ptrdiff_t ccdx_stretch_metric(double *metric, ptrdiff_t points, const double *x, const double *x_a,
                              const double *x_b) {
    for (ptrdiff_t i = 0; i < points; ++i) {
        if (!is_resolved(x, points, i, x_a[i], x_b[i]))
            return i;
        const double p = 1 / x_a[i];
        memcpy(metric + 3 * i, (double[]){p, p * p, -x_b[i] * p * p}, sizeof(double[3]));
    }
    return -1;
}
