"""An independent solver of periodic Burgers flows in the unit box: Fourier modes and ETDRK4."""
import numpy as np


def solve(fields, nu, t, steps):
    """`fields` is (component, ..., y, x). The weights are Kassam and Trefethen's contour means."""
    axes, shape = tuple(range(1, fields.ndim)), fields.shape[1:]
    numbers = [np.fft.fftfreq(n, 1 / n) for n in shape[:-1]]
    numbers.append(np.fft.rfftfreq(shape[-1], 1 / shape[-1]))
    k = [2 * np.pi * each for each in np.ix_(*numbers)][::-1]

    def rate(modes):
        values = np.fft.irfftn(modes, shape, axes)
        terms = sum(u * np.fft.irfftn(1j * each * modes, shape, axes) for u, each in zip(values, k))
        return -np.fft.rfftn(terms, shape, axes)

    dt = t / steps
    decay = -nu * dt * sum(each**2 for each in k)
    z = decay[..., None] + np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
    half, f1, f2, f3 = (dt * np.mean(each, axis=-1).real for each in [
        (np.exp(z / 2) - 1) / z, (-4 - z + np.exp(z) * (4 - 3 * z + z**2)) / z**3,
        (2 + z + np.exp(z) * (z - 2)) / z**3, (-4 - 3 * z - z**2 + np.exp(z) * (4 - z)) / z**3])
    modes, e = np.fft.rfftn(fields, shape, axes), np.exp(decay / 2)
    for _ in range(steps):
        first = rate(modes)
        a = e * modes + half * first
        second = rate(a)
        third = rate(e * modes + half * second)
        fourth = rate(e * a + half * (2 * third - first))
        modes = e * e * modes + f1 * first + 2 * f2 * (second + third) + f3 * fourth
    return np.fft.irfftn(modes, shape, axes)
