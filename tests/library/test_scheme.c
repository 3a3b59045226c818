/* The mathematical properties of the derivatives. */
#include "support.h"

enum { MOST = 300 };
static double x[MOST], u[MOST], du[MOST], d2u[MOST];

static void differentiate_line(ptrdiff_t n, enum ends ends, double h) {
    const ccdx_plan_options options = plan_options(1, &n, 0, ends, h);
    differentiate(NULL, &options, u, du, d2u);
}

static double polynomial_error(enum ends ends, int degree) {
    const ptrdiff_t n = 13;
    for (ptrdiff_t i = 0; i < n; ++i) {
        x[i] = 0.5 + 0.125 * (double)i;
        u[i] = pow(x[i], degree);
    }
    differentiate_line(n, ends, 0.125);
    double largest = 0;
    for (ptrdiff_t i = 0; i < n; ++i) {
        largest = worse(largest, fabs(du[i] - degree * pow(x[i], degree - 1)));
        largest = worse(largest, fabs(d2u[i] - degree * (degree - 1) * pow(x[i], degree - 2)));
    }
    return largest;
}

static void polynomials_are_exact_up_to_the_closures_degree(void **state) {
    (void)state;
    for (enum ends ends = STANDARD; ends < PERIODIC; ++ends) {
        const int highest = fewest_points(ends) - 1;
        assert_true(polynomial_error(ends, 0) == 0);
        for (int degree = 1; degree <= highest; ++degree)
            AT_MOST(polynomial_error(ends, degree), 1e-10);
        AT_MOST(1e-3, polynomial_error(ends, highest + 1));
    }
}

static void a_mirrored_line_has_mirrored_derivatives(void **state) {
    (void)state;
    for (enum ends ends = 0; ends < KINDS_OF_ENDS; ++ends)
        for (ptrdiff_t n = fewest_points(ends); n < MOST; n += 29) {
            double first[MOST], second[MOST];
            for (ptrdiff_t i = 0; i < n; ++i)
                x[i] = u[i] = random_value();
            differentiate_line(n, ends, 1);
            for (ptrdiff_t i = 0; i < n; ++i) {
                u[i] = x[n - 1 - i];
                first[i] = du[n - 1 - i];
                second[i] = d2u[n - 1 - i];
            }
            differentiate_line(n, ends, -1);
            AT_MOST(max_difference(first, du, n), 1e-10);
            AT_MOST(max_difference(second, d2u, n), 1e-10);
        }
}

static void periodic_modes_follow_the_symbols(void **state) {
    (void)state;
    static const ptrdiff_t sizes[] = {3, 4, 16, 47, 48, 49, 128};
    for (int s = 0; s < COUNT(sizes); ++s)
        for (ptrdiff_t n = sizes[s], k = 0; k <= n / 2; ++k) {
            const double theta = 2 * M_PI * (double)k / (double)n;
            const double d = 24 + 20 * cos(theta) + cos(2 * theta);
            const double a = 9 * sin(theta) * (4 + cos(theta)) / d;
            const double b = -(81 - 48 * cos(theta) - 33 * cos(2 * theta)) / (2 * d);
            for (ptrdiff_t i = 0; i < n; ++i) {
                x[i] = 2 * M_PI * (double)(k * i % n) / (double)n + 0.3;
                u[i] = sin(x[i]);
            }
            differentiate_line(n, PERIODIC, 1);
            for (ptrdiff_t i = 0; i < n; ++i) {
                AT_MOST(fabs(du[i] - a * cos(x[i])), 2e-14);
                AT_MOST(fabs(d2u[i] - b * u[i]), 5e-14);
            }
        }
}

struct errors {
    double of[2];
};

/* Of exp(x) between walls, and of a wave otherwise. */
static struct errors smooth_errors(ptrdiff_t intervals, enum ends ends, bool stretched,
                                   bool middle_only) {
    const ptrdiff_t n = intervals + (ends != PERIODIC);
    const bool wave = ends == PERIODIC || middle_only;
    const double k = middle_only ? 8 * M_PI : 2 * M_PI;
    for (ptrdiff_t i = 0; i < n; ++i) {
        const double s = (double)i / (double)intervals;
        x[i] = stretched ? expm1(s) / expm1(1) : s;
        u[i] = wave ? sin(k * x[i]) : exp(3 * x[i]);
    }
    ccdx_plan_options options = plan_options(1, &n, 0, ends, stretched ? 0 : x[1]);
    options.coordinates = stretched ? x : NULL;
    differentiate(NULL, &options, u, du, d2u);
    struct errors errors = {{0}};
    for (ptrdiff_t i = middle_only ? 3 * n / 8 : 0; i < (middle_only ? 5 * n / 8 : n); ++i) {
        errors.of[0] = worse(errors.of[0], fabs(du[i] - (wave ? k * cos(k * x[i]) : 3 * u[i])));
        errors.of[1] = worse(errors.of[1], fabs(d2u[i] - (wave ? -k * k : 9) * u[i]));
    }
    return errors;
}

static void check_orders(enum ends ends, bool stretched, bool middle_only, const int orders[2]) {
    const ptrdiff_t intervals = middle_only ? 128 : ends == PERIODIC ? 32 : 64;
    const struct errors coarse = smooth_errors(intervals, ends, stretched, middle_only);
    const struct errors fine = smooth_errors(2 * intervals, ends, stretched, middle_only);
    for (int d = 0; d < 2; ++d)
        AT_MOST(fabs(log2(coarse.of[d] / fine.of[d]) - orders[d]), 0.25);
}

static void measured_orders_match_the_theory(void **state) {
    (void)state;
    check_orders(PERIODIC, false, false, (int[]){6, 6});
    for (int stretched = 0; stretched < 2; ++stretched) {
        check_orders(STANDARD, stretched, false, (int[]){4, 3});
        check_orders(STANDARD, stretched, true, (int[]){6, 6});
        check_orders(SIXTH, stretched, false, (int[]){6, 5});
    }
}

static void long_stretched_lines_in_both_precisions(void **state) {
    (void)state;
    const ptrdiff_t n = 9001, shape[] = {n, 2};
    double *at = doubles(n), *values = doubles(2 * n), *slopes = doubles(2 * n);
    float *narrow = (float *)doubles(2 * n);
    for (ptrdiff_t i = 0; i < 2 * n; ++i) {
        const ptrdiff_t row = i / 2;
        at[row] = -300 * sinh((double)row / (double)n); /* falling */
        narrow[i] = (float)(values[i] = sin(at[row] + (double)(i % 2)));
    }
    ccdx_plan_options options = plan_options(2, shape, 0, SIXTH, 0);
    options.coordinates = at;
    differentiate(NULL, &options, values, slopes, NULL);
    options.precision = CCDX_FLOAT;
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, NULL, &options, &error));
    OK(ccdx_plan_execute_float(plan, narrow, narrow + 2 * n, NULL, &error));
    for (ptrdiff_t i = 0; i < 2 * n; ++i) {
        AT_MOST(fabs(slopes[i] - cos(at[i / 2] + (double)(i % 2))), 1e-7);
        AT_MOST(fabs(slopes[i] - narrow[2 * n + i]), 1e-4);
    }
    ccdx_plan_destroy(plan);
    free(at);
    free(values);
    free(slopes);
    free(narrow);
}

static void bad_coordinates_are_refused(void **state) {
    (void)state;
    const ptrdiff_t n = 33;
    ccdx_plan_options options = plan_options(1, &n, 0, STANDARD, 0);
    options.coordinates = x;
    ccdx_plan *plan;
    static const struct {
        double tenth;
        const char *words;
    } faults[] = {{9, "monotonic"}, {8, "monotonic"}, {NAN, "[10] is nan"}};
    for (int f = 0; f < COUNT(faults); ++f) {
        for (ptrdiff_t i = 0; i < n; ++i)
            x[i] = i == 10 ? faults[f].tenth : (double)i;
        REFUSED(ccdx_plan_create(&plan, NULL, &options, &error), CCDX_ERROR_ARGUMENT,
                faults[f].words);
    }
    for (ptrdiff_t i = 0; i < n; ++i)
        x[i] = cos(M_PI * (double)i / 32);
    options.periodic = true;
    REFUSED(ccdx_plan_create(&plan, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "evenly spaced");
    options.spacing = 1;
    REFUSED(ccdx_plan_create(&plan, NULL, &options, &error), CCDX_ERROR_ARGUMENT, "give one");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_are_exact_up_to_the_closures_degree),
        cmocka_unit_test(a_mirrored_line_has_mirrored_derivatives),
        cmocka_unit_test(periodic_modes_follow_the_symbols),
        cmocka_unit_test(measured_orders_match_the_theory),
        cmocka_unit_test(long_stretched_lines_in_both_precisions),
        cmocka_unit_test(bad_coordinates_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
