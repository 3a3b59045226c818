#include "stepping/warnings/blow_up.h"

#include "stepping/warnings/list.h"
#include "stepping/warnings/warnings.h"

#include <stdio.h>

/* Of the data, and of the solution while it could still be believed. */
static double peclet_reached(const ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    double peclet = solver->diagnostics.estimates.peclet;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        peclet = fmax(peclet, ccdx_peclet(solver, axis, ccdx_speed_at(solver, &solver->data, axis),
                                          problem->spacings[axis].longest));
    return peclet;
}

const char ccdx_waves_at_outflow[] =
    "an outflow wall is unstable unless all waves leave through it; where they reflect or enter, "
    "use neumann or give values";

bool ccdx_has_waves_at_outflow(const ccdx_solver *solver) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    const struct ccdx_bounds *bounds = &solver->setup.bounds;
    bool found = false;
    for (int axis = 0; axis < problem->dimensions; ++axis)
        for (int side = 0; side < 2 && bounds->has_waves[axis]; ++side)
            found |= ccdx_wall_gives(&problem->axes[axis], side, CCDX_GIVES_NOTHING) &&
                     (side ? bounds->lowest[axis] < 0 : bounds->highest[axis] > 0);
    return found;
}

static const char *cause_without_viscosity(const ccdx_solver *solver, ccdx_advice *advice) {
    advice->outflow = solver->setup.slopes.count > 0;
    advice->capture_shocks = !solver->setup.problem.options.capture_shocks;
    if (!advice->outflow)
        return advice->capture_shocks
                   ? "a front has likely broken; capture shocks, or use a positive nu"
                   : "the data or the solution are likely singular";
    return advice->capture_shocks ? "without viscosity a Neumann wall is unstable; where the flow "
                                    "leaves, use outflow, and if a front breaks, capture shocks"
                                  : "without viscosity a Neumann wall is unstable; where the flow "
                                    "leaves, use outflow";
}

static const char *cause(const ccdx_solver *solver, double peclet, bool vanishing_step,
                         ccdx_advice *advice) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    if ((advice->neumann = ccdx_has_waves_at_outflow(solver)))
        return ccdx_waves_at_outflow;
    for (int axis = 0; axis < problem->dimensions && ccdx_nu(solver, axis) > 0; ++axis)
        advice->neumann |= ccdx_axis_gives(&problem->axes[axis], CCDX_GIVES_NOTHING) &&
                           (peclet < 3 || problem->options.capture_shocks ||
                            ccdx_has_warned(solver, CCDX_INFLOW_AT_OUTFLOW));
    if (advice->neumann)
        return "with viscosity, an outflow wall fails where the flow stalls or enters; use "
               "neumann, or give values there";
    if (ccdx_has_warned(solver, CCDX_INFLOW_AT_OUTFLOW))
        return "the flow enters through an outflow wall; give values there";
    advice->robust_closure = ccdx_peclet_past_sixth(solver, &solver->data) > 0;
    if (advice->robust_closure)
        return "the grid is likely too coarse for the sixth closure; use more points or the robust "
               "closure";
    if (ccdx_has_warned(solver, CCDX_STEEP_COEFFICIENT))
        return "the equation differentiates a coefficient that the grid does not resolve; smooth "
               "it";
    if (!problem->equation.has_maximum_principle && !(peclet > 1))
        return "the solution may well be singular there, or the equation not finite or ill-posed";
    if (!isfinite(peclet) || (problem->equation.has_nu && problem->equation.nu == 0))
        return cause_without_viscosity(solver, advice);
    if (vanishing_step && peclet < 2)
        return "the step has shrunk to nothing, so the data or the solution are likely singular";
    for (int axis = 0; axis < problem->dimensions && peclet > 1; ++axis)
        advice->points[axis] = ccdx_two_digits_up((double)problem->points[axis] * peclet);
    if (ccdx_has_warned(solver, CCDX_INFLOW_AT_SLOPES))
        return "the flow enters through a Neumann wall; give values there, or use more points";
    advice->capture_shocks = !problem->options.capture_shocks && peclet > 1;
    if (!problem->equation.has_nu)
        return advice->capture_shocks
                   ? "the grid is likely too coarse; use more points, or capture shocks"
                   : "the grid is likely too coarse; use more points";
    return advice->capture_shocks
               ? "the grid is likely too coarse; use more points or a larger nu, or capture shocks"
               : "the grid is likely too coarse; use more points or a larger nu";
}

ccdx_status ccdx_blow_up(ccdx_solver *solver, bool vanishing_step, ccdx_error *error) {
    const struct ccdx_problem *problem = &solver->setup.problem;
    ccdx_advice *advice = &solver->diagnostics.list.of_blow_up;
    const double limit = ccdx_solver_dt_limit(solver, &solver->short_region, &solver->data);
    const long long step = solver->state.step + 1;
    const struct ccdx_time_text t = ccdx_time_text(solver, solver->state.t);
    *advice = (ccdx_advice){0};
    if (ccdx_problem_has_fixed_steps(problem) &&
        problem->options.dt > solver->short_region.safety * limit) {
        advice->dt = ccdx_two_digits_down(solver->short_region.safety * limit);
        return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP,
                         "the solution blew up at step %lld (t = %s): the step %.4g is likely "
                         "too long; the stable limit is %.4g",
                         step, t.text, problem->options.dt, limit);
    }
    const double peclet = peclet_reached(solver);
    char reached[48] = "";
    if (isfinite(peclet) && (peclet > 0 || problem->equation.nu > 0))
        snprintf(reached, sizeof reached, ", cell Peclet number %.3g", peclet);
    return CCDX_FAIL(error, CCDX_ERROR_BLOW_UP, "the solution blew up at step %lld (t = %s%s): %s",
                     step, t.text, reached, cause(solver, peclet, vanishing_step, advice));
}
