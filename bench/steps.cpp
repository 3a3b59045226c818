// Whole Runge-Kutta steps of a smooth flow, with zero walls or none.
#include "common.h"

#include <cmath>

namespace {

struct Step {
    int dimensions;
    ptrdiff_t n;
    Machine machine{};
    std::string ends = "standard";
    std::string data = "smooth";

    ptrdiff_t points() const {
        return n * (dimensions > 1 ? n : 1) * (dimensions > 2 ? n : 1);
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

// An iteration is two steps, since 3D steps alternate their order of axes.
void time_steps(benchmark::State &state, Step step) {
    ccdx_burgers_options options = ccdx_burgers_defaults();
    options.dimensions = step.dimensions;
    options.nu = 0.05;
    options.dt =
        1e-3 / static_cast<double>(step.n * step.n); // so short that the flow hardly changes
    options.closure = step.ends == "sixth" ? CCDX_CLOSURE_SIXTH : CCDX_CLOSURE_STANDARD;
    options.initial = initial;
    options.parallel_callbacks = true;
    options.user = &step;
    for (int axis = 0; axis < step.dimensions; ++axis) {
        options.points[axis] = step.n;
        options.upper[axis] = 1;
        if (step.ends == "periodic")
            options.sides[axis][0] = options.sides[axis][1] = CCDX_SIDE_PERIODIC;
    }
    ccdx_burgers *made = nullptr;
    ccdx_error error;
    check(ccdx_burgers_create(&made, step.machine.context(), &options, &error), error);
    const std::unique_ptr<ccdx_burgers, void (*)(ccdx_burgers *)> solver(made,
                                                                         ccdx_burgers_destroy);
    const ccdx_burgers_state *now = ccdx_burgers_get_state(made);
    for ([[maybe_unused]] auto _ : state)
        for (int k = 0; k < 2; ++k)
            check(ccdx_burgers_step(made, 1e9 * options.dt, &error), error);
    state.counters["bytes"] = static_cast<double>(now->bytes);
}

void add_step(const Step &step) {
    auto *added =
        add("step" + field("dimensions", step.dimensions) + field("n", step.n) +
                (step.ends == "standard" ? "" : field("ends", step.ends)) +
                (step.data == "smooth" ? "" : field("data", step.data)) + step.machine.name(),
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
            add_step({3, n, {threads}});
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
    add_step({3, 129, {1, CCDX_ISA_AUTO, true, true}});
    for (const int threads : one_and_all_threads()) {
        add_step({3, 256, {threads}, "periodic"});
        add_step({3, 512, {threads}});
    }
}
