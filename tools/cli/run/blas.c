#include "run/blas.h"

#include "base/base.h"

#include <ccdx/dense.h>
#include <string.h>

const char *blas_kernel(void) {
#ifdef HAVE_DENSE
    return ccdx_dense_blas_kernel();
#else
    return "none";
#endif
}

void warn_if_blas_is_narrow(void) {
    const bool avx512 = ccdx_isa_supported(CCDX_ISA_AVX512);
    const char *full_width = avx512 ? "SkylakeX Cooperlake SapphireRapids" : "Haswell Zen";
    if (ccdx_isa_supported(CCDX_ISA_AVX2) && !strcasestr(full_width, blas_kernel()))
        warn(
            "OpenBLAS runs its %s kernel, which is narrower than this CPU and unfair to dense; set "
            "OPENBLAS_CORETYPE=%s",
            blas_kernel(), avx512 ? "SkylakeX" : "Haswell");
}
