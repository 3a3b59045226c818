/* Your own equation: Fisher's u_t = u_xx + u (1 - u).
 * Ablowitz and Zeppetella's travelling wave gives the start, the ends and the error. */
#include <ccdx/ccdx.h>
#include <math.h>
#include <stdio.h>

enum { POINTS = 161 };

static int fisher(void *user, double t, const ccdx_points *at, double *const rates[]) {
    (void)user, (void)t;
    const double *u = at->values[0], *u_xx = at->second[0][0];
    for (ptrdiff_t i = 0; i < at->count; ++i)
        rates[0][i] = u_xx[i] + u[i] * (1 - u[i]);
    return 0;
}

static double wave(double x, double t) {
    return pow(1 + exp(x / sqrt(6) - 5 * t / 6), -2);
}

static int fill(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    for (ptrdiff_t i = 0; i < block->count[0]; ++i)
        values[0][i] = wave(block->coordinates[0][i], t);
    return 0;
}

int main(void) {
    ccdx_equation equation = ccdx_equation_defaults();
    equation.fields = 1;
    equation.rates = fisher;
    equation.skips_time = true;

    ccdx_solver_options options = ccdx_solver_defaults();
    options.equation = &equation;
    options.dimensions = 1;
    options.points[0] = POINTS;
    options.lower[0] = -20;
    options.upper[0] = 20;
    options.tolerance = 1e-8;
    options.initial = options.boundary = fill;

    ccdx_solver *solver;
    ccdx_error error;
    double u[POINTS];
    if (ccdx_solver_create(&solver, NULL, &options, &error) != CCDX_OK ||
        ccdx_solver_advance(solver, 2, &error) != CCDX_OK ||
        ccdx_solver_get_field(solver, 0, NULL, NULL, u, &error) != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    double worst = 0;
    for (int i = 0; i < POINTS; ++i)
        worst = fmax(worst, fabs(u[i] - wave(state->coordinates[0][i], state->t)));
    printf("%lld steps, largest error %.1e\n", (long long)state->step, worst);
    ccdx_solver_destroy(solver);
    return worst < 1e-7 ? 0 : 1;
}
