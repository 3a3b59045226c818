/* Equal bits on any number of threads, and where the threads run. */
#include "flows.h"

#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>

static const int thread_counts[] = {1, 2, 3, 7};

static void derivatives_have_equal_bits(void **state) {
    (void)state;
    static const ptrdiff_t shapes[][3] = {
        {9, 17, 33}, {5, 5, 4500}, {1, 1, 70001}, {1, 2, 30000}, {40, 65, 129}};
    FOR_EACH_ISA (isa)
        for (int s = 0; s < COUNT(shapes); ++s)
            for (int axis = shapes[s][0] == 1 ? 2 : 0; axis < 3; ++axis) {
                const ptrdiff_t count = shapes[s][0] * shapes[s][1] * shapes[s][2];
                const ccdx_plan_options options =
                    plan_options(3, shapes[s], axis, s % 2 ? PERIODIC : STANDARD, 0.1);
                double *u = random_doubles(count), *first = doubles(2 * count);
                for (int k = 0; k < COUNT(thread_counts); ++k) {
                    ccdx_context *context = make_context(isa, thread_counts[k]);
                    double *out = k ? doubles(2 * count) : first;
                    differentiate(context, &options, u, out, out + count);
                    ccdx_context_destroy(context);
                    if (k == 0)
                        continue;
                    assert_int_equal(memcmp(first, out, sizeof *u * (size_t)(2 * count)), 0);
                    free(out);
                }
                free(u);
                free(first);
            }
}

static void solutions_have_equal_bits(void **state) {
    (void)state;
    static const ptrdiff_t grids[][3] = {{60001}, {165, 193}, {50, 37, 25}};
    static const double ends[] = {1e-8, 2e-4, 0.002};
    FOR_EACH_ISA (isa)
        for (int trial = 0; trial < 6; ++trial) {
            const int d = trial % 3;
            struct flow flow = waves(d + 1, grids[d], 4);
            flow.options.precision = trial < 3 ? CCDX_DOUBLE : CCDX_FLOAT;
            flow.options.span[1] = 16 * ends[d]; /* for 16 looks at the data, and not 256 */
            double *runs[COUNT(thread_counts)];
            for (int k = 0; k < COUNT(thread_counts); ++k) {
                ccdx_context *context = make_context(isa, thread_counts[k]);
                flow.options.parallel_callbacks = k != 2;
                runs[k] = flow_solve(&flow, context, ends[d]);
                assert_int_equal(
                    memcmp(runs[0], runs[k], sizeof(double) * (size_t)flow_values(&flow)), 0);
                ccdx_context_destroy(context);
            }
            for (int k = 0; k < COUNT(thread_counts); ++k)
                free(runs[k]);
        }
}

static void small_problems_take_one_thread(void **state) {
    (void)state;
    ccdx_context *context = make_context(CCDX_ISA_AUTO, 0);
    for (ptrdiff_t n = 9; n < 200; n += 120) {
        struct flow flow = rotation(3, (ptrdiff_t[]){n, n, n});
        ccdx_burgers *solver = flow_start(&flow, context);
        const ccdx_burgers_state *now = ccdx_burgers_get_state(solver);
        assert_int_equal(now->threads, n == 9 ? 1 : ccdx_context_get_info(context)->threads);
        ccdx_burgers_destroy(solver);
    }
    ccdx_context_destroy(context);
}

/* `expected` has "node:cpus " for each thread. */
static void check_partition(const char *variable, const char *topology, int threads,
                            const char *expected) {
    setenv(variable, topology, 1);
    ccdx_context *context = make_context(CCDX_ISA_AUTO, threads);
    unsetenv(variable);
    char text[256] = "";
    const ccdx_placement *place;
    for (int k = 0; (place = ccdx_context_get_placement(context, k)); ++k)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%d:%s ", place->numa_node,
                 place->cpus);
    assert_string_equal(text, expected);
    ccdx_context_destroy(context);
}

static void threads_are_spread_over_synthetic_nodes(void **state) {
    (void)state;
    const char *synthetic = "HWLOC_SYNTHETIC";
    check_partition(synthetic, "pack:2 numa:1 core:2 pu:2", 4, "0:0-3 0:0-3 1:4-7 1:4-7 ");
    check_partition(synthetic, "pack:2 numa:1 core:4 pu:1", 2, "0:0-3 1:4-7 ");
    check_partition(synthetic, "pack:2 numa:2 core:2 pu:1", 4, "0:0-1 1:2-3 2:4-5 3:6-7 ");
    check_partition(synthetic, "pack:4 numa:1 core:1 pu:1", 7, "0:0 0:0 1:1 1:1 2:2 2:2 3:3 ");
    /* Nodes with no CPUs of their own: high-bandwidth memory, and memory for the whole machine. */
    check_partition(synthetic, "pack:2 [numa] [numa] core:2 pu:1", 2, "0:0-1 2:2-3 ");
    check_partition(synthetic, "[numa] pack:2 [numa] core:2 pu:1", 2, "0:0-1 1:2-3 ");
}

static double remote_share(const char *topology, int threads, ptrdiff_t n, unsigned periodic) {
    setenv("HWLOC_SYNTHETIC", topology, 1);
    ccdx_context *context = make_context(CCDX_ISA_AUTO, threads);
    unsetenv("HWLOC_SYNTHETIC");
    const struct flow flow = waves(3, (ptrdiff_t[]){n, n, n}, periodic);
    double share;
    OK(ccdx_burgers_remote_share(&share, context, &flow.options, &error));
    ccdx_context_destroy(context);
    return share;
}

static void only_faces_cross_between_nodes(void **state) {
    (void)state;
    const char *two = "pack:2 numa:1 core:4 pu:1", *four = "pack:4 numa:1 core:4 pu:1";
    assert_true(remote_share("pack:1 numa:1 core:8 pu:1", 8, 256, 7) == 0);
    /* Across one cut, each way, bricks of 16 read 3 + 2 + 1 slow sums and one fast one. */
    const double walls = remote_share(two, 8, 384, 0), all = 384 * (3 + 2. / 3 + 1.25);
    AT_MOST(fabs(walls * all / 14 - 1), 0.03);
    AT_MOST(fabs(remote_share(two, 8, 384, 7) * all / 28 - 1), 1e-12);
    AT_MOST(remote_share(four, 16, 384, 0), 2 * walls);
    AT_MOST(remote_share(four, 13, 257, 7), 0.06);
}

static atomic_int callers;

static int note_caller(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    (void)t;
    memset(values[0], 0, sizeof(double) * (size_t)block->count[0]);
    atomic_fetch_or(&callers, 1 << omp_get_thread_num());
    return 0;
}

static void each_call_follows_the_count_of_openmp(void **state) {
    (void)state;
    const int before = omp_get_max_threads();
    omp_set_num_threads(4);
    setenv("HWLOC_SYNTHETIC", "core:4 pu:1", 1);
    struct flow flow = rotation(1, (ptrdiff_t[]){100000});
    flow.options.forcing = note_caller;
    ccdx_burgers *solver = flow_start(&flow, NULL);
    unsetenv("HWLOC_SYNTHETIC");
    const int most = ccdx_burgers_get_state(solver)->threads;
    for (int k = 0; k < 4; ++k) {
        const int asked = (int[]){1, 3, 2, 4}[k], expected = asked < most ? asked : most;
        omp_set_num_threads(asked);
        atomic_store(&callers, 0);
        OK(ccdx_burgers_step(solver, 1, &error));
        assert_int_equal(ccdx_burgers_get_state(solver)->threads, expected);
        assert_int_equal(atomic_load(&callers), (1 << expected) - 1);
    }
    omp_set_num_threads(before);
    ccdx_burgers_destroy(solver);
}

static cpu_set_t only_first(const cpu_set_t *mask, int *cpu) {
    for (*cpu = 0; !CPU_ISSET((size_t)*cpu, mask);)
        ++*cpu;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)*cpu, &one);
    return one;
}

/* A machine with one node for each of this one's CPUs, which hwloc takes for real. */
static void pretend_nodes(bool on) {
    if (on) {
        setenv("HWLOC_SYNTHETIC", "numa:512 core:1 pu:1", 1);
        setenv("HWLOC_THISSYSTEM", "1", 1);
    } else {
        unsetenv("HWLOC_SYNTHETIC");
        unsetenv("HWLOC_THISSYSTEM");
    }
}

static void a_restricted_mask_is_honoured(void **state) {
    (void)state;
    cpu_set_t all;
    int cpu;
    sched_getaffinity(0, sizeof all, &all);
    const cpu_set_t one = only_first(&all, &cpu);
    for (int pretend = 0; pretend < 2; ++pretend) {
        sched_setaffinity(0, sizeof one, &one);
        pretend_nodes(pretend);
        ccdx_context *context = make_context(CCDX_ISA_AUTO, 0);
        pretend_nodes(false);
        sched_setaffinity(0, sizeof all, &all);
        char name[16];
        snprintf(name, sizeof name, "%d", cpu);
        assert_int_equal(ccdx_context_get_info(context)->threads, 1);
        assert_int_equal(ccdx_context_get_info(context)->numa_nodes, 1);
        assert_string_equal(ccdx_context_get_placement(context, 0)->cpus, name);
        ccdx_context_destroy(context);
    }
}

static cpu_set_t seen[2];

static int note_affinity(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user;
    (void)t;
    memset(values[0], 0, sizeof(double) * (size_t)block->count[0]);
    return sched_getaffinity(0, sizeof *seen, &seen[omp_get_thread_num()]);
}

static void pinning_is_real_and_is_undone(void **state) {
    (void)state;
    cpu_set_t all;
    sched_getaffinity(0, sizeof all, &all);
    if (CPU_COUNT(&all) < 2)
        skip();
    for (int pin = 0; pin < 2; ++pin) {
        ccdx_context_options options = ccdx_context_defaults();
        options.threads = 2;
        options.pin = pin;
        ccdx_context *context;
        pretend_nodes(true);
        OK(ccdx_context_create(&context, &options, &error));
        pretend_nodes(false);
        struct flow flow = rotation(1, (ptrdiff_t[]){20000});
        flow.options.initial = note_affinity;
        ccdx_burgers_destroy(flow_start(&flow, context));

        for (int k = 0; k < 2; ++k) {
            const size_t cpu = strtoul(ccdx_context_get_placement(context, k)->cpus, NULL, 10);
            assert_true(pin ? CPU_COUNT(&seen[k]) == 1 && CPU_ISSET(cpu, &seen[k])
                            : CPU_EQUAL(&seen[k], &all));
        }
        assert_int_equal(CPU_EQUAL(&seen[0], &seen[1]), !pin);
#pragma omp parallel num_threads(2)
        sched_getaffinity(0, sizeof *seen, &seen[omp_get_thread_num()]);
        assert_true(CPU_EQUAL(&seen[0], &all) && CPU_EQUAL(&seen[1], &all));
        ccdx_context_destroy(context);
    }
}

static void the_environment_can_choose_the_instruction_set(void **state) {
    (void)state;
    ccdx_context *context;
    setenv("CCDX_ISA", "portable", 1);
    OK(ccdx_context_create(&context, NULL, &error));
    assert_int_equal(ccdx_context_get_info(context)->isa, CCDX_ISA_PORTABLE);
    ccdx_context_destroy(context);
    setenv("CCDX_ISA", "mmx", 1);
    REFUSED(ccdx_context_create(&context, NULL, &error), CCDX_ERROR_ARGUMENT, "'mmx'");
    unsetenv("CCDX_ISA");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_have_equal_bits),
        cmocka_unit_test(solutions_have_equal_bits),
        cmocka_unit_test(small_problems_take_one_thread),
        cmocka_unit_test(threads_are_spread_over_synthetic_nodes),
        cmocka_unit_test(only_faces_cross_between_nodes),
        cmocka_unit_test(each_call_follows_the_count_of_openmp),
        cmocka_unit_test(a_restricted_mask_is_honoured),
        cmocka_unit_test(pinning_is_real_and_is_undone),
        cmocka_unit_test(the_environment_can_choose_the_instruction_set),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
