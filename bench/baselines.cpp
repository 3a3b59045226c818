// Other ways to the same u' and u'' of contiguous lines in cache, on one thread. Each factors
// once, and is checked against ccdx before it is timed.
#include "common.h"

#include <cblas.h>
#include <omp.h>

#include <array>
#include <cmath>
#include <stdexcept>

extern "C" {
void dgbtrf_(const int *, const int *, const int *, const int *, double *, const int *, int *,
             int *);
void dgbtrs_(const char *, const int *, const int *, const int *, const int *, const double *,
             const int *, const int *, double *, const int *, int *, size_t);
}

namespace {

using Block = std::array<double, 4>; // by rows
using Vector = std::vector<double>;

// The blocks of the standard closure's matrix, whose diagonal blocks are identities.
Block below(int i, int n) {
    return i == n - 1 ? Block{2, 1, 6, 5} : Block{7. / 16, 1. / 16, -9. / 8, -1. / 8};
}

Block above(int i) {
    return i == 0 ? Block{2, -1, -6, 5} : Block{7. / 16, -1. / 16, 9. / 8, -1. / 8};
}

// Interleaved, as (a[0], b[0], a[1], ...).
inline void right_hand_side(const double *u, int n, double *to) {
    to[0] = -3.5 * u[0] + 4 * u[1] - 0.5 * u[2];
    to[1] = 9 * u[0] - 12 * u[1] + 3 * u[2];
    for (ptrdiff_t i = 1; i < n - 1; ++i) {
        to[2 * i] = 15. / 16 * (u[i + 1] - u[i - 1]);
        to[2 * i + 1] = 3 * (u[i + 1] - 2 * u[i] + u[i - 1]);
    }
    to[2 * n - 2] = 3.5 * u[n - 1] - 4 * u[n - 2] + 0.5 * u[n - 3];
    to[2 * n - 1] = 9 * u[n - 1] - 12 * u[n - 2] + 3 * u[n - 3];
}

// Writes interleaved derivatives of `lines` lines.
using Method = std::function<void(const double *u, int lines, double *out)>;

void with_ccdx(int n, const double *u, int lines, double *out) {
    const ptrdiff_t shape[] = {lines, n}, strides[] = {2L * n, 2};
    ccdx_plan_options options = ccdx_plan_defaults();
    options.rank = 2;
    options.axis = 1;
    options.shape = shape;
    options.out_strides = strides;
    options.spacing = 1;
    ccdx_plan *plan = nullptr;
    ccdx_error error;
    check(ccdx_plan_create(&plan, Machine{}.context(), &options, &error), error);
    const ccdx_status status = ccdx_plan_execute(plan, u, out, out + 1, &error);
    ccdx_plan_destroy(plan);
    check(status, error);
}

// IAB's columns are the derivatives of the unit vectors. Entries whose products would be denormal
// are dropped, since they would slow BLAS down.
Vector dense_matrix(int n) {
    const auto size = static_cast<size_t>(n);
    Vector identity(size * size), matrix(2 * size * size);
    for (size_t i = 0; i < size; ++i)
        identity[i * size + i] = 1;
    with_ccdx(n, identity.data(), n, matrix.data());
    for (double &entry : matrix)
        entry = std::abs(entry) < 1e-100 ? 0 : entry;
    return matrix;
}

Method dgemm(int n) {
    return [n, matrix = dense_matrix(n)](const double *u, int lines, double *out) {
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, 2 * n, lines, n, 1, matrix.data(),
                    2 * n, u, n, 0, out, 2 * n);
    };
}

Method dgemv(int n) {
    return [n, matrix = dense_matrix(n)](const double *u, int lines, double *out) {
        for (ptrdiff_t line = 0; line < lines; ++line)
            cblas_dgemv(CblasColMajor, CblasNoTrans, 2 * n, n, 1, matrix.data(), 2 * n,
                        u + line * n, 1, 0, out + 2 * line * n, 1);
    };
}

Method dgbtrs(int n) {
    static constexpr int half_band = 3, pitch = 3 * half_band + 1;
    const int order = 2 * n;
    Vector band(static_cast<size_t>(pitch * order));
    std::vector<int> pivots(static_cast<size_t>(order));
    const auto at = [&](int row, int column) -> double & {
        return *(band.begin() + column * ptrdiff_t{pitch} + (2 * half_band + row - column));
    };
    for (int i = 0; i < n; ++i)
        for (int k = 0; k < 4; ++k) {
            const int row = 2 * i + k / 2, column = 2 * i + k % 2;
            at(row, row) = 1;
            if (i > 0)
                at(row, column - 2) = below(i, n)[static_cast<size_t>(k)];
            if (i < n - 1)
                at(row, column + 2) = above(i)[static_cast<size_t>(k)];
        }
    int info = 0;
    dgbtrf_(&order, &order, &half_band, &half_band, band.data(), &pitch, pivots.data(), &info);
    return [=](const double *u, int lines, double *out) {
        for (ptrdiff_t line = 0; line < lines; ++line)
            right_hand_side(u + line * n, n, out + line * order);
        int status = 0;
        dgbtrs_("N", &order, &half_band, &half_band, &lines, band.data(), &pitch, pivots.data(),
                out, &order, &status, 1);
    };
}

Block operator*(const Block &a, const Block &b) {
    return {a[0] * b[0] + a[1] * b[2], a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2],
            a[2] * b[1] + a[3] * b[3]};
}

struct Factors {
    Block inverse, lower, upper; // the last two times the inverted pivot
};

#ifdef __x86_64__
__attribute__((target_clones("fma", "default")))
#endif
void thomas_line(const Factors *factors, const double *u, int n, double *x) {
    right_hand_side(u, n, x);
    double a = 0, b = 0;
    for (ptrdiff_t i = 0; i < n; ++i) {
        const Block &d = factors[i].inverse, &l = factors[i].lower;
        const double next_a = d[0] * x[2 * i] + d[1] * x[2 * i + 1] - l[0] * a - l[1] * b;
        x[2 * i + 1] = b = d[2] * x[2 * i] + d[3] * x[2 * i + 1] - l[2] * a - l[3] * b;
        x[2 * i] = a = next_a;
    }
    for (ptrdiff_t i = n - 2; i >= 0; --i) {
        const Block &c = factors[i].upper;
        const double next_a = x[2 * i] - c[0] * a - c[1] * b;
        x[2 * i + 1] = b = x[2 * i + 1] - c[2] * a - c[3] * b;
        x[2 * i] = a = next_a;
    }
}

Method scalar_thomas(int n) {
    std::vector<Factors> factors;
    for (int i = 0; i < n; ++i) {
        const Block fill = i ? below(i, n) * factors.back().upper : Block{};
        const double scale = 1 / ((1 - fill[0]) * (1 - fill[3]) - fill[1] * fill[2]);
        const Block inverse{scale * (1 - fill[3]), scale * fill[1], scale * fill[2],
                            scale * (1 - fill[0])};
        factors.push_back({inverse, inverse * below(i, n), inverse * above(i)});
    }
    return [=](const double *u, int lines, double *out) {
        for (ptrdiff_t line = 0; line < lines; ++line)
            thomas_line(factors.data(), u + line * n, n, out + 2 * line * n);
    };
}

void time_method(benchmark::State &state, const Method &method, int n, int lines) {
    const Arrays shared = aligned_arrays();
    with_ccdx(n, shared.u, lines, shared.d2u);
    method(shared.u, lines, shared.du);
    for (ptrdiff_t i = 0; i < 2L * n * lines; ++i)
        if (!(std::abs(shared.du[i] - shared.d2u[i]) < 1e-10))
            throw std::runtime_error("the baseline's result differs from ccdx's");
    for ([[maybe_unused]] auto _ : state)
        method(shared.u, lines, shared.du);
}

void add_baseline(const char *name, Method (*make)(int), int n, int lines) {
    add("baseline" + field("method", name) + field("n", n) + field("lines", lines),
        ptrdiff_t{n} * lines, [=](benchmark::State &state) {
            const int threads = omp_get_max_threads();
            omp_set_num_threads(1);
            time_method(state, make(n), n, lines);
            omp_set_num_threads(threads);
        });
}

} // namespace

void add_baselines(bool full) {
    for (int n = 8; n <= (full ? 1024 : 256); n *= 2) {
        for (const int lines : {48, 192, 768}) // the report takes the batch that suits BLAS best
            add_baseline("dgemm", dgemm, n, lines);
        add_baseline("dgemv", dgemv, n, 48);
        add_baseline("dgbtrs", dgbtrs, n, 48);
        add_baseline("thomas", scalar_thomas, n, 48);
    }
}
