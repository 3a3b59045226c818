#ifndef TEST_SUPPORT_H
#define TEST_SUPPORT_H

#include <ccdx/ccdx.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* For calls that end in `&error`. */
extern _Thread_local ccdx_error error;

#define OK(call)                                                                                   \
    do {                                                                                           \
        if ((call) != CCDX_OK)                                                                     \
            fail_msg("%s", error.message);                                                         \
    } while (0)

#define REFUSED(call, status, words)                                                               \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        if (!strstr(error.message, words))                                                         \
            fail_msg("'%s' lacks '%s'", error.message, words);                                     \
    } while (0)

/* Fails for NaN too. */
#define AT_MOST(value, bound)                                                                      \
    do {                                                                                           \
        const double left = (double)(value), right = (double)(bound);                              \
        if (!(left <= right))                                                                      \
            fail_msg("%s = %.6g exceeds %s = %.6g", #value, left, #bound, right);                  \
    } while (0)

#define FOR_EACH_ISA(isa)                                                                          \
    for (ccdx_isa isa = CCDX_ISA_PORTABLE; (isa) <= CCDX_ISA_AVX512; ++(isa))                      \
        if (ccdx_isa_supported(isa))

enum ends { STANDARD, SIXTH, ROBUST, PERIODIC, KINDS_OF_ENDS };

int fewest_points(enum ends ends);
ccdx_closure closure_of(enum ends ends);

/* Seeded, so that every run sees the same numbers. */
double random_value(void);
/* Without it, a thread draws the same numbers as any other. */
void random_seed(uint64_t seed); /* in [-1, 1) */
ptrdiff_t random_below(ptrdiff_t bound);

double *doubles(ptrdiff_t count); /* zeros */
double *random_doubles(ptrdiff_t count);

/* The larger of two errors, where NaN is the largest. */
double worse(double a, double b);
double max_difference(const double *a, const double *b, ptrdiff_t count);

ccdx_context *make_context(ccdx_isa isa, int threads);
ccdx_plan_options plan_options(int rank, const ptrdiff_t *shape, int axis, enum ends ends,
                               double spacing);
void differentiate(ccdx_context *context, const ccdx_plan_options *options, const double *u,
                   double *du, double *d2u);

#endif
