/* Equations as text, from C. */
#include "support.h"

#include <stdio.h>

static ccdx_solver_options box_of(const ccdx_equation *equation, int dimensions) {
    ccdx_solver_options options = ccdx_solver_defaults();
    options.equation = equation;
    options.dimensions = dimensions;
    options.closure = CCDX_CLOSURE_ROBUST;
    for (int axis = 0; axis < dimensions; ++axis) {
        options.points[axis] = (ptrdiff_t[]){dimensions == 1 ? 301 : 53, 29, 19}[axis];
        options.upper[axis] = 1;
    }
    return options;
}

static ccdx_equation equation_of(const char *text, const ccdx_constant *constants, int count) {
    ccdx_equation equation = ccdx_equation_defaults();
    equation.text = text;
    equation.constants = constants;
    equation.constant_count = count;
    return equation;
}

static ptrdiff_t points_of(const ccdx_solver_options *options) {
    ptrdiff_t points = 1;
    for (int axis = 0; axis < options->dimensions; ++axis)
        points *= options->points[axis];
    return points;
}

/* x + 2y + 3z at a point of the packed grid. */
static double slant(const ccdx_solver_options *options, ptrdiff_t index) {
    double sum = 0;
    for (int axis = 0; axis < options->dimensions; index /= options->points[axis++])
        sum += (axis + 1) * (double)(index % options->points[axis]) /
               (double)(options->points[axis] - 1);
    return sum;
}

static double *solve(const ccdx_solver_options *options, ccdx_isa isa, int threads, double t) {
    ccdx_context *context = make_context(isa, threads);
    ccdx_solver *solver;
    double *u = doubles(points_of(options));
    OK(ccdx_solver_create(&solver, context, options, &error));
    OK(ccdx_solver_advance(solver, t, &error));
    OK(ccdx_solver_get_field(solver, 0, NULL, NULL, u, &error));
    assert_int_equal(ccdx_solver_get_state(solver)->warning_count, 0);
    ccdx_solver_destroy(solver);
    ccdx_context_destroy(context);
    return u;
}

/* With s = x + 2y + 3z, u = exp(s + t) solves u_t = a (k u_x)_x + f for k = exp(-s) + 1. */
static void an_array_is_a_constant_with_derivatives(void **state) {
    (void)state;
    for (int dimensions = 1; dimensions <= 3; ++dimensions) {
        char text[256];
        snprintf(text, sizeof text,
                 "s = %.*s\nu_t = a*(k*u_x)_x + a*(laplace(k) - %d*exp(-s))\n"
                 "[forcing]\nu = (1 - a)*exp(s + t)\n[exact]\nu = exp(s + t)\n",
                 5 * dimensions - 4, "x + 2y + 3z", (int[]){1, 5, 14}[dimensions - 1]);
        ccdx_constant constants[] = {{"a", 0.01, NULL}, {"k", 0, NULL}};
        const ccdx_equation equation = equation_of(text, constants, 2);
        const ccdx_solver_options options = box_of(&equation, dimensions);
        const ptrdiff_t points = points_of(&options);
        double *k = doubles(points);
        for (ptrdiff_t i = 0; i < points; ++i)
            k[i] = exp(-slant(&options, i)) + 1;
        constants[1].values = k;
        FOR_EACH_ISA (isa) {
            double *u = solve(&options, isa, 1, 0.01), *again = solve(&options, isa, 3, 0.01);
            assert_memory_equal(u, again, sizeof *u * (size_t)points);
            for (ptrdiff_t i = 0; i < points; ++i)
                AT_MOST(fabs(u[i] / exp(slant(&options, i) + 0.01) - 1), 1e-7);
            free(u);
            free(again);
        }
        free(k);
    }
}

static void more_coefficients_than_tables(void **state) {
    (void)state;
    const ccdx_equation equation = equation_of(
        "u_t = sum((u - u + 1)*cos(j*x/50), j, 1, 50)\n[boundary]\nu = outflow", NULL, 0);
    const ccdx_solver_options options = box_of(&equation, 1);
    double *u = solve(&options, CCDX_ISA_AUTO, 1, 1), sum = 0;
    for (int j = 1; j <= 50; ++j)
        sum += cos(j / 100.0);
    AT_MOST(fabs(u[150] - sum), 1e-12);
    free(u);
}

static int ramp(void *user, double t, const ccdx_block *block, double *const values[]) {
    for (ptrdiff_t i = 0; i < block->count[0]; ++i)
        values[0][i] =
            block->face == 1 ? 2 : pow(block->coordinates[0][i], 2) + *(double *)user * t;
    return 0;
}

static void callbacks_give_what_the_text_lacks(void **state) {
    (void)state;
    ccdx_equation equation =
        equation_of("D = 5\nheat_t = D*heat_xx", &(ccdx_constant){"D", 0.25, NULL}, 1);
    equation.neumann[0][1][0] = true;
    ccdx_solver_options options = box_of(&equation, 1);
    options.initial = options.boundary = ramp;
    options.user = &(double){0.5};
    double *u = solve(&options, CCDX_ISA_AUTO, 1, 0.01);
    AT_MOST(fabs(u[300] - 1.005), 1e-9);
    free(u);
}

static void the_state_has_the_fields_and_the_doubts(void **state) {
    (void)state;
    const ccdx_equation equation = equation_of("p_t = -rho_x\nrho_t = mod(-1.0d0 - t, 3.0d0)",
                                               &(ccdx_constant){"spare", 1, NULL}, 1);
    const ccdx_solver_options options = box_of(&equation, 1);
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, NULL, &options, &error));
    const ccdx_solver_state *now = ccdx_solver_get_state(solver);
    assert_true(now->field_count == 2 && now->tolerance == 1e-6 && now->warning_count == 1);
    assert_string_equal(now->field_names[1], "rho");
    assert_non_null(strstr(now->warnings[0].message, "no formula uses spare"));
    OK(ccdx_solver_advance(solver, 1e-9, &error));
    assert_int_equal(now->warnings[1].kind, CCDX_WARNING_TEXT);
    assert_non_null(strstr(now->warnings[1].message, "in Fortran"));
    ccdx_solver_destroy(solver);
}

static void mistakes_name_their_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"u_t = u_xx\n\nv_t = k*u\nw_t = (", "line 3: unknown name 'k'"},
        {"u_t = u_yy", "line 1: u_t has a derivative along y"},
        {"", "it has no equation"},
        {"u_t = u % D", "line 1: '% D' is ambiguous"},
        {"u_t = u\n[time]\nend = 1", "line 3: [time] is for case files"},
        {"u_t = u\n[initial]\nu = start.npy", "line 3: only case files"},
        {"u_t = u\n[initial]\nu = grf(1, 1, 1)", "line 3: grf is for case files"},
        {"u_t = noise()", "for [initial] alone"},
        {"u_t = u_xx\n[boundary]\nu.xmin = 0", "line 2: [boundary] needs u or u.xmax"},
        {"D_t = 1", "constants: 'D' is a field"}};
    ccdx_solver *solver;
    for (int k = 0; k < COUNT(cases); ++k) {
        const ccdx_equation equation = equation_of(cases[k][0], &(ccdx_constant){"D", 1, NULL}, 1);
        const ccdx_solver_options options = box_of(&equation, 1);
        REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT,
                cases[k][1]);
    }
    const ccdx_equation equation = equation_of("u_t = u\n[initial]\nu = 1", NULL, 0);
    ccdx_solver_options options = box_of(&equation, 1);
    options.initial = ramp;
    REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "give one");
}

static int decay(void *user, double t, const ccdx_points *points, double *const rates[]) {
    (void)user, (void)t;
    for (ptrdiff_t i = 0; i < points->count; ++i)
        rates[0][i] = -points->values[0][i];
    return 0;
}

static void an_equation_of_release_1_3_has_no_text(void **state) {
    (void)state;
    ccdx_equation equation = equation_of("past its end", NULL, 1);
    equation.size = offsetof(ccdx_equation, text);
    equation.fields = 1;
    equation.rates = decay;
    const ccdx_solver_options options = box_of(&equation, 1);
    free(solve(&options, CCDX_ISA_AUTO, 1, 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_array_is_a_constant_with_derivatives),
        cmocka_unit_test(more_coefficients_than_tables),
        cmocka_unit_test(callbacks_give_what_the_text_lacks),
        cmocka_unit_test(the_state_has_the_fields_and_the_doubts),
        cmocka_unit_test(mistakes_name_their_line),
        cmocka_unit_test(an_equation_of_release_1_3_has_no_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
