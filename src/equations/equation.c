#include "equations/equation.h"

#include <stdio.h>

/* For a backend that has no fused kernels. */
static int burgers_rates(void *user, double t, const ccdx_points *points, double *const rates[]) {
    (void)t;
    const struct ccdx_pde *pde = user;
    const double nu = pde->nu;
    for (int f = 0; f < pde->fields; ++f) {
        double *const rate = memset(rates[f], 0, sizeof(double) * (size_t)points->count);
        for (int axis = 0; axis < pde->dimensions; ++axis) {
            const double *first = points->first[axis][f], *second = points->second[axis][f];
            const double *velocity = points->values[axis];
#pragma omp simd
            for (ptrdiff_t i = 0; i < points->count; ++i)
                rate[i] += nu * second[i] - velocity[i] * first[i];
        }
    }
    return 0;
}

static ccdx_equation burgers_of(const ccdx_burgers_options *options) {
    ccdx_equation burgers = {.fields = options->dimensions,
                             .rates = burgers_rates,
                             .skips_coordinates = true,
                             .skips_time = true};
    for (int face = 0; face < 6; ++face) {
        memcpy(burgers.neumann[face / 2][face % 2], options->neumann[face / 2][face % 2], 3);
        memcpy(burgers.outflow[face / 2][face % 2], options->outflow[face / 2][face % 2], 3);
    }
    return burgers;
}

static ccdx_status read_given(ccdx_equation *given, const ccdx_burgers_options *options,
                              ccdx_error *error) {
    CCDX_TRY(ccdx_copy_options(given, sizeof *given, sizeof *given, options->equation,
                               "ccdx_equation_defaults", error));
    if (given->fields < 1 || given->fields > CCDX_MAX_FIELDS)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the equation has %d fields: it must have 1 to %d", given->fields,
                         CCDX_MAX_FIELDS);
    if (!given->rates)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the equation's rates is NULL");
    if (options->nu != 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "nu is %g beside an equation: leave it 0, and put it in the rates",
                         options->nu);
    if (memchr(options->neumann, true, sizeof options->neumann) ||
        memchr(options->outflow, true, sizeof options->outflow))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "neumann or outflow is set in the options: set it in the equation");
    return CCDX_OK;
}

static ccdx_status read_field(struct ccdx_pde *pde, const ccdx_equation *given, int f,
                              ccdx_error *error) {
    static const char *const names[] = {"u", "v", "w", "q4", "q5", "q6", "q7", "q8"};
    const char *const name = given->names[f] ? given->names[f] : names[f];
    if (snprintf(pde->names[f], sizeof pde->names[f], "%s", name) > CCDX_MAX_NAME)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the name %.40s is longer than %d bytes", name,
                         CCDX_MAX_NAME);
    pde->uses[CCDX_VALUE][f] = true;
    for (int face = 0; face < 2 * pde->dimensions; ++face) {
        const int axis = face / 2, side = face % 2;
        const bool neumann = given->neumann[axis][side][f], outflow = given->outflow[axis][side][f];
        if (neumann && outflow)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "%s.%c%s is both neumann and outflow: give one", name, 'x' + axis,
                             side ? "max" : "min");
        pde->walls[axis][side][f] = neumann   ? CCDX_GIVES_SLOPE
                                    : outflow ? CCDX_GIVES_NOTHING
                                              : CCDX_GIVES_VALUE;
        pde->uses[CCDX_FIRST + axis][f] = !given->skips_first[axis][f];
        pde->uses[CCDX_SECOND + axis][f] = !given->skips_second[axis][f];
    }
    return CCDX_OK;
}

ccdx_status ccdx_pde_read(struct ccdx_pde *pde, const ccdx_burgers_options *options,
                          ccdx_error *error) {
    const bool is_burgers = !options->equation;
    ccdx_equation given = burgers_of(options);
    if (!is_burgers)
        CCDX_TRY(read_given(&given, options, error));
    *pde = (struct ccdx_pde){.dimensions = options->dimensions,
                             .fields = given.fields,
                             .rates = given.rates,
                             .user = is_burgers ? pde : options->user,
                             .uses_coordinates = !given.skips_coordinates,
                             .uses_time = !given.skips_time,
                             .is_burgers = is_burgers,
                             .nu = options->nu,
                             .has_maximum_principle = is_burgers};
    for (int f = 0; f < pde->fields; ++f)
        CCDX_TRY(read_field(pde, &given, f, error));
    return CCDX_OK;
}

double ccdx_bounds_fastest(const struct ccdx_bounds *bounds) {
    double fastest = 0;
    for (int axis = 0; axis < 3; ++axis)
        fastest = ccdx_larger(ccdx_bounds_speed(bounds, axis), fastest);
    return fastest;
}

double ccdx_bounds_most_nu(const struct ccdx_bounds *bounds) {
    double most = 0;
    for (int axis = 0; axis < 3; ++axis)
        most = ccdx_larger(bounds->most_nu[axis] + bounds->cross_nu[axis], most);
    return most;
}

struct ccdx_bounds ccdx_burgers_bounds(const struct ccdx_pde *pde, const struct ccdx_range *range) {
    struct ccdx_bounds bounds = {0};
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        bounds.lowest[axis] = range->min[axis];
        bounds.highest[axis] = range->max[axis];
        bounds.least_nu[axis] = bounds.most_nu[axis] = pde->nu;
    }
    return bounds;
}
