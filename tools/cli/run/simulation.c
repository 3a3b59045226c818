#include "run/simulation.h"

#include "run/warnings.h"

#include <ccdx/dense.h>
#include <math.h>

volatile sig_atomic_t stop_signal;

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
    if (!execution->dense)
        return succeeded(ccdx_context_create(context, &options, &error), &error);
#ifdef HAVE_DENSE
    return succeeded(ccdx_dense_context_create(context, &options, &error), &error);
#else
    return REFUSE("this ccdx was built without the dense backend");
#endif
}

static ccdx_burgers_options solver_options(struct simulation *simulation, bool with_initial) {
    const struct problem *problem = simulation->problem;
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = problem->dimensions;
    options.closure = problem->closure;
    options.nu = problem->nu;
    options.dt = problem->dt;
    options.profile = simulation->execution.profile;
    options.parallel_callbacks = true;
    options.initial = with_initial ? fields_initial : NULL;
    options.boundary = fields_boundary;
    options.user = &simulation->fields;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        options.points[axis] = problem->points[axis];
        options.lower[axis] = problem->lower[axis];
        options.upper[axis] = problem->upper[axis];
        if (problem->periodic[axis])
            options.sides[axis][0] = options.sides[axis][1] = CCDX_SIDE_PERIODIC;
        if (problem->forcing[axis])
            options.forcing = fields_forcing;
    }
    return options;
}

bool simulation_create(struct simulation *simulation, const struct problem *problem,
                       const struct execution *execution, bool with_initial) {
    *simulation =
        (struct simulation){.problem = problem, .execution = *execution, .shortest_dt = INFINITY};
    if (!create_context(&simulation->context, execution) ||
        !fields_create(&simulation->fields, problem,
                       ccdx_context_get_info(simulation->context)->threads, with_initial))
        return false;

    const ccdx_burgers_options options = solver_options(simulation, with_initial);
    ccdx_error error;
    /* The case has checked all else, so what the library can still refuse is the grid's size. */
    if (ccdx_burgers_create(&simulation->solver, simulation->context, &options, &error) != CCDX_OK)
        return REFUSE_AT(entries_find(&problem->entries, "grid", "points"), "%s", error.message);
    simulation->state = ccdx_burgers_get_state(simulation->solver);
    if (!fields_keep_steady(&simulation->fields, simulation->state->coordinates))
        return false;
    if (with_initial && !problem->built_in && !execution->quiet)
        warn_if_walls_disagree(simulation);
    return true;
}

void simulation_free(struct simulation *simulation) {
    ccdx_burgers_destroy(simulation->solver);
    fields_free(&simulation->fields);
    ccdx_context_destroy(simulation->context);
}

bool simulation_advance(struct simulation *simulation, double t) {
    const ccdx_burgers_state *state = simulation->state;
    if (simulation->steps_timed == 0)
        simulation->progress = progress_start(state->t, simulation->problem->t_end);
    ccdx_status status = CCDX_OK;
    ccdx_error error;
    warn_of_trouble(simulation);
    while (state->t < t && !stop_signal) {
        const double start = seconds_now();
        status = ccdx_burgers_step(simulation->solver, t, &error);
        if (status != CCDX_OK)
            break;
        const double end = seconds_now();
        simulation->seconds += end - start;
        ++simulation->steps_timed;
        simulation->shortest_dt = fmin(simulation->shortest_dt, state->dt);
        warn_of_trouble(simulation);
        progress_update(&simulation->progress, state->t, end);
    }
    if (status != CCDX_OK || stop_signal || state->t >= simulation->problem->t_end)
        progress_erase(&simulation->progress);
    return succeeded(status, &error);
}

double ns_per_point_step(const struct simulation *simulation) {
    const double work =
        (double)problem_points(simulation->problem) * (double)simulation->steps_timed;
    return work > 0 ? 1e9 * simulation->seconds / work : NAN;
}

void read_block(const struct simulation *simulation, int component, const ccdx_block *block,
                double *values) {
    ccdx_burgers_get_field(simulation->solver, component, block->start, block->count, values, NULL);
}
