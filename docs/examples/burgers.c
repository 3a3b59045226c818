/* A front that travels at speed 1: u = 1 - tanh((x - t) / (2 nu)). */
#include <ccdx/ccdx.h>
#include <math.h>
#include <stdio.h>

enum { POINTS = 129 };
static const double nu = 0.1;

static double front(double x, double t) {
    return 1 - tanh((x - t) / (2 * nu));
}

static int fill(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    for (ptrdiff_t i = 0; i < block->count[0]; ++i)
        values[0][i] = front(block->coordinates[0][i], t);
    return 0;
}

int main(void) {
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = 1;
    options.points[0] = POINTS;
    options.lower[0] = -1;
    options.upper[0] = 2;
    options.nu = nu;
    options.initial = options.boundary = fill;

    ccdx_solver *solver;
    ccdx_error error;
    double u[POINTS];
    if (ccdx_solver_create(&solver, NULL, &options, &error) != CCDX_OK ||
        ccdx_solver_advance(solver, 1, &error) != CCDX_OK ||
        ccdx_solver_get_field(solver, 0, NULL, NULL, u, &error) != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    double worst = 0;
    for (int i = 0; i < POINTS; ++i)
        worst = fmax(worst, fabs(u[i] - front(state->coordinates[0][i], state->t)));
    printf("%lld steps, largest error %.1e\n", (long long)state->step, worst);
    ccdx_solver_destroy(solver);
    return worst < 1e-6 ? 0 : 1;
}
