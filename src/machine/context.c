#include "machine/context.h"

#include "machine/float_mode.h"
#include "machine/memory.h"
#include "machine/quota.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static int most_threads(ptrdiff_t asked, const struct ccdx_topology *topology) {
    const double automatic = fmin(fmin(topology->cores, ceil(ccdx_quota_cpus())), CCDX_MAX_THREADS);
    const int limit = omp_get_max_active_levels() > 0 ? omp_get_thread_limit() : 1;
    return (int)fmin(asked ? (double)asked : automatic, limit);
}

static CCDX_NOINLINE ccdx_status create(ccdx_context **result, const ccdx_context_options *given,
                                        ccdx_error *error) {
    ccdx_context_options options = ccdx_context_defaults();
    if (given)
        CCDX_TRY(ccdx_copy_options(&options, sizeof options, sizeof options, given,
                                   "ccdx_context_defaults", error));
    if (options.threads < 0 || options.threads > CCDX_MAX_THREADS)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                         "threads is %td: it must be from 1 to %d, or 0 for automatic",
                         options.threads, CCDX_MAX_THREADS);
    CCDX_TRY(ccdx_isa_choose(&options.isa, error));

    ccdx_context *const context = ccdx_allocate_zeros(sizeof *context, error);
    if (!context)
        return CCDX_ERROR_MEMORY;
    const struct ccdx_topology *topology = &context->topology;
    const ccdx_status status = ccdx_topology_read(&context->topology, error);
    if (status != CCDX_OK) {
        free(context);
        return status;
    }

    context->kernels = ccdx_kernels_for(options.isa);
    context->exact_threads = options.threads > 0;
    context->most_threads = most_threads(options.threads, topology);
    context->l2_bytes = topology->cache[1] ? topology->cache[1] : 512 << 10;
    context->info = (ccdx_context_info){
        .cpu = topology->cpu,
        .isa = options.isa,
        .threads = options.threads ? context->most_threads
                                   : (int)ccdx_min(context->most_threads, omp_get_max_threads()),
        .cores = topology->cores,
        .numa_nodes = topology->node_count,
        .pinned = options.pin && omp_get_proc_bind() == omp_proc_bind_false,
        .cache = {topology->cache[0], topology->cache[1], topology->cache[2]},
    };
    atomic_init(&context->references, 1);
    *result = context;
    return CCDX_OK;
}

ccdx_status ccdx_context_create(ccdx_context **context, const ccdx_context_options *options,
                                ccdx_error *error) {
    if (!context)
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "the place for the context is NULL");
    *context = NULL;
    const fenv_t host = ccdx_float_environment_enter();
    const ccdx_status status = create(context, options, error);
    fesetenv(&host);
    return status;
}

ccdx_status ccdx_context_share(ccdx_context **context, ccdx_context *given, ccdx_error *error) {
    if (!given)
        return ccdx_context_create(context, NULL, error);
    atomic_fetch_add(&given->references, 1);
    *context = given;
    return CCDX_OK;
}

void ccdx_context_destroy(ccdx_context *context) {
    if (!context || atomic_fetch_sub(&context->references, 1) > 1)
        return;
    if (context->ranks)
        context->destroy_ranks(context->ranks);
    ccdx_topology_free(&context->topology);
    free(context);
}

const ccdx_context_info *ccdx_context_get_info(const ccdx_context *context) {
    return context ? &context->info : NULL;
}

const ccdx_placement *ccdx_context_get_placement(const ccdx_context *context, int thread) {
    if (!context || thread < 0 || thread >= context->info.threads)
        return NULL;
    return &ccdx_topology_node_of(&context->topology, thread, context->info.threads)->placement;
}
