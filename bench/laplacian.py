"""A 3D Laplacian by plans that add, against one that sums separate derivatives, on one thread.

Run it with ccdx installed: python bench/laplacian.py
"""
import time
from collections.abc import Callable
from typing import Any

import ccdx
import numpy as np

Array = np.ndarray[Any, Any]
ROUNDS = 9


def methods(u: Array) -> dict[str, Callable[[], object]]:
    out = np.empty_like(u)

    def summed() -> None:
        total, term = ccdx.derivative(u, 1, 2, 0, closure="standard", threads=1), np.empty_like(u)
        for axis in 1, 2:
            total += ccdx.derivative(u, 1, 2, axis, closure="standard", out=term, threads=1)

    return {"summed by NumPy": summed, "laplacian": lambda: ccdx.laplacian(u, threads=1),
            "with out": lambda: ccdx.laplacian(u, out=out, threads=1)}


if __name__ == "__main__":
    for points in 64, 128, 256:
        calls = methods(np.random.default_rng(0).random((points,) * 3))
        best = dict.fromkeys(calls, np.inf)
        for name, call in list(calls.items()) * ROUNDS:
            start = time.perf_counter()
            call()
            best[name] = min(best[name], (time.perf_counter() - start) * 1e9 / points**3)
        print(f"{points}^3, ns a point:", ", ".join(f"{name} {best[name]:.2f}" for name in best))
