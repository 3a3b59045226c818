#include "support.h"

_Thread_local ccdx_error error;

int fewest_points(enum ends ends) {
    return (int[]){[STANDARD] = 5, [SIXTH] = 7, [ROBUST] = 6, [PERIODIC] = 3}[ends];
}

ccdx_closure closure_of(enum ends ends) {
    return ends == SIXTH    ? CCDX_CLOSURE_SIXTH
           : ends == ROBUST ? CCDX_CLOSURE_ROBUST
                            : CCDX_CLOSURE_STANDARD;
}

static _Thread_local uint64_t state = 20180522;

void random_seed(uint64_t seed) {
    state = seed * 0x9e3779b97f4a7c15U;
}

static uint64_t random_bits(void) {
    state = state * 6364136223846793005U + 1442695040888963407U;
    return state >> 11;
}

double random_value(void) {
    return (double)random_bits() * 0x1p-52 - 1;
}

ptrdiff_t random_below(ptrdiff_t bound) {
    return (ptrdiff_t)((random_bits() >> 16) % (uint64_t)bound);
}

double *doubles(ptrdiff_t count) {
    double *values = calloc((size_t)count + 1, sizeof *values);
    if (!values)
        abort();
    return values;
}

double *random_doubles(ptrdiff_t count) {
    double *values = doubles(count);
    for (ptrdiff_t i = 0; i < count; ++i)
        values[i] = random_value();
    return values;
}

double worse(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

double max_difference(const double *a, const double *b, ptrdiff_t count) {
    double largest = 0;
    for (ptrdiff_t i = 0; i < count; ++i)
        largest = worse(largest, fabs(a[i] - b[i]));
    return largest;
}

ccdx_context *make_context(ccdx_isa isa, int threads) {
    ccdx_context_options options = ccdx_context_defaults();
    options.isa = isa;
    options.threads = threads;
    ccdx_context *context;
    OK(ccdx_context_create(&context, &options, &error));
    return context;
}

ccdx_plan_options plan_options(int rank, const ptrdiff_t *shape, int axis, enum ends ends,
                               double spacing) {
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = rank;
    options.shape = shape;
    options.axis = axis;
    options.spacing = spacing;
    options.periodic = ends == PERIODIC;
    options.closure = closure_of(ends);
    return options;
}

void differentiate(ccdx_context *context, const ccdx_plan_options *options, const double *u,
                   double *du, double *d2u) {
    ccdx_plan *plan;
    OK(ccdx_plan_create(&plan, context, options, &error));
    OK(ccdx_plan_execute(plan, u, du, d2u, &error));
    ccdx_plan_destroy(plan);
}
