/* u = sin(x) exp(y) on a 33 x 65 grid: its derivatives along y are u again. Also valid C++. */
#include <ccdx/ccdx.h>
#include <math.h>
#include <stdio.h>

enum { NY = 33, NX = 65 };

int main(void) {
    static double u[NY][NX], du[NY][NX], d2u[NY][NX];
    const double h = 1.0 / 32;
    for (int j = 0; j < NY; ++j)
        for (int i = 0; i < NX; ++i)
            u[j][i] = sin(i * h) * exp(j * h);

    const ptrdiff_t shape[] = {NY, NX};
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = 2;
    options.shape = shape;
    options.axis = 0;
    options.spacing = h;
    options.closure = CCDX_CLOSURE_SIXTH;

    ccdx_plan *plan;
    ccdx_error error;
    if (ccdx_plan_create(&plan, NULL, &options, &error) != CCDX_OK ||
        ccdx_plan_execute(plan, &u[0][0], &du[0][0], &d2u[0][0], &error) != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    ccdx_plan_destroy(plan);

    double worst = 0;
    for (int j = 0; j < NY; ++j)
        for (int i = 0; i < NX; ++i)
            worst = fmax(worst, fmax(fabs(du[j][i] - u[j][i]), fabs(d2u[j][i] - u[j][i])));
    printf("largest error %.1e\n", worst);
    return worst < 1e-7 ? 0 : 1;
}
