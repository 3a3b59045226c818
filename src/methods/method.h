/* A time method, as numbers. The stepper and all engines read this record and nothing else, so a
 * new explicit method is a function that fills one in. Times are shares of the step. */
#ifndef CCDX_METHOD_H
#define CCDX_METHOD_H

#include <math.h>
#include <stdbool.h>

enum { CCDX_MOST_STAGES = 24, CCDX_MOST_SAMPLES = 6 };

/* No stage writes the solution, so a step can be given up. The last one writes NEXT. */
enum ccdx_array { CCDX_SOLUTION, CCDX_NEXT, CCDX_SPARE, CCDX_ARRAYS };

/* What becomes of a sample of the data, beyond its use in the stages. The polynomial through those
 * that are kept stands for what the step has seen. Where the step's estimate cannot see the data
 * curve, the last sample is checked against the polynomial through the others. */
enum ccdx_sample_role { CCDX_DROPPED, CCDX_KEPT, CCDX_CHECKED };

/* next = base + weight (last - base) + rate dt R(last) */
struct ccdx_method_stage {
    double time; /* of R */
    double weight, rate;
    enum ccdx_array base, last, next;
    enum ccdx_sample_role forcing;
};

/* Wall data are sampled before the stages, and each stage takes a weighted sum of the samples. */
struct ccdx_wall_rule {
    int count;
    enum ccdx_sample_role role_of_last; /* the others are kept */
    double times[CCDX_MOST_SAMPLES];
    double weights[CCDX_MOST_STAGES][CCDX_MOST_SAMPLES];
};

/* With z the step times an eigenvalue of R, a method is stable on the real axis from -`real`. Off
 * it, it is stable in the triangle up to i `imaginary`, or, if that is 0, within the parabola
 * Im(z)^2 = -`parabola` Re(z). */
struct ccdx_stable_region {
    double real, imaginary, parabola;
    double safety; /* the share of the limit that an automatic step takes */
};

/* A step that turns a mode through an angle z estimates its error as `constant` z^`order` of that
 * mode. The true error is no more than about `share` z of the estimate. */
struct ccdx_error_law {
    int order;
    double constant, share;
};

static const struct ccdx_error_law ccdx_third_order_error = {3, 1. / 6, 0.3};

/* Of a step with this estimate, as a share of the mode. */
static inline double ccdx_angle_of(const struct ccdx_error_law *law, double estimate) {
    return pow(estimate / law->constant, 1.0 / law->order);
}

struct ccdx_method {
    bool implicit; /* in the viscosity. The stages then give only their times. */
    /* Given values are set in each stage's result. Otherwise wall points follow the equation, until
     * the last stage. */
    bool holds_walls;
    bool checks_forcing_at_end; /* with a sample that no stage takes */
    int stage_count;
    struct ccdx_method_stage stages[CCDX_MOST_STAGES];
    /* The last stage's base + extrapolation (last - base) is a result of lower order. Its distance
     * from the true one estimates the error. */
    double extrapolation;
    struct ccdx_error_law error;
    struct ccdx_stable_region region;
    /* Values are for a stage's result, and are sampled from 0 to 1. Slopes are for its R. */
    struct ccdx_wall_rule values, slopes;
};

static const struct ccdx_stable_region ccdx_rk3_region = {2.5127, 1.732, 0, 0.9};

/* The paper's TVD-RK3, with its treatment of walls. */
void ccdx_method_rk3(struct ccdx_method *method);

/* That of methods/ark.h. */
void ccdx_method_ark(struct ccdx_method *method);

#endif
