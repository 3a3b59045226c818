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

static const struct ccdx_wall_rows robust_left = {
    .points = 6,
    .data = {{-137.0L / 60, 45.0L / 12},
             {5, -154.0L / 12},
             {-5, 214.0L / 12},
             {10.0L / 3, -13},
             {-5.0L / 4, 61.0L / 12},
             {1.0L / 5, -10.0L / 12}},
};

/* Exact to degree 5, and to degree 6. The slopes are for a spacing of 1. */
static const struct ccdx_wall_rows neumann_left[2] = {
    {.neighbour = {{{0, 0}, {8, -2}}},
     .points = 3,
     .data = {{0, -15.5L}, {0, 16}, {0, -0.5L}},
     .slope = {-1, 7}},
    {.neighbour = {{{0, 0}, {9, -3}}},
     .points = 4,
     .data = {{0, -325.0L / 18}, {0, 19.5L}, {0, -1.5L}, {0, 1.0L / 18}},
     .slope = {-1, 23.0L / 3}},
};

static const struct {
    const char *name;
    int fewest_points;
    const struct ccdx_wall_rows *values, *slopes;
    double neumann_stiffness;
} closures[] = {
    [CCDX_CLOSURE_STANDARD] = {"the standard closure", 5, &standard_left, &neumann_left[0], 11.01},
    [CCDX_CLOSURE_SIXTH] = {"the sixth closure", 7, &sixth_left, &neumann_left[1], 11.66},
    [CCDX_CLOSURE_ROBUST] = {"the robust closure", 6, &robust_left, &neumann_left[1], 11.66},
};

bool ccdx_wall_gives(const struct ccdx_axis *axis, int side, enum ccdx_wall_kind kind) {
    bool gives = false;
    for (int f = 0; f < axis->fields; ++f)
        gives |= axis->walls[side][f] == kind;
    return gives;
}

bool ccdx_axis_gives(const struct ccdx_axis *axis, enum ccdx_wall_kind kind) {
    return ccdx_wall_gives(axis, 0, kind) || ccdx_wall_gives(axis, 1, kind);
}

bool ccdx_axes_are_equal(const struct ccdx_axis *a, const struct ccdx_axis *b) {
    bool equal = a->points == b->points && a->spacing == b->spacing && a->periodic == b->periodic &&
                 a->closure == b->closure && !a->metric == !b->metric &&
                 memcmp(a->walls, b->walls, sizeof a->walls) == 0;
    for (ptrdiff_t k = 0; equal && a->metric && k < 3 * a->points; ++k)
        equal = a->metric[k] == b->metric[k];
    return equal;
}

struct ccdx_wall_rows ccdx_axis_wall(const struct ccdx_axis *axis, int side, int component,
                                     bool mirrored) {
    struct ccdx_wall_rows rows = axis->walls[side][component] == CCDX_GIVES_SLOPE
                                     ? *closures[axis->closure].slopes
                                     : *closures[axis->closure].values;
    for (int r = 0; r < 2; ++r)
        rows.slope[r] *= ccdx_spacing_at(axis, side * (axis->points - 1));
    if (mirrored) { /* in the mirror image every u' changes sign */
        rows.neighbour.at[0][1] *= -1;
        rows.neighbour.at[1][0] *= -1;
        rows.slope[0] *= -1;
        for (int k = 0; k < rows.points; ++k)
            rows.data[k][0] *= -1;
    }
    return rows;
}

double ccdx_axis_stiffness(const struct ccdx_axis *axis) {
    return ccdx_axis_gives(axis, CCDX_GIVES_SLOPE) ? closures[axis->closure].neumann_stiffness
                                                   : 9.6;
}

int ccdx_closure_fewest_points(ccdx_closure closure) {
    return closures[closure].fewest_points;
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
    if ((unsigned)axis->closure > CCDX_CLOSURE_ROBUST)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown closure %d", (int)axis->closure);

    const int fewest = axis->periodic ? 3 : closures[axis->closure].fewest_points;
    if (axis->points < fewest)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "too few points: %s has %td, and %s needs at least %d", name, axis->points,
                         axis->periodic ? "a periodic axis" : closures[axis->closure].name, fewest);
    return ccdx_spacing_check(axis->spacing, name, single_precision, error);
}
