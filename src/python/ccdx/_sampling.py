"""Calls a user's functions for the library."""
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core, _inputs
from ._equation import Rates, evaluate, evaluate_with_care, in_order
from ._inputs import Array
from ._problem import Problem

Field = Callable[..., Any]


def check_callable(function: object, name: str) -> None:
    if function is not None and not callable(function):
        raise TypeError(f"{name} is {function!r}: it must be a callable or None")


class Sampler:
    def __init__(self, solver: object, problem: Problem, boundary: Field | None,
                 forcing: Field | None, rates: Rates | None = None) -> None:
        self.coordinates = tuple(np.frombuffer(_core.get_coordinates(solver, axis, points))
                                 for axis, points in enumerate(problem.shape))
        self._problem, self._rates = problem, rates
        self._boundary, self._forcing = boundary, forcing
        self._results: list[Array] = []
        self._calls = 0

    def rates(self, t: float, inputs: bytearray) -> Array:
        assert self._rates and self._problem.equation
        arrays = np.frombuffer(inputs).reshape(len(self._problem.equation.inputs), -1)
        self._calls += 1
        is_power_of_two = self._calls & (self._calls - 1) == 0
        compute = evaluate_with_care if is_power_of_two else evaluate
        return compute(self._rates, self._problem.equation, t, arrays)

    def _call(self, face: int, t: float) -> list[Array]:
        name, function = ("forcing", self._forcing) if face < 0 else ("boundary", self._boundary)
        assert function is not None
        rank = len(self.coordinates)
        axes = list(self.coordinates)
        if face >= 0:
            axes[face // 2] = axes[face // 2][[-(face % 2)]]
        result = function(t, *np.ix_(*axes))
        if self._problem.equation:
            result = in_order(result, self._problem.names, name)
        else:
            result = _components(result, rank, name)
        shape = tuple(map(len, axes))
        return [_spread(_inputs.real(value, f"the value of {name}"), shape) for value in result]

    def __call__(self, face: int, t: float, start: tuple[int, ...],
                 count: tuple[int, ...]) -> Array:
        """The library asks for blocks in order, and the callable is called for the first."""
        rank = len(self.coordinates)
        corner = [0 if axis == face // 2 else start[axis] for axis in range(rank)]
        if not any(corner):
            self._results = self._call(face, t)
        values = np.empty((len(self._results), *count[rank - 1::-1]))
        block = tuple(slice(first, first + length) for first, length in zip(corner, count))
        for component, result in zip(values, self._results):
            component.T[...] = result[block]
        return values


def _components(result: Any, rank: int, name: str) -> Any:
    if rank == 1 and not isinstance(result, (tuple, list)):
        result = [result]
    # A bare array of one component could pass for several.
    if isinstance(result, np.ndarray) and result.ndim not in (1, rank + 1):
        result = [result]
    if not hasattr(result, "__len__") or len(result) != rank:
        raise ValueError(f"{name} must return {rank} components, as a tuple")
    return result


def _spread(value: Array, shape: tuple[int, ...]) -> Array:
    """As assignment broadcasts, which also drops leading axes of one element."""
    while value.ndim > len(shape) and len(value) == 1:
        value = value[0]
    return value if value.shape == shape else np.broadcast_to(value, shape)
