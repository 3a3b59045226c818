#include "derivative/coordinates.h"
#include "derivative/overlap.h"
#include "machine/float_mode.h"
#include "machine/memory.h"
#include "scheme/seam.h"

#include <stdio.h>
#include <stdlib.h>

struct ccdx_plan {
    struct ccdx_team team;
    struct ccdx_operator *derivative;
    void *metric, *table;
    struct ccdx_layout layout;
    bool single_precision, periodic;
    int axis;
    ccdx_error of_coordinates, of_data; /* warnings; empty for none */
};

static ccdx_status read_axis(ccdx_plan *plan, struct ccdx_operator_spec *spec,
                             const ccdx_plan_options *options, ccdx_error *error) {
    char name[24];
    snprintf(name, sizeof name, "axis %d", options->axis);
    spec->axis =
        (struct ccdx_axis){spec->layout.along.count, options->coordinates ? 1 : options->spacing,
                           options->periodic, .closure = options->closure};
    CCDX_TRY(ccdx_axis_check(&spec->axis, name, spec->single_precision, error));
    if (!options->coordinates)
        return CCDX_OK;
    if (options->spacing != 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "both coordinates and a spacing (%g) are given: give one",
                         options->spacing);
    const ccdx_status status = ccdx_coordinates_read(spec, plan->team.context, options->coordinates,
                                                     name, &plan->of_coordinates, error);
    plan->metric = spec->metric;
    plan->table = spec->table;
    return status;
}

static CCDX_NOINLINE ccdx_status set_up(ccdx_plan *plan, ccdx_context *context,
                                        const ccdx_plan_options *given, ccdx_error *error) {
    ccdx_plan_options options;
    CCDX_TRY(ccdx_copy_options(&options, sizeof options, sizeof options, given,
                               "ccdx_plan_defaults", error));
    if (options.precision != CCDX_DOUBLE && options.precision != CCDX_FLOAT)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown precision %d",
                         (int)options.precision);
    struct ccdx_operator_spec spec = {.single_precision = options.precision == CCDX_FLOAT};
    CCDX_TRY(ccdx_layout_create(&spec.layout, &options, error));
    CCDX_TRY(ccdx_team_create(&plan->team, context, error));
    CCDX_TRY(read_axis(plan, &spec, &options, error));
    if (spec.layout.lines > 0 && ccdx_output_overlaps_itself(&spec.layout))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "out_strides make the elements of an output overlap one another");
    plan->layout = spec.layout;
    plan->single_precision = spec.single_precision;
    plan->periodic = options.periodic;
    plan->axis = options.axis;

    CCDX_TRY(ccdx_operator_create(&plan->derivative, plan->team.context, &spec, error));
    ccdx_team_size(&plan->team, plan->derivative->worthwhile_workers);
    ccdx_team_reserve(&plan->team, plan->derivative->scratch_bytes);
    return ccdx_team_allocate(&plan->team, error);
}

ccdx_status ccdx_plan_create(ccdx_plan **result, ccdx_context *context,
                             const ccdx_plan_options *options, ccdx_error *error) {
    if (!result)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the place for the plan is NULL");
    *result = NULL;
    ccdx_plan *const plan = ccdx_allocate_zeros(sizeof *plan, error);
    if (!plan)
        return CCDX_ERROR_MEMORY;
    const fenv_t host = ccdx_float_environment_enter();
    const ccdx_status status = set_up(plan, context, options, error);
    fesetenv(&host);
    if (status == CCDX_OK)
        *result = plan;
    else
        ccdx_plan_destroy(plan);
    return status;
}

void ccdx_plan_destroy(ccdx_plan *plan) {
    if (!plan)
        return;
    if (plan->derivative)
        plan->derivative->destroy(plan->derivative);
    ccdx_team_destroy(&plan->team);
    free(plan->metric);
    free(plan->table);
    free(plan);
}

static ccdx_status check_arrays(const ccdx_plan *plan, const void *u, const void *du,
                                const void *d2u, ccdx_error *error) {
    const size_t size = plan->single_precision ? sizeof(float) : sizeof(double);
    if (!u)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "u is NULL");
    if (!du && !d2u)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "du and d2u are both NULL");
    const char *pair =
        du && ccdx_output_overlaps(&plan->layout, size, du, u, true)             ? "u and du"
        : d2u && ccdx_output_overlaps(&plan->layout, size, d2u, u, true)         ? "u and d2u"
        : du && d2u && ccdx_output_overlaps(&plan->layout, size, du, d2u, false) ? "du and d2u"
                                                                                 : NULL;
    return pair ? CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s overlap in memory", pair) : CCDX_OK;
}

/* Judges a sample of the lines. The first is nearly always enough to say no. */
static CCDX_NOINLINE bool repeats_end(const ccdx_plan *plan, const void *u) {
    enum { MOST_LINES = 64 };
    const struct ccdx_layout *layout = &plan->layout;
    const ptrdiff_t points = layout->along.count, per_group = layout->across[0].count;
    const ptrdiff_t step =
        ccdx_max(layout->lines / ccdx_min(MOST_LINES, ccdx_max(4, layout->lines * points / 4096)),
                 1) |
        1;
    struct ccdx_seam seam = {0};
    for (ptrdiff_t line = step / 2 % layout->lines; line < layout->lines; line += step) {
        const ptrdiff_t first = ccdx_layout_locate(layout, line / per_group, line % per_group).in;
        double around[2 * CCDX_SEAM_DEPTH];
        for (ptrdiff_t k = 0; k < 2L * CCDX_SEAM_DEPTH; ++k) {
            const ptrdiff_t row = k - CCDX_SEAM_DEPTH + (k < CCDX_SEAM_DEPTH ? points : 0);
            const ptrdiff_t at = first + row * layout->along.in;
            around[k] = plan->single_precision ? ((const float *)u)[at] : ((const double *)u)[at];
        }
        ccdx_seam_add(&seam, around);
        if (!ccdx_seam_ends_agree(&seam))
            return false;
    }
    return ccdx_seam_repeats(&seam);
}

static void check_data(ccdx_plan *plan, const void *u) {
    *plan->of_data.message = '\0';
    if (!plan->periodic || plan->layout.along.count < CCDX_SEAM_DEPTH)
        return;
    const ccdx_float_mode host = ccdx_float_mode_enter();
    if (repeats_end(plan, u))
        ccdx_describe(&plan->of_data,
                      "u seems to hold both ends of periodic axis %d: drop the last point",
                      plan->axis);
    ccdx_float_mode_set(host);
}

const char *ccdx_plan_get_warning(const ccdx_plan *plan) {
    if (!plan)
        return NULL;
    const char *message =
        (*plan->of_data.message ? &plan->of_data : &plan->of_coordinates)->message;
    return *message ? message : NULL;
}

struct call {
    const struct ccdx_operator *derivative;
    struct ccdx_operands operands;
};

static void apply(void *argument, struct ccdx_worker worker) {
    const struct call *call = argument;
    call->derivative->apply(call->derivative, &call->operands, worker);
}

static ccdx_status execute(ccdx_plan *plan, bool single_precision, const void *u, void *du,
                           void *d2u, ccdx_error *error) {
    if (!plan)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "plan is NULL");
    if (plan->single_precision != single_precision)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the plan was made for %s",
                         single_precision ? "double: call ccdx_plan_execute"
                                          : "float: call ccdx_plan_execute_float");
    if (plan->layout.lines == 0)
        return CCDX_OK;
    CCDX_TRY(check_arrays(plan, u, du, d2u, error));
    check_data(plan, u);
    struct call call = {plan->derivative, {.u = u, .du = du, .d2u = d2u}};
    ccdx_team_run(&plan->team, apply, &call);
    return CCDX_OK;
}

ccdx_status ccdx_plan_execute(ccdx_plan *plan, const double *u, double *du, double *d2u,
                              ccdx_error *error) {
    return execute(plan, false, u, du, d2u, error);
}

ccdx_status ccdx_plan_execute_float(ccdx_plan *plan, const float *u, float *du, float *d2u,
                                    ccdx_error *error) {
    return execute(plan, true, u, du, d2u, error);
}
