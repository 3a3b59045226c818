"""The Burgers solver."""
import contextlib
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs, _warnings
from ._inputs import Array, Closure
from ._problem import Precision, Problem, Shocks, Walls, describe
from ._sampling import Field, Sampler, check_callable


class Burgers:
    """Solves q_t + U.grad q = nu laplace q + f for each component q of U, in 1D, 2D or 3D.

    `fields` holds the components u, v, w, each indexed [x, y, z]; in 1D it may be just u. `box`
    holds (lower, upper) for each axis, or else the coordinates of a smoothly stretched one. A
    periodic axis leaves out its upper end.

    `boundary` and `forcing` are called as f(t, x, y, z), with one coordinate array for each axis,
    shaped to broadcast: of one wall, or of the whole grid. They return one value or array for each
    component. None means zero. On the walls that `neumann` names, as in "xmax" or ["u.xmin",
    "v.ymax"], `boundary` gives the outward derivative. Those that `outflow` names take no data.

    `dt` is the longest step, and None chooses a stable one at every step. A `tolerance` controls
    the error in time, with large steps. `shocks="capture"` smooths fronts that are
    thinner than the grid. `precision="single"` steps in floats, twice as fast. The fields and the
    callables stay in float64.

    A solver pickles if its callables do, and a copy goes on with the same bits.
    """

    _stages_before = 0  # it was pickled

    def __init__(self, fields: ArrayLike | Sequence[ArrayLike],
                 box: ArrayLike | Sequence[ArrayLike], nu: float, *,
                 periodic: bool | Sequence[bool] = False, boundary: Field | None = None,
                 forcing: Field | None = None, closure: Closure = "standard", t: float = 0.0,
                 dt: float | None = None, tolerance: float | None = None,
                 neumann: Walls = False, outflow: Walls = False, shocks: Shocks = "none",
                 precision: Precision = "double", threads: int | None = None) -> None:
        values = _stack(fields)
        check_callable(boundary, "boundary")
        check_callable(forcing, "forcing")
        problem = describe(values.shape[:0:-1], box, _inputs.number(nu, "nu"), periodic, closure,
                           dt, tolerance, neumann, outflow, shocks, precision)
        self._problem = problem._replace(has_boundary=boundary is not None,
                                         has_forcing=forcing is not None)
        self._boundary, self._forcing, self._threads = boundary, forcing, threads
        self._told: frozenset[int] = frozenset()
        self._start(self._problem, values, _inputs.number(t, "t"), 0)
        _warnings.warn_if_still_double(precision, _core.get_state(self._solver)["single"])
        self._warn()

    def _start(self, problem: Problem, values: Array, t: float, steps: int) -> None:
        if problem.span[0] == problem.span[1]:
            self._problem = self._problem._replace(span=(t, t))
        self._lock = threading.Lock()
        (self._solver,) = _core.create_solvers(_inputs.context(self._threads), (problem,), False)
        _core.set_fields(self._solver, values, t, steps)
        self._sampler = Sampler(self._solver, problem.shape, self._boundary, self._forcing)

    def __getstate__(self) -> dict[str, Any]:
        made_again = {"_lock", "_solver", "_sampler"}
        kept = {key: value for key, value in vars(self).items() if key not in made_again}
        now = _core.get_state(self._solver)
        kept["_problem"] = self._problem._replace(start_size=now["peak_size"],
                                                  start_range=now["peak_range"],
                                                  span=(self._problem.span[0], now["t"]))
        kept["_stages_before"] = self.stages
        return {**kept, "_state": (self.fields, now["t"], now["steps"], now["next_dt"])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        fields, t, steps, next_dt = vars(self).pop("_state")
        self._start(self._problem._replace(start_dt=next_dt), _stack(fields), t, steps)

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

    @property
    def fields(self) -> tuple[Array, ...]:
        """A copy of each component."""
        shape = self._problem.shape
        copies = tuple(np.empty(shape, order="F") for _ in shape)
        with self._alone():
            for component, copy in enumerate(copies):
                _core.get_field(self._solver, component, copy.T)
        return copies

    def advance(self, t: float) -> tuple[Array, ...]:
        """Step to exactly `t`, and return the fields.

        After an exception, from a callable, Ctrl-C or a blow-up, the solver holds its last whole
        step and can go on. Signs of a wrong result come as `ResolutionWarning`, each one once.
        """
        with self._alone():
            _core.advance(self._solver, _inputs.number(t, "t"), self._sampler)
        self._warn()
        return self.fields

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


def _stack(fields: ArrayLike | Sequence[ArrayLike]) -> Array:
    """As [component, z, y, x], which is the library's order."""
    given: Any = _inputs.real(fields, "a field") if hasattr(fields, "__array__") else fields
    components = [given] if len(given) == 0 or np.ndim(given[0]) == 0 else list(given)
    arrays = [_inputs.real(component, "a field") for component in components]
    shapes = [array.shape for array in arrays]
    if len(arrays) > 3 or shapes != [shapes[0]] * len(shapes[0]):
        raise ValueError(f"got {len(shapes)} fields of shapes {shapes[:4]}: give one for each of "
                         "1, 2 or 3 axes, all of one shape")
    return np.ascontiguousarray([array.T for array in arrays], dtype=np.float64)
