/* Fourier sums in double precision, on KISS FFT. */
#ifndef CLI_FOURIER_H
#define CLI_FOURIER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NULL if memory runs out. One thread at a time may use it. */
struct fourier *fourier_create(ptrdiff_t count);
void fourier_destroy(struct fourier *fourier);

/* Replaces complex c[k] by the sums of c[k] exp(2 pi i j k / count). */
void fourier_sum(struct fourier *fourier, double (*values)[2]);

#ifdef __cplusplus
}
#endif

#endif
