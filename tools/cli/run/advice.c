#include "run/advice.h"

#include <math.h>

static double speed_along(const ccdx_burgers_state *state, int axis) {
    return fmax(state->max[axis], -state->min[axis]);
}

static double output_count(const struct problem *problem, double span) {
    return problem->every > 0 ? ceil(span / problem->every) : problem->time_count;
}

/* Accuracy asks for some steps in any run, and for more while the longest wave decays. */
static double steps_for_accuracy(const struct problem *problem, double span) {
    const double fewest = 50, for_each_folding = 30, most_foldings = 10;
    double decay_rate = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double length = problem->upper[axis] - problem->lower[axis];
        decay_rate += problem->nu * pow((problem->periodic[axis] ? 2 : 1) * M_PI / length, 2);
    }
    const double foldings = fmin(decay_rate * span, most_foldings);
    return fmax(fewest + for_each_folding * foldings, output_count(problem, span));
}

/* An implicit step may cross some cells. It costs more explicit ones on a long line, where those
 * fill the lanes. */
static double gain_of_implicit_steps(const struct simulation *simulation, double span,
                                     double steps) {
    const struct problem *problem = simulation->problem;
    const double points = (double)problem->points[0], cells_per_step = 8;
    const double cost = fmin(8 + points / 50, 45);
    const double cells =
        span * speed_along(simulation->state, 0) * points / (problem->upper[0] - problem->lower[0]);
    return steps / (cost * (steps_for_accuracy(problem, span) + cells / cells_per_step));
}

/* By the limits of docs/method.md. Floats bear too few stages to gain much. */
static double gain_of_large_steps(const struct simulation *simulation, double span, double steps) {
    const struct problem *problem = simulation->problem;
    if (problem->precision == CCDX_FLOAT)
        return 1;
    double squares = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        if (problem->closure == CCDX_CLOSURE_SIXTH && !problem->periodic[axis])
            return 1;
        squares += pow(speed_along(simulation->state, axis), 2);
    }
    const double most_stages = 24, stiffness = 0.9 * 2.5127 / 0.95 * steps;
    const double for_flow = 2 * span * squares / problem->nu;
    const double for_viscosity = stiffness / (0.4 * most_stages * most_stages - 2);
    const double large_steps =
        fmax(steps_for_accuracy(problem, span), fmax(for_flow, for_viscosity));
    const double stages = sqrt((stiffness / large_steps + 2) / 0.4);
    return 3 * steps / (large_steps * stages);
}

void suggest_tolerance(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    if (problem->dt > 0 || problem->tolerance > 0 || problem->nu == 0 ||
        simulation->execution.quiet)
        return;
    const double span = problem->t_end - simulation->state->t;
    const double steps = span / (0.9 * simulation->state->dt_limit);
    const bool takes_an_instant = steps * (double)problem_points(problem) < 1e6;
    const bool implicit = problem_suits_implicit(problem) && !simulation->execution.dense;
    const double gain = problem->dimensions > 1 ? gain_of_large_steps(simulation, span, steps)
                        : implicit              ? gain_of_implicit_steps(simulation, span, steps)
                                                : 1;
    const struct fields *fields = &simulation->fields;
    const bool calm = problem->built_in ||
                      (fields_have_steady_boundary(fields) && fields_have_steady_forcing(fields));
    if (gain >= 4 && !takes_an_instant)
        tell("note: viscosity limits this run to about %.2g steps; with --tolerance 1e-6 it may "
             "be some %.0f times quicker%s",
             steps, gain < 20 ? floor(gain) : 10 * floor(gain / 10),
             calm ? "" : ", unless its wall data or forcing change quickly");
}
