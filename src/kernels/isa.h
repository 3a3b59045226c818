/* All that differs between instruction sets: the vector width, and which operations have an
 * instruction that the compiler would not pick by itself. The build defines one KERNEL_* name,
 * and KERNEL_FLOAT for single precision. */
#ifndef CCDX_ISA_H
#define CCDX_ISA_H

#ifdef KERNEL_FLOAT
typedef float real;
#define BY_PRECISION(in_double, in_float) in_float
#else
typedef double real;
#define BY_PRECISION(in_double, in_float) in_double
#endif

#if defined(KERNEL_AVX512)
#include <immintrin.h>
#define VECTOR_BYTES 64
#define VECTOR_REGISTERS 32
#define NATIVE_STORE_PAST_CACHE BY_PRECISION(_mm512_stream_pd, _mm512_stream_ps)
#define NATIVE_FENCE _mm_sfence
#define KERNEL_NAME(name) BY_PRECISION(name##_avx512_double, name##_avx512_float)
#define NATIVE_FMA BY_PRECISION(_mm512_fmadd_pd, _mm512_fmadd_ps)
#define NATIVE_FMS BY_PRECISION(_mm512_fnmadd_pd, _mm512_fnmadd_ps)
#define NATIVE_MIN BY_PRECISION(_mm512_min_pd, _mm512_min_ps)
#define NATIVE_MAX BY_PRECISION(_mm512_max_pd, _mm512_max_ps)

#elif defined(KERNEL_AVX2)
#include <immintrin.h>
#define VECTOR_BYTES 32
#define VECTOR_REGISTERS 16
#define NATIVE_STORE_PAST_CACHE BY_PRECISION(_mm256_stream_pd, _mm256_stream_ps)
#define NATIVE_SIGNS BY_PRECISION(_mm256_movemask_pd, _mm256_movemask_ps)
#define NATIVE_FENCE _mm_sfence
#define FMA_IN_PLACE BY_PRECISION("vfmadd213pd", "vfmadd213ps")
#define KERNEL_NAME(name) BY_PRECISION(name##_avx2_double, name##_avx2_float)
#define NATIVE_FMA BY_PRECISION(_mm256_fmadd_pd, _mm256_fmadd_ps)
#define NATIVE_FMS BY_PRECISION(_mm256_fnmadd_pd, _mm256_fnmadd_ps)
#define NATIVE_MIN BY_PRECISION(_mm256_min_pd, _mm256_min_ps)
#define NATIVE_MAX BY_PRECISION(_mm256_max_pd, _mm256_max_ps)

#elif defined(KERNEL_WIDE) /* for tests on any CPU. Like the real one, its store needs alignment   \
                            */
#define VECTOR_BYTES 64
#define VECTOR_REGISTERS 32
#define KERNEL_NAME(name) BY_PRECISION(name##_portable_double, name##_portable_float)
#define NATIVE_STORE_PAST_CACHE(to, value)                                                         \
    ((uintptr_t)(to) % 64 ? __builtin_trap() : store(to, value))
#define NATIVE_FENCE() ((void)0)
#define NATIVE_FMA(a, b, c) ((a) * (b) + (c))
#define NATIVE_FMS(a, b, c) ((c) - (a) * (b))

#else
#define VECTOR_BYTES 16
#define KERNEL_NAME(name) BY_PRECISION(name##_portable_double, name##_portable_float)
#ifdef __SSE2__
#include <emmintrin.h>
#define NATIVE_STORE_PAST_CACHE BY_PRECISION(_mm_stream_pd, _mm_stream_ps)
#define NATIVE_FENCE _mm_sfence
#endif
#ifdef __aarch64__
#include <arm_neon.h>
#define VECTOR_REGISTERS 32
#define NATIVE_FMA(a, b, c) BY_PRECISION(vfmaq_f64, vfmaq_f32)(c, a, b)
#define NATIVE_FMS(a, b, c) BY_PRECISION(vfmsq_f64, vfmsq_f32)(c, a, b)
#else
#define VECTOR_REGISTERS 16
#define NATIVE_FMA(a, b, c) ((a) * (b) + (c))
#define NATIVE_FMS(a, b, c) ((c) - (a) * (b))
#endif
#endif

#endif
