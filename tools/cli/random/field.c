#include "random/field.h"

#include "formula/keys.h"
#include "random/fourier.h"
#include "ranks/ranks.h"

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
    const ptrdiff_t *start = field->part.start, *count = field->part.count;
    for (ptrdiff_t k = start[2]; k < start[2] + count[2]; ++k)
        for (ptrdiff_t j = start[1]; j < start[1] + count[1]; ++j) {
            const struct mode z = mode_of(field, 2, k), y = mode_of(field, 1, j);
            const uint64_t row = key_with(key_with(field->key, (uint64_t)k), (uint64_t)j);
            for (ptrdiff_t i = start[0]; i < start[0] + count[0]; ++i) {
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

/* Some whole lines along an axis, of which the box holds a stretch each. */
struct lines {
    const ccdx_solver_part *part;
    int axis;
    ptrdiff_t length, first, count;
    double *values;
};

static void copy_stretches(const struct lines *lines, double *box, bool to_box) {
    const ptrdiff_t *count = lines->part->count, own = count[lines->axis];
    const ptrdiff_t stride = (ptrdiff_t[]){1, count[0], count[0] * count[1]}[lines->axis];
    for (ptrdiff_t k = 0; k < lines->count; ++k) {
        const ptrdiff_t index = lines->first + k;
        double *const in_box = box + index / stride * stride * own + index % stride;
        double *const in_line = lines->values + k * lines->length + lines->part->start[lines->axis];
        for (ptrdiff_t i = 0; i < own; ++i)
            *(to_box ? &in_box[i * stride] : &in_line[i]) =
                to_box ? in_line[i] : in_box[i * stride];
    }
}

/* The lines go along the chain of ranks, each of which adds its stretch, and come back whole. */
static void collect_lines(const struct lines *lines, double *box) {
    const ccdx_solver_part *part = lines->part;
    const int axis = lines->axis, *parts = part->parts;
    const int stride = (int[]){1, parts[0], parts[0] * parts[1]}[axis];
    const size_t bytes = sizeof(double) * (size_t)(lines->count * lines->length);
    if (part->start[axis] > 0)
        receive_from(own_rank() - stride, lines->values, bytes);
    copy_stretches(lines, box, false);
    if (part->start[axis] + part->count[axis] < lines->length) {
        send_to(own_rank() + stride, lines->values, bytes);
        receive_from(own_rank() + stride, lines->values, bytes);
    }
    if (part->start[axis] > 0)
        send_to(own_rank() - stride, lines->values, bytes);
}

static void sum_line(struct fourier *fourier, double (*terms)[2], bool periodic, double *line,
                     ptrdiff_t n) {
    for (ptrdiff_t m = 0; m < n; ++m) {
        const bool sine = !periodic || (m > 0 && m % 2 == 0);
        terms[periodic ? (m + 1) / 2 : m][sine] = sine ? -line[m] : line[m];
    }
    fourier_sum(fourier, terms);
    for (ptrdiff_t i = 0; i < n; ++i)
        line[i] = periodic || (i > 0 && i < n - 1) ? terms[i][0] : 0;
}

/* Turns the modes along one axis into values at its points. */
static void sum_modes(const struct random_field *field, int axis, double *box) {
    enum { POINTS_AT_ONCE = 1 << 16 };
    const ptrdiff_t *own = field->part.count, n = field->points[axis];
    const ptrdiff_t all = own[0] * own[1] * own[2] / own[axis];
    const ptrdiff_t most = POINTS_AT_ONCE / n < all ? POINTS_AT_ONCE / n + 1 : all;
    const ptrdiff_t count = field->periodic[axis] ? n : 2 * (n - 1);
    struct fourier *fourier = or_exit(fourier_create(count));
    double(*terms)[2] = allocate((size_t)count, sizeof *terms);
    struct lines lines = {&field->part, axis, n,
                          .values = allocate((size_t)(most * n), sizeof(double))};
    for (; lines.first < all; lines.first += most) {
        lines.count = all - lines.first < most ? all - lines.first : most;
        collect_lines(&lines, box);
        for (ptrdiff_t k = 0; k < lines.count; ++k)
            sum_line(fourier, memset(terms, 0, sizeof *terms * (size_t)count),
                     field->periodic[axis], lines.values + k * n, n);
        copy_stretches(&lines, box, true);
    }
    free(lines.values);
    free(terms);
    fourier_destroy(fourier);
}

double *random_field_values(const struct random_field *field) {
    const ptrdiff_t *count = field->part.count;
    double *const values = allocate((size_t)(count[0] * count[1] * count[2]), sizeof *values);
    draw_coefficients(field, values);
    for (int axis = 0; axis < field->dimensions; ++axis)
        sum_modes(field, axis, values);
    return values;
}
