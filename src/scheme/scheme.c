#include "scheme/scheme.h"

#include <math.h>

const struct ccdx_inner_rows ccdx_inner_rows = {
    .below = {{{7.0L / 16, 1.0L / 16}, {-9.0L / 8, -1.0L / 8}}},
    .above = {{{7.0L / 16, -1.0L / 16}, {9.0L / 8, -1.0L / 8}}},
    .data = {{{15.0L / 16, 15.0L / 16}, {3, -3}}},
};

static const struct ccdx_wall_rows standard_left = {
    .neighbour = {{{2, -1}, {-6, 5}}},
    .points = 3,
    .data = {{-3.5L, 9}, {4, -12}, {-0.5L, 3}},
};

static const struct ccdx_wall_rows sixth_left = {
    .neighbour = {{{5, 0}, {-137.0L / 6, 0}}},
    .points = 6,
    .data = {{-197.0L / 60, 499.0L / 60},
             {-5.0L / 12, 857.0L / 72},
             {5, -167.0L / 6},
             {-5.0L / 3, 59.0L / 6},
             {5.0L / 12, -91.0L / 36},
             {-1.0L / 20, 37.0L / 120}},
};

struct ccdx_wall_rows ccdx_wall_rows(ccdx_closure closure, bool right) {
    struct ccdx_wall_rows rows = closure == CCDX_CLOSURE_SIXTH ? sixth_left : standard_left;
    if (right) { /* in the mirror image every u' changes sign */
        rows.neighbour.at[0][1] *= -1;
        rows.neighbour.at[1][0] *= -1;
        for (int k = 0; k < rows.points; ++k)
            rows.data[k][0] *= -1;
    }
    return rows;
}

ccdx_status ccdx_spacing_check(double spacing, const char *name, bool single_precision,
                               ccdx_error *error) {
    const double size = fabs(spacing), largest = single_precision ? 1e15 : 1e140;
    if (!isfinite(size) || size == 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the spacing of %s is %g: it must be finite and not zero", name, spacing);
    if (size > largest || size < 1 / largest)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the spacing of %s is %g: its size must be from %g to %g", name, spacing,
                         1 / largest, largest);
    return CCDX_OK;
}

ccdx_status ccdx_axis_check(const struct ccdx_axis *axis, const char *name, bool single_precision,
                            ccdx_error *error) {
    if (axis->closure != CCDX_CLOSURE_STANDARD && axis->closure != CCDX_CLOSURE_SIXTH)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown closure %d", (int)axis->closure);

    const bool sixth = axis->closure == CCDX_CLOSURE_SIXTH;
    const int fewest = axis->periodic ? 3 : sixth ? 7 : 5;
    if (axis->points < fewest)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "too few points: %s has %td, and %s needs at least %d", name, axis->points,
                         axis->periodic ? "a periodic axis"
                         : sixth        ? "the sixth closure"
                                        : "the standard closure",
                         fewest);
    return ccdx_spacing_check(axis->spacing, name, single_precision, error);
}
