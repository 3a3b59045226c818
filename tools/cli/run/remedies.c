#include "run/remedies.h"

#include <math.h>

static const char capture[] = "[equation] shocks = capture";

struct remedies spelling_of(const ccdx_advice *advice) {
    struct remedies result = {""};
    if (advice->robust_closure || advice->capture_shocks)
        snprintf(result.text, sizeof result.text, " (%s)",
                 advice->robust_closure ? "--closure robust, or --closure standard for the paper's"
                                        : capture);
    return result;
}

static void add(struct remedies *remedies, bool applies, const char *words, const char *value) {
    const size_t length = strlen(remedies->text);
    if (applies)
        snprintf(remedies->text + length, sizeof remedies->text - length, "%s%s%s",
                 length ? ", or " : "", words, value);
}

struct remedies remedies_of(const ccdx_advice *advice, const struct problem *problem) {
    char points[64] = "", dt[16], tolerance[16];
    snprintf(dt, sizeof dt, "%.2g", advice->dt);
    snprintf(tolerance, sizeof tolerance, "%.2g", advice->tolerance);
    bool refines = false;
    for (int axis = 0; axis < problem->dimensions; ++axis) {
        refines |= advice->points[axis] > 0;
        snprintf(points + strlen(points), sizeof points - strlen(points), "%s%.9g", axis ? "x" : "",
                 fmax(advice->points[axis], (double)problem->points[axis]));
    }
    struct remedies result = {""};
    add(&result, advice->outflow, "outflow in place of neumann", "");
    add(&result, advice->neumann, "neumann in place of outflow", "");
    add(&result, advice->robust_closure, "--closure robust", "");
    add(&result, advice->capture_shocks, capture, "");
    const bool breaks = advice->capture_shocks && problem->nu == 0; /* on any grid */
    add(&result, refines && !breaks, "--points ", points);
    add(&result, advice->dt > 0, "--dt ", dt);
    add(&result, advice->tolerance > 0, "--tolerance ", tolerance);
    add(&result, advice->double_precision, "--precision double", "");
    return result;
}

static double least_positive(double a, double b) {
    return a > 0 && b > 0 ? fmin(a, b) : a + b;
}

void merge_advice(ccdx_advice *all, const ccdx_advice *advice) {
    for (int axis = 0; axis < 3; ++axis)
        all->points[axis] = fmax(all->points[axis], advice->points[axis]);
    all->dt = least_positive(all->dt, advice->dt);
    all->tolerance = least_positive(all->tolerance, advice->tolerance);
    all->capture_shocks |= advice->capture_shocks;
    all->outflow |= advice->outflow;
    all->neumann |= advice->neumann;
    all->robust_closure |= advice->robust_closure;
    all->double_precision |= advice->double_precision;
}
