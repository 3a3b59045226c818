/* A checked description of what to solve. */
#ifndef CCDX_PROBLEM_H
#define CCDX_PROBLEM_H

#include "bricks/partition.h"
#include "bricks/scheme.h"
#include "control/spectrum.h"
#include "equations/equation.h"

#include <ccdx/solver.h>

struct ccdx_problem {
    ccdx_solver_options options;
    struct ccdx_pde equation;
    bool has_boundary, has_forcing; /* from a callback or a text */
    int dimensions;
    ptrdiff_t points[3]; /* 1 along an axis that the problem lacks */
    struct ccdx_axis axes[3];
    struct ccdx_spacings {
        double shortest, longest, at_walls;
    } spacings[3];
    double decay_rates[3]; /* the fastest along each axis, for nu = 1 */
    double total_points;
    char name[96];            /* "a grid of 5x7 points" */
    struct ccdx_ranks *ranks; /* NULL unless the grid is split */
    struct ccdx_partition partition;
};

static inline double ccdx_own_points(const struct ccdx_problem *problem) {
    const ptrdiff_t *count = problem->partition.box.count;
    return (double)count[0] * (double)count[1] * (double)count[2];
}

/* The kernels of a flow that carries itself have nu in their factors. */
static inline double ccdx_scheme_nu(const struct ccdx_problem *problem) {
    return problem->equation.carries_itself ? problem->equation.terms[0][0].nu : 1;
}

static inline struct ccdx_brick_spec ccdx_problem_bricks(const struct ccdx_problem *problem) {
    return (struct ccdx_brick_spec){.dimensions = problem->dimensions,
                                    .fields = problem->equation.fields,
                                    .precision = problem->options.precision,
                                    .nu = ccdx_scheme_nu(problem),
                                    .axes = problem->axes,
                                    .chains = problem->partition.chains};
}

/* Copies the caller's options, and checks only their size and the dimensions. */
ccdx_status ccdx_options_read(ccdx_solver_options *options, const ccdx_solver_options *given,
                              ccdx_error *error);

/* Destroy the problem even after a failure. */
ccdx_status ccdx_problem_read(struct ccdx_problem *problem, const ccdx_solver_options *options,
                              const ccdx_context *context, ccdx_error *error);
void ccdx_problem_destroy(struct ccdx_problem *problem);

/* Whether the viscosity is best taken implicitly, where the backend can. */
static inline bool ccdx_problem_suits_implicit(const struct ccdx_problem *problem) {
    const ccdx_solver_options *options = &problem->options;
    return problem->equation.has_nu && options->dimensions == 1 && options->tolerance > 0 &&
           options->nu > 0 && !options->capture_shocks;
}

static inline bool ccdx_problem_has_fixed_steps(const struct ccdx_problem *problem) {
    return problem->options.dt > 0 && problem->options.tolerance == 0;
}

/* Its stages end before the step does, and would miss a switch after them. Captured shocks are of
 * low order, and Burgers' lines in 1D must keep in step with others. */
static inline bool ccdx_problem_suits_fourth_order(const struct ccdx_problem *problem) {
    return problem->options.tolerance > 0 && !problem->equation.may_switch &&
           !problem->options.capture_shocks &&
           !(problem->equation.has_nu && problem->dimensions == 1);
}

/* Whether its steps of third order may have more than three stages. */
bool ccdx_problem_suits_large_steps(const struct ccdx_problem *problem);

/* nu over the shortest spacing. */
double ccdx_problem_diffusion_speed(const struct ccdx_problem *problem,
                                    const struct ccdx_bounds *bounds);

/* Of the time and the step's number at which a run starts. */
ccdx_status ccdx_check_start(double t, int64_t step, ccdx_error *error);

/* Only while the caller's options are at hand. */
void ccdx_problem_coordinates(const struct ccdx_problem *problem, int axis, double *coordinates);

/* "x = 0.5, y = 1.25, " */
struct ccdx_place {
    char text[96];
};

struct ccdx_place ccdx_place_of(int dimensions, const double *const coordinates[3],
                                const ptrdiff_t point[3]);

struct ccdx_spectrum ccdx_problem_spectrum(const struct ccdx_problem *problem,
                                           const struct ccdx_bounds *bounds);

#endif
