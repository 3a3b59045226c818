#include "derivative/coordinates.h"
#include "derivative/gaps.h"
#include "derivative/overlap.h"
#include "derivative/split.h"
#include "machine/float_mode.h"
#include "machine/memory.h"
#include "scheme/seam.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct ccdx_plan {
    struct ccdx_team team;
    struct ccdx_operator *derivative, *gaps; /* the second is NULL without that option */
    void *metric, *table;
    struct ccdx_split_axis *split; /* NULL on one rank */
    struct ccdx_layout layout;
    bool single_precision, periodic;
    int axis;
    ccdx_error of_coordinates, of_data; /* warnings; empty for none */
};

static ccdx_status read_axis(ccdx_plan *plan, struct ccdx_operator_spec *spec,
                             const ccdx_plan_options *options, ccdx_error *error) {
    char name[24];
    snprintf(name, sizeof name, "axis %d", options->axis);
    const struct ccdx_split_axis *split = plan->split;
    const ptrdiff_t points = split ? split->starts[split->ranks->count] : spec->layout.along.count;
    const double *const coordinates = split ? split->coordinates : options->coordinates;
    spec->axis = (struct ccdx_axis){points, coordinates ? 1 : options->spacing, options->periodic,
                                    .closure = options->closure};
    CCDX_TRY(ccdx_axis_check(&spec->axis, name, spec->single_precision, error));
    if (!coordinates)
        return CCDX_OK;
    if (options->spacing != 0)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "both coordinates and a spacing (%g) are given: give one",
                         options->spacing);
    const ccdx_status status = ccdx_coordinates_read(spec, plan->team.context, coordinates, name,
                                                     &plan->of_coordinates, error);
    plan->metric = spec->metric;
    plan->table = spec->table;
    return status;
}

static ccdx_status read_options(ccdx_plan *plan, ccdx_plan_options *options,
                                const ccdx_plan_options *given, ccdx_context *context,
                                ccdx_error *error) {
    CCDX_TRY(ccdx_copy_options(options, sizeof *options, offsetof(ccdx_plan_options, gaps), given,
                               "ccdx_plan_defaults", error));
    if (options->precision != CCDX_DOUBLE && options->precision != CCDX_FLOAT)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown precision %d",
                         (int)options->precision);
    if (options->add && !isfinite(ccdx_rounded(options->precision, options->multiple)))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "multiple is %g: it must be finite in the plan's precision",
                         options->multiple);
    if (!options->add && options->multiple != 0 && options->multiple != 1)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "multiple is %g, which needs add to be set",
                         options->multiple);
    if (options->add && options->gaps)
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "both add and gaps are set: write to an array of its own, and add that");
    CCDX_TRY(ccdx_layout_create(&plan->layout, options, error));
    CCDX_TRY(ccdx_team_create(&plan->team, context, error));
    plan->single_precision = options->precision == CCDX_FLOAT;
    plan->periodic = options->periodic;
    plan->axis = options->axis;
    if (options->gaps && plan->team.context->ranks)
        return CCDX_FAIL(
            error, CCDX_ERROR_UNSUPPORTED,
            "gaps is set, but the axis is split over ranks: give each rank whole lines");
    if (plan->team.context->ranks &&
        !(plan->split = ccdx_allocate_zeros(sizeof *plan->split, error)))
        return CCDX_ERROR_MEMORY;
    return CCDX_OK;
}

static ccdx_status create_operator(ccdx_plan *plan, const ccdx_plan_options *options,
                                   ccdx_error *error) {
    struct ccdx_operator_spec spec = {plan->layout, .single_precision = plan->single_precision,
                                      .addition = {options->add, options->multiple}};
    CCDX_TRY(read_axis(plan, &spec, options, error));
    if (spec.layout.lines > 0 && ccdx_output_overlaps_itself(&spec.layout))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "out_strides make the elements of an output overlap one another");
    if (plan->split)
        CCDX_TRY(ccdx_split_prepare(plan->split, &spec, error));
    CCDX_TRY(ccdx_operator_create(&plan->derivative, plan->team.context, &spec, error));
    ccdx_team_size(&plan->team, plan->derivative->worthwhile_workers);
    ccdx_team_reserve(&plan->team, plan->derivative->scratch_bytes);
    if (options->gaps) {
        CCDX_TRY(ccdx_gaps_create(&plan->gaps, plan->team.context, &spec,
                                  spec.metric || spec.table ? options->coordinates : NULL, error));
        ccdx_team_reserve(&plan->team, plan->gaps->scratch_bytes);
    }
    return ccdx_team_allocate(&plan->team, error);
}

static CCDX_NOINLINE ccdx_status set_up(ccdx_plan *plan, ccdx_context *context,
                                        const ccdx_plan_options *given, ccdx_error *error) {
    struct ccdx_ranks *ranks = ccdx_ranks_of(context);
    ccdx_plan_options options;
    CCDX_TRY(ccdx_ranks_agree(ranks, read_options(plan, &options, given, context, error), error));
    if (plan->split)
        CCDX_TRY(ccdx_split_gather(plan->split, ranks, &options, error));
    return ccdx_ranks_agree(ranks, create_operator(plan, &options, error), error);
}

ccdx_status ccdx_plan_create(ccdx_plan **result, ccdx_context *context,
                             const ccdx_plan_options *options, ccdx_error *error) {
    if (!result)
        return ccdx_ranks_agree(
            ccdx_ranks_of(context),
            CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the place for the plan is NULL"), error);
    *result = NULL;
    ccdx_plan *const plan = ccdx_allocate_zeros(sizeof *plan, error);
    if (!plan)
        return ccdx_ranks_agree(ccdx_ranks_of(context), CCDX_ERROR_MEMORY, error);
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
    if (plan->gaps)
        plan->gaps->destroy(plan->gaps);
    if (plan->split)
        ccdx_split_destroy(plan->split);
    free(plan->split);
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

/* Of a split axis, the first rank is the judge. */
static void check_data(ccdx_plan *plan, const void *u) {
    const struct ccdx_split_axis *split = plan->split;
    const struct ccdx_sampled_lines whole = {&plan->layout, plan->layout.along.count,
                                             plan->single_precision};
    *plan->of_data.message = '\0';
    if (!plan->periodic || whole.points < CCDX_SEAM_DEPTH || (split && split->ranks->rank > 0))
        return;
    const ccdx_float_mode host = ccdx_float_mode_enter();
    if (ccdx_repeats_end(split ? &split->sampled : &whole, u, split ? split->last_rows : NULL))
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
    ccdx_plan *plan;
    struct ccdx_operands operands;
    bool refused;
    atomic_bool has_whole_line;
};

static void apply(void *argument, struct ccdx_worker worker) {
    const struct call *call = argument;
    call->plan->derivative->apply(call->plan->derivative, &call->operands, worker);
}

static void look_for_whole_line(void *argument, struct ccdx_worker worker) {
    struct call *call = argument;
    if (ccdx_gaps_spare_a_line(call->plan->gaps, call->operands.u, worker))
        call->has_whole_line = true;
}

static void apply_to_gaps(void *argument, struct ccdx_worker worker) {
    const struct call *call = argument;
    call->plan->gaps->apply(call->plan->gaps, &call->operands, worker);
}

static void run_with_gaps(struct call *call) {
    struct ccdx_team *team = &call->plan->team;
    ccdx_team_run(team, look_for_whole_line, call);
    if (call->has_whole_line)
        ccdx_team_run(team, apply, call);
    ccdx_team_run(team, apply_to_gaps, call);
}

/* A rank whose arrays were refused still takes part, so that no other waits for it. */
static void apply_with_neighbours(void *argument) {
    struct call *call = argument;
    ccdx_plan *plan = call->plan;
    ccdx_split_send(plan->split, &plan->team, call->refused ? NULL : call->operands.u);
    if (!call->refused)
        ccdx_team_run(&plan->team, apply, call);
    ccdx_split_receive(plan->split, &plan->team, call->refused ? NULL : &call->operands);
}

static ccdx_status execute(ccdx_plan *plan, bool single_precision, const void *u, void *du,
                           void *d2u, ccdx_error *error) {
    if (!plan)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "plan is NULL");
    ccdx_status status = CCDX_OK;
    if (plan->single_precision != single_precision)
        status = CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the plan was made for %s",
                           single_precision ? "double: call ccdx_plan_execute"
                                            : "float: call ccdx_plan_execute_float");
    if (plan->layout.lines == 0)
        return status;
    if (status == CCDX_OK)
        status = check_arrays(plan, u, du, d2u, error);
    struct call call = {plan, {.u = u, .du = du, .d2u = d2u}, status != CCDX_OK, false};
    if (plan->split)
        ccdx_team_hold(&plan->team, apply_with_neighbours, &call);
    CCDX_TRY(status);
    check_data(plan, u);
    if (plan->gaps)
        run_with_gaps(&call);
    else if (!plan->split)
        ccdx_team_run(&plan->team, apply, &call);
    return ccdx_ranks_status(plan->team.context->ranks, error);
}

ccdx_status ccdx_plan_execute(ccdx_plan *plan, const double *u, double *du, double *d2u,
                              ccdx_error *error) {
    return execute(plan, false, u, du, d2u, error);
}

ccdx_status ccdx_plan_execute_float(ccdx_plan *plan, const float *u, float *du, float *d2u,
                                    ccdx_error *error) {
    return execute(plan, true, u, du, d2u, error);
}
