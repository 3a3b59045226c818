/* The library inside somebody else's program. */
#include "flows.h"

#include <fenv.h>
#include <float.h>
#include <omp.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 33, POINTS = N * N * N, HOSTS = 4 };
static const ptrdiff_t shape[] = {N, N, N}, grid[] = {11, 9, 13};
static ccdx_context *context;
static double *u, *expected_derivatives, *expected_solution;

/* Safe on any thread: it reports by its result. */
static bool computes_the_expected_bits(void) {
    const ccdx_plan_options options = plan_options(3, shape, 1, SIXTH, 0.1);
    struct flow flow = rotation(3, grid);
    flow.options.user = &flow;
    double *out = doubles(2L * POINTS);
    ccdx_plan *plan = NULL;
    ccdx_burgers *solver = NULL;
    const bool same = ccdx_plan_create(&plan, context, &options, NULL) == CCDX_OK &&
                      ccdx_plan_execute(plan, u, out, out + POINTS, NULL) == CCDX_OK &&
                      max_difference(out, expected_derivatives, 2L * POINTS) == 0 &&
                      ccdx_burgers_create(&solver, context, &flow.options, NULL) == CCDX_OK &&
                      ccdx_burgers_advance(solver, 0.05, NULL) == CCDX_OK &&
                      ccdx_burgers_get_field(solver, 0, NULL, NULL, out, NULL) == CCDX_OK &&
                      max_difference(out, expected_solution, flow_values(&flow) / 3) == 0;
    ccdx_plan_destroy(plan);
    ccdx_burgers_destroy(solver);
    free(out);
    return same;
}

static void *host_thread(void *passed) {
    for (int round = 0; round < 5; ++round)
        *(int *)passed += computes_the_expected_bits();
    return NULL;
}

static void from_several_threads_at_once(void **state) {
    (void)state;
    pthread_t hosts[HOSTS];
    int passed[HOSTS] = {0};
    for (int k = 0; k < HOSTS; ++k)
        assert_int_equal(pthread_create(&hosts[k], NULL, host_thread, &passed[k]), 0);
    for (int k = 0; k < HOSTS; ++k) {
        pthread_join(hosts[k], NULL);
        assert_int_equal(passed[k], 5);
    }
}

static void from_inside_a_parallel_region(void **state) {
    (void)state;
    const int levels = omp_get_max_active_levels();
    for (int nested = 1; nested <= 2; ++nested) {
        omp_set_max_active_levels(nested);
        int passed = 0;
#pragma omp parallel for num_threads(HOSTS) reduction(+ : passed)
        for (int k = 0; k < HOSTS; ++k)
            passed += computes_the_expected_bits();
        assert_int_equal(passed, HOSTS);
    }
    omp_set_max_active_levels(levels);
}

static void with_fewer_threads_than_asked(void **state) {
    (void)state;
    int passed = 0;
#pragma omp teams num_teams(1) thread_limit(2) reduction(+ : passed)
    passed += computes_the_expected_bits();
    assert_int_equal(passed, 1);
}

static void in_a_forked_child(void **state) {
    (void)state;
    assert_true(computes_the_expected_bits());
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        _exit(computes_the_expected_bits() ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

static bool keeps_denormals(void) {
    volatile double tiny = DBL_MIN;
    tiny /= 4;
    return tiny * 4 == DBL_MIN;
}

static int check_mode(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    (void)t;
    memset(values[0], 0, sizeof(double) * (size_t)block->count[0]);
    return !keeps_denormals();
}

static void floating_point_state_is_left_alone(void **state) {
    (void)state;
    const ccdx_plan_options options = plan_options(3, shape, 1, SIXTH, 0.1);
    double *out = doubles(2L * POINTS);
    struct flow flow = rotation(1, (ptrdiff_t[]){9000});
    flow.options.initial = flow.options.boundary = flow.options.forcing = check_mode;

    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    differentiate(context, &options, u, out, out + POINTS);
    ccdx_burgers *solver = flow_start(&flow, NULL);
    OK(ccdx_burgers_step(solver, 1, &error));
    const int raised = fetestexcept(FE_ALL_EXCEPT), rounding = fegetround();
    fesetenv(FE_DFL_ENV);

    assert_int_equal(raised, 0);
    assert_int_equal(rounding, FE_UPWARD);
    assert_true(max_difference(out, expected_derivatives, 2L * POINTS) == 0);
    ccdx_burgers_destroy(solver);
    free(out);

    assert_true(computes_the_expected_bits());
    int flushing = 0;
#pragma omp parallel num_threads(3) reduction(+ : flushing)
    flushing += !keeps_denormals();
    assert_int_equal(flushing, 0);
}

/* A thread of the host has a pool of its own, which the solver is the first to use. */
static void *solve_then_count_flushing(void *count) {
    struct flow flow = rotation(3, grid);
    ccdx_burgers_destroy(flow_start(&flow, context));
    int flushing = 0;
#pragma omp parallel num_threads(3) reduction(+ : flushing)
    flushing += !keeps_denormals();
    *(int *)count = flushing;
    return NULL;
}

static void threads_that_a_solver_starts_keep_denormals(void **state) {
    (void)state;
    pthread_t host;
    int flushing = -1;
    assert_int_equal(pthread_create(&host, NULL, solve_then_count_flushing, &flushing), 0);
    pthread_join(host, NULL);
    assert_int_equal(flushing, 0);
}

/* The benchmark times this; here we check its cause. */
static void the_tail_of_a_spike_holds_no_denormals(void **state) {
    (void)state;
    const ptrdiff_t lines[] = {2000, 64}, count = lines[0] * lines[1];
    const ccdx_plan_options options = plan_options(2, lines, 0, STANDARD, 1);
    double *spike = doubles(count), *out = doubles(count);
    for (ptrdiff_t l = 0; l < lines[1]; ++l)
        spike[count / 2 + l] = 1;
    differentiate(context, &options, spike, out, NULL);
    double smallest = 1;
    for (ptrdiff_t i = 0; i < count; ++i)
        smallest = out[i] == 0 ? smallest : fmin(smallest, fabs(out[i]));
    assert_true(smallest >= DBL_MIN && smallest < 1e-300);
    free(spike);
    free(out);
}

int main(void) {
    ccdx_context_options pinned = ccdx_context_defaults();
    pinned.threads = 3;
    pinned.pin = true;
    OK(ccdx_context_create(&context, &pinned, &error));
    const ccdx_plan_options options = plan_options(3, shape, 1, SIXTH, 0.1);
    struct flow flow = rotation(3, grid);
    u = random_doubles(POINTS);
    expected_derivatives = doubles(2L * POINTS);
    differentiate(NULL, &options, u, expected_derivatives, expected_derivatives + POINTS);
    expected_solution = flow_solve(&flow, NULL, 0.05);

    const struct CMUnitTest tests[] = {
        cmocka_unit_test(from_several_threads_at_once),
        cmocka_unit_test(from_inside_a_parallel_region),
        cmocka_unit_test(with_fewer_threads_than_asked),
        cmocka_unit_test(in_a_forked_child),
        cmocka_unit_test(floating_point_state_is_left_alone),
        cmocka_unit_test(threads_that_a_solver_starts_keep_denormals),
        cmocka_unit_test(the_tail_of_a_spike_holds_no_denormals),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    ccdx_context_destroy(context);
    return failures;
}
