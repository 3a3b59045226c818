#include "run/simulation.h"

#include "case/blocks.h"
#include "case/stretch.h"
#include "ranks/ranks.h"
#include "run/blas.h"
#include "run/orders.h"
#include "run/remedies.h"
#include "run/walls.h"

#include <ccdx/dense.h>
#include <math.h>
#include <stdlib.h>

bool isa_named(const char *name, ccdx_isa *isa) {
    for (ccdx_isa known = CCDX_ISA_AUTO; ccdx_isa_name(known); ++known)
        if (equal(name, ccdx_isa_name(known))) {
            *isa = known;
            return true;
        }
    return false;
}

bool create_context(ccdx_context **context, const struct execution *execution) {
    ccdx_context_options options = ccdx_context_defaults();
    options.isa = execution->isa;
    options.threads = execution->threads;
    options.pin = true;
    ccdx_error error;
    if (execution->split)
        return succeeded(ranks_create_context(context, &options, &error), &error);
    if (!execution->dense)
        return succeeded(ccdx_context_create(context, &options, &error), &error);
#ifdef HAVE_DENSE
    return succeeded(ccdx_dense_context_create(context, &options, &error), &error);
#else
    return REFUSE("this ccdx was built without the dense backend");
#endif
}

ccdx_solver_options problem_options(const struct problem *problem) {
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = problem->dimensions;
    options.closure = problem->closure;
    options.precision = problem->precision;
    options.equation = problem->model.has_own_equation ? &problem->equation : NULL;
    options.nu = problem->model.has_own_equation ? 0 : problem->nu;
    options.parallel_callbacks = true;
    options.dt = problem->dt;
    options.tolerance = problem->tolerance;
    options.capture_shocks = problem->model.capture_shocks;
    options.start_time = problem->t_start;
    /* A built-in case is smooth within a time of 1, however short the run. */
    options.span[0] =
        problem->built_in ? fmin(problem->t_start, problem->t_end - 1) : problem->t_start;
    options.span[1] = problem->t_end;
    for (int k = 0; k < 6 * 3 && !problem->model.has_own_equation; ++k) {
        const int face = k / 3, component = k % 3;
        options.neumann[face / 2][face % 2][component] =
            problem->model.walls[face][component] == NEUMANN;
        options.outflow[face / 2][face % 2][component] =
            problem->model.walls[face][component] == OUTFLOW;
    }
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        options.points[axis] = problem->points[axis];
        options.lower[axis] = problem->lower[axis];
        options.upper[axis] = problem->upper[axis];
        if (problem->periodic[axis])
            options.sides[axis][0] = options.sides[axis][1] = CCDX_SIDE_PERIODIC;
    }
    return options;
}

static int read_restart(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)t;
    const struct simulation *simulation =
        (struct simulation *)((char *)user - offsetof(struct simulation, fields));
    bool ok = true;
    for (int c = 0; ok && c < simulation->problem->model.field_count; ++c)
        ok = read_from(simulation->restart->reader, c, block, values[c]);
    return !ok;
}

ccdx_solver_options simulation_options(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    const struct restart *restart = simulation->restart;
    ccdx_solver_options options = problem_options(problem);
    options.profile = simulation->execution.profile;
    options.initial = restart ? read_restart : fields_initial;
    options.boundary = fields_boundary;
    options.user = (void *)&simulation->fields;
    for (int axis = 0; axis < 3; ++axis)
        options.coordinates[axis] = simulation->coordinates[axis];
    if (problem_has_forcing(problem))
        options.forcing = fields_forcing;
    options.steady_boundary = fields_have_steady_boundary(&simulation->fields);
    options.steady_forcing = fields_have_steady_forcing(&simulation->fields);
    if (restart) {
        options.start_time = restart->t;
        options.start_step = restart->step;
        options.start_dt = restart->next_dt;
        options.start_size = restart->peak_size;
        options.start_range = restart->peak_range;
    }
    return options;
}

void tell_warnings(struct simulation *simulation) {
    const ccdx_solver_state *state = simulation->state;
    while (!simulation->execution.quiet && simulation->warnings_told < state->warning_count) {
        const int number = simulation->warnings_told++;
        progress_erase(&simulation->progress);
        warn("%s%s", state->warnings[number].message,
             spelling_of(ccdx_solver_get_advice(simulation->solver, number)).text);
    }
}

void tell_of_threads(const struct simulation *simulation) {
    const int asked = simulation->execution.threads, used = simulation->state->threads;
    if (used < asked)
        tell("note: this run uses %d of the %d threads, since %s", used, asked,
             ccdx_context_get_info(simulation->context)->threads < asked ? "OpenMP allows no more"
             : simulation->state->implicit ? "an implicit step cannot be shared"
                                           : "a short random line is solved as in its data set");
}

bool on_all_ranks(const struct simulation *simulation, bool ok) {
    return simulation->execution.split ? ranks_agree(ok) : ok;
}

static ccdx_solver_part own_part(const struct simulation *simulation) {
    const ccdx_solver_options options = problem_options(simulation->problem);
    ccdx_solver_part part = {.ranks = 1, .parts = {1, 1, 1}};
    memcpy(part.count, simulation->problem->points, sizeof part.count);
    if (simulation->execution.split)
        ccdx_solver_find_part(&part, own_rank(), rank_count(), &options, NULL);
    return part;
}

static bool find_coordinates(struct simulation *simulation) {
    struct problem *problem = simulation->problem;
    const struct restart *restart = simulation->restart;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const size_t points = (size_t)problem->points[axis];
        if (!problem->stretch[axis])
            continue;
        simulation->coordinates[axis] =
            restart ? memcpy(allocate(points, sizeof(double)), restart->coordinates[axis],
                             points * sizeof(double))
                    : stretched_coordinates(problem, axis);
        if (!simulation->coordinates[axis])
            return false;
    }
    return true;
}

static bool prepare(struct simulation *simulation) {
    const ccdx_solver_part part = own_part(simulation);
    const ccdx_block box = box_of(&part);
    const int threads = ccdx_context_get_info(simulation->context)->threads;
    if (simulation->execution.split)
        simulation->boxes = ranks_gather(&box, sizeof box);
    return on_all_ranks(simulation, find_coordinates(simulation)) &&
           on_all_ranks(simulation,
                        fields_create(&simulation->fields, simulation->problem, &part,
                                      simulation->coordinates, threads, !simulation->restart));
}

bool simulation_prepare(struct simulation *simulation, struct problem *problem,
                        const struct execution *execution, ccdx_context *context) {
    *simulation =
        (struct simulation){.problem = problem, .execution = *execution, .context = context};
    return prepare(simulation);
}

/* All ranks get the same status, but only the one whose callback failed has recorded why. */
static bool library_succeeded(const struct simulation *simulation, ccdx_status status) {
    return status == CCDX_OK || on_all_ranks(simulation, false);
}

static bool is_accepted(const ccdx_solver_options *options) {
    ccdx_solver *solver;
    const ccdx_status status = ccdx_solver_create(&solver, NULL, options, NULL);
    ccdx_solver_destroy(solver);
    return status == CCDX_OK;
}

/* Whether a line is accepted with even points, but not with those of the axis. */
static bool is_stretched_badly(const struct simulation *simulation, int axis) {
    ccdx_solver_options line = ccdx_solver_defaults();
    line.dimensions = 1;
    line.closure = simulation->problem->closure;
    line.points[0] = simulation->problem->points[axis];
    line.upper[0] = 1;
    if (!simulation->coordinates[axis] || !is_accepted(&line))
        return false;
    line.coordinates[0] = simulation->coordinates[axis];
    return !is_accepted(&line);
}

/* The case has checked all else, so what the library can still refuse is the grid, or what its
 * precision cannot hold. */
static bool refuse_grid(const struct simulation *simulation, ccdx_status status,
                        const char *message) {
    const struct problem *problem = simulation->problem;
    const bool of_precision = (status == CCDX_ERROR_UNSUPPORTED || status == CCDX_ERROR_CALLBACK) &&
                              !simulation->execution.dense && problem->precision == CCDX_FLOAT;
    const struct entry *entry =
        ccdx_entries_find(&problem->model.entries, "grid", of_precision ? "precision" : "points");
    for (int axis = problem->dimensions - 1; axis >= 0 && status == CCDX_ERROR_ARGUMENT; --axis)
        entry = is_stretched_badly(simulation, axis) ? problem->stretch[axis] : entry;
    return REFUSE("%s: %s", entry ? entry->origin : problem->model.entries.name, message);
}

static int give_up(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user, (void)t, (void)block, (void)values;
    return 1;
}

/* Random fields and stretched axes are made before the solver, and take long on a grid that is far
 * too large. So the library is asked first, for a solver that ends at its first callback. */
static bool check_grid(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    bool prepares = problem->model.scope.draws || problem->model.scope.needs_grid;
    double points = 1;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        prepares |= problem->stretch[axis] != NULL;
        points *= (double)problem->points[axis];
    }
    if (!prepares || points < 1 << 20)
        return true;
    ccdx_solver_options options = problem_options(problem);
    options.initial = give_up;
    options.forcing = problem_has_forcing(problem) ? give_up : NULL;
    ccdx_solver *solver;
    ccdx_error error;
    const ccdx_status status = ccdx_solver_create(&solver, simulation->context, &options, &error);
    return status == CCDX_ERROR_CALLBACK || refuse_grid(simulation, status, error.message);
}

bool simulation_create(struct simulation *simulation, struct problem *problem,
                       const struct execution *execution, const struct restart *restart) {
    *simulation = (struct simulation){.problem = problem,
                                      .execution = *execution,
                                      .owns_context = true,
                                      .rejected_before = restart ? restart->rejected : 0,
                                      .shortest_dt = INFINITY,
                                      .restart = restart};
    if (!create_context(&simulation->context, execution) || !check_grid(simulation) ||
        !prepare(simulation))
        return false;
    const ccdx_solver_options options = simulation_options(simulation), *const list = &options;
    ccdx_error error;
    /* A line that would share lanes in its data set is solved so, and has the same bits. */
    const ccdx_status status =
        problem->dimensions == 1 && problem->points[0] <= CCDX_LONGEST_IN_LANES &&
                problem_is_sample(problem)
            ? ccdx_solver_create_batch(&simulation->solver, 1, simulation->context, &list, &error)
            : ccdx_solver_create(&simulation->solver, simulation->context, &options, &error);
    if (!library_succeeded(simulation, status))
        return refuse_grid(simulation, status, error.message);
    simulation->state = ccdx_solver_get_state(simulation->solver);
    simulation->tolerance = simulation->state->tolerance;
    /* Snapshots of release 1.2 and before lack the count, and have one method throughout. */
    if (restart)
        simulation->stages_before = restart->stages > 0 ? restart->stages
                                                        : ccdx_fewest_stages(simulation->solver) *
                                                              (restart->step + restart->rejected);
    if (!on_all_ranks(simulation,
                      fields_keep_steady(&simulation->fields, simulation->state->coordinates)))
        return false;
    if (simulation->state->precision != problem->precision && !execution->quiet)
        tell("note: %s stays in double precision",
             execution->dense ? "the dense backend" : "a 1D run with a tolerance is implicit, and");
    if (execution->dense && !execution->quiet)
        warn_if_blas_is_narrow();
    if (!restart && !problem->built_in && !execution->quiet)
        tell_if_walls_disagree(&simulation->fields, simulation->solver);
    return true;
}

void simulation_free(struct simulation *simulation) {
    ccdx_solver_destroy(simulation->solver);
    fields_free(&simulation->fields);
    for (int axis = 0; axis < 3; ++axis)
        free(simulation->coordinates[axis]);
    free(simulation->boxes);
    if (simulation->owns_context)
        ccdx_context_destroy(simulation->context);
}

bool simulation_proceed(struct simulation *simulation, double t) {
    const double seconds_between_returns = 0.1;
    const ccdx_solver_state *state = simulation->state;
    if (simulation->steps_timed == 0)
        simulation->progress = progress_start(state->t, simulation->problem->t_end);
    tell_warnings(simulation);
    ccdx_error error;
    const int64_t first_step = state->step;
    const double start = seconds_now();
    if (simulation->execution.split)
        give_order((struct order){ORDER_PROCEED, .t = t});
    const ccdx_status status = ccdx_solver_advance_for(
        simulation->solver, t, simulation->execution.single_steps ? 0 : seconds_between_returns,
        &error);
    const double end = seconds_now();
    if (state->step > first_step) {
        simulation->seconds += end - start;
        simulation->steps_timed += state->step - first_step;
        /* Large steps say nothing of the length that RK3 needs. */
        simulation->shortest_dt =
            fmin(simulation->shortest_dt,
                 simulation->problem->model.has_own_equation ? 0.8 * state->dt_limit : state->dt);
        progress_update(&simulation->progress, state->t, end);
    }
    tell_warnings(simulation);
    if (status != CCDX_OK || state->t >= simulation->problem->t_end)
        progress_erase(&simulation->progress);
    if (library_succeeded(simulation, status))
        return true;
    if (status != CCDX_ERROR_BLOW_UP)
        return succeeded(status, &error);
    return FAIL("%s%s", error.message,
                spelling_of(ccdx_solver_get_advice(simulation->solver, CCDX_OF_BLOW_UP)).text);
}

bool simulation_advance(struct simulation *simulation, double t) {
    bool ok;
    do
        ok = simulation_proceed(simulation, t);
    while (ok && simulation->state->t < t);
    return ok;
}

double ns_per_point_step(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    const double steps = counts_by_stages(simulation) ? (double)simulation->state->stages / 3
                                                      : (double)simulation->steps_timed;
    const double work = (double)problem_points(problem) * steps;
    return work > 0 ? 1e9 * simulation->seconds / work : NAN;
}

void read_block(const struct simulation *simulation, int component, const ccdx_block *block,
                double *values) {
    if (simulation->boxes)
        read_from_ranks(simulation->solver, simulation->boxes, component, block, values);
    else
        ccdx_solver_get_field(simulation->solver, component, block->start, block->count, values,
                              NULL);
}

static bool read_solution(const void *simulation, int component, const ccdx_block *block,
                          double *values) {
    read_block(simulation, component, block, values);
    return true;
}

struct field_reader simulation_reader(const struct simulation *simulation) {
    return (struct field_reader){read_solution, simulation};
}
