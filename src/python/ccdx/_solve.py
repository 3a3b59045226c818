"""Many samples of one problem."""
import concurrent.futures
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs, _warnings
from ._inputs import Array, Closure
from ._problem import Precision, Problem, Shocks, Walls, describe
from ._sampling import Field, Sampler, check_callable

Fields = Field | Sequence[Field] | None


class Outcome(NamedTuple):
    """Of one sample. Each text is empty if there was none."""
    failure: str
    warning: str
    smoothing: str
    single: bool


def solve(samples: ArrayLike, box: ArrayLike | Sequence[ArrayLike], nu: ArrayLike, times: ArrayLike,
          periodic: bool | Sequence[bool] = False, tolerance: float | None = None, *,
          dt: float | None = None, closure: Closure = "standard", neumann: Walls = False,
          outflow: Walls = False, shocks: Shocks = "none", precision: Precision = "double",
          threads: int | None = None, boundary: Fields = None, forcing: Fields = None) -> Array:
    """Solve each sample from t = 0, and return it at each of the rising `times`.

    As in a data set's file, x is the last axis. `samples` is (sample, x), (sample, 2, y, x) or
    (sample, 3, z, y, x), and the result has an axis for t after the first. `nu` is one number, or
    one for each sample. So are `boundary` and `forcing` one callable or a list, and several threads
    may call them at once. They and the other arguments are those of `Burgers`, so `box`, `periodic`
    and the arrays of the callables are in the order x, y, z.

    A sample's result does not depend on the others or on the threads. Samples that are unresolved,
    have captured fronts or blow up are named in a `ResolutionWarning`. The last are NaN from then
    on.
    """
    values = _inputs.real(samples, "samples")
    rank = max(values.ndim - 2, 1)
    if values.ndim < 2 or rank > 3 or (values.ndim > 2 and values.shape[1] != rank):
        raise ValueError(f"samples has shape {values.shape}: give (sample, x), (sample, 2, y, x) "
                         "or (sample, 3, z, y, x)")
    viscosities = _inputs.real(nu, "nu")
    if viscosities.shape not in ((), values.shape[:1]):
        raise ValueError(f"nu has shape {viscosities.shape}: give one number, or {len(values)}")
    when = np.atleast_1d(_inputs.real(times, "times")).astype(np.float64)
    if when.ndim > 1 or not (np.diff(when, prepend=0) >= 0).all() or not np.isfinite(when).all():
        raise ValueError(f"times is {when}: give a list of finite times that rise from 0 or later")
    for name, good in [("samples", np.isfinite(values).all(axis=tuple(range(1, values.ndim)))),
                       ("nu", np.isfinite(viscosities) & (viscosities >= 0))]:
        if not good.all():
            raise ValueError(f"{name} is not {'finite' if name == 'samples' else 'finite and >= 0'}"
                             f" for sample {np.argmin(good)}")
    problem = describe(values.shape[:-rank - 1:-1], box, 0, periodic, closure, dt, tolerance,
                       neumann, outflow, shocks, precision)
    problem = problem._replace(has_boundary=boundary is not None, has_forcing=forcing is not None,
                               span=(0.0, float(when.max(initial=0))))
    data = list(zip(_for_each(boundary, "boundary", len(values)),
                    _for_each(forcing, "forcing", len(values))))
    problems = [problem._replace(nu=float(each))
                for each in np.broadcast_to(viscosities, len(values))]
    result = np.empty((len(values), len(when), *values.shape[1:]))
    outcomes = _solve_all(problems, data, values, when, result, threads)
    _warnings.warn_if_still_double(precision, all(outcome.single for outcome in outcomes))
    _report(outcomes)
    return result


def _for_each(given: Fields, name: str, count: int) -> list[Field | None]:
    if not isinstance(given, Sequence):
        check_callable(given, name)
        return [given] * count
    if len(given) != count or not all(map(callable, given)):
        raise ValueError(f"{name} has {len(given)} items: give one callable, or a list of {count}")
    return list(given)


def _solve_all(problems: list[Problem], data: list[tuple[Field | None, Field | None]],
               values: Array, times: Array, result: Array, threads: int | None) -> list[Outcome]:
    context = _inputs.context(threads)
    workers = _core.count_threads(context, threads is None)
    size = max(min(_core.most_lanes if values.ndim <= 3 else 1, -(-len(values) // workers)), 1)
    stop = threading.Event()

    def solve_group(first: int) -> list[Outcome]:
        solvers = _core.create_solvers(context, tuple(problems[first:first + size]), True)
        for solver, sample in zip(solvers, values[first:first + size]):
            _core.set_fields(solver, np.ascontiguousarray(sample, dtype=np.float64), 0.0, 0)
        samplers = tuple(Sampler(solver, problems[0], *callables)
                         for solver, callables in zip(solvers, data[first:first + size]))
        failures = _core.advance_batch(solvers, samplers, times, result[first:first + size],
                                       stop.is_set)
        return list(map(_outcome, failures, map(_core.get_state, solvers)))

    with concurrent.futures.ThreadPoolExecutor(workers) as pool:
        try:
            return [outcome for group in pool.map(solve_group, range(0, len(values), size))
                    for outcome in group]
        finally:
            stop.set()  # after Ctrl-C or an error, the groups in hand end too


def _outcome(failure: str, state: "_core.State") -> Outcome:
    def first(of_capture: bool) -> str:
        return next((text for kind, text in state["warnings"]
                     if (kind == _core.warning_of_capture) == of_capture), "")

    return Outcome(failure, first(False), first(True), state["single"])


def _report(outcomes: list[Outcome]) -> None:
    failed = {k: each.failure for k, each in enumerate(outcomes) if each.failure}
    unresolved = {k: each.warning for k, each in enumerate(outcomes)
                  if each.warning and not each.failure}
    smoothed = {k: each.smoothing for k, each in enumerate(outcomes) if each.smoothing}
    for causes, what in [(failed, "blew up, and are NaN from then on"),
                         (unresolved, "are unresolved"), (smoothed, "have captured fronts")]:
        if causes:
            numbers = ", ".join(map(str, list(causes)[:20])) + ", ..." * (len(causes) > 20)
            _warnings.warn(f"{len(causes)} of {len(outcomes)} samples {what} ({numbers}). "
                           f"Sample {min(causes)}: {causes[min(causes)]}")
