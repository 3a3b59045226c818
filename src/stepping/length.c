#include "stepping/length.h"

#include "methods/fourth.h"
#include "stepping/allowance.h"

#include <float.h>

/* A part of the time that the largest wave takes to travel or to decay. */
static double first_implicit_step(const ccdx_solver *solver) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const double wavenumber = 2 * M_PI / (options->upper[0] - options->lower[0]);
    const double rate = wavenumber * (ccdx_range_size(&solver->data) + options->nu * wavenumber);
    return sqrt(sqrt(options->tolerance)) / rate;
}

/* Apart from stability. */
static double wanted_step(const ccdx_solver *solver) {
    if (ccdx_problem_has_fixed_steps(&solver->setup.problem))
        return INFINITY;
    return solver->state.next_dt > 0       ? solver->state.next_dt
           : solver->setup.method.implicit ? first_implicit_step(solver)
           : ccdx_problem_suits_fourth_order(&solver->setup.problem)
               ? ccdx_marked_step(ccdx_safe_short_step(solver), false)
               : ccdx_safe_short_step(solver);
}

/* The rates are not checked between the stages, so the steps themselves must be that short. */
static double cap_on_step(const ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const double given = problem->options.dt > 0 ? problem->options.dt : INFINITY;
    if (!problem->equation.uses_time || ccdx_problem_has_fixed_steps(problem))
        return given;
    return ccdx_smaller(given, ccdx_larger(ccdx_check_spacing(&solver->attempt),
                                           ccdx_shortest_step(solver->state.t)));
}

static double gain_of_fourth(const ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    return ccdx_problem_suits_fourth_order(problem) ? ccdx_fourth_gain(problem->options.tolerance)
                                                    : 0;
}

/* A step of many stages amplifies their rounding, which must stay below the tolerance, and must not
 * pass for roughness. */
static double most_amplification(const ccdx_solver *solver) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const double size = ccdx_range_size(&solver->range);
    const double variation = size > 0 ? ccdx_range_width(&solver->range) / size : 1;
    const double noise = fmin(options->tolerance, fmax(1e-4 * fmin(variation, 1), 1e-10));
    /* Floats need all the stages that they can bear, so theirs is a measured error, not a bound. */
    const double rounding = options->precision == CCDX_FLOAT ? FLT_EPSILON / 6 : DBL_EPSILON / 2;
    return noise / rounding;
}

/* Also chooses the method. */
static double stable_step(ccdx_solver *solver, double remaining) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    struct ccdx_method *method = &solver->setup.method;
    if (method->implicit || ccdx_problem_has_fixed_steps(problem))
        return INFINITY;
    const struct ccdx_choice choice = ccdx_controller_choose(
        &solver->controller, &solver->spectrum, remaining,
        ccdx_problem_suits_large_steps(problem) ? most_amplification(solver) : 0);
    const bool was_fourth = method->error.order == 4;
    if (choice.is_fourth && !was_fourth)
        ccdx_method_fourth(method);
    else if (!choice.is_fourth && (was_fourth || choice.stages != method->stage_count))
        ccdx_family_member(method, &solver->family, choice.stages);
    return ccdx_safe_step(&method->region, &solver->spectrum);
}

static struct ccdx_interval whole_run(const ccdx_solver *solver, double t_end) {
    const double *span = solver->setup.problem.options.span;
    const struct ccdx_interval so_far = {solver->diagnostics.first_t, t_end};
    if (span[0] == span[1])
        return so_far;
    return (struct ccdx_interval){ccdx_smaller(span[0], so_far.begin), ccdx_larger(span[1], t_end)};
}

ccdx_status ccdx_attempt_begin(ccdx_solver *solver, double t_end, ccdx_error *error) {
    struct ccdx_attempt *attempt = &solver->attempt;
    const double t = solver->state.t, given = solver->setup.problem.options.dt;
    attempt->t_end = t_end;
    attempt->run = whole_run(solver, t_end);
    ccdx_controller_begin(&solver->controller, t, wanted_step(solver), gain_of_fourth(solver),
                          cap_on_step(solver));
    const double stable = stable_step(solver, t_end - t);
    const double hopeless = ccdx_shortest_step(ccdx_larger(fabs(t), fabs(t_end)));
    if (given > 0 && given <= hopeless)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "dt is %g: too short ever to reach t = %g",
                         given, t_end);
    if (!(stable > hopeless) && solver->has_bounds)
        return CCDX_FAIL(error, solver->state.step == 0 ? CCDX_ERROR_ARGUMENT : CCDX_ERROR_BLOW_UP,
                         "the stable step is %g at t = %.6g: too short ever to reach t = %g%s",
                         stable, t, t_end,
                         solver->state.step > 0 ? "; the solution is likely singular there" : "");
    attempt->step = ccdx_controller_aim(&solver->controller, t_end, ccdx_larger(stable, hopeless));
    attempt->dt = solver->controller.dt;
    return CCDX_OK;
}
