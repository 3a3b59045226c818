// Whole runs of the flow cole-hopf-3d, with their errors: the time to an answer.
#include "common.h"

#include <algorithm>
#include <cmath>

namespace {

constexpr double nu = 0.05, t_end = 0.1;

int exact(void * /*user*/, double t, const ccdx_block *block, double *const values[]) {
    const double wavenumbers[] = {2 * M_PI, M_PI, 3 * M_PI};
    std::vector<double> sines[3], slopes[3];
    for (int axis = 0; axis < 3; ++axis)
        for (ptrdiff_t i = 0; i < block->count[axis]; ++i) {
            const double angle = wavenumbers[axis] * block->coordinates[axis][i];
            sines[axis].push_back(std::sin(angle));
            slopes[axis].push_back(wavenumbers[axis] * std::cos(angle));
        }
    const double offset = 2 * std::exp(14 * M_PI * M_PI * nu * t);
    for (size_t k = 0, at = 0; k < sines[2].size(); ++k)
        for (size_t j = 0; j < sines[1].size(); ++j)
            for (size_t i = 0; i < sines[0].size(); ++i, ++at) {
                const double scale = -2 * nu / (offset + sines[0][i] * sines[1][j] * sines[2][k]);
                values[0][at] = scale * slopes[0][i] * sines[1][j] * sines[2][k];
                values[1][at] = scale * sines[0][i] * slopes[1][j] * sines[2][k];
                values[2][at] = scale * sines[0][i] * sines[1][j] * slopes[2][k];
            }
    return 0;
}

double largest_error(const ccdx_burgers *solver, ptrdiff_t n) {
    const double *const x = ccdx_burgers_get_state(solver)->coordinates[0];
    const ccdx_block whole{{0, 0, 0}, {n, n, n}, {x, x, x}, -1};
    std::vector<double> found(static_cast<size_t>(n * n * n));
    std::vector<double> expected[] = {found, found, found};
    double *const components[] = {expected[0].data(), expected[1].data(), expected[2].data()};
    exact(nullptr, t_end, &whole, components);
    double largest = 0;
    for (int c = 0; c < 3; ++c) {
        ccdx_error error;
        check(ccdx_burgers_get_field(solver, c, nullptr, nullptr, found.data(), &error), error);
        for (size_t at = 0; at < found.size(); ++at)
            largest = std::max(largest, std::abs(found[at] - expected[c][at]));
    }
    return largest;
}

void time_answer(benchmark::State &state, ptrdiff_t n, double tolerance) {
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = 3;
    options.nu = nu;
    options.tolerance = tolerance;
    options.initial = options.boundary = exact;
    options.parallel_callbacks = true;
    std::fill_n(options.points, 3, n);
    std::fill_n(options.upper, 3, 1);
    ccdx_burgers *created = nullptr;
    ccdx_error error;
    check(ccdx_burgers_create(&created, Machine{0}.context(), &options, &error), error);
    const std::unique_ptr<ccdx_burgers, void (*)(ccdx_burgers *)> solver(created,
                                                                         ccdx_burgers_destroy);
    for ([[maybe_unused]] auto _ : state)
        check(ccdx_burgers_advance(solver.get(), t_end, &error), error);
    state.counters["error"] = largest_error(solver.get(), n);
}

void add_grid(ptrdiff_t n) {
    for (const std::string tolerance : {"0", "1e-4", "1e-6"}) {
        auto *added = add("answer" + field("n", n) + field("tolerance", tolerance), n * n * n,
                          [n, value = std::stod(tolerance)](benchmark::State &state) {
                              time_answer(state, n, value);
                          });
        added->Iterations(1);
        if (n > 65) // these take many seconds
            added->Repetitions(2);
    }
}

} // namespace

void add_answers(bool full) {
    for (const ptrdiff_t n : {17, 25, 33, 49, 65, 97})
        add_grid(n);
    if (full)
        add_grid(129);
}
