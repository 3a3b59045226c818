/* Runs in which accuracy limits the step, and those in which the flow limits large steps. */
#include "support.h"

#include <stdio.h>

static ccdx_solver_options line_of(ptrdiff_t points, double length, bool periodic) {
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = 1;
    options.points[0] = points;
    options.upper[0] = length;
    options.sides[0][0] = options.sides[0][1] = periodic ? CCDX_SIDE_PERIODIC : CCDX_SIDE_WALL;
    return options;
}

static ccdx_solver *start(const char *text, ccdx_solver_options options) {
    ccdx_equation equation = ccdx_equation_defaults();
    equation.text = text;
    options.equation = &equation;
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, NULL, &options, &error));
    return solver;
}

/* Leaves the first field in `values`. */
static ccdx_solver_state finish(ccdx_solver *solver, double t_end, double *values) {
    OK(ccdx_solver_advance(solver, t_end, &error));
    OK(ccdx_solver_get_field(solver, 0, NULL, NULL, values, &error));
    const ccdx_solver_state state = *ccdx_solver_get_state(solver);
    ccdx_solver_destroy(solver);
    return state;
}

static double stages_of_a_step(const ccdx_solver_state *state) {
    return (double)state->stages / (double)(state->step + state->rejected);
}

static const char pulse[] = "p_t = -u_x\nu_t = -p_x\n[initial]\np = exp(-60(x - 1)^2)\nu = 0";

static void a_pulse_takes_few_stages(void **state) {
    (void)state;
    double exact[128], found[128];
    ccdx_solver_options options = line_of(128, 2, true);
    options.tolerance = 1e-11;
    finish(start(pulse, options), 4, exact);
    for (options.precision = 0; options.precision <= CCDX_FLOAT; ++options.precision) {
        options.tolerance = 1e-6;
        AT_MOST(finish(start(pulse, options), 4, found).stages, 5000);
        AT_MOST(max_difference(found, exact, 128), 10 * options.tolerance);
    }
}

/* The solution is a cubic in x, so all of its error is in time. */
static void the_error_follows_the_tolerance_at_every_kind_of_wall(void **state) {
    (void)state;
    static const char *const walls[] = {"g", "neumann(3*sin(9t))", "outflow"};
    enum { POINTS = 9 };
    for (int trial = 0; trial < 54; ++trial) {
        const int wall = trial % 3, digits = 5 + 2 * (trial / 9 % 3);
        const bool in_rates = trial >= 27;
        char text[400];
        snprintf(text, sizeof text,
                 "u_t = %g*u_xx - u_x/5 - u^2 %s f\n[constants]\ng = x^3*sin(9t) + cos(4t)\n"
                 "f = 9x^3*cos(9t) - 4sin(4t) + (3x^2/5 - %g*6x)*sin(9t) + g^2\n"
                 "[initial]\nu = g\n[boundary]\nu.xmin = g\nu.xmax = %s",
                 wall == 2 ? 0.003 : 0.03,
                 in_rates ? "+" : "\n[forcing]\nu =", wall == 2 ? 0.003 : 0.03, walls[wall]);
        ccdx_solver_options options = line_of(POINTS, 1, false);
        options.closure = (ccdx_closure)(trial / 3 % 3);
        options.tolerance = pow(10, -digits);
        double found[POINTS];
        const double t = 6;
        const ccdx_solver_state end = finish(start(text, options), t, found);
        for (int i = 0; i < POINTS; ++i)
            AT_MOST(fabs(found[i] - pow(i / (POINTS - 1.0), 3) * sin(9 * t) - cos(4 * t)),
                    10 * options.tolerance * end.peak_size);
        if (digits > 5) /* most stages were of fourth order */
            AT_MOST(4.4, stages_of_a_step(&end));
    }
}

static void a_run_goes_on_with_the_same_bits_from_any_step(void **state) {
    (void)state;
    enum { POINTS = 41 };
    const char *text =
        "u_t = 0.02u_xx - v*u_x + u*(1 - u)\nv_t = 9(u - v)\n[initial]\nu = x\nv = 1\n"
        "[boundary]\nu.xmin = sin(40t)*exp(-6t)\nu.xmax = neumann\nv = outflow";
    ccdx_solver_options options = line_of(POINTS, 1, false);
    options.span[1] = 3;
    for (options.precision = 0; options.precision <= CCDX_FLOAT; ++options.precision) {
        double whole[POINTS], fields[2][POINTS];
        const ccdx_solver_state end = finish(start(text, options), 3, whole);
        assert_true(stages_of_a_step(&end) > 4 && stages_of_a_step(&end) != 8);
        ccdx_solver *first = start(text, options);
        for (const ccdx_solver_state *now = ccdx_solver_get_state(first); now->t < 3;) {
            OK(ccdx_solver_step(first, 3, &error));
            if (now->step % 17 != 1)
                continue;
            ccdx_solver_options later = options;
            later.start_dt = now->next_dt;
            later.start_size = now->peak_size;
            ccdx_solver *second = start(text, later);
            for (int f = 0; f < 2; ++f)
                OK(ccdx_solver_get_field(first, f, NULL, NULL, fields[f], &error));
            OK(ccdx_solver_set_fields(second, (const double *[]){fields[0], fields[1]}, now->t,
                                      now->step, &error));
            assert_int_equal(now->stages + finish(second, 3, fields[0]).stages, end.stages);
            assert_memory_equal(fields[0], whole, sizeof whole);
        }
        ccdx_solver_destroy(first);
    }
}

static void a_switch_in_a_rate_is_found_wherever_it_falls(void **state) {
    (void)state;
    for (int k = 0; k < 120; ++k) {
        const double first = 0.1 + 0.007 * k;
        char text[100];
        snprintf(text, sizeof text, "u_t = u*(%s)\n[initial]\nu = %.17g",
                 k % 2 ? "1 + (u > 1)" : "1.5 + tanh(1e5*(u - 1))/2", first);
        double u[8];
        finish(start(text, line_of(8, 1, true)), 2.5, u);
        AT_MOST(fabs(u[0] / (first * first * exp(5)) - 1), 3e-5);
    }
}

/* A term that may switch keeps a run at third order. */
static void jumps_kinks_and_stiffness_take_no_more_stages_for_it(void **state) {
    (void)state;
    static const char *const forcings[] = {"sign(sin(20t))", "mod(t, 0.31)", "max(t - 0.5, 0)",
                                           "1000cos(t)"};
    for (int k = 0; k < 12; ++k) {
        ccdx_solver_options options = line_of(16, 2 * M_PI, true);
        const int digits = 5 + 2 * (k / 4);
        options.tolerance = pow(10, -digits);
        int64_t stages[2];
        for (int offered = 0; offered < 2; ++offered) {
            char text[200];
            double u[16];
            snprintf(text, sizeof text,
                     "u_t = u_xx - %d*u - 1e-30*%s\n[forcing]\nu = %s*sin(x)\n[initial]\nu = 0",
                     k % 4 == 3 ? 1000 : 0, offered ? "u" : "abs(u)", forcings[k % 4]);
            stages[offered] = finish(start(text, options), 2, u).stages;
        }
        AT_MOST(stages[1], 1.15 * (double)stages[0]);
    }
}

static void the_flow_limits_large_steps_point_by_point(void **state) {
    (void)state;
    double u[201];
    const char *layers = "k = 0.01 + 0.99*(1 + tanh((x - 0.5)/0.02))/2\nu_t = (k*u_x)_x\n"
                         "[initial]\nu = 1 - x\n[boundary]\nu = 1 - x";
    AT_MOST(finish(start(layers, line_of(101, 1, false)), 1, u).stages, 35000);
    /* Black and Scholes, in the price. Its square grows at the rate sigma^2 + r. */
    const char *option = "u_t = 0.08x^2*u_xx + 0.05(x*u_x - u)\n[initial]\nu = x^2\n"
                         "[boundary]\nu = x^2*exp(0.21t)";
    const ccdx_solver_state end = finish(start(option, line_of(201, 2, false)), 1, u);
    AT_MOST(fabs(u[100] - exp(0.21)), 1e-5);
    AT_MOST(end.stages, 3 / end.dt_limit / 5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pulse_takes_few_stages),
        cmocka_unit_test(the_error_follows_the_tolerance_at_every_kind_of_wall),
        cmocka_unit_test(a_run_goes_on_with_the_same_bits_from_any_step),
        cmocka_unit_test(a_switch_in_a_rate_is_found_wherever_it_falls),
        cmocka_unit_test(jumps_kinks_and_stiffness_take_no_more_stages_for_it),
        cmocka_unit_test(the_flow_limits_large_steps_point_by_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
