// A benchmark's name is "family/key:value/...", which report.py parses. Its "points" counter is the
// work of one iteration.
#ifndef BENCH_COMMON_H
#define BENCH_COMMON_H

#include <benchmark/benchmark.h>
#include <ccdx/dense.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

struct Machine {
    int threads = 1; // 0: automatic
    ccdx_isa isa = CCDX_ISA_AUTO;
    bool pin = true;
    bool dense = false;

    ccdx_context *context() const;
    std::string name() const;
};

int all_threads();
std::vector<int> one_and_all_threads();
std::vector<ccdx_isa> narrower_isas();

// Throws the library's message.
void check(ccdx_status status, const ccdx_error &error);

// Three arrays on huge pages, shared by all benchmarks. The first holds smooth values.
struct Arrays {
    double *u, *du, *d2u;
};

// Baselines and limits get aligned huge pages. Plans get what people have: 16 bytes into a page.
Arrays aligned_arrays();
Arrays malloc_arrays();
constexpr ptrdiff_t array_length = ptrdiff_t{258} * 258 * 258;

std::string field(const std::string &key, const std::string &value);
std::string field(const std::string &key, ptrdiff_t value);

// An exception in `body` skips the benchmark with its message.
benchmark::internal::Benchmark *add(const std::string &name, ptrdiff_t points,
                                    const std::function<void(benchmark::State &)> &body);

void add_limits();
void add_baselines(bool full);
void add_derivatives(bool full);
void add_steps(bool full);
void add_answers(bool full);

#endif
