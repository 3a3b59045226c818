#include "stepping/control.h"

#include "problem/single.h"
#include "stepping/allowance.h"
#include "stepping/following.h"
#include "stepping/length.h"
#include "stepping/warnings/blow_up.h"

#include <float.h>

static const double safety = 0.9;
/* The true solution stays within its data. Overshoots on a coarse grid stay far below this. */
static const double blow_up_growth = 100;
/* How far error control changes a step at once. */
static const double most_growth = 5, most_shrinking = 0.2;
/* Without a tolerance, the data shorten a step to no less than this share of the time between
 * looks. That gets over a jump, even in a pulse of 1/200 of the run. */
static const double finest_following = 1.0 / 1024;
enum { MOST_LET_PASS = 1000 };

static double tried_length(const struct ccdx_attempt *attempt) {
    return ccdx_smaller(attempt->dt, attempt->longest);
}

/* Walls or forcing can speed the flow up within a step, and make it too long for its result. Of a
 * large step the estimate is judge enough. */
static bool is_unstable(const ccdx_burgers *solver) {
    const struct ccdx_stable_region *region = &solver->setup.method.region;
    const struct ccdx_range *range = &solver->attempt.found.range;
    return !range->finite || (region->imaginary > 0 &&
                              solver->attempt.dt > ccdx_solver_dt_limit(solver, region, range));
}

static void shorten(struct ccdx_attempt *attempt, double factor, double shortest) {
    attempt->again = true;
    attempt->longest = fmax(fmax(factor, most_shrinking) * tried_length(attempt), shortest);
}

/* `ideal` is the factor for the step that would just meet the allowance. */
static void let_stand(struct ccdx_attempt *attempt, double ideal) {
    const double factor = fmin(fmax(ideal, most_shrinking), attempt->again ? 1 : most_growth);
    /* A step that was cut short to land says nothing against the longer one. */
    const double next = fmax(factor * attempt->dt, fmin(attempt->longest, ideal * attempt->dt));
    attempt->next_dt = fmin(next, DBL_MAX);
    attempt->again = false;
}

static void stop_before_hidden(struct ccdx_attempt *attempt,
                               const struct ccdx_following *following) {
    shorten(attempt, 0.7 / cbrt(following->hidden), following->clean_until - attempt->step.begin);
}

/* Errors cancel from period to period if the steps keep one length. So a bias first stops their
 * growth, and only a large one shortens them. A jump looks like one, and must not stall them. */
static double without_bias(double ideal, double bias, int order) {
    const double large = 20, creep = 0.005;
    if (bias < 1)
        return fmin(ideal, pow(bias, -1.0 / order));
    if (bias < large)
        return fmin(ideal, 1 + creep / bias);
    return fmin(ideal, fmax(pow(bias / large, -1.0 / order), fmin(ideal, most_growth) / 4));
}

static ccdx_status meet_tolerance(ccdx_burgers *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    struct ccdx_following following = {0};
    double excess;
    CCDX_TRY(ccdx_excess_of(solver, attempt->found.error, &excess, error));
    if (excess <= 1)
        CCDX_TRY(ccdx_check_following(solver, &following, error));
    excess = ccdx_larger(following.bend, excess);
    /* A second refusal shows that the error falls more slowly than its order: the data are rough.
     */
    const int order = attempt->again && excess > 1 ? 1 : solver->setup.method.error_order;
    const double ideal = safety * pow(excess, -1.0 / order);
    const double shortest = ccdx_shortest_step(attempt->step.begin);
    const bool can_shorten = tried_length(attempt) > shortest;
    if (excess > 1 && can_shorten) {
        shorten(attempt, ideal, shortest);
    } else if (following.hidden > 1 && can_shorten) {
        stop_before_hidden(attempt, &following);
    } else {
        attempt->let_pass = excess > 1 ? attempt->let_pass + 1 : 0;
        double bias;
        CCDX_TRY(ccdx_find_bias(solver, &bias, error));
        let_stand(attempt, without_bias(ideal, bias, order));
    }
    if (attempt->let_pass <= MOST_LET_PASS)
        return CCDX_OK;
    attempt->let_pass = 0;
    return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                     "no step meets the tolerance %g at t = %.6g, where the clock measures none "
                     "below %.2g: the data or the solution are singular or noisy there, or the "
                     "clock must start nearer to 0",
                     solver->setup.problem.options.tolerance, solver->state.t, shortest);
}

/* Without a tolerance, only the data can shorten a stable step. */
static ccdx_status follow_data(ccdx_burgers *solver, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double shortest = ccdx_larger(finest_following * ccdx_look_spacing(attempt),
                                        ccdx_shortest_step(attempt->step.begin));
    const bool was_short = attempt->follows_data || solver->state.next_dt > 0;
    struct ccdx_following following = {0};
    if (was_short || attempt->dt > shortest)
        CCDX_TRY(ccdx_check_following(solver, &following, error));
    bool random = false;
    if (following.bend > 1 || following.hidden > 1)
        CCDX_TRY(ccdx_has_random_data(solver, &random, error));
    if (random)
        following = (struct ccdx_following){0};
    const double ideal = safety / sqrt(following.bend);
    attempt->follows_data =
        (following.bend > 1 || following.hidden > 1) && tried_length(attempt) > shortest;
    if (!attempt->follows_data) {
        let_stand(attempt, ideal);
        const bool stays_short =
            was_short && attempt->next_dt < ccdx_rk3_region.safety * solver->state.dt_limit;
        attempt->next_dt = stays_short ? ccdx_larger(attempt->next_dt, shortest) : 0;
    } else if (following.bend > 1) {
        shorten(attempt, ideal, shortest);
    } else {
        stop_before_hidden(attempt, &following);
    }
    return CCDX_OK;
}

/* Widens the bounds on the solution by the data of the attempt. */
static void bound_by_data(ccdx_burgers *solver) {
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

static ccdx_status judge_length(ccdx_burgers *solver, double size, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    if (is_unstable(solver)) {
        shorten(attempt, 0.5, 0);
        return attempt->longest > ccdx_shortest_step(attempt->step.begin)
                   ? CCDX_OK
                   : ccdx_blow_up(solver, true, error);
    }
    const bool has_tolerance = solver->setup.problem.options.tolerance > 0;
    bool followed = false;
    for (enum ccdx_data kind = 0; kind < CCDX_KINDS_OF_DATA; ++kind)
        followed |= solver->series[kind].followed;
    if (!has_tolerance && !followed) {
        attempt->again = false;
        return CCDX_OK;
    }
    CCDX_TRY(ccdx_allowance_set(solver, size, error));
    return has_tolerance ? meet_tolerance(solver, error) : follow_data(solver, error);
}

ccdx_status ccdx_attempt_judge(ccdx_burgers *solver, ccdx_error *error) {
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
    if (!attempt->again && !(range->finite && size <= credible))
        return ccdx_blow_up(solver, false, error);
    return CCDX_OK;
}
