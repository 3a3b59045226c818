#include "stepping/length.h"

#include "stepping/allowance.h"

#include <float.h>

double ccdx_shortest_step(double t) {
    return ccdx_larger(4 * DBL_EPSILON * fabs(t), 1e-280);
}

/* The time that is left is divided evenly. If it is a whole number of the longest steps, but for
 * the rounding of the times, that rounding must not add a step. */
static double next_time(double t, double t_end, double longest) {
    const double remaining = t_end - t;
    if (remaining <= longest)
        return t_end;
    const double whole = round(remaining / longest);
    const double rounding = 16 * DBL_EPSILON * fmax(fabs(t), fabs(t_end));
    if (fabs(remaining - whole * longest) <= rounding && rounding < 0.1 * longest)
        return t_end - (whole - 1) * longest;
    const double steps = ceil(remaining / longest);
    return t + (isfinite(steps) ? remaining / steps : longest);
}

/* A part of the time that the largest wave takes to travel or to decay. */
static double first_implicit_step(const ccdx_burgers *solver) {
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const double wavenumber = 2 * M_PI / (options->upper[0] - options->lower[0]);
    const double rate = wavenumber * (ccdx_range_size(&solver->data) + options->nu * wavenumber);
    return sqrt(sqrt(options->tolerance)) / rate;
}

/* Apart from stability. */
static double longest_step(const ccdx_burgers *solver) {
    const ccdx_burgers_state *state = &solver->state;
    const double given = solver->setup.problem.options.dt;
    if (ccdx_problem_has_fixed_steps(&solver->setup.problem))
        return given;
    const double wanted = state->next_dt > 0 ? state->next_dt
                          : solver->setup.method.implicit
                              ? first_implicit_step(solver)
                              : ccdx_rk3_region.safety * state->dt_limit;
    /* The rates are not looked at between the stages, so the steps themselves must be the looks. */
    const double followed = solver->setup.problem.equation.uses_time
                                ? ccdx_smaller(wanted, ccdx_look_spacing(&solver->attempt))
                                : wanted;
    const double measurable = ccdx_larger(followed, ccdx_shortest_step(state->t));
    return given > 0 ? ccdx_smaller(given, measurable) : measurable;
}

/* A step of many stages amplifies their rounding, which must stay below the tolerance, and must not
 * pass for roughness. */
static double most_amplification(const ccdx_burgers *solver) {
    const ccdx_burgers_options *options = &solver->setup.problem.options;
    const double size = ccdx_range_size(&solver->range);
    const double variation = size > 0 ? ccdx_range_width(&solver->range) / size : 1;
    const double noise = fmin(options->tolerance, fmax(1e-4 * fmin(variation, 1), 1e-10));
    /* Floats need all the stages that they can bear, so theirs is a measured error, not a bound. */
    const double rounding = options->precision == CCDX_FLOAT ? FLT_EPSILON / 6 : DBL_EPSILON / 2;
    return noise / rounding;
}

/* Takes the member that reaches t_end in the fewest stages. Returns the longest step for it. */
static double choose_stages(ccdx_burgers *solver, double stable_for_three) {
    const struct ccdx_attempt *attempt = &solver->attempt;
    const double remaining = attempt->t_end - solver->state.t, allowed = most_amplification(solver);
    int best = CCDX_FEWEST_STAGES;
    double best_stable = stable_for_three;
    double least_work = best * ceil(remaining / ccdx_smaller(attempt->longest, best_stable));
    for (int stages = best + 1;
         stages <= CCDX_MOST_STAGES && ccdx_family_amplification(stages) <= allowed; ++stages) {
        const struct ccdx_stable_region region = ccdx_family_region(stages);
        const double stable = region.safety * ccdx_solver_dt_limit(solver, &region, &solver->range);
        const double work = stages * ceil(remaining / ccdx_smaller(attempt->longest, stable));
        if (work < least_work) {
            best = stages;
            best_stable = stable;
            least_work = work;
        }
    }
    if (best != solver->setup.method.stage_count)
        ccdx_family_member(&solver->setup.method, &solver->family, best);
    return best_stable;
}

static double stable_step(ccdx_burgers *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    if (solver->setup.method.implicit || ccdx_problem_has_fixed_steps(problem))
        return INFINITY;
    const double stable = ccdx_rk3_region.safety * solver->state.dt_limit;
    return ccdx_problem_suits_large_steps(problem) ? choose_stages(solver, stable) : stable;
}

static struct ccdx_interval whole_run(const ccdx_burgers *solver, double t_end) {
    const double *span = solver->setup.problem.options.span;
    const struct ccdx_interval so_far = {solver->watch.first_t, t_end};
    if (span[0] == span[1])
        return so_far;
    return (struct ccdx_interval){ccdx_smaller(span[0], so_far.begin), ccdx_larger(span[1], t_end)};
}

ccdx_status ccdx_attempt_begin(ccdx_burgers *solver, double t_end, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double t = solver->state.t, given = solver->setup.problem.options.dt;
    attempt->t_end = t_end;
    attempt->run = whole_run(solver, t_end);
    if (!attempt->again) {
        attempt->longest = longest_step(solver);
        attempt->follows_data = false;
    }
    const double stable = stable_step(solver);
    const double hopeless = ccdx_shortest_step(ccdx_larger(fabs(t), fabs(t_end)));
    if (given > 0 && given <= hopeless)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dt is %g: too short ever to reach t = %g",
                         given, t_end);
    if (!(stable > hopeless) && solver->has_bounds)
        return CCDX_FAIL(error, solver->state.step == 0 ? CCDX_ERROR_ARGUMENT : CCDX_ERROR_BLOW_UP,
                         "the stable step is %g at t = %.6g: too short ever to reach t = %g%s",
                         stable, t, t_end,
                         solver->state.step > 0 ? "; the solution is likely singular there" : "");
    attempt->step = (struct ccdx_interval){
        t, next_time(t, t_end, ccdx_smaller(attempt->longest, ccdx_larger(stable, hopeless)))};
    attempt->dt = attempt->step.end - t;
    return CCDX_OK;
}
