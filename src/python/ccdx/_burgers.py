"""The Burgers solver."""
import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs
from ._inputs import Array, Closure

Field = Callable[..., Any]


class Burgers:
    """Solves q_t + U.grad q = nu laplace q + f for each component q of U, in 1D, 2D or 3D.

    `fields` holds the components u, v, w, each indexed [x, y, z]; in 1D it may be just u. `box`
    holds (lower, upper) for each axis, and a periodic axis leaves out its upper end.

    `boundary` and `forcing` are called as f(t, x, y, z), with one coordinate array for each axis,
    shaped to broadcast. They return one value or array for each component. None means zero.

    `dt` is the longest step, and None chooses a stable one at every step.
    """

    def __init__(self, fields: ArrayLike | Sequence[ArrayLike], box: ArrayLike, nu: float, *,
                 periodic: bool | Sequence[bool] = False, boundary: Field | None = None,
                 forcing: Field | None = None, closure: Closure = "standard", t: float = 0.0,
                 dt: float | None = None, threads: int | None = None) -> None:
        values = _stack(fields)
        rank = len(values)
        ends = np.atleast_2d(_inputs.real(box, "box"))
        if ends.shape != (rank, 2):
            raise ValueError(f"box has shape {ends.shape}: give (lower, upper) for {rank} axes")
        if dt is not None and dt == 0:
            raise ValueError("dt is 0: it must be positive, or None for automatic")
        for name, function in [("boundary", boundary), ("forcing", forcing)]:
            if function is not None and not callable(function):
                raise TypeError(f"{name} is {function!r}: it must be a callable or None")

        self._shape = values.shape[:0:-1]
        self._boundary, self._forcing = boundary, forcing
        self._lock = threading.Lock()
        flags = _inputs.periodic_flags(periodic, rank)
        axes = list(zip(self._shape, ends[:, 0], ends[:, 1], flags))
        self._solver = _core.create_solver(
            _inputs.context(threads), rank, tuple(axes + [(1, 0, 0, False)] * (3 - rank)),
            _inputs.number(nu, "nu"), 0.0 if dt is None else _inputs.number(dt, "dt"),
            _inputs.closure_number(closure), boundary is not None, forcing is not None)
        _core.set_fields(self._solver, values, _inputs.number(t, "t"))
        self._coordinates = tuple(np.frombuffer(_core.get_coordinates(self._solver, axis, points))
                                  for axis, points in enumerate(self._shape))

    @property
    def t(self) -> float:
        return _core.get_state(self._solver)[0]

    @property
    def steps(self) -> int:
        return _core.get_state(self._solver)[1]

    @property
    def coordinates(self) -> tuple[Array, ...]:
        """The grid points along each axis."""
        return self._coordinates

    @property
    def fields(self) -> tuple[Array, ...]:
        """A copy of each component."""
        copies = tuple(np.empty(self._shape, order="F") for _ in self._shape)
        with self._alone():
            for component, copy in enumerate(copies):
                _core.get_field(self._solver, component, copy.T)
        return copies

    def advance(self, t: float) -> tuple[Array, ...]:
        """Step to exactly `t`, and return the fields.

        After an exception, from a callable, Ctrl-C or a blow-up, the solver holds its last whole
        step and can go on.
        """
        with self._alone():
            _core.advance(self._solver, _inputs.number(t, "t"), self._sample)
        return self.fields

    @contextlib.contextmanager
    def _alone(self) -> Iterator[None]:
        if self._lock.locked():
            raise RuntimeError("the solver is in the middle of a step")
        with self._lock:
            yield

    def _sample(self, face: int, t: float, start: tuple[int, ...], count: tuple[int, ...]) -> Array:
        name, function = ("forcing", self._forcing) if face < 0 else ("boundary", self._boundary)
        assert function is not None
        rank = len(self._shape)
        at = np.ix_(*(x[i:i + n] for x, i, n in zip(self._coordinates, start, count)))
        result = function(t, *at)
        if rank == 1 and not isinstance(result, (tuple, list)):
            result = [result]
        # A bare array of one component could pass for several.
        if isinstance(result, np.ndarray) and result.ndim not in (1, rank + 1):
            result = [result]
        if not hasattr(result, "__len__") or len(result) != rank:
            raise ValueError(f"{name} must return {rank} components, as a tuple")
        values = np.empty((rank, *count[rank - 1::-1]))
        for component, value in zip(values, result):
            component.T[...] = _inputs.real(value, f"the value of {name}")
        return values


def _stack(fields: ArrayLike | Sequence[ArrayLike]) -> Array:
    """As [component, z, y, x], which is the library's order."""
    given: Any = fields
    components = [given] if len(given) == 0 or np.ndim(given[0]) == 0 else list(given)
    arrays = [_inputs.real(component, "a field") for component in components]
    shapes = [array.shape for array in arrays]
    if len(arrays) > 3 or shapes != [shapes[0]] * len(shapes[0]):
        raise ValueError(f"got {len(shapes)} fields of shapes {shapes[:4]}: give one for each of "
                         "1, 2 or 3 axes, all of one shape")
    return np.ascontiguousarray([array.T for array in arrays], dtype=np.float64)
