"""The Burgers step of ccdx beside Devito's explicit stencils, on `periodic-3d` and one thread.

Run it with Devito installed: python bench/devito_peer.py build-ccdx/tools/cli/ccdx

Both take RK3. Devito's times are those of its own timers, without Python's and without compiling.
"""
import functools
import itertools
import json
import os
import subprocess
import sys
from collections.abc import Callable
from typing import Any

import devito
import numpy as np
import sympy

Array = np.ndarray[Any, Any]
NU, DRIFT, END = 0.2, (0.5, -0.25, 1), 1.0
TARGET, LARGE, ROUNDS = 1e-8, 256, 3
BLOCKS = [(4, 4), (8, 8), (16, 8), (16, 16), (32, 32), (LARGE, 4), (LARGE, 16)]


def exact(points: int, t: float) -> list[Array]:
    x = 2 * np.pi * np.arange(points) / points
    phases = np.meshgrid(*(x - speed * t for speed in DRIFT), indexing="ij", sparse=True)

    def product(turned: int) -> Array:
        a, b, c = (np.cos(p) if k == turned else np.sin(p) for k, p in enumerate(phases))
        return np.array(a * b * c)

    below = 4 * np.exp(3 * NU * t) + product(-1)
    return [speed - 2 * NU * product(axis) / below for axis, speed in enumerate(DRIFT)]


def weights_of(order: int) -> list[list[Any]]:
    """Of both derivatives, from the middle outwards. Devito's own have only nine digits."""
    table = sympy.finite_diff_weights(2, range(-order // 2, order // 2 + 1), 0)
    return [table[derivative][-1][order // 2:] for derivative in (1, 2)]


class Stencils:
    """Operators for any stage, of the fields `together` or one by one, and for periodic halos."""

    def __init__(self, order: int, points: int, together: bool) -> None:
        self.points, reach = points, order // 2
        grid = devito.Grid((points,) * 3, dtype=np.float64)
        self.arrays = [[devito.Function(name=f"{role}{k}", grid=grid, space_order=reach)
                        for k in range(3)] for role in ("base", "last", "next")]
        base, last, following = self.arrays
        keep, take, flow, diffusion = (devito.Constant(name=name, dtype=np.float64)
                                       for name in ("keep", "take", "flow", "diffusion"))
        first, second = ([sympy.Float(w, 20) for w in each] for each in weights_of(order))

        def change(q: Any) -> Any:
            pairs = [[(q.subs(d, d + k * d.spacing), q.subs(d, d - k * d.spacing))
                      for d in grid.dimensions] for k in range(1, reach + 1)]
            curvature = 3 * second[0] * q + sum(
                w * sum(a + b for a, b in ring) for w, ring in zip(second[1:], pairs))
            slopes = [sum(w * (ring[axis][0] - ring[axis][1]) for w, ring in zip(first[1:], pairs))
                      for axis in range(3)]
            return diffusion * curvature - flow * sum(u * slope for u, slope in zip(last, slopes))

        updates = [devito.Eq(new, keep * old + take * (q + change(q)))
                   for old, q, new in zip(base, last, following)]
        # Outside a loop over time, Devito blocks for the cache only on request.
        self.stage = [devito.Operator(group, opt=("advanced", {"blockrelax": True}))
                      for group in ([updates] if together else updates)]
        copies = []
        for axis, q, k in itertools.product(range(3), last, range(reach)):
            for to, source in (-1 - k, points - 1 - k), (points + k, k):
                places = [tuple(at if a == axis else d for a, d in enumerate(grid.dimensions))
                          for at in (to, source)]
                copies.append(devito.Eq(q[places[0]], q[places[1]]))
        self.halos = devito.Operator(copies)

    def run(self, steps: int, end: float, blocks: tuple[int, int]) -> tuple[float, float]:
        """The seconds and the error."""
        solution, one, two = self.arrays
        for q, values in zip(solution, exact(self.points, 0)):
            q.data[:] = values
        dt, h, seconds = end / steps, 2 * np.pi / self.points, 0.0
        stages = [(0, solution, one), (3 / 4, one, two), (1 / 3, two, solution)]
        for keep, last, following in stages * steps:
            named = {f"{role}{k}": q for role, fields in [
                ("base", solution), ("last", last), ("next", following)]
                for k, q in enumerate(fields)}
            named.update(keep=keep, take=1 - keep, flow=dt / h, diffusion=NU * dt / h**2)
            for axis, size in zip("xyz", (*blocks, self.points)):
                named[f"{axis}0_blk0_size"] = min(size, self.points)
            for operator in self.halos, *self.stage:
                timers = operator.apply(**{each.name: named[each.name]
                                           for each in operator.parameters if each.name in named})
                seconds += sum(section.time for section in timers.values())
        return seconds, max(float(abs(q.data - values).max())
                            for q, values in zip(solution, exact(self.points, end)))


stencils = functools.lru_cache(maxsize=2)(Stencils)


def best_shot(order: int, points: int) -> Callable[[int, float], tuple[float, float]]:
    shots = [functools.partial(stencils(order, points, together).run, blocks=blocks)
             for together in (False, True) for blocks in BLOCKS]
    return min(shots, key=lambda run: run(1, 1e-3)[0])


def run_ccdx(points: int, *flags: object) -> tuple[float, float]:
    command = [sys.argv[1], "run", "periodic-3d", "--json", "--threads", 1, "--points", points]
    done = subprocess.run(list(map(str, [*command, *flags])), capture_output=True, check=True)
    summary = json.loads(done.stdout)
    return summary["seconds"], max(summary["error_max"])


def race_by_step() -> None:
    steps, end = 8, 1e-3
    for order in 6, 8:
        peer = best_shot(order, LARGE)
        times = [(run_ccdx(LARGE, "--steps", steps, "--t-end", end)[0],
                  peer(steps, end)[0]) for _ in range(ROUNDS)]
        ours, theirs = np.min(times, axis=0) * 1e9 / steps / LARGE**3
        print(f"a step at {LARGE}^3: ccdx {ours:.1f} ns a point, order {order} {theirs:.1f}: "
              f"{theirs / ours:.2f}", flush=True)


def stable_steps(symbols: tuple[float, float], points: int) -> int:
    h, speeds = 2 * np.pi / points, sum(abs(speed) for speed in DRIFT) + 3 * NU / 2
    rate = 3 * NU * symbols[1] / (2.5127 * h**2) + symbols[0] * speeds / (1.732 * h)
    return int(END * rate) + 1


def symbols_of(order: int) -> tuple[float, float]:
    first, second = (np.array(each[1:], float) for each in weights_of(order))
    angles = np.outer(np.linspace(0, np.pi, 500), np.arange(1, len(first) + 1))
    return 2 * (np.sin(angles) @ first).max(), 2 * ((1 - np.cos(angles)) @ second).max()


def time_to_target(name: str, symbols: tuple[float, float],
                   run: Callable[[int, int], tuple[float, float]]) -> None:
    """On the coarsest grids that get there, with the fewest steps that do."""
    found: list[tuple[float, int, int]] = []
    for points in range(32, 200, 8):
        steps = stable_steps(symbols, points)
        if found and points**3 * steps > min(found)[1]**3 * min(found)[2]:
            break
        before, error = np.inf, run(points, steps)[1]
        while TARGET < error < 0.8 * before:
            steps = int(1.2 * steps)
            before, error = error, run(points, steps)[1]
        if error <= TARGET:
            found.append((min(run(points, steps)[0] for _ in range(ROUNDS)), points, steps))
    seconds, points, steps = min(found)
    print(f"to {TARGET:g}, {name}: {points}^3 points, {steps} steps, {seconds:.3g} s", flush=True)


def time_devito(order: int) -> None:
    on_grid = functools.cache(functools.partial(best_shot, order))
    time_to_target(f"order {order}", symbols_of(order),
                   lambda points, steps: on_grid(points)(steps, END))


if __name__ == "__main__":
    sys.argv[1] = os.path.abspath(sys.argv[1])
    devito.configuration["log-level"] = "ERROR"
    print(f"Devito {devito.__version__}")
    race_by_step()
    time_to_target("ccdx", (2.126, 9.6), lambda points, steps: run_ccdx(points, "--steps", steps))
    time_devito(6)
    time_devito(8)
