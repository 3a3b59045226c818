#include "kernels/kernels.h"

#include <stdlib.h>

#if defined(__x86_64__) && !defined(KERNEL_WIDE)
#define HAS_X86_KERNELS
#endif

#define DEFINE_KERNELS(isa, half_as_wide)                                                          \
    extern const struct ccdx_lines_kernel ccdx_lines_##isa##_double, ccdx_lines_##isa##_float;     \
    extern const struct ccdx_brick_kernels ccdx_bricks_##isa##_double, ccdx_bricks_##isa##_float;  \
    extern const struct ccdx_arithmetic ccdx_arithmetic_##isa##_double,                            \
        ccdx_arithmetic_##isa##_float;                                                             \
    extern const struct ccdx_stencil_kernels ccdx_stencils_##isa##_double;                         \
    extern const struct ccdx_implicit_kernel ccdx_implicit_##isa##_double;                         \
    extern const struct ccdx_runs_kernel ccdx_runs_##isa##_double;                                 \
    static const struct ccdx_kernels isa = {                                                       \
        {&ccdx_lines_##isa##_double, &ccdx_lines_##isa##_float},                                   \
        {&ccdx_bricks_##isa##_double, &ccdx_bricks_##isa##_float},                                 \
        {&ccdx_arithmetic_##isa##_double, &ccdx_arithmetic_##isa##_float},                         \
        &ccdx_stencils_##isa##_double,                                                             \
        &ccdx_implicit_##isa##_double,                                                             \
        &ccdx_runs_##isa##_double,                                                                 \
        half_as_wide}

DEFINE_KERNELS(portable, NULL);
#ifdef HAS_X86_KERNELS
DEFINE_KERNELS(avx2, NULL);
DEFINE_KERNELS(avx512, &avx2);
#endif

const struct ccdx_kernels *ccdx_kernels_for(ccdx_isa isa) {
    switch (isa) {
    case CCDX_ISA_PORTABLE:
        return &portable;
#ifdef HAS_X86_KERNELS
    case CCDX_ISA_AVX2:
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2 : NULL;
    case CCDX_ISA_AVX512:
        return __builtin_cpu_supports("avx512f") ? &avx512 : NULL;
#endif
    default:
        return NULL;
    }
}

bool ccdx_isa_supported(ccdx_isa isa) {
    return isa == CCDX_ISA_AUTO || ccdx_kernels_for(isa);
}

const char *ccdx_isa_name(ccdx_isa isa) {
    static const char *const names[] = {"auto", "portable", "avx2", "avx512"};
    return (unsigned)isa <= CCDX_ISA_AVX512 ? names[isa] : NULL;
}

static ccdx_status read_environment(ccdx_isa *isa, ccdx_error *error) {
    const char *name = getenv("CCDX_ISA");
    if (!name || !*name)
        return CCDX_OK;
    for (*isa = CCDX_ISA_AUTO; ccdx_isa_name(*isa); ++*isa)
        if (strcmp(name, ccdx_isa_name(*isa)) == 0)
            return CCDX_OK;
    return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT,
                     "CCDX_ISA is '%s': it must be avx512, avx2, portable or auto", name);
}

ccdx_status ccdx_isa_choose(ccdx_isa *isa, ccdx_error *error) {
    if (!ccdx_isa_name(*isa))
        return CCDX_FAIL(error, CCDX_ERROR_ARGUMENT, "unknown instruction set %d", (int)*isa);
    if (*isa == CCDX_ISA_AUTO)
        CCDX_TRY(read_environment(isa, error));

    ccdx_isa widest = CCDX_ISA_AVX512;
    while (!ccdx_isa_supported(widest))
        --widest;
    if (*isa == CCDX_ISA_AUTO)
        *isa = widest;
    if (!ccdx_isa_supported(*isa))
        return CCDX_FAIL(error, CCDX_ERROR_UNSUPPORTED,
                         "this CPU lacks %s: its widest instruction set is %s", ccdx_isa_name(*isa),
                         ccdx_isa_name(widest));
    return CCDX_OK;
}
