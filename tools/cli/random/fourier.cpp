// In C++ because distributions build KISS FFT's C library for floats only. Its template takes
// doubles.
#include "random/fourier.h"

#include <algorithm>
#include <cmath>
#include <kissfft/kissfft.hh>
#include <new>

namespace {

using complex = std::complex<double>;

// KISS FFT takes time in proportion to the largest prime factor.
bool has_large_factor(size_t count) {
    for (size_t factor = 2; factor < 64; ++factor)
        while (count % factor == 0)
            count /= factor;
    return count > 1;
}

size_t size_for(size_t count) {
    size_t size = 1;
    while (size < 2 * count)
        size *= 2;
    return has_large_factor(count) ? size : count;
}

} // namespace

// For such a count, Bluestein's identity makes the sum a convolution with a chirp.
struct fourier {
    size_t count, size;
    kissfft<double> plan;
    std::vector<complex> in, out, chirp, kernel;

    explicit fourier(size_t points)
        : count(points), size(size_for(points)), plan(size, true), in(size), out(size) {
        if (size == count)
            return;
        for (size_t k = 0, square = 0; k < count; square = (square + 2 * k++ + 1) % (2 * count)) {
            chirp.push_back(
                std::polar(1.0, M_PI * static_cast<double>(square) / static_cast<double>(count)));
            in[k] = in[(size - k) % size] = std::conj(chirp[k]) / static_cast<double>(size);
        }
        kernel.resize(size);
        plan.transform(in.data(), kernel.data());
    }

    void sum(complex *values) {
        if (size == count) {
            plan.transform(values, out.data());
            std::copy(out.begin(), out.end(), values);
            return;
        }
        for (size_t k = 0; k < size; ++k)
            in[k] = k < count ? values[k] * chirp[k] : 0;
        plan.transform(in.data(), out.data());
        for (size_t k = 0; k < size; ++k)
            in[k] = std::conj(out[k] * kernel[k]);
        plan.transform(in.data(), out.data());
        for (size_t k = 0; k < count; ++k)
            values[k] = std::conj(out[k]) * chirp[k];
    }
};

fourier *fourier_create(ptrdiff_t count) {
    try {
        return new fourier(static_cast<size_t>(count));
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

void fourier_destroy(fourier *fourier) {
    delete fourier;
}

void fourier_sum(fourier *fourier, double (*values)[2]) {
    fourier->sum(reinterpret_cast<complex *>(values));
}
