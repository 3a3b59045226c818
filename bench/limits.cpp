// What the hardware can do: FMA peak, and the time per element of a triad from memory.
#include "common.h"

namespace {

using vector16 = double __attribute__((vector_size(16)));
using vector32 = double __attribute__((vector_size(32)));
using vector64 = double __attribute__((vector_size(64)));

constexpr int rounds = 100000;

// Enough independent chains to hide the latency of two FMA units, or of four on ARM.
#ifdef __aarch64__
constexpr int chains = 24;
#else
constexpr int chains = 12;
#endif

template <class vector>
__attribute__((always_inline)) inline void multiply_and_add() {
    volatile double unknown = 0.5;
    const double factor = unknown;
    vector sums[chains];
    for (vector &sum : sums)
        sum = vector{} + unknown;
    for (int round = 0; round < rounds; ++round)
#pragma GCC unroll 24
        for (vector &sum : sums)
            sum = sum * factor + factor;
    for (const vector &sum : sums)
        for (size_t lane = 0; lane < sizeof sum / sizeof(double); ++lane)
            unknown = sum[lane];
}

__attribute__((always_inline)) inline void triad(Arrays arrays, ptrdiff_t begin, ptrdiff_t end) {
#pragma omp simd
    for (ptrdiff_t i = begin; i < end; ++i)
        arrays.du[i] = arrays.u[i] + 0.5 * arrays.d2u[i];
}

struct Loops {
    int lanes;
    void (*peak)();
    void (*triad)(Arrays, ptrdiff_t, ptrdiff_t);
};

#define LOOPS(bytes, ...)                                                                          \
    Loops {                                                                                        \
        (bytes) / 8, []() __VA_ARGS__ { multiply_and_add<vector##bytes>(); },                      \
            [](Arrays a, ptrdiff_t begin, ptrdiff_t end) __VA_ARGS__ { triad(a, begin, end); }     \
    }

Loops widest_loops() {
#ifdef __x86_64__
    if (ccdx_isa_supported(CCDX_ISA_AVX512))
        return LOOPS(64, __attribute__((target("avx512f"))));
    if (ccdx_isa_supported(CCDX_ISA_AVX2))
        return LOOPS(32, __attribute__((target("avx2,fma"))));
#endif
    return LOOPS(16, noexcept);
}

} // namespace

void add_limits() {
    const Loops loops = widest_loops();
    for (const int threads : one_and_all_threads()) {
        const ptrdiff_t flops = ptrdiff_t{2} * loops.lanes * chains * rounds * threads;
        add("flop" + field("threads", threads), flops, [=](benchmark::State &state) {
            for ([[maybe_unused]] auto _ : state)
#pragma omp parallel num_threads(threads)
                loops.peak();
        });
        add("triad" + field("threads", threads), array_length, [=](benchmark::State &state) {
            const Arrays shared = aligned_arrays();
            for ([[maybe_unused]] auto _ : state)
#pragma omp parallel for num_threads(threads)
                for (int part = 0; part < threads; ++part)
                    loops.triad(shared, array_length * part / threads,
                                array_length * (part + 1) / threads);
        });
    }
}
