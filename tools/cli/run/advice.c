#include "run/advice.h"

#include <math.h>

void suggest_tolerance(const struct simulation *simulation) {
    const struct problem *problem = simulation->problem;
    if (problem->dt > 0 || simulation->state->tolerance > 0 || simulation->execution.quiet)
        return;
    const double span = problem->t_end - simulation->state->t;
    const double outputs = problem->every > 0 ? ceil(span / problem->every) : problem->time_count;
    const struct ccdx_gain gain =
        ccdx_gain_of_tolerance(simulation->solver, problem->t_end, outputs);
    const bool takes_an_instant = gain.steps * (double)problem_points(problem) < 1e6;
    const struct fields *fields = &simulation->fields;
    const bool calm = problem->built_in ||
                      (fields_have_steady_boundary(fields) && fields_have_steady_forcing(fields));
    if (gain.factor >= 4 && !takes_an_instant)
        tell("note: viscosity limits this run to about %.2g steps; with --tolerance 1e-6 it may "
             "be some %.0f times quicker%s",
             gain.steps, gain.factor < 20 ? floor(gain.factor) : 10 * floor(gain.factor / 10),
             calm ? "" : ", unless its wall data or forcing change quickly");
}
