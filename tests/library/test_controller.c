/* The step controller on y' = lambda y, without a grid. */
#include "control/controller.h"
#include "methods/family.h"
#include "methods/fourth.h"
#include "support.h"

#include <complex.h>

static struct ccdx_family family;

struct run {
    double complex y;
    int steps, refused, stages, most_stages;
};

/* Gives the step's result, and its distance from the one of lower order. */
static double complex step(const struct ccdx_method *method, double complex y, double complex z,
                           double *estimate) {
    double complex arrays[CCDX_ARRAYS] = {y};
    for (const struct ccdx_method_stage *stage = method->stages;
         stage < method->stages + method->stage_count; ++stage) {
        const double complex base = arrays[stage->base], last = arrays[stage->last];
        arrays[stage->next] = base + stage->weight * (last - base) + stage->rate * z * last;
        *estimate = cabs(arrays[stage->next] - (base + method->extrapolation * (last - base)));
    }
    return arrays[CCDX_NEXT];
}

static struct run solve(double complex lambda, struct ccdx_spectrum spectrum, double tolerance,
                        bool offers_fourth) {
    struct ccdx_controller controller = {.next_dt = 1};
    struct run run = {.y = 1};
    for (double t = 0; t < 1;) {
        struct ccdx_method method;
        ccdx_controller_begin(&controller, t, controller.next_dt,
                              offers_fourth ? ccdx_fourth_gain(tolerance) : 0, INFINITY);
        const struct ccdx_choice choice =
            ccdx_controller_choose(&controller, &spectrum, 1 - t, INFINITY);
        if (choice.is_fourth)
            ccdx_method_fourth(&method);
        else
            ccdx_family_member(&method, &family, choice.stages);
        const struct ccdx_interval times =
            ccdx_controller_aim(&controller, 1, ccdx_safe_step(&method.region, &spectrum));
        AT_MOST(times.end, 1);
        double estimate = 0;
        const double complex next = step(&method, run.y, lambda * controller.dt, &estimate);
        const struct ccdx_excess excess = {.seen = estimate / tolerance};
        run.stages += method.stage_count;
        run.most_stages =
            method.stage_count > run.most_stages ? method.stage_count : run.most_stages;
        if (ccdx_controller_refuses(&controller, &excess, method.error.order)) {
            ++run.refused;
            continue;
        }
        ccdx_controller_accept(&controller, &excess, method.error.order, 0, run.steps);
        run.y = next;
        t = times.end;
        ++run.steps;
    }
    return run;
}

static void the_error_follows_the_tolerance(void **state) {
    (void)state;
    const struct ccdx_spectrum wave = {.rotation = 5, .stiffness = 5, .spread = INFINITY};
    for (int digits = 3; digits <= 10; ++digits) {
        const double tolerance = pow(10, -digits);
        const struct run runs[] = {solve(5 * I, wave, tolerance, false),
                                   solve(5 * I, wave, tolerance, true)};
        for (const struct run *run = runs; run < runs + 2; ++run) {
            AT_MOST(cabs(run->y - cexp(5 * I)), 10 * tolerance);
            AT_MOST(tolerance / 100, cabs(run->y - cexp(5 * I)));
            AT_MOST(run->refused, 6);
        }
        AT_MOST(runs[1].stages, runs[0].stages * (digits < 6 ? 1 : 0.45));
    }
}

static void stiffness_takes_more_stages_and_fewer_steps(void **state) {
    (void)state;
    const struct ccdx_spectrum stiff = {.decay = 1e4, .stiffness = 1e4};
    const struct run run = solve(-1, stiff, 1e-6, true);
    AT_MOST(cabs(run.y - exp(-1)), 1e-5);
    assert_int_equal(run.most_stages, CCDX_MOST_STAGES);
    AT_MOST(run.stages, 3 / ccdx_safe_step(&ccdx_rk3_region, &stiff) / 10);
    assert_int_equal(solve(-1, (struct ccdx_spectrum){1e4, 1e4, 1e4, 1e5}, 1e-6, false).most_stages,
                     3);
}

static void the_time_is_divided_evenly(void **state) {
    (void)state;
    struct ccdx_controller controller = {0};
    int steps = 0;
    for (double t = 0.1; t < 1.1; ++steps) {
        ccdx_controller_begin(&controller, t, INFINITY, 0, 0.3);
        t = ccdx_controller_aim(&controller, 1.1, INFINITY).end;
        AT_MOST(fabs(controller.dt - 0.25), 1e-15);
    }
    assert_int_equal(steps, 4);
}

static void a_step_stops_before_hidden_data_and_at_the_clock(void **state) {
    (void)state;
    struct ccdx_controller controller = {0};
    ccdx_controller_begin(&controller, 1, 1, 0, INFINITY);
    ccdx_controller_aim(&controller, 2, INFINITY);
    assert_true(ccdx_controller_refuses(&controller, &(struct ccdx_excess){0.1, 1e6, 1.625}, 3));
    assert_true(controller.longest[0] == 0.625);
    const struct ccdx_excess hopeless = {.seen = 100};
    int attempts = 0;
    do {
        ccdx_controller_begin(&controller, 1, 1, 0, INFINITY);
        ccdx_controller_aim(&controller, 2, INFINITY);
    } while (ccdx_controller_refuses(&controller, &hopeless, 3) && ++attempts < 100);
    AT_MOST(attempts, 30);
    ccdx_controller_accept(&controller, &hopeless, 3, 0, 0);
    assert_true(controller.dt > 0 && controller.forced_steps == 1 && !controller.again);
}

int main(void) {
    ccdx_family_solve(&family, CCDX_MOST_STAGES);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_follows_the_tolerance),
        cmocka_unit_test(stiffness_takes_more_stages_and_fewer_steps),
        cmocka_unit_test(the_time_is_divided_evenly),
        cmocka_unit_test(a_step_stops_before_hidden_data_and_at_the_clock),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
