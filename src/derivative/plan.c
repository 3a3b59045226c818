#include "derivative/metric.h"
#include "derivative/overlap.h"
#include "machine/float_mode.h"
#include "machine/memory.h"
#include "scheme/stretch.h"

#include <stdio.h>
#include <stdlib.h>

struct ccdx_plan {
    struct ccdx_team team;
    struct ccdx_operator *derivative;
    void *metric;
    struct ccdx_layout layout;
    bool single_precision;
};

static ccdx_status read_axis(struct ccdx_operator_spec *spec, const ccdx_plan_options *options,
                             bool *stretched, ccdx_error *error) {
    char name[24];
    snprintf(name, sizeof name, "axis %d", options->axis);
    spec->axis =
        (struct ccdx_axis){spec->layout.along.count, options->coordinates ? 1 : options->spacing,
                           options->periodic, options->closure};
    CCDX_TRY(ccdx_axis_check(&spec->axis, name, spec->single_precision, error));
    if (!options->coordinates)
        return CCDX_OK;

    if (options->spacing != 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "both coordinates and a spacing (%g) are given: give one",
                         options->spacing);
    CCDX_TRY(ccdx_coordinates_check(options->coordinates, spec->axis.points, error));
    if (ccdx_coordinates_are_even(options->coordinates, spec->axis.points, &spec->axis.spacing))
        return ccdx_axis_check(&spec->axis, name, spec->single_precision, error);
    if (options->periodic)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "the coordinates of periodic %s are not evenly spaced", name);
    *stretched = true;
    return CCDX_OK;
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
    bool stretched = false;
    CCDX_TRY(read_axis(&spec, &options, &stretched, error));
    if (spec.layout.lines > 0 && ccdx_output_overlaps_itself(&spec.layout))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "out_strides make the elements of an output overlap one another");
    plan->layout = spec.layout;
    plan->single_precision = spec.single_precision;

    CCDX_TRY(ccdx_team_create(&plan->team, context, error));
    if (stretched)
        CCDX_TRY(ccdx_metric_create(&plan->metric, plan->team.context, &spec, options.coordinates,
                                    error));
    spec.metric = plan->metric;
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
