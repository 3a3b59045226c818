#include "case/stretch.h"

#include "case/fill.h"
#include "case/npy.h"

#include <math.h>
#include <stdlib.h>

static bool read_array(const struct problem *problem, int axis, double *x) {
    const struct entry *entry = problem->stretch[axis];
    const ptrdiff_t points = problem->points[axis];
    struct npy array;
    const bool ok =
        npy_open(&array, entry) &&
        ((array.rank == 1 && array.shape[0] == points) ||
         REFUSE_AT(entry, "%s must have the shape (%td,) of the axis", entry->value, points));
    for (ptrdiff_t i = 0; ok && i < points; ++i)
        x[i] = npy_element(&array, i);
    npy_close(&array);
    return ok;
}

static bool evaluate_map(struct problem *problem, int axis, double *x) {
    const ptrdiff_t points = problem->points[axis];
    double *const s = allocate((size_t)points, sizeof *s);
    for (ptrdiff_t i = 0; i < points; ++i)
        s[i] = (double)i / (double)(points - 1);
    struct formula formula;
    const bool ok =
        ccdx_formula_compile(&formula, problem->stretch[axis], &problem->model.scope,
                             FORMULA_IN_S) &&
        formula_fill(&formula, 0, &(ccdx_block){.count = {points, 1, 1}, .coordinates = {s, s, s}},
                     x);
    ccdx_formula_free(&formula);
    free(s);
    return ok;
}

double *stretched_coordinates(struct problem *problem, int axis) {
    const struct entry *entry = problem->stretch[axis];
    const ptrdiff_t last = problem->points[axis] - 1;
    if (last < 1 || last > 1L << 31) {
        ccdx_refuse_at(entry, "an axis of %td points cannot be stretched", last + 1);
        return NULL;
    }
    double *const x = allocate((size_t)last + 1, sizeof *x);
    const bool is_array = ccdx_names_array_file(entry);
    bool ok = (is_array ? read_array(problem, axis, x) : evaluate_map(problem, axis, x));
    for (ptrdiff_t i = 1; ok && i <= last; ++i)
        ok = (x[i] > x[i - 1] && isfinite(x[i] - x[i - 1])) ||
             REFUSE_AT(entry, "%s must rise, but goes from %.9g to %.9g at s = %.6g (point %td)",
                       entry->key, x[i - 1], x[i], (double)i / (double)last, i);
    if (!ok) {
        free(x);
        return NULL;
    }
    const double lower = problem->lower[axis], upper = problem->upper[axis];
    const double first = x[0], length = x[last] - first;
    if (is_array && fabs(first - lower) + fabs(x[last] - upper) > 1e-6 * (upper - lower))
        warn("%s: %s runs from %g to %g, and is scaled to the box, %g to %g", entry->origin,
             entry->value, first, x[last], lower, upper);
    const bool fits = first == lower && x[last] == upper;
    for (ptrdiff_t i = 0; i <= last && !fits; ++i)
        x[i] = i == last ? upper : lower + (upper - lower) * ((x[i] - first) / length);
    return x;
}
