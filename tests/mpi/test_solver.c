/* A solver that is split has the bits of one that is not. */
#include "ranks.h"

static ccdx_burgers_part part_of(const struct flow *flow, int rank, int ranks) {
    ccdx_burgers_part part;
    OK(ccdx_burgers_find_part(&part, rank, ranks, &flow->options, &error));
    return part;
}

static ptrdiff_t points_of(const ccdx_burgers_part *part) {
    return part->count[0] * part->count[1] * part->count[2];
}

static void assert_same_fields(const struct flow *flow, const ccdx_burgers *split,
                               const ccdx_burgers *whole, struct group group) {
    const ccdx_burgers_part part = part_of(flow, group.rank, group.count);
    double *found = doubles(points_of(&part)), *expected = doubles(points_of(&part));
    for (int c = 0; c < flow->options.dimensions; ++c) {
        OK(ccdx_burgers_get_field(split, c, NULL, NULL, found, &error));
        OK(ccdx_burgers_get_field(whole, c, part.start, part.count, expected, &error));
        AT_MOST(max_difference(found, expected, points_of(&part)), 0);
    }
    free(found);
    free(expected);
}

static void assert_same_state(const ccdx_burgers *split, const ccdx_burgers *whole) {
    const ccdx_burgers_state *a = ccdx_burgers_get_state(split), *b = ccdx_burgers_get_state(whole);
    assert_memory_equal(a, b, offsetof(ccdx_burgers_state, coordinates));
    assert_int_equal(a->rejected, b->rejected);
    assert_int_equal(a->stages, b->stages);
    assert_true(a->next_dt == b->next_dt);
    assert_int_equal(a->warning_count, b->warning_count);
    for (int k = 0; k < a->warning_count; ++k)
        assert_string_equal(a->warnings[k].message, b->warnings[k].message);
}

struct comparison {
    struct flow flow;
    int steps;
    bool warns;
    ccdx_burgers *whole;
};

static ccdx_burgers *take_steps(struct comparison *comparison, ccdx_context *context) {
    ccdx_burgers *solver = flow_start(&comparison->flow, context);
    const double t_end = comparison->steps * 0.8 * ccdx_burgers_get_state(solver)->dt_limit;
    OK(ccdx_burgers_advance(solver, t_end, &error));
    return solver;
}

static void compare(struct group group, void *list) {
    for (struct comparison *each = list; each->steps > 0; ++each) {
        ccdx_burgers *split = take_steps(each, group.context);
        assert_same_fields(&each->flow, split, each->whole, group);
        assert_same_state(split, each->whole);
        assert_int_equal(ccdx_burgers_get_state(split)->messages_sent > 0, group.count > 1);
        assert_true(!each->warns || ccdx_burgers_get_state(split)->warning_count > 0);
        ccdx_burgers_destroy(split);
    }
}

/* The list ends with zeros. */
static void compare_all(struct comparison *list) {
    ccdx_context *alone = make_context(CCDX_ISA_AUTO, 1);
    for (struct comparison *each = list; each->steps > 0; ++each)
        each->whole = take_steps(each, alone);
    on_each_count(compare, list);
    for (struct comparison *each = list; each->steps > 0; ++each)
        ccdx_burgers_destroy(each->whole);
    ccdx_context_destroy(alone);
}

static struct flow unforced(int dimensions, const ptrdiff_t points[], unsigned periodic) {
    struct flow flow = waves(dimensions, points, periodic);
    flow.options.forcing = NULL;
    return flow;
}

/* Most of these boxes are far thinner than the 48 points that an outlet reaches. */
static void walls_periodic_axes_and_uneven_splits(void **state) {
    (void)state;
    compare_all((struct comparison[]){{unforced(3, (ptrdiff_t[]){51, 38, 41}, 0), .steps = 2},
                                      {unforced(3, (ptrdiff_t[]){53, 37, 26}, 7), .steps = 2},
                                      {unforced(3, (ptrdiff_t[]){9, 8, 131}, 4), .steps = 2},
                                      {unforced(3, (ptrdiff_t[]){301, 7, 6}, 2), .steps = 2},
                                      {unforced(3, (ptrdiff_t[]){6, 1003, 5}, 5), .steps = 2},
                                      {unforced(2, (ptrdiff_t[]){203, 197}, 1), .steps = 2},
                                      {unforced(2, (ptrdiff_t[]){1001, 9}, 3), .steps = 2},
                                      {unforced(2, (ptrdiff_t[]){100, 487}, 0), .steps = 2},
                                      {.steps = 0}});
}

static void every_option(void **state) {
    (void)state;
    enum {
        FORCED,
        SIXTH_ORDER,
        SLOPES,
        STRETCHED,
        TOLERANCE,
        SHOCKS,
        COARSE,
        SEAM,
        OUTFLOW,
        KINDS
    };
    const ptrdiff_t box[] = {67, 7, 37}, sheet[] = {9, 7, 130};
    struct comparison list[KINDS + 1] = {0};
    for (int k = 0; k < KINDS; ++k)
        list[k] = (struct comparison){unforced(3, k % 2 ? sheet : box, 0), .steps = 3};
    list[FORCED].flow = waves(3, box, 1);
    list[FORCED].flow.options.parallel_callbacks = false;
    list[SIXTH_ORDER].flow.options.closure = CCDX_CLOSURE_SIXTH;
    bool(*neumann)[2][3] = list[SLOPES].flow.options.neumann;
    neumann[0][0][1] = neumann[0][1][0] = neumann[1][0][0] = neumann[2][1][2] = true;
    double z[130];
    for (int i = 0; i < COUNT(z); ++i)
        z[i] = sinh(i / 100.0);
    list[STRETCHED].flow.options.coordinates[2] = z;
    list[TOLERANCE].flow.options.tolerance = 1e-10;
    list[SHOCKS].flow.options.capture_shocks = true;
    list[SHOCKS].flow.options.nu = list[COARSE].flow.options.nu = 1e-5;
    list[SHOCKS].steps = 20;
    list[COARSE].steps = 8;
    list[SEAM].flow = rotation(3, sheet);
    list[SEAM].flow.options.sides[2][0] = list[SEAM].flow.options.sides[2][1] = CCDX_SIDE_PERIODIC;
    list[OUTFLOW].flow.options.outflow[0][1][0] = list[OUTFLOW].flow.options.outflow[2][0][1] =
        true;
    list[OUTFLOW].warns = list[SHOCKS].warns = list[COARSE].warns = list[SEAM].warns = true;
    compare_all(list);
}

static void single_precision(void **state) {
    (void)state;
    struct comparison list[] = {{unforced(3, (ptrdiff_t[]){83, 38, 27}, 1), .steps = 2},
                                {waves(3, (ptrdiff_t[]){9, 7, 130}, 0), .steps = 3},
                                {unforced(2, (ptrdiff_t[]){803, 11}, 2), .steps = 3},
                                {.steps = 0}};
    for (int k = 0; k < COUNT(list); ++k)
        list[k].flow.options.precision = CCDX_FLOAT;
    list[1].flow.options.neumann[2][1][0] = list[2].flow.options.capture_shocks = true;
    list[1].flow.options.tolerance = 1e-6;
    compare_all(list);
}

static void large_steps(void **state) {
    (void)state;
    struct comparison list[] = {{unforced(3, (ptrdiff_t[]){9, 7, 130}, 1), .steps = 30},
                                {unforced(2, (ptrdiff_t[]){803, 11}, 2), .steps = 30},
                                {waves(2, (ptrdiff_t[]){403, 11}, 0), .steps = 30},
                                {.steps = 0}};
    for (int k = 0; k < COUNT(list); ++k)
        list[k].flow.options.tolerance = 1e-5;
    list[0].flow.options.neumann[2][1][0] = true;
    list[1].flow.options.precision = CCDX_FLOAT;
    compare_all(list);
}

static void replace_fields(struct group group, void *unused) {
    (void)unused;
    struct flow flow = unforced(2, (ptrdiff_t[]){400, 11}, 1);
    ccdx_burgers *first = flow_start(&flow, group.context),
                 *second = flow_start(&flow, group.context);
    ccdx_burgers *whole = flow_start(&flow, NULL);
    OK(ccdx_burgers_step(first, 1, &error));
    const ccdx_burgers_part part = part_of(&flow, group.rank, group.count);
    double *u = doubles(points_of(&part)), *v = doubles(points_of(&part));
    OK(ccdx_burgers_get_field(first, 0, NULL, NULL, u, &error));
    OK(ccdx_burgers_get_field(first, 1, NULL, NULL, v, &error));
    const double t = ccdx_burgers_get_state(first)->t, *const fields[] = {u, v};
    OK(ccdx_burgers_set_fields(second, fields, t, 1, &error));
    u[0] = group.rank == 1 ? NAN : u[0];
    REFUSED(ccdx_burgers_set_fields(second, fields, t, 1, &error), CCDX_ERROR_ARGUMENT, "finite");
    REFUSED(ccdx_burgers_get_field(first, 0, (ptrdiff_t[]){0, 0}, (ptrdiff_t[]){400, 1}, u, &error),
            CCDX_ERROR_ARGUMENT, "outside this rank's points");
    OK(ccdx_burgers_step(second, 1, &error));
    for (int k = 0; k < 2; ++k)
        OK(ccdx_burgers_step(whole, 1, &error));
    assert_same_fields(&flow, second, whole, group);
    free(u);
    free(v);
    ccdx_burgers_destroy(first);
    ccdx_burgers_destroy(second);
    ccdx_burgers_destroy(whole);
}

static void fields_are_read_and_replaced_by_box(void **state) {
    (void)state;
    on_ranks(3, 1, replace_fields, NULL);
}

static bool forcing_fails;

static int failing_forcing(void *user, double t, const ccdx_block *block, double *const values[]) {
    (void)user, (void)t;
    for (int c = 0; c < 2; ++c)
        memset(values[c], 0, sizeof(double) * (size_t)(block->count[0] * block->count[1]));
    return forcing_fails ? 7 : 0;
}

static void fail_on_one_rank(struct group group, void *unused) {
    (void)unused;
    struct flow flow = unforced(2, (ptrdiff_t[]){400, 11}, 0), other = flow;
    ccdx_burgers *solver;
    other.options.nu += group.rank == 2;
    REFUSED(ccdx_burgers_create(&solver, group.context, &other.options, &error),
            CCDX_ERROR_ARGUMENT, "nu is 0.05");
    other.options.nu = group.rank == 1 ? -1 : 1;
    REFUSED(ccdx_burgers_create(&solver, group.context, &other.options, &error),
            CCDX_ERROR_ARGUMENT, "nu is -1");
    other = unforced(2, (ptrdiff_t[]){140, 11}, 0);
    REFUSED(ccdx_burgers_create(&solver, group.context, &other.options, &error),
            CCDX_ERROR_ARGUMENT, "can use at most 3 ranks, not 4");

    flow.options.forcing = failing_forcing;
    solver = flow_start(&flow, group.context);
    ccdx_burgers *whole = flow_start(&flow, NULL);
    REFUSED(ccdx_burgers_step(solver, 1 + group.rank, &error), CCDX_ERROR_ARGUMENT,
            "t_end is 1 on");
    forcing_fails = group.rank == 3;
    REFUSED(ccdx_burgers_step(solver, 1, &error), CCDX_ERROR_CALLBACK, "7");
    forcing_fails = false;
    OK(ccdx_burgers_step(solver, 1, &error));
    OK(ccdx_burgers_step(whole, 1, &error));
    assert_same_fields(&flow, solver, whole, group);
    messages_fail = true;
    REFUSED(ccdx_burgers_step(solver, 1, &error), CCDX_ERROR_MPI, "MPI failed on rank");
    messages_fail = false;
    ccdx_burgers_destroy(solver);
    ccdx_burgers_destroy(whole);
}

static void a_failure_on_one_rank_is_one_on_all(void **state) {
    (void)state;
    on_ranks(4, 1, fail_on_one_rank, NULL);
}

static void boxes_fill_the_grid_with_the_least_faces(void **state) {
    (void)state;
    for (int trial = 0; trial < 50; ++trial) {
        const ptrdiff_t points[] = {5 + random_below(400), 5 + random_below(400),
                                    5 + random_below(400)};
        const struct flow flow = waves(2 + trial % 2, points, (unsigned)random_below(8));
        const int ranks = 1 + (int)random_below(30);
        ptrdiff_t total = 0;
        for (int rank = 0; rank < ranks; ++rank) {
            const ccdx_burgers_part part = part_of(&flow, rank, ranks);
            assert_int_equal(points_of(&part) > 0, rank < part.ranks);
            assert_int_equal(part.parts[0] * part.parts[1] * part.parts[2], part.ranks);
            total += points_of(&part);
        }
        assert_int_equal(total * flow.options.dimensions, flow_values(&flow));
    }
    const struct flow cube = waves(3, (ptrdiff_t[]){1024, 1024, 1024}, 7);
    const struct flow bar = waves(3, (ptrdiff_t[]){64, 2048, 64}, 0);
    assert_memory_equal(part_of(&cube, 0, 64).parts, ((int[]){4, 4, 4}), sizeof(int[3]));
    assert_memory_equal(part_of(&bar, 0, 8).parts, ((int[]){1, 8, 1}), sizeof(int[3]));
}

int run_solver_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_periodic_axes_and_uneven_splits),
        cmocka_unit_test(every_option),
        cmocka_unit_test(single_precision),
        cmocka_unit_test(large_steps),
        cmocka_unit_test(fields_are_read_and_replaced_by_box),
        cmocka_unit_test(a_failure_on_one_rank_is_one_on_all),
        cmocka_unit_test(boxes_fill_the_grid_with_the_least_faces),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
