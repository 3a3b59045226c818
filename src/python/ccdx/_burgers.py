"""The Burgers solver."""
import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs, _warnings
from ._inputs import Array, Closure
from ._problem import Precision, Problem, Shocks, Walls, describe

Field = Callable[..., Any]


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
        for name, function in [("boundary", boundary), ("forcing", forcing)]:
            if function is not None and not callable(function):
                raise TypeError(f"{name} is {function!r}: it must be a callable or None")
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
        self._results: list[Array] = []
        (self._solver,) = _core.create_solvers(_inputs.context(self._threads), (problem,), False)
        _core.set_fields(self._solver, values, t, steps)
        self._coordinates = tuple(np.frombuffer(_core.get_coordinates(self._solver, axis, points))
                                  for axis, points in enumerate(problem.shape))

    def __getstate__(self) -> dict[str, Any]:
        made_again = {"_lock", "_results", "_solver", "_coordinates"}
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
        return self._coordinates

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
            _core.advance(self._solver, _inputs.number(t, "t"), self._sample)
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

    def _call(self, face: int, t: float) -> list[Array]:
        name, function = ("forcing", self._forcing) if face < 0 else ("boundary", self._boundary)
        assert function is not None
        rank = self._problem.dimensions
        axes = list(self._coordinates)
        if face >= 0:
            axes[face // 2] = axes[face // 2][[-(face % 2)]]
        result = function(t, *np.ix_(*axes))
        if rank == 1 and not isinstance(result, (tuple, list)):
            result = [result]
        # A bare array of one component could pass for several.
        if isinstance(result, np.ndarray) and result.ndim not in (1, rank + 1):
            result = [result]
        if not hasattr(result, "__len__") or len(result) != rank:
            raise ValueError(f"{name} must return {rank} components, as a tuple")
        shape = tuple(map(len, axes))
        return [_spread(_inputs.real(value, f"the value of {name}"), shape) for value in result]

    def _sample(self, face: int, t: float, start: tuple[int, ...], count: tuple[int, ...]) -> Array:
        """The library asks for blocks in order, and the callable is called for the first."""
        rank = self._problem.dimensions
        corner = [0 if axis == face // 2 else start[axis] for axis in range(rank)]
        if not any(corner):
            self._results = self._call(face, t)
        values = np.empty((rank, *count[rank - 1::-1]))
        block = tuple(slice(first, first + length) for first, length in zip(corner, count))
        for component, result in zip(values, self._results):
            component.T[...] = result[block]
        return values


def _spread(value: Array, shape: tuple[int, ...]) -> Array:
    """As assignment broadcasts, which also drops leading axes of one element."""
    while value.ndim > len(shape) and len(value) == 1:
        value = value[0]
    return value if value.shape == shape else np.broadcast_to(value, shape)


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
