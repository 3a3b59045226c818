/* A context says how work runs: instruction set, threads and their placement.
 * Include <ccdx/ccdx.h>. */
#ifndef CCDX_CONTEXT_H
#define CCDX_CONTEXT_H

#include <ccdx/common.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CCDX_MAX_THREADS 1024

typedef enum ccdx_isa {
    CCDX_ISA_AUTO = 0,     /* what the variable CCDX_ISA names, or else the widest */
    CCDX_ISA_PORTABLE = 1, /* 128-bit vectors: SSE2 on x86-64, NEON on ARM */
    CCDX_ISA_AVX2 = 2,     /* AVX2 with FMA */
    CCDX_ISA_AVX512 = 3
} ccdx_isa;

/* "auto", "portable", "avx2" or "avx512"; NULL for any other value. */
CCDX_API const char *ccdx_isa_name(ccdx_isa isa);

/* Whether this CPU and this build can run `isa`. */
CCDX_API bool ccdx_isa_supported(ccdx_isa isa);

typedef struct ccdx_context_options {
    size_t size;
    ccdx_isa isa;
    bool pin; /* bind each thread to one NUMA node for the length of a call */
    ptrdiff_t
        threads; /* 0: one per core; fewer for small problems, or if OpenMP's count is lower */
} ccdx_context_options;

static inline ccdx_context_options ccdx_context_defaults(void) {
    ccdx_context_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* Never changes once made, so any number of threads may share one. */
typedef struct ccdx_context ccdx_context;

/* Reads the machine's topology, which takes some milliseconds. `options` may be NULL. */
CCDX_API ccdx_status ccdx_context_create(ccdx_context **context,
                                         const ccdx_context_options *options, ccdx_error *error);

/* Plans and solvers made from the context stay usable. NULL is ignored. */
CCDX_API void ccdx_context_destroy(ccdx_context *context);

/* What a context found and chose. Owned by the library; later releases may add fields. */
typedef struct ccdx_context_info {
    const char *cpu; /* model name */
    ccdx_isa isa;    /* never CCDX_ISA_AUTO */
    int threads;     /* the most that a call uses, until OpenMP's count is changed */
    int cores;       /* physical cores that the process may run on */
    int numa_nodes;  /* nodes that hold those cores */
    bool pinned;     /* false also where OMP_PROC_BIND or OMP_PLACES leaves it to OpenMP */
    size_t cache[3]; /* bytes in one L1 data, L2 and L3 cache; 0 if unknown */
} ccdx_context_info;

CCDX_API const ccdx_context_info *ccdx_context_get_info(const ccdx_context *context);

typedef struct ccdx_placement {
    int numa_node;    /* the operating system's number */
    const char *cpus; /* a list such as "0-7,16-23" */
} ccdx_placement;

/* Where `thread` of a full team runs when pinned; NULL if there is no such thread. */
CCDX_API const ccdx_placement *ccdx_context_get_placement(const ccdx_context *context, int thread);

#ifdef __cplusplus
}
#endif

#endif
