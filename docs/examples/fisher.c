/* Another equation on a derivative plan: Fisher's u_t = u_xx + u (1 - u), by the midpoint rule.
 * Ablowitz and Zeppetella's travelling wave gives the start, the ends and the error. */
#include <ccdx/ccdx.h>
#include <math.h>
#include <stdio.h>

enum { POINTS = 161, STEPS = 2000 };
static const double left = -20, h = 0.25, dt = 0.001;

static double wave(int i, double t) {
    return pow(1 + exp((left + i * h) / sqrt(6) - 5 * t / 6), -2);
}

/* to = from + span * rate(at), which is the solution at time t */
static ccdx_status stage(ccdx_plan *plan, const double *from, const double *at, double span,
                         double t, double *to, ccdx_error *error) {
    double d2u[POINTS];
    const ccdx_status status = ccdx_plan_execute(plan, at, NULL, d2u, error);
    for (int i = 0; status == CCDX_OK && i < POINTS; ++i)
        to[i] = i == 0 || i == POINTS - 1 ? wave(i, t)
                                          : from[i] + span * (d2u[i] + at[i] * (1 - at[i]));
    return status;
}

int main(void) {
    double u[POINTS], middle[POINTS];
    for (int i = 0; i < POINTS; ++i)
        u[i] = wave(i, 0);

    const ptrdiff_t points = POINTS;
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = 1;
    options.shape = &points;
    options.spacing = h;
    ccdx_plan *plan;
    ccdx_error error;
    ccdx_status status = ccdx_plan_create(&plan, NULL, &options, &error);
    for (int step = 0; status == CCDX_OK && step < STEPS; ++step) {
        status = stage(plan, u, u, dt / 2, (step + 0.5) * dt, middle, &error);
        if (status == CCDX_OK)
            status = stage(plan, u, middle, dt, (step + 1) * dt, u, &error);
    }
    ccdx_plan_destroy(plan);
    if (status != CCDX_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    double worst = 0;
    for (int i = 0; i < POINTS; ++i)
        worst = fmax(worst, fabs(u[i] - wave(i, STEPS * dt)));
    printf("largest error %.1e\n", worst);
    return worst < 1e-7 ? 0 : 1;
}
