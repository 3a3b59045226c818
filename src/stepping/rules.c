#include "stepping/rules.h"

#include "stepping/solver.h"

/* Accuracy asks for some steps in any run, and for more while the longest wave decays. */
static double steps_for_accuracy(const struct ccdx_problem *problem, double span, double outputs) {
    const double fewest = 50, for_each_folding = 30, most_foldings = 10;
    double decay_rate = 0;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        const double length = problem->options.upper[axis] - problem->options.lower[axis];
        decay_rate +=
            problem->equation.nu * pow((problem->axes[axis].periodic ? 2 : 1) * M_PI / length, 2);
    }
    return fmax(fewest + for_each_folding * fmin(decay_rate * span, most_foldings), outputs);
}

/* In explicit steps. An implicit one may cross some cells. It costs more on a long line, where the
 * explicit ones fill the lanes. */
static double work_of_implicit_steps(const ccdx_solver *solver, double span, double accurate) {
    const ccdx_solver_options *options = &solver->setup.problem.options;
    const double points = (double)options->points[0], cells_per_step = 8;
    const double cells =
        span * ccdx_speed(solver, 0) * points / (options->upper[0] - options->lower[0]);
    return fmin(8 + points / 50, 45) * (accurate + cells / cells_per_step);
}

static double work_of_large_steps(const ccdx_solver *solver, double span, double accurate) {
    struct ccdx_controller controller = {.longest = {span / accurate}};
    const int stages =
        ccdx_controller_choose(&controller, &solver->spectrum, span, INFINITY).stages;
    const struct ccdx_stable_region region = ccdx_family_region(stages);
    const double steps = fmax(accurate, span / ccdx_safe_step(&region, &solver->spectrum));
    return steps * stages / CCDX_FEWEST_STAGES;
}

/* Floats bear too few stages to gain much. */
struct ccdx_gain ccdx_gain_of_tolerance(const ccdx_solver *solver, double t_end, double outputs) {
    struct ccdx_problem controlled = solver->setup.problem;
    controlled.options.tolerance = 1e-6;
    const double span = t_end - solver->state.t, steps = span / ccdx_safe_short_step(solver);
    const double accurate = steps_for_accuracy(&controlled, span, outputs);
    double work = steps;
    if (ccdx_problem_suits_implicit(&controlled) && !solver->setup.team.context->backend)
        work = work_of_implicit_steps(solver, span, accurate);
    else if (ccdx_problem_suits_large_steps(&controlled) && solver->state.precision == CCDX_DOUBLE)
        work = work_of_large_steps(solver, span, accurate);
    return (struct ccdx_gain){steps, steps / work};
}

int ccdx_fewest_stages(const ccdx_solver *solver) {
    return solver->setup.method.implicit ? solver->setup.method.stage_count : CCDX_FEWEST_STAGES;
}

void ccdx_extend_span(ccdx_solver *solver, double t_end) {
    double *const span = solver->setup.problem.options.span;
    if (span[0] == span[1])
        span[0] = span[1] = solver->diagnostics.first_t;
    span[1] = fmax(span[1], t_end);
}
