#include "common.h"

#include <sys/mman.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <stdexcept>

void check(ccdx_status status, const ccdx_error &error) {
    if (status != CCDX_OK)
        throw std::runtime_error(error.message);
}

ccdx_context *Machine::context() const {
    static std::map<std::string, ccdx_context *> made;
    ccdx_context *&context = made[name()];
    ccdx_context_options options = ccdx_context_defaults();
    options.threads = threads;
    options.isa = isa;
    options.pin = pin;
    ccdx_error error;
    if (!context)
        check((dense ? ccdx_dense_context_create : ccdx_context_create)(&context, &options, &error),
              error);
    return context;
}

std::string Machine::name() const {
    return field("threads", threads) + (isa ? field("isa", ccdx_isa_name(isa)) : "") +
           (pin ? "" : field("pinned", "no")) + (dense ? field("backend", "dense") : "");
}

int all_threads() {
    return ccdx_context_get_info(Machine{0}.context())->threads;
}

std::vector<int> one_and_all_threads() {
    std::vector<int> counts{1};
    for (const int count : {2, all_threads()})
        if (count > counts.back() && count <= all_threads())
            counts.push_back(count);
    return counts;
}

std::vector<ccdx_isa> narrower_isas() {
    std::vector<ccdx_isa> isas;
    for (const ccdx_isa isa : {CCDX_ISA_PORTABLE, CCDX_ISA_AVX2})
        if (isa < ccdx_context_get_info(Machine{}.context())->isa)
            isas.push_back(isa);
    return isas;
}

static double *filled(void *memory) {
    if (!memory)
        throw std::bad_alloc();
    auto *values = static_cast<double *>(memory);
#pragma omp parallel for num_threads(all_threads())
    for (ptrdiff_t i = 0; i < array_length; ++i)
        values[i] = std::sin(0.01 * static_cast<double>(i % 100000));
    return values;
}

static double *huge_array() {
    constexpr size_t huge_page = 2 << 20, bytes = sizeof(double) * array_length;
    void *memory = nullptr;
    if (posix_memalign(&memory, huge_page, bytes) == 0)
        madvise(memory, bytes, MADV_HUGEPAGE);
    return filled(memory);
}

Arrays aligned_arrays() {
    static const Arrays shared{huge_array(), huge_array(), huge_array()};
    return shared;
}

Arrays malloc_arrays() {
    const auto array = [] { return filled(std::malloc(sizeof(double) * array_length)); };
    static const Arrays shared{array(), array(), array()};
    return shared;
}

std::string field(const std::string &key, const std::string &value) {
    return "/" + key + ":" + value;
}

std::string field(const std::string &key, ptrdiff_t value) {
    return field(key, std::to_string(value));
}

benchmark::internal::Benchmark *add(const std::string &name, ptrdiff_t points,
                                    const std::function<void(benchmark::State &)> &body) {
    const auto guarded = [=](benchmark::State &state) {
        try {
            body(state);
            state.counters["points"] = static_cast<double>(points);
        } catch (const std::exception &failure) {
            state.SkipWithError(failure.what());
        }
    };
    // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the registry owns it
    return benchmark::RegisterBenchmark(name.c_str(), guarded)->UseRealTime();
}
