#include "equations/equation.h"

#include "equations/text.h"

#include <math.h>
#include <stdio.h>

static int callback_rates(const struct ccdx_pde *pde, const struct ccdx_rate_call *call) {
    ccdx_points points = {.count = call->inputs->count};
    for (int axis = 0; axis < pde->dimensions; ++axis)
        points.coordinates[axis] = call->inputs->of[axis];
    for (int f = 0; f < pde->fields; ++f) {
        points.values[f] = ccdx_input(pde, call->inputs, CCDX_VALUE, f);
        for (int axis = 0; axis < pde->dimensions; ++axis) {
            points.first[axis][f] = ccdx_input(pde, call->inputs, CCDX_FIRST + axis, f);
            points.second[axis][f] = ccdx_input(pde, call->inputs, CCDX_SECOND + axis, f);
        }
    }
    ccdx_float_mode_set(call->host_mode);
    const int refusal = pde->callback(pde->user, call->t, &points, call->rates);
    ccdx_float_mode_enter();
    return refusal;
}

static ccdx_status read_fields(struct ccdx_pde *pde, const ccdx_equation *given,
                               ccdx_error *error) {
    static const char *const names[] = {"u", "v", "w", "q4", "q5", "q6", "q7", "q8"};
    pde->fields = given->fields;
    for (int f = 0; f < pde->fields; ++f) {
        const char *const name = given->names[f] ? given->names[f] : names[f];
        if (snprintf(pde->names[f], sizeof pde->names[f], "%s", name) > CCDX_MAX_NAME)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the name %.40s is longer than %d bytes",
                             name, CCDX_MAX_NAME);
        ccdx_pde_use(pde, CCDX_VALUE, f);
        for (int axis = 0; pde->rates && axis < pde->dimensions; ++axis) {
            if (!given->skips_first[axis][f])
                ccdx_pde_use(pde, CCDX_FIRST + axis, f);
            if (!given->skips_second[axis][f])
                ccdx_pde_use(pde, CCDX_SECOND + axis, f);
        }
    }
    return CCDX_OK;
}

static ccdx_status read_burgers(struct ccdx_pde *pde, ccdx_equation *given,
                                const ccdx_solver_options *options, ccdx_error *error) {
    *given = (ccdx_equation){.fields = options->dimensions};
    for (int face = 0; face < 6; ++face) {
        memcpy(given->neumann[face / 2][face % 2], options->neumann[face / 2][face % 2], 3);
        memcpy(given->outflow[face / 2][face % 2], options->outflow[face / 2][face % 2], 3);
    }
    for (int axis = 0; axis < pde->dimensions; ++axis)
        for (int f = 0; f < pde->dimensions; ++f)
            pde->terms[axis][f] = (struct ccdx_term){options->nu, .of_carrier = 1, .carrier = axis};
    pde->nu = options->nu;
    pde->has_nu = pde->has_one_scale = pde->has_maximum_principle = true;
    return read_fields(pde, given, error);
}

static ccdx_status read_callback(struct ccdx_pde *pde, const ccdx_equation *given,
                                 const ccdx_solver_options *options, ccdx_error *error) {
    if (given->fields < 1 || given->fields > CCDX_MAX_FIELDS)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the equation has %d fields: it must have 1 to %d", given->fields,
                         CCDX_MAX_FIELDS);
    if (!given->rates)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the equation's rates is NULL");
    if (given->constant_count != 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the equation has constants, but no text");
    pde->rates = callback_rates;
    pde->callback = given->rates;
    pde->user = options->user;
    pde->uses_coordinates = !given->skips_coordinates;
    pde->uses_time = !given->skips_time;
    pde->is_probed = pde->may_switch = true;
    pde->is_serial = !options->parallel_callbacks;
    return read_fields(pde, given, error);
}

static ccdx_status read_own(struct ccdx_pde *pde, ccdx_equation *given,
                            ccdx_solver_options *options, ccdx_error *error) {
    CCDX_TRY(ccdx_copy_options(given, sizeof *given, offsetof(ccdx_equation, text),
                               options->equation, "ccdx_equation_defaults", error));
    CCDX_TRY(given->text || given->model ? ccdx_text_read(pde, given, options, error)
                                         : read_callback(pde, given, options, error));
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

static ccdx_status read_walls(struct ccdx_pde *pde, const ccdx_equation *given, ccdx_error *error) {
    for (int k = 0; k < 2 * pde->dimensions * pde->fields; ++k) {
        const int f = k % pde->fields, axis = k / pde->fields / 2, side = k / pde->fields % 2;
        const bool neumann = given->neumann[axis][side][f], outflow = given->outflow[axis][side][f];
        if (neumann && outflow)
            return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                             "%s.%c%s is both neumann and outflow: give one", pde->names[f],
                             'x' + axis, side ? "max" : "min");
        if (neumann || outflow)
            pde->walls[axis][side][f] = neumann ? CCDX_GIVES_SLOPE : CCDX_GIVES_NOTHING;
    }
    return CCDX_OK;
}

static bool carries_itself(const struct ccdx_pde *pde) {
    bool result = !pde->rates && pde->fields == pde->dimensions;
    for (int axis = 0; axis < pde->dimensions; ++axis)
        for (int f = 0; f < pde->fields; ++f) {
            const struct ccdx_term *term = &pde->terms[axis][f];
            result &= term->nu == pde->terms[0][0].nu && term->velocity == 0 &&
                      term->of_carrier == 1 && term->carrier == axis;
        }
    return result;
}

ccdx_status ccdx_pde_read(struct ccdx_pde *pde, ccdx_solver_options *options, ccdx_error *error) {
    const int dimensions = options->dimensions;
    *pde = (struct ccdx_pde){dimensions, .table_count = dimensions, .input_count = dimensions};
    ccdx_equation given;
    CCDX_TRY(options->equation ? read_own(pde, &given, options, error)
                               : read_burgers(pde, &given, options, error));
    pde->carries_itself = carries_itself(pde);
    return read_walls(pde, &given, error);
}

void ccdx_pde_destroy(struct ccdx_pde *pde) {
    ccdx_text_destroy(pde->text);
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

/* Widens the bounds by one field's term, and returns its speed. */
static double bound_term(struct ccdx_bounds *bounds, int axis, const struct ccdx_term *term,
                         const struct ccdx_range *range) {
    const double at_min = term->velocity + term->of_carrier * range->min[term->carrier];
    const double at_max = term->velocity + term->of_carrier * range->max[term->carrier];
    bounds->lowest[axis] = ccdx_smaller(ccdx_smaller(at_min, at_max), bounds->lowest[axis]);
    bounds->highest[axis] = ccdx_larger(ccdx_larger(at_min, at_max), bounds->highest[axis]);
    bounds->most_nu[axis] = ccdx_larger(term->nu, bounds->most_nu[axis]);
    if (ccdx_term_exists(term))
        bounds->least_nu[axis] = ccdx_smaller(term->nu, bounds->least_nu[axis]);
    return ccdx_larger(fabs(at_min), fabs(at_max));
}

struct ccdx_bounds ccdx_bounds_of_terms(const struct ccdx_pde *pde,
                                        const struct ccdx_range *range) {
    struct ccdx_bounds bounds = {0};
    for (int axis = 0; axis < pde->dimensions; ++axis) {
        bounds.lowest[axis] = bounds.least_nu[axis] = INFINITY;
        bounds.highest[axis] = -INFINITY;
    }
    for (int f = 0; f < pde->fields; ++f) {
        double squares = 0, least_nu = INFINITY;
        for (int axis = 0; axis < pde->dimensions; ++axis) {
            const double speed = bound_term(&bounds, axis, &pde->terms[axis][f], range);
            squares += speed * speed;
            least_nu = speed > 0 ? ccdx_smaller(pde->terms[axis][f].nu, least_nu) : least_nu;
        }
        bounds.spread = ccdx_larger(squares / fabs(least_nu), bounds.spread);
    }
    for (int axis = 0; axis < pde->dimensions; ++axis)
        bounds.least_nu[axis] = isinf(bounds.least_nu[axis]) ? 0 : bounds.least_nu[axis];
    return bounds;
}

bool ccdx_is_carried(const struct ccdx_pde *pde, int field) {
    bool carried = false;
    for (int axis = 0; axis < pde->dimensions; ++axis)
        carried |=
            pde->terms[axis][field].of_carrier != 0 && pde->terms[axis][field].carrier != field;
    return carried;
}
