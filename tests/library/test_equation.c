/* Equations that a callback gives. */
#include "support.h"

struct drift {
    int dimensions, fields, status;
};

static double speed(int field, int axis) {
    return 1 + 0.25 * field - 0.75 * axis;
}

/* Each field drifts at its own speed and diffuses, and a source makes up for the diffusion. */
static int rates(void *user, double t, const ccdx_points *at, double *const rate[]) {
    const struct drift *drift = user;
    (void)t;
    for (int f = 0; f < drift->fields; ++f)
        for (ptrdiff_t i = 0; i < at->count; ++i) {
            rate[f][i] = 0;
            for (int axis = 0; axis < drift->dimensions; ++axis)
                rate[f][i] += 0.01 * (at->second[axis][f][i] + at->values[f][i]) -
                              speed(f, axis) * at->first[axis][f][i];
        }
    return drift->status;
}

static int waves(void *user, double t, const ccdx_block *block, double *const values[]) {
    const struct drift *drift = user;
    const ptrdiff_t *count = block->count;
    const double *const *x = block->coordinates;
    const int dimensions = drift->dimensions;
    for (int f = 0; f < drift->fields; ++f)
        for (ptrdiff_t i = 0; i < count[0] * count[1] * count[2]; ++i) {
            const ptrdiff_t at[] = {i % count[0], i / count[0] % count[1], i / count[0] / count[1]};
            double phase = f;
            for (int axis = 0; axis < 3; ++axis)
                phase += axis < dimensions ? x[axis][at[axis]] - speed(f, axis) * t : 0;
            values[f][i] = sin(phase);
        }
    return 0;
}

static ccdx_solver_options options_of(struct drift *drift, ccdx_equation *equation) {
    static const ptrdiff_t most[] = {2500, 140, 36};
    *equation = ccdx_equation_defaults();
    equation->fields = drift->fields;
    equation->rates = rates;
    equation->skips_time = true;
    ccdx_solver_options options = ccdx_solver_defaults();
    options.equation = equation;
    options.dimensions = drift->dimensions;
    options.closure = CCDX_CLOSURE_ROBUST;
    options.user = drift;
    options.initial = options.boundary = waves;
    for (int axis = 0; axis < drift->dimensions; ++axis) {
        options.points[axis] = 17 + random_below(most[drift->dimensions - 1]);
        options.upper[axis] = 0.05 * (double)options.points[axis];
    }
    return options;
}

/* Returns all fields, after holding them to the waves. */
static double *solve(const ccdx_solver_options *options, ccdx_isa isa, int threads,
                     ptrdiff_t *count) {
    ccdx_context *context = make_context(isa, threads);
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, context, options, &error));
    OK(ccdx_solver_advance(solver, 0.05, &error));
    const ccdx_solver_state *state = ccdx_solver_get_state(solver);
    ccdx_block block;
    for (int axis = 0; axis < 3; ++axis) {
        block.count[axis] = axis < options->dimensions ? options->points[axis] : 1;
        block.coordinates[axis] = state->coordinates[axis];
    }
    const ptrdiff_t points = block.count[0] * block.count[1] * block.count[2];
    *count = points * options->equation->fields;
    double *ours = doubles(*count), *exact = doubles(CCDX_MAX_FIELDS * points),
           *of_field[CCDX_MAX_FIELDS];
    for (int f = 0; f < CCDX_MAX_FIELDS; ++f)
        of_field[f] = exact + f * points;
    for (int f = 0; f < options->equation->fields; ++f)
        OK(ccdx_solver_get_field(solver, f, NULL, NULL, ours + f * points, &error));
    waves(options->user, state->t, &block, of_field);
    AT_MOST(max_difference(ours, exact, *count), 1e-5);
    assert_int_equal(state->warning_count, 0);
    free(exact);
    ccdx_solver_destroy(solver);
    ccdx_context_destroy(context);
    return ours;
}

static void random_systems_drift_alike_on_any_threads(void **state) {
    (void)state;
    for (int trial = 0; trial < 12; ++trial) {
        struct drift drift = {1 + trial % 3, 1 + (int)random_below(CCDX_MAX_FIELDS), 0};
        ccdx_equation equation;
        ccdx_solver_options options = options_of(&drift, &equation);
        options.precision = trial / 3 % 2 ? CCDX_FLOAT : CCDX_DOUBLE;
        options.parallel_callbacks = true;
        FOR_EACH_ISA (isa) {
            ptrdiff_t count;
            double *alone = solve(&options, isa, 1, &count);
            double *shared = solve(&options, isa, 3, &count);
            AT_MOST(max_difference(alone, shared, count), 0);
            free(alone);
            free(shared);
        }
    }
}

static void a_refusing_callback_leaves_the_last_whole_step(void **state) {
    (void)state;
    struct drift drift = {2, 3, 0};
    ccdx_equation equation;
    const ccdx_solver_options options = options_of(&drift, &equation);
    ccdx_solver *solver;
    OK(ccdx_solver_create(&solver, NULL, &options, &error));
    OK(ccdx_solver_advance(solver, 0.01, &error));
    drift.status = 7;
    REFUSED(ccdx_solver_advance(solver, 0.02, &error), CCDX_ERROR_CALLBACK, "returned 7");
    AT_MOST(fabs(ccdx_solver_get_state(solver)->t - 0.01), 0);
    drift.status = 0;
    OK(ccdx_solver_advance(solver, 0.02, &error));
    ccdx_solver_destroy(solver);
}

static void bad_equations_are_refused(void **state) {
    (void)state;
    struct drift drift = {1, 2, 0};
    ccdx_equation equation;
    ccdx_solver_options options = options_of(&drift, &equation);
    ccdx_solver *solver;
    equation.fields = 9;
    REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "9 fields");
    equation.fields = 2;
    equation.neumann[0][1][1] = equation.outflow[0][1][1] = true;
    REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "v.xmax");
    options.nu = 1;
    REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "nu is 1");
    equation.rates = NULL;
    REFUSED(ccdx_solver_create(&solver, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "NULL");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_systems_drift_alike_on_any_threads),
        cmocka_unit_test(a_refusing_callback_leaves_the_last_whole_step),
        cmocka_unit_test(bad_equations_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
