/* A thread's floating-point mode and exception flags.
 *
 * The library rounds to nearest, never traps, and treats denormal numbers as zero: a compact
 * scheme spreads a decaying tail from every spike, and most CPUs crawl through denormals.
 * Compilers may move arithmetic across these calls, so keep it in a function that is not inlined.
 */
#ifndef CCDX_FLOAT_MODE_H
#define CCDX_FLOAT_MODE_H

#include <fenv.h>
#include <stdint.h>

#define CCDX_NOINLINE __attribute__((noinline))

#if defined(__x86_64__)
#include <xmmintrin.h>

typedef unsigned ccdx_float_mode;

static inline void ccdx_float_mode_set(ccdx_float_mode mode) {
    _mm_setcsr(mode);
}

static inline ccdx_float_mode ccdx_float_mode_enter(void) {
    enum { FLUSH_TO_ZERO = 0x8000, NO_TRAPS = 0x1f80, DENORMALS_ARE_ZERO = 0x40 };
    const ccdx_float_mode host = _mm_getcsr();
    _mm_setcsr(FLUSH_TO_ZERO | NO_TRAPS | DENORMALS_ARE_ZERO);
    return host;
}

#elif defined(__aarch64__)

typedef struct {
    uint64_t control, status;
} ccdx_float_mode;

static inline void ccdx_float_mode_set(ccdx_float_mode mode) {
    __asm__ volatile("msr fpcr, %0; msr fpsr, %1" ::"r"(mode.control), "r"(mode.status) : "memory");
}

static inline ccdx_float_mode ccdx_float_mode_enter(void) {
    enum { FLUSH_TO_ZERO = 1 << 24 };
    ccdx_float_mode host;
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(host.control), "=r"(host.status));
    ccdx_float_mode_set((ccdx_float_mode){.control = FLUSH_TO_ZERO});
    return host;
}

#else

typedef fenv_t ccdx_float_mode;

static inline void ccdx_float_mode_set(ccdx_float_mode mode) {
    fesetenv(&mode);
}

static inline ccdx_float_mode ccdx_float_mode_enter(void) {
    fenv_t host;
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    return host;
}

#endif

/* For setting up, which uses long double: on x86 that has a state of its own, slower to switch. */
static inline fenv_t ccdx_float_environment_enter(void) {
    fenv_t host;
    fegetenv(&host);
    fesetenv(FE_DFL_ENV);
    return host;
}

#endif
