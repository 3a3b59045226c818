/* Fails each of the library's allocations in turn. */
#include "flows.h"

#include <errno.h>

static int until_failure, allocations, live;

static bool may_allocate(void) {
    ++allocations;
    const bool allowed = --until_failure != 0;
    live += allowed;
    return allowed;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
int __wrap_posix_memalign(void **memory, size_t alignment, size_t size);
void __real_free(void *memory), __wrap_free(void *memory);

void *__wrap_malloc(size_t size) {
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    return may_allocate() ? __real_posix_memalign(memory, alignment, size) : ENOMEM;
}

void __wrap_free(void *memory) {
    live -= memory != NULL;
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier)

/* Variants 0 and 1 are plans, on even and stretched grids; 2 to 4 are solvers in 1D to 3D. 5 is a
 * plan on a rough grid, and 6 and 7 are solvers in 1D and 2D with all that a solver may have.
 * 8 has its equation and data as text. */
static ccdx_status create_and_use(int variant) {
    double x[9], du[9];
    for (int i = 0; i < 9; ++i)
        x[i] = exp(0.1 * i) + (variant == 5 && i > 4) * 0.1;
    const ptrdiff_t points[] = {9, 9, 9};
    ccdx_plan_options options = plan_options(1, points, 0, STANDARD, variant == 0);
    options.coordinates = variant > 0 ? x : NULL;
    const bool is_plan = variant < 2 || variant == 5;
    struct flow flow = waves(is_plan        ? 1
                             : variant == 8 ? 1
                             : variant > 5  ? variant - 5
                                            : variant - 1,
                             points, 0);
    if (variant > 5) {
        flow.options.coordinates[0] = x;
        flow.options.tolerance = 1e-4;
        flow.options.neumann[0][1][0] = true;
        flow.options.capture_shocks = variant == 7;
    }
    flow.options.user = &flow;
    ccdx_equation equation = ccdx_equation_defaults();
    equation.text = "D = 2\nu_t = D*(k*u_x)_x + sin(x)\n[initial]\nu = k/max(k)\n[boundary]\nu = t";
    equation.constants = (ccdx_constant[]){{"k", 0, x}, {"D", 0.1, NULL}};
    equation.constant_count = 2;
    if (variant == 8)
        flow.options = (ccdx_solver_options){sizeof flow.options, 1, .points = {9}, .upper = {1},
                                             .equation = &equation};

    ccdx_plan *plan = NULL;
    ccdx_burgers *solver = NULL;
    const ccdx_status status = is_plan ? ccdx_plan_create(&plan, NULL, &options, &error)
                                       : ccdx_burgers_create(&solver, NULL, &flow.options, &error);
    assert_int_equal(status == CCDX_OK, plan || solver);
    const int before = allocations;
    if (plan)
        OK(ccdx_plan_execute(plan, x, du, NULL, &error));
    if (solver)
        OK(ccdx_burgers_advance(solver, 0.1, &error));
    assert_int_equal(allocations, before);
    ccdx_plan_destroy(plan);
    ccdx_burgers_destroy(solver);
    return status;
}

static void every_failure_is_reported_and_leaks_nothing(void **state) {
    (void)state;
    for (int variant = 0; variant < 9; ++variant) {
        until_failure = allocations = 0;
        OK(create_and_use(variant));
        assert_int_equal(live, 0);
        const int needed = allocations;
        assert_true(needed >= 6);
        for (int failing = 1; failing <= needed; ++failing) {
            until_failure = failing;
            REFUSED(create_and_use(variant), CCDX_ERROR_MEMORY, "out of memory");
            assert_int_equal(live, 0);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_failure_is_reported_and_leaks_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
