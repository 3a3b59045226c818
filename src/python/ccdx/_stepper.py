"""What the solvers of all equations share."""
import contextlib
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from . import _core, _inputs, _warnings
from ._equation import Rates
from ._inputs import Array
from ._problem import Problem
from ._sampling import Field, Sampler, check_callable


def pack(fields: Sequence[Array]) -> Array:
    """As [field, z, y, x], which is the library's order."""
    return np.ascontiguousarray([field.T for field in fields], dtype=np.float64)


class Stepper:
    # For older pickles.
    _stages_before = 0
    _rates: Rates | None = None

    def __init__(self, problem: Problem, fields: Sequence[Array], t: float, boundary: Field | None,
                 forcing: Field | None, threads: int | None) -> None:
        check_callable(boundary, "boundary")
        check_callable(forcing, "forcing")
        self._problem = problem._replace(has_boundary=boundary is not None,
                                         has_forcing=forcing is not None)
        self._boundary, self._forcing, self._threads = boundary, forcing, threads
        self._told: frozenset[int] = frozenset()
        self._start(self._problem, pack(fields), _inputs.number(t, "t"), 0)
        _warnings.warn_if_still_double("single" if problem.single else "double",
                                       _core.get_state(self._solver)["single"])
        self._warn()

    def _start(self, problem: Problem, values: Array, t: float, steps: int) -> None:
        if problem.span[0] == problem.span[1]:
            self._problem = self._problem._replace(span=(t, t))
        self._lock = threading.Lock()
        (self._solver,) = _core.create_solvers(_inputs.context(self._threads), (problem,), False)
        _core.set_fields(self._solver, values, t, steps)
        self._sampler = Sampler(self._solver, problem, self._boundary, self._forcing, self._rates)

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
        self._start(self._problem._replace(start_dt=next_dt), pack(fields), t, steps)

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
        copies = tuple(np.empty(self._problem.shape, order="F") for _ in self._problem.names)
        with self._alone():
            for field, copy in enumerate(copies):
                _core.get_field(self._solver, field, copy.T)
        return copies

    def _advance(self, t: float) -> None:
        with self._alone():
            _core.advance(self._solver, _inputs.number(t, "t"), self._sampler)
        self._warn()

    def _warn(self) -> None:
        """A copy starts without warnings, and must not repeat those that were told."""
        kinds: list[int] = []
        for kind, message in _core.get_state(self._solver)["warnings"]:
            cause = kind + 100 * kinds.count(kind)
            kinds.append(kind)
            if cause not in self._told:
                self._told |= {cause}
                _warnings.warn(message)

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if self._lock.locked():
            raise RuntimeError("the solver is in the middle of a step")
        with self._lock:
            yield
