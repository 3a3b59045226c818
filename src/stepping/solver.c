#include "stepping/solver.h"

#include "fronts/pencils.h"
#include "problem/single.h"
#include "problem/tables.h"
#include "stepping/bounds.h"
#include "stepping/rules.h"
#include "stepping/warnings/warnings.h"

#include <math.h>
#include <stdlib.h>

double ccdx_solver_dt_limit(const ccdx_solver *solver, const struct ccdx_stable_region *region,
                            const struct ccdx_range *range) {
    const struct ccdx_bounds bounds = ccdx_setup_bounds(&solver->setup, range);
    const struct ccdx_spectrum spectrum = ccdx_problem_spectrum(&solver->setup.problem, &bounds);
    return ccdx_stable_limit(region, &spectrum);
}

void ccdx_solver_publish_bounds(ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    ccdx_solver_state *state = &solver->state;
    solver->spectrum = ccdx_problem_spectrum(problem, &solver->setup.bounds);
    state->dt_limit = ccdx_stable_limit(&solver->short_region, &solver->spectrum);
    state->peclet = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        if (!problem->axes[axis].periodic)
            state->peclet = ccdx_larger(ccdx_peclet(solver, axis, ccdx_speed(solver, axis),
                                                    problem->spacings[axis].at_walls),
                                        state->peclet);
}

void ccdx_solver_publish(ccdx_solver *solver, const struct ccdx_range *range) {
    const struct ccdx_pde *equation = &solver->setup.problem.equation;
    ccdx_solver_state *state = &solver->state;
    solver->range = *range;
    solver->setup.bounds = ccdx_setup_bounds(&solver->setup, range);
    solver->has_bounds = !ccdx_probe_is_due(solver);
    solver->setup.evaluation.fits_floats = ccdx_rates_fit_floats(solver);
    ccdx_solver_publish_bounds(solver);
    state->peak_size = ccdx_larger(ccdx_range_size(range), state->peak_size);
    state->peak_range = ccdx_larger(ccdx_range_width(range), state->peak_range);
    state->threads = solver->setup.team.workers;
    state->field_min = solver->published[0];
    state->field_max = solver->published[1];
    for (int f = 0; f < equation->fields; ++f) {
        /* Adding zero gives -0 and +0 one sign, whichever a thread met first. */
        solver->published[0][f] = range->min[f] + 0.0;
        solver->published[1][f] = range->max[f] + 0.0;
    }
    for (int f = 0; f < equation->fields && f < 3; ++f) {
        state->min[f] = state->field_min[f];
        state->max[f] = state->field_max[f];
        state->data_min[f] = solver->data.min[f] + 0.0;
        state->data_max[f] = solver->data.max[f] + 0.0;
    }
}

void ccdx_solver_start_from(ccdx_solver *solver, const struct ccdx_range *range, double t,
                            int64_t step) {
    solver->data = *range;
    solver->most_added = 0;
    solver->state.t = t;
    solver->state.step = step;
    solver->state.dt = 0;
    const ccdx_solver_options *options = &solver->setup.problem.options;
    solver->state.next_dt =
        ccdx_problem_has_fixed_steps(&solver->setup.problem) ? 0 : options->start_dt;
    solver->state.peak_size = options->start_size;
    solver->state.peak_range = options->start_range;
    solver->engine->solution_changed = true;
    solver->data_sizes.run = (struct ccdx_interval){0};
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        ccdx_series_forget(&solver->series[kind]);
    struct ccdx_range held = *range;
    for (int c = 0; c < solver->setup.problem.equation.fields; ++c) {
        held.min[c] = ccdx_rounded(options->precision, range->min[c]);
        held.max[c] = ccdx_rounded(options->precision, range->max[c]);
    }
    solver->setup.bounds = (struct ccdx_bounds){0};
    solver->has_inspected = false;
    ccdx_solver_publish(solver, &held);
    ccdx_warnings_start(solver);
    solver->has_inspected = solver->has_bounds;
    if (solver->has_inspected)
        ccdx_warn_at_start(solver);
}

static ccdx_status create_coordinates(ccdx_solver *solver, ccdx_error *error) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const size_t bytes =
        sizeof(double) * (size_t)(problem->points[0] + problem->points[1] + problem->points[2]);
    double *next = solver->coordinates = ccdx_allocate(bytes, error);
    if (!next)
        return CCDX_ERROR_MEMORY;
    for (int axis = 0; axis < 3; next += problem->points[axis++]) {
        ccdx_problem_coordinates(problem, axis, next);
        solver->state.coordinates[axis] = solver->sampler.coordinates[axis] = next;
    }
    solver->state.bytes += bytes;
    return CCDX_OK;
}

/* Where a solver is made: alone, with other ranks, or in a batch, perhaps after another. */
struct grouping {
    bool in_batch;
    const ccdx_solver *before;
    struct ccdx_ranks *ranks;
};

/* A long line fills the lanes with its own pieces, and so stays in cache. */
static bool suits_lanes(const struct ccdx_problem *problem) {
    const struct ccdx_axis *axis = &problem->axes[0];
    return problem->equation.has_nu && problem->dimensions == 1 &&
           axis->points <= CCDX_LONGEST_IN_LANES && !axis->metric &&
           axis->walls[0][0] == CCDX_GIVES_VALUE && axis->walls[1][0] == CCDX_GIVES_VALUE &&
           !problem->options.capture_shocks && (axis->periodic || problem->options.tolerance == 0);
}

static ccdx_status create_engine(ccdx_solver *solver, struct grouping grouping, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    if (setup->team.context->backend)
        return ccdx_packed_engine_create(&solver->engine, setup, error);
    if (ccdx_problem_suits_implicit(&setup->problem) ||
        (grouping.in_batch && suits_lanes(&setup->problem)))
        return ccdx_lane_engine_create(&solver->engine, setup,
                                       grouping.before ? grouping.before->engine : NULL, error);
    return ccdx_brick_engine_create(&solver->engine, setup, error);
}

/* With a tolerance, RK3 must hold the walls. Left to the equation, they add an error of first order
 * in dt that its estimate does not see. */
static void choose_method(ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    struct ccdx_method *method = &solver->setup.method;
    solver->short_region = ccdx_family_region(CCDX_FEWEST_STAGES);
    if (problem->options.tolerance == 0) {
        ccdx_method_rk3(method);
    } else if (ccdx_problem_suits_implicit(problem) && !solver->setup.team.context->backend) {
        ccdx_method_ark(method);
    } else {
        ccdx_family_solve(&solver->family, ccdx_problem_suits_large_steps(problem)
                                               ? CCDX_MOST_STAGES
                                               : CCDX_FEWEST_STAGES);
        ccdx_family_member(method, &solver->family, CCDX_FEWEST_STAGES);
    }
}

static ccdx_status create_series(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    setup->walls = ccdx_walls_of(&setup->problem, CCDX_GIVES_VALUE);
    setup->slopes = ccdx_walls_of(&setup->problem, CCDX_GIVES_SLOPE);
    solver->sampler.setup = setup;
    solver->sampler.engine = solver->engine;
    solver->state.bytes += solver->engine->bytes + (size_t)ccdx_tables_bytes(&setup->problem);
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind) {
        solver->series[kind] = ccdx_series_of(&solver->sampler, kind);
        solver->state.bytes += ccdx_series_bytes(&solver->series[kind]);
    }
    /* The engine's pages are still untouched. */
    CCDX_TRY(ccdx_engine_check_memory(&setup->problem, (double)solver->state.bytes,
                                      (double)solver->engine->bytes, error));
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        CCDX_TRY(ccdx_series_allocate(&solver->series[kind], error));
    return CCDX_OK;
}

static CCDX_NOINLINE ccdx_status allocate(ccdx_solver *solver, ccdx_context *context,
                                          const ccdx_solver_options *options,
                                          struct grouping grouping, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    struct ccdx_team *team = &setup->team;
    CCDX_TRY(ccdx_team_create(team, context, error));
    CCDX_TRY(ccdx_problem_read(&setup->problem, options, team->context, error));
    /* Rates are computed in the middle of a stage, so serial ones leave no work to share. */
    team->alone = grouping.in_batch || setup->problem.equation.is_serial;
    setup->evaluation =
        (struct ccdx_evaluation){.pde = &setup->problem.equation,
                                 .arithmetic = team->context->kernels->arithmetic[CCDX_DOUBLE]};
    CCDX_TRY(ccdx_problem_split(&setup->problem, grouping.ranks, error));
    CCDX_TRY(create_engine(solver, grouping, error));
    ccdx_team_reserve(team, ccdx_sampling_scratch_bytes(&setup->problem));
    ccdx_team_reserve(team, ccdx_pencil_scratch_bytes(&setup->problem));
    CCDX_TRY(ccdx_team_allocate(team, error));
    choose_method(solver);
    CCDX_TRY(create_series(solver, error));
    for (int axis = 0; axis < 3; ++axis) {
        CCDX_TRY(ccdx_halos_create(&setup->halos[axis], &setup->problem, axis, error));
        solver->state.bytes += sizeof(double) * (size_t)setup->halos[axis].exchange.size;
    }
    CCDX_TRY(create_coordinates(solver, error));
    CCDX_TRY(ccdx_tables_fill(&setup->problem, solver->state.coordinates, team->context->info.isa,
                              error));
    setup->reports = ccdx_allocate_zeros(sizeof *setup->reports * (size_t)team->capacity, error);
    if (!setup->reports)
        return CCDX_ERROR_MEMORY;

    ccdx_report_collect(setup->reports, team->capacity);
    solver->state.precision = setup->problem.options.precision;
    solver->state.tolerance = setup->problem.options.tolerance;
    solver->state.implicit = setup->method.implicit;
    solver->state.field_count = setup->problem.equation.fields;
    solver->state.field_names = solver->names;
    for (int f = 0; f < solver->state.field_count; ++f)
        solver->names[f] = setup->problem.equation.names[f];
    solver->state.bytes += team->scratch_bytes * (size_t)team->workers;
    return CCDX_OK;
}

static CCDX_NOINLINE ccdx_status initialise(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_setup *setup = &solver->setup;
    const ccdx_solver_options *options = &setup->problem.options;
    ccdx_tables_measure(&setup->problem);
    struct ccdx_range range;
    CCDX_TRY(ccdx_sample_initial(&solver->sampler, options->start_time, &range, error));
    CCDX_TRY(ccdx_check_size_at_start(&range, options->start_step, options->precision, error));
    ccdx_solver_start_from(solver, &range, options->start_time, options->start_step);
    for (int w = 0; w < setup->team.capacity; ++w)
        setup->reports[w].stopwatch.on = options->profile;
    return ccdx_ranks_status(setup->problem.ranks, error);
}

static ccdx_status create(ccdx_solver **result, ccdx_context *context,
                          const ccdx_solver_options *options, struct grouping grouping,
                          ccdx_error *error) {
    if (!result)
        return ccdx_ranks_agree(
            grouping.ranks,
            CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the place for the solver is NULL"), error);
    *result = NULL;
    ccdx_solver *const solver = ccdx_allocate_zeros(sizeof *solver, error);
    if (!solver)
        return ccdx_ranks_agree(grouping.ranks, CCDX_ERROR_MEMORY, error);
    const fenv_t host = ccdx_float_environment_enter();
    ccdx_status status = ccdx_ranks_agree(
        grouping.ranks, allocate(solver, context, options, grouping, error), error);
    if (status == CCDX_OK)
        status = ccdx_problem_check_same(&solver->setup.problem, error);
    fesetenv(&host);
    if (status == CCDX_OK) {
        /* This may start OpenMP's threads, which must inherit the host's floating-point mode. */
        solver->engine->clear(solver->engine);
        solver->setup.evaluation.host_mode = ccdx_float_mode_enter();
        status = initialise(solver, error);
        ccdx_float_mode_set(solver->setup.evaluation.host_mode);
    }
    if (status == CCDX_OK)
        *result = solver;
    else
        ccdx_solver_destroy(solver);
    return status;
}

ccdx_status ccdx_solver_create(ccdx_solver **solver, ccdx_context *context,
                               const ccdx_solver_options *options, ccdx_error *error) {
    return create(solver, context, options, (struct grouping){.ranks = ccdx_ranks_of(context)},
                  error);
}

ccdx_status ccdx_solver_create_batch(ccdx_solver *solvers[], int count, ccdx_context *context,
                                     const ccdx_solver_options *const options[],
                                     ccdx_error *error) {
    if (!solvers || !options)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "%s is NULL", solvers ? "options" : "solvers");
    if (count < 1)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "count is %d: it must be 1 or more", count);
    for (int k = 0; k < count; ++k)
        solvers[k] = NULL;
    ccdx_status status = CCDX_OK;
    for (int k = 0; k < count && status == CCDX_OK; ++k)
        status = create(&solvers[k], k ? solvers[0]->setup.team.context : context, options[k],
                        (struct grouping){true, k ? solvers[k - 1] : NULL, NULL}, error);
    for (int k = 0; k < count && status != CCDX_OK; ++k) {
        ccdx_solver_destroy(solvers[k]);
        solvers[k] = NULL;
    }
    return status;
}

void ccdx_solver_destroy(ccdx_solver *solver) {
    if (!solver)
        return;
    if (solver->engine)
        solver->engine->destroy(solver->engine);
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        ccdx_series_destroy(&solver->series[kind]);
    for (int axis = 0; axis < 3; ++axis)
        ccdx_exchange_destroy(&solver->setup.halos[axis].exchange);
    ccdx_problem_destroy(&solver->setup.problem);
    ccdx_team_destroy(&solver->setup.team);
    free(solver->setup.reports);
    free(solver->coordinates);
    free(solver);
}

const ccdx_solver_state *ccdx_solver_get_state(const ccdx_solver *solver) {
    return solver ? &solver->state : NULL;
}
