/* Texts whose terms go into the sweeps, against the same equations as callbacks, which have none.
 */
#include "support.h"

#include <float.h>
#include <stdio.h>

enum { MOST = 5 };

/* Field f has the rate: the sum over the axes of nu q'' - (velocity + of_carrier c) q' + cross n',
 * and reaction q (1 - n) + source x. Here c is its carrier, and n the next field. */
struct system {
    int dimensions, fields;
    struct along {
        double nu, velocity, of_carrier, cross;
        int carrier;
    } along[3][MOST];
    double reaction[MOST], source[MOST];
};

static int rates(void *user, double t, const ccdx_points *points, double *const results[]) {
    (void)t;
    const struct system *system = user;
    for (int f = 0; f < system->fields; ++f) {
        const int next = (f + 1) % system->fields;
        for (ptrdiff_t i = 0; i < points->count; ++i) {
            double rate =
                system->reaction[f] * points->values[f][i] * (1 - points->values[next][i]) +
                system->source[f] * points->coordinates[0][i];
            for (int axis = 0; axis < system->dimensions; ++axis) {
                const struct along *a = &system->along[axis][f];
                rate += a->nu * points->second[axis][f][i] +
                        a->cross * points->first[axis][next][i] -
                        (a->velocity + a->of_carrier * points->values[a->carrier][i]) *
                            points->first[axis][f][i];
            }
            results[f][i] = rate;
        }
    }
    return 0;
}

static void write_text(char *text, const struct system *system) {
    for (int f = 0; f < system->fields; ++f) {
        const int next = (f + 1) % system->fields;
        text += sprintf(text, "\nq%d_t = 0", f);
        if (system->reaction[f] != 0)
            text += sprintf(text, " + %g*q%d*(1 - q%d)", system->reaction[f], f, next);
        for (int axis = 0; axis < system->dimensions; ++axis) {
            const struct along *a = &system->along[axis][f];
            const int x = 'x' + axis;
            if (a->nu != 0)
                text += sprintf(text, " - (-q%d_%c%c)/%g", f, x, x, 1 / a->nu);
            if (a->velocity != 0 || a->of_carrier != 0)
                text += sprintf(text, " - q%d_%c*(%g + q%d*%g)", f, x, a->velocity, a->carrier,
                                a->of_carrier);
            if (a->cross != 0)
                text += sprintf(text, " + %g*q%d_%c", a->cross, next, x);
        }
        if (system->source[f] != 0)
            text += sprintf(text, " + %g*x", system->source[f]);
    }
}

static double sometimes(int one_in, double value) {
    return random_below(one_in) == 0 ? value : 0;
}

static struct system draw_system(int round) {
    struct system system = {1 + round % 3, .fields = 1 + round / 3 % MOST};
    const bool all_diffuse = random_below(3), flows = random_below(2), reacts = random_below(4);
    for (int f = 0; f < system.fields; ++f) {
        for (int axis = 0; axis < system.dimensions; ++axis)
            system.along[axis][f] =
                (struct along){sometimes(all_diffuse ? 1 : 2, ldexp(1, -(int)random_below(4))),
                               sometimes(3, 1.5), flows ? sometimes(2, -0.75) : 0,
                               reacts ? sometimes(12, 0.5) : 0, (int)random_below(system.fields)};
        system.reaction[f] = reacts ? sometimes(2, 0.25) : 0;
        system.source[f] = reacts ? sometimes(4, 1.0 / 128) : 0;
    }
    return system;
}

static int waves(void *user, double t, const ccdx_block *block, double *const values[]) {
    const struct system *system = user;
    const ptrdiff_t *count = block->count;
    for (int f = 0; f < system->fields; ++f)
        for (ptrdiff_t i = 0; i < count[0] * count[1] * count[2]; ++i)
            values[f][i] = sin(f + t + block->coordinates[0][i % count[0]] / 3 +
                               block->coordinates[1][i / count[0] % count[1]] / 4 -
                               block->coordinates[2][i / count[0] / count[1]] / 5);
    return 0;
}

/* Leaves `size` values of each field. */
static void solve(ccdx_context *context, const ccdx_solver_options *options, double *fields,
                  ptrdiff_t size) {
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, context, options, &error));
    OK(ccdx_solver_advance(solver, 3 * options->dt, &error));
    for (int f = 0; f < ccdx_solver_get_state(solver)->field_count; ++f)
        OK(ccdx_solver_get_field(solver, f, NULL, NULL, fields + f * size, &error));
    ccdx_solver_destroy(solver);
}

static void compare(int round) {
    static const ptrdiff_t longest[] = {3000, 210, 56};
    struct system system = draw_system(round);
    char text[4000];
    write_text(text, &system);
    ccdx_equation typed = ccdx_equation_defaults(), called = typed;
    typed.text = text;
    called.rates = rates;
    called.fields = system.fields;
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = system.dimensions;
    options.dt = 0.02;
    options.user = &system;
    options.parallel_callbacks = true;
    options.initial = options.boundary = waves;
    options.forcing = random_below(4) ? NULL : waves;
    double *stretched[3] = {NULL};
    ptrdiff_t size = 1;
    for (int axis = 0; axis < system.dimensions; ++axis) {
        const ptrdiff_t n = options.points[axis] =
            9 + random_below(longest[system.dimensions - 1] / (1 + axis));
        const ptrdiff_t kind = random_below(4);
        size *= n;
        options.upper[axis] = (double)n;
        options.sides[axis][0] = options.sides[axis][1] =
            kind == 0 ? CCDX_SIDE_PERIODIC : CCDX_SIDE_WALL;
        for (int f = 0; f < system.fields && kind == 1; ++f)
            typed.neumann[axis][f % 2][f] = called.neumann[axis][f % 2][f] = true;
        options.coordinates[axis] = stretched[axis] = kind == 2 ? doubles(n) : NULL;
        for (ptrdiff_t i = 0; i < n && kind == 2; ++i)
            stretched[axis][i] = (double)n * sinh((double)i / (double)n);
    }
    const ptrdiff_t all = size * system.fields;
    double *expected = doubles(all), *found[] = {doubles(all), doubles(all)};
    options.equation = &called;
    solve(NULL, &options, expected, size);
    options.equation = &typed;
    options.precision = round % 2 ? CCDX_FLOAT : CCDX_DOUBLE;
    FOR_EACH_ISA (isa) {
        for (int k = 0; k < 2; ++k) {
            ccdx_context *context = make_context(isa, 1 + k);
            solve(context, &options, found[k], size);
            ccdx_context_destroy(context);
        }
        const double difference = max_difference(found[0], expected, all);
        if (!(difference <= 32 * (round % 2 ? FLT_EPSILON : DBL_EPSILON)))
            fail_msg("%s, round %d: a difference of %g for%s", ccdx_isa_name(isa), round,
                     difference, text);
        assert_memory_equal(found[0], found[1], sizeof(double) * (size_t)all);
    }
    for (int axis = 0; axis < 3; ++axis)
        free(stretched[axis]);
    free(expected);
    free(found[0]);
    free(found[1]);
}

static void random_systems_match_their_callbacks(void **state) {
    (void)state;
    for (int round = 0; round < 180; ++round)
        compare(round);
}

/* Of u at t = 1, in single precision, over the exact value. */
static double error_in_floats(const char *text, double start_time, double exact) {
    ccdx_equation equation = ccdx_equation_defaults();
    equation.text = text;
    ccdx_solver_options options = ccdx_solver_defaults();
    options.dimensions = 1;
    options.points[0] = 16;
    options.upper[0] = 1;
    options.sides[0][0] = options.sides[0][1] = CCDX_SIDE_PERIODIC;
    options.precision = CCDX_FLOAT;
    options.dt = 1.0 / 64;
    options.start_time = start_time;
    options.equation = &equation;
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, NULL, &options, &error));
    OK(ccdx_solver_advance(solver, start_time + 1, &error));
    const double largest = ccdx_solver_get_state(solver)->field_max[0];
    ccdx_solver_destroy(solver);
    return fabs(largest / exact - 1);
}

static void rates_that_floats_cannot_hold_are_computed_in_double(void **state) {
    (void)state;
    AT_MOST(error_in_floats("u_t = -u^2*1e25\n[initial]\nu = 1e-25", 0, 0.5e-25), 1e-5);
    AT_MOST(error_in_floats("u_t = -u^2/1e25\n[initial]\nu = 1e25", 0, 0.5e25), 1e-5);
    AT_MOST(error_in_floats("u_t = -1e50*u*exp(-ln(1e50)*v)\nv_t = 0\n[initial]\nu = 1\nv = 1", 0,
                            exp(-1)),
            1e-5);
    /* These cancel all that floats hold. */
    AT_MOST(error_in_floats("u_t = (300^2 - (300 + u)^2)/600\n[initial]\nu = 1e-5", 0, 1e-5 / M_E),
            1e-5);
    AT_MOST(error_in_floats("u_t = (v^2 - (v + u)^2)/2\nv_t = 0\n[initial]\nu = 1e-6\nv = 1.5", 0,
                            1e-6 * exp(-1.5)),
            1e-5);
    AT_MOST(error_in_floats("u_t = 2e4*(cos(u) - 1)\n[initial]\nu = 1e-4", 0, 0.5e-4), 1e-5);
    /* The squares underflow where the field is small. */
    AT_MOST(error_in_floats("u_t = -u^2/sqrt(u^2)\n[initial]\nu = exp(-60x)", 0, exp(-1)), 1e-5);
    /* At x = 0, where the rate is largest, ln u gains 1/2. */
    AT_MOST(error_in_floats("u_t = u*((t - x) - 1e7)\n[initial]\nu = 1", 1e7, exp(0.5)), 1e-5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_systems_match_their_callbacks),
        cmocka_unit_test(rates_that_floats_cannot_hold_are_computed_in_double),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
