/* Every kernel, under every instruction set, against the long-double reference. */
#include "reference.h"

#include <float.h>

enum { MAX_RANK = 5, GUARD = 40 };
/* Of a line's largest result: 4e-14 in double, and 2e-5 in float. */
static const double roundings = 168;
static const double guard_value = -77;
static ccdx_context *contexts[CCDX_ISA_AVX512 + 1];

/* Random values along axes in some order, with gaps and reversals, between guard values. */
struct array {
    ptrdiff_t strides[MAX_RANK], origin, size;
};

struct trial {
    int rank, axis;
    ptrdiff_t shape[MAX_RANK];
    struct array in, out;
    enum ends ends;
    bool single;
    int outputs;               /* bit 0: u', bit 1: u'' */
    const double *coordinates; /* NULL for an even axis */
};

static struct array lay_out(const struct trial *trial, bool odd) {
    struct array array = {.origin = GUARD + (odd ? random_below(8) : 0)};
    ptrdiff_t stride = odd && random_below(4) == 0 ? 3 : 1;
    const int turn = odd ? (int)random_below(trial->rank) : 0;
    array.size = array.origin + GUARD;
    for (int k = trial->rank - 1; k >= 0; --k) {
        const int d = (k + turn) % trial->rank;
        const bool reversed = odd && random_below(3) == 0;
        array.strides[d] = reversed ? -stride : stride;
        array.origin += reversed ? (trial->shape[d] - 1) * stride : 0;
        stride = stride * trial->shape[d] + (odd ? random_below(2) * 3 : 0);
    }
    array.size += stride;
    return array;
}

static ptrdiff_t line_start(const struct trial *trial, const struct array *array, ptrdiff_t line) {
    ptrdiff_t at = array->origin;
    for (int d = 0; d < trial->rank; ++d)
        if (d != trial->axis) {
            at += line % trial->shape[d] * array->strides[d];
            line /= trial->shape[d];
        }
    return at;
}

static void execute_in_float(ccdx_plan *plan, const struct trial *trial, const double *u,
                             double *const out[2]) {
    const ptrdiff_t size = trial->out.size;
    float *in = (float *)doubles(trial->in.size), *results = (float *)doubles(size);
    for (ptrdiff_t i = 0; i < trial->in.size; ++i)
        in[i] = (float)u[i];
    for (ptrdiff_t i = 0; i < 2 * size; ++i)
        results[i] = (float)guard_value;
    float *du = results + trial->out.origin;
    OK(ccdx_plan_execute_float(plan, in + trial->in.origin, trial->outputs & 1 ? du : NULL,
                               trial->outputs & 2 ? du + size : NULL, &error));
    for (ptrdiff_t i = 0; i < 2 * size; ++i)
        out[i / size][i % size] = results[i];
    free(in);
    free(results);
}

/* With a `multiple` other than 0, it adds to the guard values. */
static void execute_with(const struct trial *trial, ccdx_isa isa, double h, double multiple,
                         const double *u, double *const out[2]) {
    ccdx_plan_options options =
        plan_options(trial->rank, trial->shape, trial->axis, trial->ends, h);
    options.add = (options.multiple = multiple) != 0;
    options.coordinates = trial->coordinates;
    options.in_strides = trial->in.strides;
    options.out_strides = trial->out.strides;
    options.precision = trial->single ? CCDX_FLOAT : CCDX_DOUBLE;
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, contexts[isa], &options, &error));
    for (ptrdiff_t i = 0; i < trial->out.size; ++i)
        out[0][i] = out[1][i] = guard_value;
    if (trial->single)
        execute_in_float(plan, trial, u, out);
    else
        OK(ccdx_plan_execute(plan, u + trial->in.origin,
                             trial->outputs & 1 ? out[0] + trial->out.origin : NULL,
                             trial->outputs & 2 ? out[1] + trial->out.origin : NULL, &error));
    ccdx_plan_destroy(plan);
}

/* Kernels pass some lines and rows twice, and must add to each element once. */
static void execute(const struct trial *trial, ccdx_isa isa, double h, const double *u,
                    double *const out[2]) {
    const double multiple = -0.5;
    double *const sums[] = {doubles(trial->out.size), doubles(trial->out.size)};
    execute_with(trial, isa, h, 0, u, out);
    execute_with(trial, isa, h, multiple, u, sums);
    for (int d = 0; d < 2; ++d) {
        for (ptrdiff_t i = 0; i < trial->out.size; ++i) {
            const double sum = guard_value + (out[d][i] == guard_value ? 0 : multiple * out[d][i]);
            if (sums[d][i] != (trial->single ? (float)sum : sum))
                fail_msg("%s: element %td is %g after adding, not %g", ccdx_isa_name(isa), i,
                         sums[d][i], sum);
        }
        free(sums[d]);
    }
}

/* `line` holds u, then h u' and h^2 u'', then room for two more. */
static double line_error(const struct trial *trial, const struct reference *reference,
                         double *line) {
    const ptrdiff_t n = trial->shape[trial->axis];
    if (!reference)
        return reference_residual(n, trial->ends, line, line + n, line + 2 * n);
    double *expected = line + 3 * n, size = 1, largest = 0;
    reference_apply(reference, line, NULL, expected, expected + n);
    for (ptrdiff_t i = 0; i < 2 * n; ++i)
        size = fmax(size, fabs(expected[i]));
    for (int d = 0; d < 2; ++d)
        if (trial->outputs >> d & 1)
            largest = worse(largest, max_difference(line + (d + 1) * n, expected + d * n, n));
    return largest / size;
}

static void check(const struct trial *trial, const struct reference *reference) {
    const ptrdiff_t n = trial->shape[trial->axis];
    const double h = 0.25, scales[] = {h, h * h};
    ptrdiff_t lines = 1;
    for (int d = 0; d < trial->rank; ++d)
        lines *= d == trial->axis ? 1 : trial->shape[d];

    /* Whatever lies between the input's elements is poison. */
    double *u = doubles(trial->in.size), *line = doubles(5 * n);
    double *const out[] = {doubles(trial->out.size), doubles(trial->out.size)};
    for (ptrdiff_t i = 0; i < trial->in.size; ++i)
        u[i] = NAN;
    for (ptrdiff_t l = 0; l < lines; ++l)
        for (ptrdiff_t i = 0; i < n; ++i)
            u[line_start(trial, &trial->in, l) + i * trial->in.strides[trial->axis]] =
                trial->single ? (float)random_value() : random_value();

    FOR_EACH_ISA (isa) {
        execute(trial, isa, h, u, out);
        for (ptrdiff_t l = 0; l < lines; ++l) {
            const ptrdiff_t from = line_start(trial, &trial->in, l);
            const ptrdiff_t to = line_start(trial, &trial->out, l);
            for (ptrdiff_t i = 0; i < n; ++i) {
                line[i] = u[from + i * trial->in.strides[trial->axis]];
                for (int d = 0; d < 2; ++d)
                    if (trial->outputs >> d & 1) {
                        double *result = &out[d][to + i * trial->out.strides[trial->axis]];
                        line[(d + 1) * n + i] = *result * scales[d];
                        *result = guard_value;
                    }
            }
            const double miss = line_error(trial, reference, line);
            if (!(miss <= roundings * (trial->single ? FLT_EPSILON : DBL_EPSILON)))
                fail_msg("%s, %td points, ends %d, axis %d of %d, float %d, line %td: error %g",
                         ccdx_isa_name(isa), n, trial->ends, trial->axis, trial->rank,
                         trial->single, l, miss);
        }
        for (ptrdiff_t i = 0; i < trial->out.size; ++i)
            assert_true(out[0][i] == guard_value && out[1][i] == guard_value);
    }
    free(u);
    free(line);
    free(out[0]);
    free(out[1]);
}

static void check_shape(int rank, const ptrdiff_t shape[], int axis, enum ends ends, bool odd,
                        const struct reference *reference) {
    for (int single = 0; single < 2; ++single) {
        struct trial trial = {.rank = rank, .axis = axis, .ends = ends, .single = single};
        memcpy(trial.shape, shape, sizeof *shape * (size_t)rank);
        trial.in = lay_out(&trial, odd);
        trial.out = lay_out(&trial, odd);
        trial.outputs = odd && reference ? 1 + (int)random_below(3) : 3;
        check(&trial, reference);
    }
}

static void check_size(ptrdiff_t n, enum ends ends) {
    struct reference reference = reference_create(n, ends);
    check_shape(1, &n, 0, ends, false, &reference);
    for (int axis = 0; axis < 3; ++axis)
        for (int odd = 0; odd < 2; ++odd) {
            ptrdiff_t shape[] = {1 + random_below(3), 1 + random_below(3), 1 + random_below(3)};
            shape[axis == 2 ? 1 : 2] = 1 + random_below(n > 70 ? 19 : 35);
            shape[axis] = n;
            check_shape(3, shape, axis, ends, odd, &reference);
        }
    free(reference.inverse);
}

static void every_size_up_to_70(void **state) {
    (void)state;
    for (enum ends ends = 0; ends < KINDS_OF_ENDS; ++ends)
        for (ptrdiff_t n = fewest_points(ends); n <= 70; ++n)
            check_size(n, ends);
}

static void sizes_of_several_chunks(void **state) {
    (void)state;
    static const ptrdiff_t sizes[] = {96, 97, 129, 193, 256, 257, 513};
    for (enum ends ends = 0; ends < KINDS_OF_ENDS; ++ends)
        for (int k = 0; k < COUNT(sizes); ++k)
            check_size(sizes[k], ends);
}

static void lines_cut_into_pieces(void **state) {
    (void)state;
    static const ptrdiff_t shapes[][2] = {{1, 511},   {1, 512},  {1, 1025},  {1, 9111}, {1, 80001},
                                          {3, 20000}, {2, 4201}, {17, 4201}, {50, 4300}};
    for (enum ends ends = 0; ends < KINDS_OF_ENDS; ++ends)
        for (int k = 0; k < COUNT(shapes); ++k) {
            check_shape(2, shapes[k], 1, ends, k % 2, NULL);
            check_shape(2, (ptrdiff_t[]){shapes[k][1], shapes[k][0]}, 0, ends, k % 3 == 0, NULL);
        }
}

static void arrays_beyond_the_cache(void **state) {
    (void)state;
    for (int axis = 0; axis < 3; ++axis) {
        check_shape(3, (ptrdiff_t[]){33, 37, 301}, axis, (enum ends)axis, false, NULL);
        check_shape(3, (ptrdiff_t[]){64, 64, 128}, axis, (enum ends)(3 - axis), false, NULL);
    }
}

/* Both outputs start at one place in their cache lines, which is any for the input. */
static void check_past_cache(ccdx_context *const tiny_caches[], struct trial trial) {
    trial.in = trial.out = lay_out(&trial, false);
    const ptrdiff_t bytes = trial.single ? sizeof(float) : sizeof(double),
                    size = (trial.in.size + 31) / 16 * 16;
    double *u = random_doubles(size);
    for (ptrdiff_t i = 0; i < size && trial.single; ++i)
        memcpy((float *)u + i, &(float){(float)random_value()}, sizeof(float));
    ccdx_plan_options options = plan_options(3, trial.shape, trial.axis, trial.ends, 0.25);
    options.precision = trial.single ? CCDX_FLOAT : CCDX_DOUBLE;
    const ptrdiff_t shift = random_below(16) * bytes;
    FOR_EACH_ISA (isa) {
        char *results[2];
        for (int tiny = 0; tiny < 2; ++tiny) {
            results[tiny] = (char *)doubles(2 * size);
            char *const du = results[tiny] + shift, *const d2u = du + size * bytes;
            for (int add = 0; add < 2; ++add) {
                ccdx_plan *plan;
                options.add = add;
                OK(ccdx_plan_create(&plan, (tiny ? tiny_caches : contexts)[isa], &options, &error));
                OK(trial.single ? ccdx_plan_execute_float(plan, (float *)u, (float *)du,
                                                          (float *)d2u, &error)
                                : ccdx_plan_execute(plan, u, (double *)du, (double *)d2u, &error));
                ccdx_plan_destroy(plan);
            }
        }
        assert_int_equal(memcmp(results[0], results[1], (size_t)(2 * size * bytes)), 0);
        free(results[0]);
        free(results[1]);
    }
    free(u);
}

static void outputs_that_pass_the_cache_have_the_same_bits(void **state) {
    (void)state;
    ccdx_context *tiny_caches[CCDX_ISA_AVX512 + 1] = {NULL};
    setenv("HWLOC_SYNTHETIC", "l3:1(size=32768) l2:3(size=16384) core:1 pu:1", 1);
    FOR_EACH_ISA (isa) {
        tiny_caches[isa] = make_context(isa, 3);
        assert_int_equal(ccdx_context_get_info(tiny_caches[isa])->cache[2], 32768);
    }
    unsetenv("HWLOC_SYNTHETIC");
    for (int round = 0; round < 72; ++round) {
        struct trial trial = {
            3,
            round % 3,
            {7 + random_below(4), 7 + random_below(4), 16 * (12 + random_below(20))},
            .ends = (enum ends)random_below(KINDS_OF_ENDS),
            .single = round % 2};
        trial.shape[round % 3 % 2] += random_below(2) * random_below(60);
        check_past_cache(tiny_caches, trial);
    }
    FOR_EACH_ISA (isa)
        ccdx_context_destroy(tiny_caches[isa]);
}

static void any_rank_and_strides(void **state) {
    (void)state;
    struct reference reference = reference_create(9, SIXTH);
    for (int round = 0; round < 150; ++round) {
        const int rank = 1 + (int)random_below(MAX_RANK), axis = (int)random_below(rank);
        ptrdiff_t shape[MAX_RANK];
        for (int d = 0; d < rank; ++d)
            shape[d] = d == axis ? 9 : 1 + random_below(rank > 3 ? 5 : 20);
        check_shape(rank, shape, axis, SIXTH, true, &reference);
    }
    free(reference.inverse);
}

/* Results are compared in units of the local spacing. */
static void check_stretched(ptrdiff_t n, enum ends ends, bool single) {
    enum { LINES = 19 };
    struct reference reference = reference_create(n, ends);
    double *x = doubles(3 * n), *x_a = x + n, *x_b = x_a + n;
    for (ptrdiff_t i = 0; i < n; ++i)
        x[i] = sinh((double)(2 * i - n) / (double)n);
    reference_apply(&reference, x, NULL, x_a, x_b);
    for (int axis = 0; axis < 2; ++axis) {
        struct trial trial = {2,           axis, {LINES, LINES}, .ends = ends, .single = single,
                              .outputs = 3};
        trial.shape[axis] = n;
        trial.in = trial.out = lay_out(&trial, false);
        trial.coordinates = x;
        double *u = random_doubles(trial.in.size), *line = doubles(3 * n);
        double *const out[] = {doubles(trial.out.size), doubles(trial.out.size)};
        for (ptrdiff_t i = 0; i < trial.in.size && single; ++i)
            u[i] = (float)u[i];
        FOR_EACH_ISA (isa) {
            execute(&trial, isa, 0, u, out);
            for (ptrdiff_t l = 0; l < LINES; ++l) {
                const ptrdiff_t first = line_start(&trial, &trial.in, l);
                const ptrdiff_t stride = trial.in.strides[axis];
                for (ptrdiff_t i = 0; i < n; ++i)
                    line[i] = u[first + i * stride];
                reference_apply(&reference, line, NULL, line + n, line + 2 * n);
                reference_map(n, x_a, x_b, line + n, line + 2 * n);
                double size = 1, miss = 0;
                for (ptrdiff_t k = 0; k < 2 * n; ++k) {
                    const double unit = pow(x_a[k % n], k < n ? 1 : 2), expected = line[n + k];
                    size = fmax(size, unit * fabs(expected));
                    miss = worse(miss, unit * fabs(out[k / n][first + k % n * stride] - expected));
                }
                AT_MOST(miss / size, roundings * (single ? FLT_EPSILON : DBL_EPSILON));
            }
        }
        free(u);
        free(line);
        free(out[0]);
        free(out[1]);
    }
    free(x);
    free(reference.inverse);
}

static void stretched_axes(void **state) {
    (void)state;
    for (enum ends ends = 0; ends < PERIODIC; ++ends)
        for (ptrdiff_t n = 17; n < 140; n += 37)
            for (int single = 0; single < 2; ++single)
                check_stretched(n, ends, single);
}

static void the_papers_determinants(void **state) {
    (void)state;
    static const double expected[] = {0, 0, -27. / 32768, -81. / 131072, -3213. / 8388608};
    for (int k = 0; k < COUNT(expected); ++k) {
        struct reference reference = reference_create(3 + k, STANDARD);
        AT_MOST(fabsl(reference.determinant - expected[k]), 1e-15);
        free(reference.inverse);
    }
}

int main(void) {
    FOR_EACH_ISA (isa)
        contexts[isa] = make_context(isa, 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_determinants),
        cmocka_unit_test(every_size_up_to_70),
        cmocka_unit_test(sizes_of_several_chunks),
        cmocka_unit_test(lines_cut_into_pieces),
        cmocka_unit_test(arrays_beyond_the_cache),
        cmocka_unit_test(any_rank_and_strides),
        cmocka_unit_test(stretched_axes),
        cmocka_unit_test(outputs_that_pass_the_cache_have_the_same_bits),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    FOR_EACH_ISA (isa)
        ccdx_context_destroy(contexts[isa]);
    return failures;
}
