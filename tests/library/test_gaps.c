/* Plans that take NaN for a gap. */
#include "support.h"

struct array {
    ptrdiff_t points, lines;
    ptrdiff_t along, across; /* strides */
    enum ends ends;          /* PERIODIC has the standard closure */
    double *x, *u, *du, *d2u;
};

static ccdx_plan_options options_of(const struct array *array, ptrdiff_t shape[2]) {
    const int axis = array->along == 1;
    shape[axis] = array->points;
    shape[1 - axis] = array->lines;
    ccdx_plan_options options = plan_options(2, shape, axis, array->ends, array->x ? 0 : -0.3);
    options.coordinates = array->x;
    options.gaps = true;
    return options;
}

static struct array random_array(int trial) {
    static const ptrdiff_t longest[] = {12, 90, 2500}, runs[] = {2, 12, 150, 4000};
    struct array array = {7 + random_below(longest[trial % 3]), 2 + random_below(20),
                          .ends = (enum ends)random_below(KINDS_OF_ENDS)};
    const bool contiguous = random_below(2);
    array.along = contiguous ? 1 : array.lines;
    array.across = contiguous ? array.points : 1;
    if (array.ends != PERIODIC && random_below(2)) {
        array.x = doubles(array.points);
        for (ptrdiff_t i = 0; i < array.points; ++i)
            array.x[i] = -0.3 * ((double)i + (i % 2 ? 0.1 : -0.1) + 0.02 * random_value());
    }
    const ptrdiff_t count = array.points * array.lines, typical = runs[random_below(COUNT(runs))];
    array.u = random_doubles(count);
    for (ptrdiff_t k = 0; k < count; ++k)
        array.u[k] = random_below(typical) ? (float)array.u[k] : NAN;
    array.du = doubles(count);
    array.d2u = doubles(count);
    return array;
}

/* By the product rule on Lagrange's basis. */
static void differentiate_polynomial(const double *x, const double *u, ptrdiff_t count, double *du,
                                     double *d2u) {
    for (ptrdiff_t i = 0; i < count; ++i) {
        du[i] = d2u[i] = count > 1 ? 0 : NAN;
        for (ptrdiff_t j = 0; j < count; ++j) {
            double value = u[j], first = 0, second = 0;
            for (ptrdiff_t k = 0; k < count; ++k) {
                const double slope = k == j ? 0 : 1 / (x[j] - x[k]);
                const double factor = k == j ? 1 : (x[i] - x[k]) * slope;
                second = second * factor + 2 * first * slope;
                first = first * factor + value * slope;
                value *= factor;
            }
            du[i] += first;
            d2u[i] += second;
        }
    }
}

static void check_run(const struct array *array, ptrdiff_t line, ptrdiff_t first, ptrdiff_t count) {
    double *x = doubles(4 * count), *u = x + count, *du = u + count, *d2u = du + count;
    for (ptrdiff_t i = 0; i < count; ++i) {
        x[i] = array->x ? array->x[first + i] : -0.3 * (double)i;
        u[i] = array->u[line * array->across + (first + i) % array->points * array->along];
    }
    const bool whole = count == array->points;
    const enum ends ends = array->ends == PERIODIC && !whole ? STANDARD : array->ends;
    ccdx_plan_options alone = plan_options(1, &count, 0, ends, array->x ? 0 : -0.3);
    alone.coordinates = array->x ? x : NULL;
    if (count < fewest_points(ends))
        differentiate_polynomial(x, u, count, du, d2u);
    else
        differentiate(NULL, &alone, u, du, d2u);
    for (ptrdiff_t i = 0; i < count; ++i) {
        const ptrdiff_t at = line * array->across + (first + i) % array->points * array->along;
        if (count == 1) {
            assert_true(isnan(array->du[at]) && isnan(array->d2u[at]));
        } else {
            AT_MOST(fabs(array->du[at] - du[i]), 1e-11);
            AT_MOST(fabs(array->d2u[at] - d2u[i]), 1e-10);
        }
    }
    free(x);
}

static void check_line(const struct array *array, ptrdiff_t line) {
    const double *u = array->u + line * array->across;
    const ptrdiff_t points = array->points, stride = array->along;
    const bool periodic = array->ends == PERIODIC;
    for (ptrdiff_t i = 0; i < points; ++i) {
        const ptrdiff_t at = line * array->across + i * stride;
        if (isnan(u[i * stride]))
            assert_true(isnan(array->du[at]) && isnan(array->d2u[at]));
        else if ((i == 0 && !periodic) || isnan(u[(i + points - 1) % points * stride])) {
            ptrdiff_t end = i;
            while ((periodic || end < points) && !isnan(u[end % points * stride]))
                ++end;
            check_run(array, line, i, end - i);
        }
    }
}

static void free_array(struct array *array) {
    free(array->x);
    free(array->u);
    free(array->du);
    free(array->d2u);
}

static void each_run_is_a_line_of_its_own(void **state) {
    (void)state;
    FOR_EACH_ISA (isa) {
        ccdx_context *context = make_context(isa, 2);
        for (int trial = 0; trial < 45; ++trial) {
            struct array array = random_array(trial);
            const ccdx_plan_options options = options_of(&array, (ptrdiff_t[2]){0});
            differentiate(context, &options, array.u, array.du, array.d2u);
            for (ptrdiff_t line = 0; line < array.lines; line += 1 + array.points / 200)
                check_line(&array, line);
            free_array(&array);
        }
        ccdx_context_destroy(context);
    }
}

static void threads_change_no_bit_and_nor_does_the_option_without_gaps(void **state) {
    (void)state;
    ccdx_context *one = make_context(CCDX_ISA_AUTO, 1), *three = make_context(CCDX_ISA_AUTO, 3);
    for (int trial = 0; trial < 60; ++trial) {
        struct array array = random_array(trial);
        ccdx_plan_options options = options_of(&array, (ptrdiff_t[2]){0});
        const ptrdiff_t count = array.points * array.lines;
        differentiate(one, &options, array.u, array.du, NULL);
        differentiate(three, &options, array.u, array.d2u, NULL);
        for (ptrdiff_t k = 0; k < count; ++k)
            assert_true(array.du[k] == array.d2u[k] || (isnan(array.du[k]) && isnan(array.d2u[k])));
        options.gaps = false;
        differentiate(one, &options, array.u, array.d2u, NULL);
        for (ptrdiff_t line = 0; line < array.lines; ++line) {
            bool has_gap = false, is_same = true;
            for (ptrdiff_t i = 0, at = line * array.across; i < array.points;
                 ++i, at += array.along) {
                has_gap |= isnan(array.u[at]);
                is_same &= array.du[at] == array.d2u[at];
            }
            assert_true(has_gap != is_same);
        }
        free_array(&array);
    }
    ccdx_context_destroy(one);
    ccdx_context_destroy(three);
}

static void a_single_gap_and_a_single_whole_line_are_found_anywhere(void **state) {
    (void)state;
    enum { POINTS = 301, LINES = 431, ALL = POINTS * LINES };
    ccdx_context *context = make_context(CCDX_ISA_AUTO, 3);
    for (int trial = 0; trial < 12; ++trial) {
        const bool contiguous = trial % 2;
        struct array array = {POINTS,
                              LINES,
                              contiguous ? 1 : LINES,
                              contiguous ? POINTS : 1,
                              STANDARD,
                              .u = doubles(ALL),
                              .du = random_doubles(ALL)};
        const ptrdiff_t whole = trial < 2 ? -1 : trial < 4 ? LINES - 1 : random_below(LINES);
        for (ptrdiff_t line = 0; line < LINES; ++line) {
            const ptrdiff_t gap = line == whole ? -1 : (line + trial) % POINTS;
            const bool leaves_lone_point = gap == 1 || gap == POINTS - 2;
            for (ptrdiff_t i = 0; i < POINTS; ++i)
                array.u[line * array.across + i * array.along] =
                    i == (leaves_lone_point ? 0 : gap) ? NAN : -0.3 * (double)i;
        }
        const ccdx_plan_options options = options_of(&array, (ptrdiff_t[2]){0});
        differentiate(context, &options, array.u, array.du, NULL);
        for (ptrdiff_t k = 0; k < ALL; ++k)
            assert_true(isnan(array.u[k]) ? isnan(array.du[k]) : fabs(array.du[k] - 1) < 1e-11);
        free_array(&array);
    }
    ccdx_context_destroy(context);
}

static void infinity_stays_within_its_run(void **state) {
    (void)state;
    enum { POINTS = 40 };
    float u[POINTS], d2u[POINTS];
    for (int i = 0; i < POINTS; ++i)
        u[i] = i == 20 ? INFINITY : i == 10 || i == 30 ? NAN : (float)(i * i);
    ccdx_plan_options options = plan_options(1, (ptrdiff_t[]){POINTS}, 0, STANDARD, 1);
    options.gaps = true;
    options.precision = CCDX_FLOAT;
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, NULL, &options, &error));
    OK(ccdx_plan_execute_float(plan, u, NULL, d2u, &error));
    for (int i = 0; i < POINTS; ++i)
        assert_true(i < 10 || i > 30 ? fabsf(d2u[i] - 2) < 1e-6F : !isfinite(d2u[i]));
    ccdx_plan_destroy(plan);

    options.size = offsetof(ccdx_plan_options, gaps); /* as in older headers */
    OK(ccdx_plan_create(&plan, NULL, &options, &error));
    OK(ccdx_plan_execute_float(plan, u, NULL, d2u, &error));
    assert_true(isnan(d2u[0]));
    ccdx_plan_destroy(plan);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_run_is_a_line_of_its_own),
        cmocka_unit_test(threads_change_no_bit_and_nor_does_the_option_without_gaps),
        cmocka_unit_test(a_single_gap_and_a_single_whole_line_are_found_anywhere),
        cmocka_unit_test(infinity_stays_within_its_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
