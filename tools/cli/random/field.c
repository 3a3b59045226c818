#include "random/field.h"

#include "random/draws.h"
#include "random/fourier.h"

#include <stdlib.h>

/* Each axis has an orthonormal basis. Between walls, mode m is the mth sine. On a periodic axis,
 * mode 0 is the constant, and modes 2k - 1 and 2k are the kth cosine and sine. */
struct mode {
    double wavenumber, scale; /* the scale is 0 for a mode that the grid cannot hold */
};

static struct mode mode_of(const struct random_field *field, int axis, ptrdiff_t m) {
    if (axis >= field->dimensions)
        return (struct mode){0, 1};
    const double length = field->lengths[axis];
    const ptrdiff_t n = field->points[axis], k = (m + 1) / 2;
    if (!field->periodic[axis])
        return (struct mode){M_PI * (double)m / length, m > 0 && m < n - 1 ? sqrt(2 / length) : 0};
    return (struct mode){2 * M_PI * (double)k / length,
                         2 * k < n ? sqrt((k > 0 ? 2 : 1) / length) : 0};
}

static void draw_coefficients(const struct random_field *field, double *values) {
    const ptrdiff_t *points = field->points;
    for (ptrdiff_t k = 0; k < points[2]; ++k)
        for (ptrdiff_t j = 0; j < points[1]; ++j) {
            const struct mode z = mode_of(field, 2, k), y = mode_of(field, 1, j);
            const uint64_t row = key_with(key_with(field->key, (uint64_t)k), (uint64_t)j);
            for (ptrdiff_t i = 0; i < points[0]; ++i) {
                const struct mode x = mode_of(field, 0, i);
                const double square = x.wavenumber * x.wavenumber + y.wavenumber * y.wavenumber +
                                      z.wavenumber * z.wavenumber;
                *values++ = square == 0
                                ? 0
                                : x.scale * y.scale * z.scale * field->sigma *
                                      pow(square + field->tau * field->tau, -field->gamma / 2) *
                                      draw_normal(key_with(row, (uint64_t)i));
            }
        }
}

/* Turns the modes along one axis into values at its points. */
static void sum_modes(const struct random_field *field, int axis, double *values) {
    const ptrdiff_t *points = field->points, n = points[axis];
    const ptrdiff_t stride = axis == 0 ? 1 : axis == 1 ? points[0] : points[0] * points[1];
    const bool periodic = field->periodic[axis];
    const ptrdiff_t count = periodic ? n : 2 * (n - 1);
    struct fourier *fourier = or_exit(fourier_create(count));
    double(*line)[2] = allocate((size_t)count, sizeof *line);
    for (ptrdiff_t index = 0; index < points[0] * points[1] * points[2] / n; ++index) {
        double *const first = values + index / stride * stride * n + index % stride;
        memset(line, 0, sizeof *line * (size_t)count);
        for (ptrdiff_t m = 0; m < n; ++m) {
            const bool sine = !periodic || (m > 0 && m % 2 == 0);
            line[periodic ? (m + 1) / 2 : m][sine] = sine ? -first[m * stride] : first[m * stride];
        }
        fourier_sum(fourier, line);
        for (ptrdiff_t i = 0; i < n; ++i)
            first[i * stride] = periodic || (i > 0 && i < n - 1) ? line[i][0] : 0;
    }
    free(line);
    fourier_destroy(fourier);
}

double *random_field_values(const struct random_field *field) {
    const ptrdiff_t *points = field->points;
    double *const values = allocate((size_t)(points[0] * points[1] * points[2]), sizeof *values);
    draw_coefficients(field, values);
    for (int axis = 0; axis < field->dimensions; ++axis)
        sum_modes(field, axis, values);
    return values;
}
