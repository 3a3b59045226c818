/* An equation as text: Fisher's, with Ablowitz and Zeppetella's travelling wave. */
#include <ccdx/ccdx.h>
#include <math.h>
#include <stdio.h>

enum { POINTS = 161 };

int main(void) {
    const ccdx_constant constants[] = {{"D", 1, NULL}};
    ccdx_equation equation = ccdx_equation_defaults();
    equation.text = "u_t = D*u_xx + u*(1 - u)\n"
                    "[initial]\n"
                    "u = (1 + exp(x/sqrt(6 D)))^-2\n"
                    "[boundary]\n"
                    "u = (1 + exp(x/sqrt(6 D) - 5t/6))^-2\n";
    equation.constants = constants;
    equation.constant_count = 1;

    ccdx_solver_options options = ccdx_solver_defaults();
    options.equation = &equation;
    options.dimensions = 1;
    options.points[0] = POINTS;
    options.lower[0] = -20;
    options.upper[0] = 20;

    ccdx_solver *solver;
    ccdx_error error;
    double u[POINTS];
    if (ccdx_solver_create(&solver, NULL, &options, &error) != CCDX_OK ||
        ccdx_solver_advance(solver, 2, &error) != CCDX_OK ||
        ccdx_solver_get_field(solver, 0, NULL, NULL, u, &error) != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    const double *x = ccdx_solver_get_state(solver)->coordinates[0];
    double worst = 0;
    for (int i = 0; i < POINTS; ++i)
        worst = fmax(worst, fabs(u[i] - pow(1 + exp(x[i] / sqrt(6) - 10. / 6), -2)));
    printf("largest error %.1e\n", worst);
    ccdx_solver_destroy(solver);
    return worst < 1e-5 ? 0 : 1;
}
