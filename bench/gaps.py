"""Derivatives of arrays of which a third is land, over the time for a full array. Needs ccdx."""
import timeit
from collections.abc import Callable
from typing import Any

import ccdx
import numpy as np

Array = np.ndarray[Any, Any]
GENERATOR = np.random.default_rng(0)


def continents(shape: tuple[int, int]) -> Array:
    """Smooth noise, with about ten coasts on a line."""
    squares = np.add.outer(*(np.fft.fftfreq(n, 1 / n)**2 for n in shape))
    noise = np.fft.fft2(GENERATOR.standard_normal(shape))
    height = np.fft.ifft2(noise * np.exp(-squares / 50)).real
    return np.array(height > np.quantile(height, 2 / 3), order="C")


def ratio(ours: Callable[[], object], full: Callable[[], object]) -> str:
    times = [[timeit.timeit(call, number=1) for call in (ours, full)] for _ in range(9)]
    return f"{np.divide(*np.min(times, axis=0)):.1f}"


def measure(name: str, land: Array, dtype: str = "f8", uneven: bool = False) -> None:
    u = GENERATOR.random(land.shape).astype(dtype)
    gapped = np.where(land, np.nan, u)
    masked: Array = np.ma.MaskedArray(u, land)
    out = np.empty_like(u), np.empty_like(u)
    for axis in 1, 0:
        x = np.cumsum(GENERATOR.uniform(0.8, 1, u.shape[axis])) if uneven else 1.0
        full, skipping = (ccdx.Plan(u.shape, x, axis, skipna=each, threads=1)
                          for each in (False, True))
        print(f"{name}, {u.shape}, axis {axis}:",
              "with out", ratio(lambda: skipping(gapped, out), lambda: full(u, out)),
              "new arrays", ratio(lambda: skipping(gapped), lambda: full(u)),
              "masked", ratio(lambda: full(masked), lambda: full(u)))


if __name__ == "__main__":
    SHAPE = 1440, 2880
    measure("double", continents((180, 360)))
    measure("double", continents(SHAPE))
    measure("float", continents(SHAPE), "f4")
    measure("uneven", continents(SHAPE), uneven=True)
    measure("scattered", GENERATOR.random(SHAPE) < 1 / 3)
