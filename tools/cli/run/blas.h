/* The BLAS of the dense backend. */
#ifndef CLI_BLAS_H
#define CLI_BLAS_H

const char *blas_kernel(void);

/* OpenBLAS falls back to old kernels on a CPU that it does not know, and obeys OPENBLAS_CORETYPE.
 */
void warn_if_blas_is_narrow(void);

#endif
