/* The records of the explicit methods, on equations small enough to know. */
#include "methods/family.h"
#include "methods/fourth.h"
#include "support.h"

#include <complex.h>

static struct ccdx_method member(int stages) {
    struct ccdx_family family;
    struct ccdx_method method;
    ccdx_family_solve(&family, stages);
    ccdx_family_member(&method, &family, stages);
    return method;
}

/* One step of u' = linear u + squares u^2 from u = 1. */
struct equation {
    double complex linear;
    double squares;
};

static double complex step(const struct ccdx_method *method, struct equation equation, double dt,
                           double *estimate) {
    double complex arrays[CCDX_ARRAYS] = {[CCDX_SOLUTION] = 1}, lower = 0;
    for (int j = 0; j < method->stage_count; ++j) {
        const struct ccdx_method_stage *stage = &method->stages[j];
        const double complex base = arrays[stage->base], last = arrays[stage->last];
        const double complex rate = (equation.linear + equation.squares * last) * last;
        assert_int_not_equal(stage->next, CCDX_SOLUTION);
        arrays[stage->next] = base + stage->weight * (last - base) + stage->rate * dt * rate;
        lower = base + method->extrapolation * (last - base);
    }
    *estimate = cabs(arrays[CCDX_NEXT] - lower);
    return arrays[CCDX_NEXT];
}

static void members_match_the_table_of_the_manual(void **state) {
    (void)state;
    static const struct {
        int stages;
        double numbers[7];
    } rows[] = {
        {3, {1, 1, 0.25, 0.25, 2. / 3, 2. / 3, 2}},
        {4, {0.24147727, 0.45478539, 0.07489755, 0.38363645, 0.57882189, 0.51674954, 1.81595639}},
        {8, {0.04502119, 0.51929366, 0.21734729, 0.24061645, 0.58721880, 0.46138970, 1.89248390}},
        {16, {0.01058267, 0.58416735, 0.24161062, 0.20444862, 0.61301836, 0.45634939, 1.9335133}}};
    for (int k = 0; k < COUNT(rows); ++k) {
        const struct ccdx_method method = member(rows[k].stages);
        const struct ccdx_method_stage *end = method.stages + rows[k].stages - 3;
        const double found[] = {method.stages[0].rate, end[0].rate,   end[1].weight,
                                end[1].rate,           end[2].weight, end[2].rate,
                                method.extrapolation};
        AT_MOST(max_difference(found, rows[k].numbers, COUNT(found)), 1e-8);
    }
}

static void members_are_of_third_order_and_estimate_the_second(void **state) {
    (void)state;
    for (int stages = CCDX_FEWEST_STAGES; stages <= CCDX_MOST_STAGES; ++stages) {
        const struct ccdx_method method = member(stages);
        double errors[2], estimates[2];
        for (int k = 0; k < 2; ++k) {
            const double dt = 0.01 / (1 + k);
            errors[k] = cabs(step(&method, (struct equation){.squares = -1}, dt, &estimates[k]) -
                             1 / (1 + dt));
        }
        AT_MOST(fabs(log2(errors[0] / errors[1]) - 4), 0.1);
        AT_MOST(fabs(log2(estimates[0] / estimates[1]) - 3), 0.1);
        for (int j = 0; j < stages; ++j)
            AT_MOST(fabs(method.stages[j].time - 0.5), 0.5);
    }
}

/* On the edge of the region that steps may use: the scheme's symbols for one axis. */
static void members_are_stable_on_the_spectrum_of_the_scheme(void **state) {
    (void)state;
    for (int stages = CCDX_FEWEST_STAGES + 1; stages <= CCDX_MOST_STAGES; ++stages) {
        const struct ccdx_method method = member(stages);
        const struct ccdx_stable_region *region = &method.region;
        for (int trial = 0; trial < 4000; ++trial) {
            const double angle = M_PI * random_value(), cosine = cos(angle);
            const double below = 24 + 20 * cosine + cos(2 * angle);
            const double a = 9 * sin(angle) * (4 + cosine) / below;
            const double b = -(81 - 48 * cosine - 33 * cos(2 * angle)) / (2 * below);
            const double diffusion = region->safety * region->real / 9.6 * (trial % 2 ? 1 : 0.3);
            const double flow =
                sqrt(region->safety * region->parabola * diffusion) * (trial % 3) / 2;
            const struct equation mode = {.linear = diffusion * b + I * flow * a};
            AT_MOST(cabs(step(&method, mode, 1, &(double){0})), 1 + 1e-9);
        }
    }
}

static void the_fourth_order_method_has_its_order_region_and_error_law(void **state) {
    (void)state;
    struct ccdx_method method;
    ccdx_method_fourth(&method);
    double errors[2], estimates[2], estimate;
    for (int k = 0; k < 2; ++k) {
        const double dt = 0.02 / (1 + k);
        errors[k] =
            cabs(step(&method, (struct equation){.squares = -1}, dt, &estimates[k]) - 1 / (1 + dt));
    }
    AT_MOST(fabs(log2(errors[0] / errors[1]) - 5), 0.1);
    AT_MOST(fabs(log2(estimates[0] / estimates[1]) - 4), 0.1);
    const double angle = 0.1;
    const double miss =
        cabs(step(&method, (struct equation){.linear = I}, angle, &estimate) - cexp(I * angle));
    AT_MOST(fabs(ccdx_angle_of(&method.error, estimate) / angle - 1), 0.01);
    AT_MOST(miss, method.error.share * angle * estimate);
    for (int trial = 0; trial < 20000; ++trial) {
        const double real = fabs(random_value()), imaginary = (1 - real) * random_value();
        const double complex z =
            -real * method.region.real + I * imaginary * method.region.imaginary;
        AT_MOST(cabs(step(&method, (struct equation){.linear = z}, 1, &estimate)), 1 + 1e-9);
    }
}

/* A wall whose data solve the equation must take just the values that the stages give. */
static void walls_follow_the_stages_to_the_order_of_the_method(void **state) {
    (void)state;
    struct ccdx_method method;
    ccdx_method_fourth(&method);
    double misfits[2] = {0};
    for (int k = 0; k < 2; ++k) {
        const double dt = 0.1 / (1 + k);
        double arrays[CCDX_ARRAYS] = {[CCDX_SOLUTION] = 1};
        for (int j = 0; j < method.stage_count; ++j) {
            const struct ccdx_method_stage *stage = &method.stages[j];
            const double base = arrays[stage->base], last = arrays[stage->last];
            double value = 0, slope = 0;
            for (int s = 0; s < method.values.count; ++s) {
                value += method.values.weights[j][s] * exp(dt * method.values.times[s]);
                slope += method.slopes.weights[j][s] * exp(dt * method.slopes.times[s]);
            }
            arrays[stage->next] = base + stage->weight * (last - base) + stage->rate * dt * last;
            misfits[k] = fmax(misfits[k], fabs(value - arrays[stage->next]) + fabs(slope - last));
        }
    }
    AT_MOST(fabs(log2(misfits[0] / misfits[1]) - 5), 0.15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(members_match_the_table_of_the_manual),
        cmocka_unit_test(members_are_of_third_order_and_estimate_the_second),
        cmocka_unit_test(members_are_stable_on_the_spectrum_of_the_scheme),
        cmocka_unit_test(the_fourth_order_method_has_its_order_region_and_error_law),
        cmocka_unit_test(walls_follow_the_stages_to_the_order_of_the_method),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
