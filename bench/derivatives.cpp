// u' and u'' with ccdx. x is the contiguous axis.
#include "common.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace {

struct Derivative {
    std::string family;
    std::vector<ptrdiff_t> shape; // the slowest axis first
    char axis = 'x';
    std::string ends = "standard";
    std::string data = "smooth";
    Machine machine{};
    bool single = false;
    ptrdiff_t gap = 1; // from one element of u to the next

    size_t axis_index() const {
        return shape.size() - 1 - static_cast<size_t>(axis - 'x');
    }

    ptrdiff_t points() const {
        return std::accumulate(shape.begin(), shape.end(), ptrdiff_t{1}, std::multiplies<>());
    }
};

// Of lines along x. The tails of a spike and of a narrow Gaussian pass through the denormals.
template <class Real>
void fill(const Derivative &job, Real *u) {
    const ptrdiff_t n = job.shape.back();
    const double width = static_cast<double>(n) / (job.single ? 21 : 55);
    for (ptrdiff_t i = 0; i < n; ++i) {
        const double x = static_cast<double>(2 * i - n) / 2;
        u[i] = static_cast<Real>(job.data == "spike"      ? x == 0
                                 : job.data == "gaussian" ? std::exp(-x * x / (width * width))
                                                          : std::sin(0.01 * x));
    }
    for (ptrdiff_t start = n; start < job.points(); start += n)
        std::copy_n(u, n, u + start);
}

void time_derivative(benchmark::State &state, const Derivative &job) {
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = static_cast<int>(job.shape.size());
    options.axis = static_cast<int>(job.axis_index());
    options.shape = job.shape.data();
    options.spacing = 1;
    options.periodic = job.ends == "periodic";
    options.closure = job.ends == "sixth" ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
    options.precision = job.single ? CCDX_FLOAT : CCDX_DOUBLE;
    std::vector<ptrdiff_t> strides(job.shape.size(), job.gap);
    for (size_t k = strides.size() - 1; k > 0; --k)
        strides[k - 1] = strides[k] * job.shape[k];
    options.in_strides = strides.data();
    ccdx_plan *made = nullptr;
    ccdx_error error;
    check(ccdx_plan_create(&made, job.machine.context(), &options, &error), error);
    const std::unique_ptr<ccdx_plan, void (*)(ccdx_plan *)> plan(made, ccdx_plan_destroy);

    // Other benchmarks need the shared input as it is.
    const Arrays shared = malloc_arrays();
    const bool own_input = job.single || job.family == "decay";
    std::vector<double> kept(shared.u, shared.u + (own_input ? job.points() : 0));
    const auto narrow = [](double *array) { return reinterpret_cast<float *>(array); };
    if (own_input)
        job.single ? fill(job, narrow(shared.u)) : fill(job, shared.u);
    for ([[maybe_unused]] auto _ : state)
        check(job.single ? ccdx_plan_execute_float(made, narrow(shared.u), narrow(shared.du),
                                                   narrow(shared.d2u), &error)
                         : ccdx_plan_execute(made, shared.u, shared.du, shared.d2u, &error),
              error);
    std::copy(kept.begin(), kept.end(), shared.u);
    std::fill_n(shared.d2u, kept.size(), 0); // a triad would crawl through floats read as doubles
}

void add_job(const Derivative &job) {
    add(job.family + field("n", job.shape[job.axis_index()]) +
            field("axis", std::string(1, job.axis)) +
            (job.ends == "standard" ? "" : field("ends", job.ends)) +
            (job.data == "smooth" ? "" : field("data", job.data)) +
            (job.gap > 1 ? field("gap", job.gap) : "") +
            (job.single ? field("precision", "float") : "") + job.machine.name(),
        job.points(), [job](benchmark::State &state) { time_derivative(state, job); });
}

// The job itself with each other closure, precision and instruction set.
void add_variants(const Derivative &job) {
    const auto vary = [&](const std::function<void(Derivative &)> &change) {
        Derivative variant = job;
        change(variant);
        add_job(variant);
    };
    vary([](Derivative &d) { d.ends = "periodic"; });
    vary([](Derivative &d) { d.ends = "sixth"; });
    vary([](Derivative &d) { d.single = true; });
    for (const ccdx_isa isa : narrower_isas())
        vary([=](Derivative &d) { d.machine.isa = isa; });
}

void add_in_cache(bool full) {
    constexpr ptrdiff_t lines = 48;
    for (ptrdiff_t n = 8; n <= (full ? 1024 : 256); n *= 2)
        for (const char axis : {'x', 'y'})
            for (const ptrdiff_t points : {n, n + 1}) {
                Derivative job{"cached", {lines, lines}, axis};
                job.shape[job.axis_index()] = points;
                if (points == n || n >= 64)
                    add_job(job);
                if (points == 128 || (full && points == n && n >= 64))
                    add_variants(job);
            }
}

void add_cubes(bool full) {
    for (ptrdiff_t n = full ? 16 : 256; n <= 256; n *= 2)
        for (const char axis : {'x', 'y', 'z'}) {
            add_job({"cube", {n + 1, n + 1, n + 1}, axis});
            Derivative job{"cube", {n, n, n}, axis};
            if (n == 256 || (full && n == 128))
                add_variants(job);
            job.machine.threads = 0;
            add_job(job);
            for (const int threads : one_and_all_threads()) {
                job.machine.threads = threads;
                add_job(job);
            }
        }
}

} // namespace

void add_derivatives(bool full) {
    add_in_cache(full);
    add_cubes(full);
    for (const char axis : {'x', 'y', 'z'})
        for (const ptrdiff_t gap : {1, 2})
            add_job({"strided", {200, 200, 200}, axis, "standard", "smooth", {}, false, gap});
    for (const int threads : one_and_all_threads())
        for (const ptrdiff_t n : {1000, 10000000})
            add_job({"line", {10000000 / n, n}, 'x', "standard", "smooth", {threads}});
    for (const char *data : {"smooth", "spike", "gaussian"})
        for (const bool single : {false, true})
            add_job({"decay", {48, single ? 400 : 2000}, 'x', "standard", data, {}, single});
}
