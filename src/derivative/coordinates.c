#include "derivative/coordinates.h"

#include "derivative/banded.h"
#include "derivative/metric.h"
#include "machine/memory.h"
#include "scheme/stretch.h"
#include "scheme/uneven.h"

#include <math.h>
#include <stdlib.h>

/* Of the sum of a row of the operator of u', times the spacing there. An even grid has 18. */
static const double noise_limit = 1000;
/* Of u'', for a wave as long as the axis. */
static const double rounding_limit = 1e-3;

static void narrow_in_place(void *values, ptrdiff_t count) {
    for (ptrdiff_t k = 0; k < count; ++k) {
        const float narrow = (float)((const double *)values)[k];
        memcpy((float *)values + k, &narrow, sizeof narrow);
    }
}

/* Where neighbouring spacings differ most. The noise itself peaks at the walls. */
static ptrdiff_t most_abrupt(const double *x, ptrdiff_t points) {
    double worst = 0;
    ptrdiff_t at = 1;
    for (ptrdiff_t i = 1; i < points - 1; ++i) {
        const double change = fabs(log((x[i + 1] - x[i]) / (x[i] - x[i - 1])));
        if (change > worst)
            worst = change, at = i;
    }
    return at;
}

/* Some pattern of signs comes near the sum of any row, since rows are short. */
static ccdx_status check_noise(const struct ccdx_operator_spec *spec, const ccdx_context *context,
                               const double *x, ccdx_error *warning, ccdx_error *error) {
    enum { PATTERNS = 8 };
    const ptrdiff_t points = spec->axis.points, count = PATTERNS * points;
    double *const signs = ccdx_allocate(2 * sizeof(double) * (size_t)count, error);
    if (!signs)
        return CCDX_ERROR_MEMORY;
    for (ptrdiff_t k = 0; k < count; ++k) /* every pattern that repeats after four points */
        signs[k] = k / points >> k % points % 4 & 1 ? 1 : -1;
    const struct ccdx_operator_spec in_double = {.axis = spec->axis, .table = spec->table};
    const ccdx_status status =
        ccdx_banded_once(context, &in_double, PATTERNS, signs, signs + count, NULL, error);
    double worst = 0;
    for (ptrdiff_t k = 0; k < count && status == CCDX_OK && isfinite(worst); ++k) {
        const ptrdiff_t i = k % points, low = ccdx_max(i - 1, 0),
                        high = ccdx_min(i + 1, points - 1);
        const double noise = fabs(signs[count + k] * (x[high] - x[low]) / (double)(high - low));
        if (!(noise <= worst))
            worst = noise;
    }
    free(signs);
    if (!(worst < (spec->single_precision ? 1e7 : 1e15)))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the spacing changes so abruptly near the coordinate %.15g that no digit "
                         "would be left: drop points that nearly coincide",
                         x[most_abrupt(x, points)]);
    if (worst > noise_limit)
        ccdx_describe(warning,
                      "the spacing changes so abruptly near the coordinate %.15g that noise in u "
                      "grows to %.2g over the spacing in u' (18 on an even grid): drop points that "
                      "nearly coincide, or smooth the spacing",
                      x[most_abrupt(x, points)], worst);
    return status;
}

static ccdx_status make_table(struct ccdx_operator_spec *spec, const ccdx_context *context,
                              const double *x, ccdx_error *warning, ccdx_error *error) {
    const ptrdiff_t size = ccdx_table_size(spec->axis.points);
    /* The check of the noise takes about four times as much again. */
    CCDX_TRY(ccdx_memory_check(5.0 * sizeof(double) * (double)size, "an uneven axis", error));
    if (!(spec->table = ccdx_allocate(sizeof(double) * (size_t)size, error)))
        return CCDX_ERROR_MEMORY;
    ccdx_uneven_factor(spec->table, x, spec->axis.points, spec->axis.closure);
    CCDX_TRY(check_noise(spec, context, x, warning, error));
    if (spec->single_precision)
        narrow_in_place(spec->table, size);
    return CCDX_OK;
}

ccdx_status ccdx_coordinates_read(struct ccdx_operator_spec *spec, const ccdx_context *context,
                                  const double *x, const char *name, ccdx_error *warning,
                                  ccdx_error *error) {
    struct ccdx_axis *axis = &spec->axis;
    CCDX_TRY(ccdx_coordinates_check(x, axis->points, error));
    if (ccdx_coordinates_are_even(x, axis->points, &axis->spacing))
        return ccdx_axis_check(axis, name, spec->single_precision, error);
    if (axis->periodic)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the coordinates of periodic %s are not evenly spaced", name);
    for (ptrdiff_t i = 1; i < axis->points; ++i)
        CCDX_TRY(
            ccdx_spacing_check(x[i] - x[i - 1], "the coordinates", spec->single_precision, error));
    const double lost = ccdx_coordinates_rounding_cost(x, axis->points);
    if (lost > rounding_limit)
        ccdx_describe(warning,
                      "the coordinates of %s look rounded, which puts an error of about %.1g of "
                      "its size into u'': give them with all their digits",
                      name, lost);

    double *metric = NULL;
    /* So few sixth differences can look like those of a smooth map by chance. */
    ptrdiff_t rough_point = axis->points < 10 ? 0 : ccdx_coordinates_jitter(x, axis->points, 1e-10);
    if (rough_point < 0)
        CCDX_TRY(ccdx_metric_create(&metric, &rough_point, context, axis, x, error));
    spec->metric = metric;
    if (metric && spec->single_precision)
        narrow_in_place(metric, 3 * axis->points);
    return metric ? CCDX_OK : make_table(spec, context, x, warning, error);
}
