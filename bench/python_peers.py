"""Time and error of the Python package beside numpy.gradient and findiff, on one thread.

Run it with ccdx and findiff installed: OMP_NUM_THREADS=1 python bench/python_peers.py
"""
import time
from collections.abc import Callable
from typing import Any

import ccdx
import findiff
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
N, ROUNDS = 128, 15


def methods(u: Array, h: float, axis: int) -> dict[str, Callable[[], Any]]:
    out = np.empty_like(u), np.empty_like(u)
    first = findiff.Diff(axis, h, acc=6)
    second = findiff.Diff(axis, h, acc=6)**2

    def with_numpy() -> tuple[Array, Array]:
        du = np.gradient(u, h, axis=axis, edge_order=2)
        return du, np.gradient(du, h, axis=axis, edge_order=2)

    return {"ccdx, sixth, with out": lambda: ccdx.derivatives(u, h, axis, closure="sixth", out=out),
            "ccdx, sixth": lambda: ccdx.derivatives(u, h, axis, closure="sixth"),
            "ccdx, standard": lambda: ccdx.derivatives(u, h, axis),
            "numpy.gradient, twice": with_numpy,
            "findiff, acc=6": lambda: (first(u), second(u))}


def main() -> None:
    x, h = np.linspace(0, 1, N, retstep=True)
    phase = 10 * (x[:, None, None] + x[:, None] + x)
    u, exact = np.sin(phase), (10 * np.cos(phase), -100 * np.sin(phase))
    by_axis = [methods(u, float(h), axis) for axis in (2, 1, 0)]
    best = {name: [np.inf] * 3 for name in by_axis[0]}
    for _ in range(ROUNDS):
        for k, calls in enumerate(by_axis):
            for name, call in calls.items():
                start = time.perf_counter()
                call()
                best[name][k] = min(best[name][k], (time.perf_counter() - start) * 1e9 / u.size)

    print(f"NumPy {np.__version__}, findiff {findiff.__version__}\n")
    print("| method | ns per point: last, middle, first axis "
          "| error of u', u'' | away from the ends |")
    print("|---|---|---|---|")
    for name, call in by_axis[0].items():
        errors = [abs(ours - true) for ours, true in zip(call(), exact)]
        print(f"| {name} | {', '.join(f'{ns:.1f}' for ns in best[name])} "
              f"| {', '.join(f'{error.max():.1e}' for error in errors)} "
              f"| {', '.join(f'{error[..., 32:-32].max():.1e}' for error in errors)} |")


if __name__ == "__main__":
    main()
