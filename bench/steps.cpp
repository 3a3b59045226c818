// Whole Runge-Kutta steps of a smooth flow, with zero walls or none.
#include "common.h"

#include <algorithm>
#include <cmath>

namespace {

struct Step {
    int dimensions;
    ptrdiff_t n;
    Machine machine{};
    std::string ends = "standard";
    std::string data = "smooth";
    std::vector<ptrdiff_t> others{}; // the points along y and z, if not n
    int batch = 0;                   // of solvers side by side, or 0 for one alone
    bool single = false;

    ptrdiff_t along(int axis) const {
        return axis == 0 || others.empty() ? n : others[static_cast<size_t>(axis - 1)];
    }

    ptrdiff_t points() const {
        return n * (dimensions > 1 ? along(1) : 1) * (dimensions > 2 ? along(2) : 1) *
               std::max(batch, 1);
    }
};

int initial(void *user, double /*t*/, const ccdx_block *block, double *const values[]) {
    const Step &step = *static_cast<const Step *>(user);
    const bool spike = step.data == "spike";
    const auto bump = [&](int axis, ptrdiff_t i) -> double {
        const double x = block->coordinates[axis][i];
        if (axis >= step.dimensions)
            return 1;
        return spike ? block->start[axis] + i == step.n / 2 : 16 * x * x * (1 - x) * (1 - x);
    };
    for (ptrdiff_t k = 0, at = 0; k < block->count[2]; ++k)
        for (ptrdiff_t j = 0; j < block->count[1]; ++j)
            for (ptrdiff_t i = 0; i < block->count[0]; ++i, ++at)
                for (int c = 0; c < step.dimensions; ++c)
                    values[c][at] = bump(0, i) * bump(1, j) * bump(2, k) / (c + 1);
    return 0;
}

// An iteration is two steps.
void time_steps(benchmark::State &state, Step step) {
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = step.dimensions;
    options.nu = 0.05;
    options.dt =
        1e-3 / static_cast<double>(step.n * step.n); // so short that the flow hardly changes
    options.closure = step.ends == "sixth" ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
    options.precision = step.single ? CCDX_FLOAT : CCDX_DOUBLE;
    options.initial = initial;
    options.parallel_callbacks = true;
    options.user = &step;
    for (int axis = 0; axis < step.dimensions; ++axis) {
        options.points[axis] = step.along(axis);
        options.upper[axis] = 1;
        if (step.ends == "periodic")
            options.sides[axis][0] = options.sides[axis][1] = CCDX_SIDE_PERIODIC;
    }
    const int count = std::max(step.batch, 1);
    std::vector<ccdx_burgers *> solvers(static_cast<size_t>(count));
    std::vector<ccdx_status> statuses(solvers.size(), CCDX_OK);
    std::vector<ccdx_error> errors(solvers.size());
    const std::vector<const ccdx_burgers_options *> each(solvers.size(), &options);
    ccdx_context *const context = step.machine.context();
    check(step.batch ? ccdx_burgers_create_batch(solvers.data(), count, context, each.data(),
                                                 errors.data())
                     : ccdx_burgers_create(solvers.data(), context, &options, errors.data()),
          errors[0]);
    for ([[maybe_unused]] auto _ : state)
        for (int k = 0; k < 2; ++k)
            check(ccdx_burgers_advance_batch(solvers.data(), count, 1e9 * options.dt, 0,
                                             statuses.data(), errors.data()),
                  errors[0]);
    state.counters["bytes"] =
        count * static_cast<double>(ccdx_burgers_get_state(solvers[0])->bytes);
    std::for_each(solvers.begin(), solvers.end(), ccdx_burgers_destroy);
}

void add_step(const Step &step) {
    std::string others;
    for (const ptrdiff_t points : step.others)
        others += "x" + std::to_string(points);
    auto *added =
        add("step" + field("dimensions", step.dimensions) + field("n", step.n) + others +
                (step.batch ? field("batch", step.batch) : "") +
                (step.ends == "standard" ? "" : field("ends", step.ends)) +
                (step.data == "smooth" ? "" : field("data", step.data)) +
                (step.single ? field("precision", "float") : "") + step.machine.name(),
            2 * step.points(), [step](benchmark::State &state) { time_steps(state, step); });
    if (step.points() > 1000000) // a search for the count would set the solver up many times
        added->Iterations(1);
}

// With one thread, and with the automatic number.
void add_size(int dimensions, ptrdiff_t n) {
    add_step({dimensions, n, {1}});
    add_step({dimensions, n, {0}});
}

} // namespace

void add_steps(bool full) {
    for (const ptrdiff_t n : {81, 1025, 65537, 131073, 1048577})
        add_size(1, n);
    for (const ptrdiff_t n : {33, 64, 65, 129, 257, 385, 2049})
        add_size(2, n);
    for (const ptrdiff_t n : {9, 17, 26, 32, 33, 64, 65})
        add_size(3, n);
    for (const ptrdiff_t n : {256, 257})
        for (const int threads : one_and_all_threads())
            for (const bool single : {false, true})
                add_step(
                    {3, n, {threads}, n == 256 ? "periodic" : "standard", "smooth", {}, 0, single});
    add_step({2, 2049, {}, "standard", "smooth", {}, 0, true});
    add_step({3, 29, {}, "standard", "smooth", {35, 21}});
    add_step({3, 203, {}, "standard", "smooth", {151, 187}});
    add_step({2, 2311, {}, "standard", "smooth", {1931}});
    add_step({1, 4096, {}, "periodic"});
    add_step({1, 256, {}, "periodic", "smooth", {}, 16});
    add_step({3, 129});

    std::vector<int> counts;
    for (int threads = 1; threads < all_threads(); threads *= 2)
        counts.push_back(threads);
    counts.push_back(all_threads());
    for (const int threads : counts) {
        add_step({3, 128, {threads}});
        add_step({3, 128, {threads, CCDX_ISA_AUTO, false}});
    }
    for (const char *ends : {"periodic", "sixth"})
        for (const ptrdiff_t n : {64, 128})
            add_step({3, n, {}, ends});
    for (const ccdx_isa isa : narrower_isas())
        add_step({3, 64, {1, isa}});
    add_step({1, 65537, {}, "standard", "spike"});
    for (const ptrdiff_t n : {9, 17, 33, 65})
        add_step({3, n, {1, CCDX_ISA_AUTO, true, true}});
    if (!full)
        return;
    add_step({2, 2048});
    add_step({3, 419, {}, "standard", "smooth", {37, 263}});
    add_step({3, 129, {1, CCDX_ISA_AUTO, true, true}});
    for (const int threads : one_and_all_threads()) {
        add_step({3, 256, {threads}});
        add_step({3, 512, {threads}});
    }
}
