"""What the solvers of all equations share."""
import contextlib
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs, _progress, _warnings
from ._equation import Rates
from ._inputs import Array
from ._problem import Problem
from ._sampling import Field, Sampler, check_callable


def pack(fields: Sequence[Array]) -> Array:
    """As [field, z, y, x], which is the library's order."""
    return np.ascontiguousarray([field.T for field in fields], dtype=np.float64)


def _copy_of(solver: object, problem: Problem, field: int) -> Array:
    copy = np.empty(problem.shape, order="F")
    _core.get_field(solver, field, copy.T)
    return copy


class Stepper:
    # For older pickles.
    _stages_before = 0
    _rates: Rates | None = None
    _shows_progress = False

    def __init__(self, problem: Problem, fields: Sequence[Array | None], t: float,
                 boundary: Field | None, forcing: Field | None, threads: int | None) -> None:
        """A field that is None starts as the equation's text says."""
        check_callable(boundary, "boundary")
        check_callable(forcing, "forcing")
        self._boundary, self._forcing, self._threads = boundary, forcing, threads
        self._told: frozenset[int | str] = frozenset()
        self._lock = threading.Lock()
        self._start(problem._replace(has_boundary=boundary is not None,
                                     has_forcing=forcing is not None),
                    fields, _inputs.number(t, "t"), 0)
        _warnings.warn_if_still_double("single" if problem.single else "double",
                                       _core.get_state(self._solver)["single"])
        self._warn()

    def _start(self, problem: Problem, fields: Sequence[Array | None], t: float,
               steps: int) -> None:
        """After a failure, all is as it was."""
        (solver,) = _core.create_solvers(_inputs.context(self._threads), (problem,), False)
        if any(field is not None for field in fields):
            values = pack([_copy_of(solver, problem, k) if field is None else field
                           for k, field in enumerate(fields)])
            _core.set_fields(solver, values, t, steps)
        self._sampler = Sampler(solver, problem, self._boundary, self._forcing, self._rates)
        self._solver = solver
        self._problem = problem._replace(span=(t, t) if problem.span[0] == problem.span[1]
                                         else problem.span, start_dt=0)

    def _replace(self, fields: Sequence[Array]) -> None:
        """What the solver had learnt of the old fields no longer holds."""
        afresh = self._problem._replace(start_size=0, start_range=0, span=(0, 0))
        stages = self.stages
        with self._alone():
            self._start(afresh, fields, self.t, self.steps)
        self._stages_before = stages
        self._warn()

    def __getstate__(self) -> dict[str, Any]:
        made_again = {"_lock", "_solver", "_sampler"}
        kept = {key: value for key, value in vars(self).items() if key not in made_again}
        now = _core.get_state(self._solver)
        kept["_problem"] = self._problem._replace(start_size=now["peak_size"],
                                                  start_range=now["peak_range"],
                                                  span=(self._problem.span[0], now["t"]))
        kept["_stages_before"] = self.stages
        return {**kept, "_state": (self._copies(), now["t"], now["steps"], now["next_dt"])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        fields, t, steps, next_dt = vars(self).pop("_state")
        self._lock = threading.Lock()
        self._start(self._problem._replace(start_dt=next_dt), fields, t, steps)

    @property
    def t(self) -> float:
        return _core.get_state(self._solver)["t"]

    @property
    def steps(self) -> int:
        return _core.get_state(self._solver)["steps"]

    @property
    def stages(self) -> int:
        """How often the equation was evaluated, in rejected steps too."""
        return self._stages_before + _core.get_state(self._solver)["stages"]

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """The grid points along each axis."""
        return self._sampler.coordinates

    def _copies(self) -> tuple[Array, ...]:
        with self._alone():
            return tuple(_copy_of(self._solver, self._problem, field)
                         for field in range(len(self._problem.names)))

    def _advance(self, t: ArrayLike, progress: bool | None) -> tuple[Array, ...]:
        """The fields at one time, or at each of a list of them."""
        times = _inputs.real(t, "t").astype(np.float64)
        if times.ndim > 1 or (times.ndim == 1 and not (
                np.isfinite(times).all() and (np.diff(times, prepend=self.t) >= 0).all())):
            raise ValueError(f"t is {times}: give one time, or a list of finite times that rise "
                             f"from {self.t} or later")
        last = float(times.max(initial=self.t))
        shows = self._shows_progress if progress is None else progress
        frames = tuple(np.empty((*self._problem.shape, times.size), order="F")
                       for _ in self._problem.names)
        with self._alone(), contextlib.ExitStack() as stack:
            bar = _progress.Bar(self.t, last) if shows else None
            if bar:
                stack.callback(bar.close)
            for k, time in enumerate(times.ravel().tolist()):
                _core.advance(self._solver, time, last, self._sampler, bar.show if bar else None)
                for field, series in enumerate(frames):
                    _core.get_field(self._solver, field, series[..., k].T)
        self._warn()
        return tuple(np.moveaxis(series, -1, 0) if times.ndim else series[..., 0]
                     for series in frames)

    def _warn(self) -> None:
        """A copy starts without warnings, and must not repeat those that were told."""
        kinds: list[int] = []
        for kind, message in _core.get_state(self._solver)["warnings"]:
            of_text = kind == _core.warning_of_text
            cause: int | str = message if of_text else kind + 100 * kinds.count(kind)
            kinds.append(kind)
            if cause not in self._told:
                self._told |= {cause}
                _warnings.warn(self._explain(message),
                               UserWarning if of_text else _warnings.ResolutionWarning)

    def _explain(self, message: str) -> str:
        """A message of the library, in the caller's terms."""
        return message

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if self._lock.locked():
            raise RuntimeError("the solver is in the middle of a step")
        with self._lock:
            yield
