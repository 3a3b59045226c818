#include "stepping/judge.h"

#include "problem/single.h"
#include "stepping/allowance.h"
#include "stepping/following.h"
#include "stepping/warnings/blow_up.h"

/* The true solution stays within its data. Overshoots on a coarse grid stay far below this. */
static const double blow_up_growth = 100;
/* Without a tolerance, the data shorten a step to no less than this share of the time between
 * spot checks. That gets over a jump, even in a pulse of 1/200 of the run. */
static const double finest_following = 1.0 / 1024;
enum { MOST_FORCED_STEPS = 1000 };

/* Walls or forcing can speed the flow up within a step, and make it too long for its result. Of a
 * large step the estimate is judge enough. */
static bool is_unstable(const ccdx_solver *solver) {
    const struct ccdx_stable_region *region = &solver->setup.method.region;
    const struct ccdx_range *range = &solver->attempt.found.range;
    return !range->finite || (region->imaginary > 0 &&
                              solver->attempt.dt > ccdx_solver_dt_limit(solver, region, range));
}

static ccdx_status meet_tolerance(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_controller *controller = &solver->controller;
    const int order = solver->setup.method.error.order;
    struct ccdx_excess excess = {0};
    double of_estimate, bias;
    CCDX_TRY(ccdx_excess_of(solver, solver->attempt.found.error, &of_estimate, error));
    if (of_estimate <= 1)
        CCDX_TRY(ccdx_check_following(solver, &excess, error));
    excess.seen = ccdx_larger(excess.seen, of_estimate);
    if (ccdx_controller_refuses(controller, &excess, order))
        return CCDX_OK;
    CCDX_TRY(ccdx_find_bias(solver, &bias, error));
    ccdx_controller_accept(controller, &excess, order, bias, solver->state.step);
    if (controller->forced_steps <= MOST_FORCED_STEPS)
        return CCDX_OK;
    controller->forced_steps = 0;
    return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                     "no step meets the tolerance %g at t = %.6g, where the clock measures none "
                     "below %.2g: the data or the solution are singular or noisy there, or the "
                     "clock must start nearer to 0",
                     solver->setup.problem.options.tolerance, solver->state.t,
                     ccdx_shortest_step(solver->state.t));
}

/* Without a tolerance, only the data can shorten a stable step. */
static ccdx_status follow_data(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double shortest = ccdx_larger(finest_following * ccdx_check_spacing(attempt),
                                        ccdx_shortest_step(attempt->step.begin));
    const bool was_short = solver->controller.follows_data || solver->state.next_dt > 0;
    struct ccdx_excess excess = {0};
    if (was_short || attempt->dt > shortest)
        CCDX_TRY(ccdx_check_following(solver, &excess, error));
    bool random = false;
    if (excess.seen > 1 || excess.hidden > 1)
        CCDX_TRY(ccdx_has_random_data(solver, &random, error));
    if (random)
        excess = (struct ccdx_excess){0};
    ccdx_controller_follow(&solver->controller, &excess, was_short, shortest,
                           ccdx_safe_short_step(solver));
    return CCDX_OK;
}

/* Widens the bounds on the solution by the data of the attempt. */
static void bound_by_data(ccdx_solver *solver) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_series *series = solver->series;
    attempt->data = solver->data;
    attempt->most_added = solver->most_added;
    if (series[CCDX_WALL_VALUES].exists)
        ccdx_range_merge(&attempt->data, &series[CCDX_WALL_VALUES].range);
    if (series[CCDX_FORCING].exists)
        attempt->most_added += attempt->dt * ccdx_range_size(&series[CCDX_FORCING].range);
    if (!series[CCDX_WALL_SLOPES].exists)
        return;
    /* A slope feeds the solution by diffusion, at up to 8 nu / h, and by what flows in. */
    const struct ccdx_bounds *bounds = &solver->setup.bounds;
    const double speed = 8 * ccdx_problem_diffusion_speed(&solver->setup.problem, bounds) +
                         ccdx_bounds_fastest(bounds);
    attempt->most_added += attempt->dt * ccdx_range_size(&series[CCDX_WALL_SLOPES].range) * speed;
}

static ccdx_status judge_length(ccdx_solver *solver, double size, ccdx_error *error) {
    if (is_unstable(solver))
        return ccdx_controller_halve(&solver->controller) ? CCDX_OK
                                                          : ccdx_blow_up(solver, true, error);
    const bool has_tolerance = solver->setup.problem.options.tolerance > 0;
    bool followed = false;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        followed |= solver->series[kind].followed;
    if (!has_tolerance && !followed) {
        solver->controller.again = false;
        return CCDX_OK;
    }
    CCDX_TRY(ccdx_allowance_set(solver, size, error));
    return has_tolerance ? meet_tolerance(solver, error) : follow_data(solver, error);
}

ccdx_status ccdx_attempt_judge(ccdx_solver *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const struct ccdx_range *range = &attempt->found.range;
    bound_by_data(solver);
    const double size = ccdx_range_size(range);
    const double bound = solver->setup.problem.equation.has_maximum_principle
                             ? ccdx_range_size(&attempt->data) + attempt->most_added
                             : INFINITY;
    if (!ccdx_problem_has_fixed_steps(&solver->setup.problem))
        CCDX_TRY(judge_length(solver, ccdx_smaller(size, bound), error));
    const double credible =
        blow_up_growth * ccdx_larger(bound, ccdx_smallest_size(solver->state.precision));
    if (!solver->controller.again && !(range->finite && size <= credible))
        return ccdx_blow_up(solver, false, error);
    return CCDX_OK;
}
