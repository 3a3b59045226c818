/* The published dense method, as a baseline: link with libccdx-dense. */
#ifndef CCDX_DENSE_H
#define CCDX_DENSE_H

#include <ccdx/ccdx.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like ccdx_context_create, but the plans and solvers made from this context multiply by the
 * dense matrix inv(A) B with BLAS. They take doubles on evenly spaced lines of at most
 * CCDX_DENSE_MAX_POINTS points. */
CCDX_API ccdx_status ccdx_dense_context_create(ccdx_context **context,
                                               const ccdx_context_options *options,
                                               ccdx_error *error);

/* The matrix takes time in n^3 to build: about half a minute on one core at this limit. */
#define CCDX_DENSE_MAX_POINTS 4097

/* The name of the kernel that OpenBLAS chose, such as "Haswell". */
CCDX_API const char *ccdx_dense_blas_kernel(void);

#ifdef __cplusplus
}
#endif

#endif
