"""Typed equations against the built-in Burgers step, and against py-pde if it is installed.

    python bench/equations.py build-ccdx/tools/cli/ccdx
"""
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

Array = np.ndarray[Any, Any]
TARGET = 1e-5


def run(text: str, *flags: str) -> tuple[dict[str, Any], dict[str, Array]]:
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder) / "case.ini"
        case.write_text(text)
        command = [sys.argv[1], "run", str(case), "--json", "--threads", "1", *flags]
        done = subprocess.run(command, capture_output=True, check=True, cwd=folder)
        fields = {}
        for snapshot in sorted(Path(folder).glob("out/snapshot-*.h5"))[-1:]:
            with h5py.File(snapshot) as file:
                fields = {name: file[name][()] for name in file}
        return json.loads(done.stdout), fields


def burgers(dimensions: int, points: int, typed: bool = False, forcing: str = "",
            more: str = "") -> str:
    names, axes = "uvw"[:dimensions], "xyz"[:dimensions]
    flow = "".join(f" - {speed}*@_{axis}" for speed, axis in zip(names, axes))
    rates = "".join(f"@_t = nu*laplace(@){flow}{more}\n".replace("@", name) for name in names)
    box = "".join(f"{axis} = 0, 2pi\n" for axis in axes)
    waves = "".join(f"{name} = sin({k} + {' + '.join(axes)})\n" for k, name in enumerate(names))
    steps = max(20, (2 if forcing else 30) * 10**6 // points**dimensions)
    return (f"[grid]\npoints = {points}\n{box}periodic = {', '.join(axes)}\n[equation]\nnu = 0.05\n"
            f"{rates * typed}[initial]\n{waves}[forcing]\n{forcing}\n"
            f"[time]\nend = 0.001\nsteps = {steps}\n")


def gray_scott(points: int) -> str:
    return (f"[grid]\npoints = {points}\nx = 0, 5\ny = 0, 5\nperiodic = x, y\n[equation]\n"
            "u_t = 2e-5 laplace(u) - u*v^2 + 0.04(1 - u)\nv_t = 1e-5 laplace(v) + u*v^2 - 0.1v\n"
            "[initial]\nspot = exp(-20((x - 2)^2 + (y - 2)^2))\nu = 1 - spot/2\nv = spot/4\n"
            "[time]\nend = 128\nsteps = 256\n")


def compare_with_built_in() -> None:
    sines = "u = sum(sin(j*(x + y) + t)/j for j in range(1, 21))"
    for name, plain, other in [
            *((f"Burgers typed, {n}^{d}", burgers(d, n), burgers(d, n, typed=True))
              for d, n in [(1, 4096), (2, 256), (2, 1500), (3, 48), (3, 160)]),
            ("Gray-Scott, 512^2", burgers(2, 512), gray_scott(512)),
            ("with u_x^2 + u_y^2, 512^2", burgers(2, 512),
             burgers(2, 512, typed=True, more=" + @_x^2 + @_y^2")),
            ("a forcing of 20 sines, 128^2", *(burgers(2, 128, forcing=f) for f in ["", sines]))]:
        runs = [(plain,), (other,), (other, "--precision", "single")]
        times = [[run(*words)[0]["ns_per_point_step"] for words in runs] for _ in range(5)]
        built_in, double, single = np.min(times, axis=0)
        print(f"{name}: {double:.1f} ns a point and step, over {built_in:.1f}: "
              f"{double / built_in:.2f}; single precision is {double / single:.2f} times as fast")


class Race(NamedTuple):
    name: str
    length: float
    end: float
    diffusion: float  # the largest
    case: str
    rates: dict[str, str]  # for py-pde, as are the walls
    walls: Any
    solution: Callable[[float, Array], Array]  # [field, y, x], with the same points on both axes


def front(t: float, x: Array) -> Array:
    return np.array([0.5 - np.tanh(((x + x[:, None]) / np.sqrt(2) - 12 - 2.5 * t) / 4) / 2])


def spot(t: float, x: Array) -> Array:
    """By Fourier modes and the classical Runge-Kutta method."""
    k = 2 * np.pi / 0.3 * np.fft.fftfreq(64, 1 / 64)
    bump = np.exp(2 * np.cos(2 * np.pi * np.arange(64) / 64) - 2)
    seed = np.outer(bump, bump)
    q, dt = np.array([1 - seed / 2, seed / 4]), 0.025
    damping = np.array([2e-5, 1e-5])[:, None, None] * (k**2 + k[:, None]**2)

    def rates(q: Array) -> Array:
        u, v = q
        reaction = np.array([0.03 * (1 - u) - u * v**2, u * v**2 - 0.092 * v])
        return np.array(reaction - np.fft.ifft2(damping * np.fft.fft2(q)).real)

    for _ in range(round(t / dt)):
        a = rates(q)
        b = rates(q + dt / 2 * a)
        c = rates(q + dt / 2 * b)
        q = q + dt / 6 * (a + 2 * b + 2 * c + rates(q + dt * c))
    modes = np.exp(1j * np.outer(x, k)) / 64
    return np.array((modes @ np.fft.fft2(q) @ modes.T).real)


FRONT = "1/2 - tanh(((x + y)/sqrt(2) - 12 - 5*t/2)/4)/2"
RACES = [
    Race("Burgers-Fisher", 24, 2, 1,
         "closure = robust\n[equation]\nu_t = laplace(u) - u*(u_x + u_y)/sqrt(2) + u*(1 - u)\n"
         f"[exact]\nu = {FRONT}\n",
         {"u": "laplace(u) - u*(d_dx(u) + d_dy(u))/sqrt(2) + u*(1 - u)"},
         {"value_expression": FRONT}, front),
    Race("Gray-Scott", 0.3, 20, 2e-5,
         "periodic = x, y\n[equation]\nu_t = 2e-5*laplace(u) - u*v^2 + 0.03*(1 - u)\n"
         "v_t = 1e-5*laplace(v) + u*v^2 - 0.092*v\n[initial]\n"
         "seed = exp(2cos(2pi*x/0.3) + 2cos(2pi*y/0.3) - 4)\nu = 1 - seed/2\nv = seed/4\n",
         {"u": "2e-5*laplace(u) - u*v**2 + 0.03*(1 - u)",
          "v": "1e-5*laplace(v) + u*v**2 - 0.092*v"}, "periodic", spot)]


def time_ccdx(race: Race) -> float:
    for points in range(16, 200, 4):
        text = (f"[time]\nend = {race.end}\n[grid]\npoints = {points}\nx = 0, {race.length}\n"
                f"y = 0, {race.length}\n{race.case}")
        fields = run(text, "--output", "out")[1]
        exact = race.solution(race.end, fields["x"])
        error = abs([fields[name] for name in race.rates] - exact).max()
        if error < TARGET:
            break
    seconds: float = min(run(text)[0]["seconds"] for _ in range(5))
    print(f"{race.name}, ccdx: {points}^2 points, error {error:.1e}, {seconds:.3g} s")
    return seconds


def run_py_pde(race: Race, points: int, stages: int) -> tuple[float, float]:
    """The error and the seconds of Euler's method or the classical one, near its stable limit."""
    import pde
    grid = pde.CartesianGrid([(0, race.length)] * 2, points, periodic=race.walls == "periodic")
    x = grid.axes_coords[0]
    state = pde.FieldCollection([pde.ScalarField(grid, q) for q in race.solution(0, x)])
    method, limit = (pde.solvers.EulerSolver, 1.9) if stages == 1 else (
        pde.solvers.RungeKuttaSolver, 2.7)
    dt = race.end / np.ceil(race.end * 8 * race.diffusion * (points / race.length)**2 / limit)
    stepper = method(pde.PDE(race.rates, bc=race.walls), adaptive=False).make_stepper(state, dt)
    stepper(state.copy(), 0, dt)  # compiles
    start = time.perf_counter()
    reached = stepper(state, 0, race.end)
    seconds = time.perf_counter() - start
    error = abs(state.data - race.solution(reached, x)).max()
    print(f"{race.name}, py-pde: {stages} stages, {points}^2 points, error {error:.1e}, "
          f"{seconds:.3g} s")
    return error, seconds


def time_py_pde(race: Race) -> float:
    """That of the quicker method."""
    coarse = {stages: run_py_pde(race, 64, stages) for stages in (1, 4)}
    # At second order, the time to the target goes as a coarse run's time times its error squared.
    costs = {stages: error**2 * seconds for stages, (error, seconds) in coarse.items()}
    times = []
    for stages, (error, seconds) in coarse.items():
        if costs[stages] > 10 * min(costs.values()):
            continue
        points = 64
        while error > TARGET:
            points = int(1.02 * points * np.sqrt(error / TARGET))
            error, seconds = run_py_pde(race, points, stages)
        times.append(seconds)
    return min(times)


if __name__ == "__main__":
    os.environ["NUMBA_NUM_THREADS"] = "1"
    sys.argv[1] = os.path.abspath(sys.argv[1])
    compare_with_built_in()
    for each in RACES if importlib.util.find_spec("pde") else []:
        print(f"{each.name}: ccdx is {time_py_pde(each) / time_ccdx(each):.0f} times as fast")
