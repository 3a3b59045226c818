"""Derivatives of arrays."""
import functools
import operator
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _inputs, _warnings
from ._inputs import Array, Closure

Outputs = tuple[Array | None, Array | None]


class Plan:
    """u' and u'' along one axis, for many arrays of one shape.

    The arguments are those of `derivatives`. `threads=None` takes one thread per core, and fewer
    for small arrays. Several threads may call one plan at once. Plans pickle.
    """

    def __init__(self, shape: int | Sequence[int], spacing: ArrayLike, axis: int = -1,
                 periodic: bool = False, closure: Closure = "standard", *,
                 threads: int | None = None) -> None:
        self._shape = tuple(map(operator.index, np.atleast_1d(np.asarray(shape, dtype=object))))
        self._axis = _inputs.axis_index(axis, len(self._shape))
        if self._shape[self._axis] == 0:
            raise ValueError(f"axis {self._axis} of shape {self._shape} is empty")
        self._spacing = _inputs.spacing_or_coordinates(spacing, self._shape[self._axis])
        (self._periodic,) = _inputs.periodic_flags(periodic, 1)
        self._closure = _inputs.closure_number(closure)
        self._threads = threads
        # A call takes its library plan out of here, so that no two threads share one.
        self._idle: dict[tuple[tuple[int, ...], tuple[int, ...], bool], object] = {}
        packed = tuple(int(np.prod(self._shape[d + 1:])) for d in range(len(self._shape)))
        self._idle[packed, packed, False] = self._create(packed, packed, False)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_idle": {}}

    def __call__(self, u: ArrayLike, out: Outputs | None = None) -> tuple[Array, Array]:
        """Return (du, d2u), in the arrays of `out` where it has any."""
        values = _inputs.floating(u, "u")
        if values.shape != self._shape:
            raise ValueError(f"u has shape {values.shape}, but the plan is for {self._shape}")
        if out is not None and (not isinstance(out, (tuple, list)) or len(out) != 2):
            raise TypeError("out must be a pair (du, d2u)")
        du, d2u = [_output(values, given) for given in out or (None, None)]
        if du.strides == d2u.strides and values.dtype.kind != "c":
            self._execute(values, du, d2u)
            return du, d2u
        # This takes several calls, none of which sees all the arrays.
        if any(np.shares_memory(*pair) for pair in [(values, du), (values, d2u), (du, d2u)]):
            raise ValueError("u, du and d2u overlap in memory")
        self._fill(values, 1, du)
        self._fill(values, 2, d2u)
        return du, d2u

    def _create(self, in_strides: tuple[int, ...], out_strides: tuple[int, ...],
                single: bool) -> object:
        spacing, coordinates = self._spacing
        return _core.create_plan(_inputs.context(self._threads), SimpleNamespace(
            rank=len(self._shape), shape=self._shape, in_strides=in_strides,
            out_strides=out_strides, axis=self._axis, spacing=spacing, coordinates=coordinates,
            periodic=self._periodic, closure=self._closure, single=single))

    def _execute(self, u: Array, du: Array | None, d2u: Array | None) -> None:
        output = d2u if du is None else du
        assert output is not None
        layout = _inputs.strides_of(u), _inputs.strides_of(output), u.itemsize == 4
        plan = self._idle.pop(layout, None) or self._create(*layout)
        warning = _core.execute(plan, u, du, d2u)
        if len(self._idle) >= 4:
            self._idle.clear()
        self._idle[layout] = plan
        if warning:
            _warnings.warn(warning)

    def _fill(self, u: Array, order: int, result: Array) -> Array:
        parts = [(u.real, result.real), (u.imag, result.imag)] if u.dtype.kind == "c" else []
        for part, into in parts or [(u, result)]:
            self._execute(part, into if order == 1 else None, into if order == 2 else None)
        return result


def _output(u: Array, given: Array | None) -> Array:
    if given is None:
        return _inputs.empty_like(u)
    if not isinstance(given, np.ndarray) or given.dtype != u.dtype:
        raise TypeError(f"out holds {getattr(given, 'dtype', type(given))}, not {u.dtype}")
    if given.shape != u.shape:
        raise ValueError(f"out has shape {given.shape}, but u has {u.shape}")
    if not given.flags.writeable or not _inputs.is_usable(given):
        raise ValueError("out is read-only or not aligned")
    return given


_recent_plan = functools.lru_cache(maxsize=8)(Plan)


def _plan_for(u: Array, spacing: ArrayLike, axis: int, periodic: bool, closure: Closure,
              threads: int | None) -> Plan:
    if isinstance(spacing, (int, float, np.floating)) and isinstance(periodic, bool):
        return _recent_plan(u.shape, float(spacing), operator.index(axis), periodic, closure,
                            threads=threads)
    return Plan(u.shape, spacing, axis, periodic, closure, threads=threads)


def derivatives(u: ArrayLike, spacing: ArrayLike, axis: int = -1, periodic: bool = False,
                closure: Closure = "standard", out: Outputs | None = None, *,
                threads: int | None = None) -> tuple[Array, Array]:
    """Return the first and second derivatives of `u` along `axis`.

    `spacing` is a number, or any strictly monotonic coordinates. A periodic axis leaves out its
    right end. Otherwise `closure` sets the orders at the ends: 4 and 3 for "standard", 5 and 4 for
    "robust", 6 and 5 for "sixth". `out` is a pair of arrays like `u`, in which None stands for a
    new one.

    Native float32 and float64 arrays, and complex ones, keep their type and are not copied. All
    other numbers become float64.
    """
    values = _inputs.floating(u, "u")
    return _plan_for(values, spacing, axis, periodic, closure, threads)(values, out)


def _plans(u: Array, spacing: tuple[ArrayLike, ...], axis: int | Sequence[int] | None,
           periodic: bool | Sequence[bool], closure: Closure, threads: int | None) -> list[Plan]:
    chosen = np.atleast_1d(range(max(u.ndim, 1)) if axis is None else axis)
    axes = [_inputs.axis_index(each, u.ndim) for each in chosen]
    if not axes or len(set(axes)) < len(axes):
        raise ValueError(f"axis is {axis!r}: name one or more axes, each once")
    if len(spacing) == 0 or (len(spacing) == 1 and np.ndim(spacing[0]) == 0):
        spacing = (spacing or (1.0,)) * len(axes)
    if len(spacing) != len(axes):
        raise ValueError(f"there are {len(spacing)} spacings for {len(axes)} axes")
    flags = _inputs.periodic_flags(periodic, len(axes))
    return [_plan_for(u, step, each, flag, closure, threads)
            for step, each, flag in zip(spacing, axes, flags)]


def gradient(u: ArrayLike, *spacing: ArrayLike, axis: int | Sequence[int] | None = None,
             edge_order: int = 1, periodic: bool | Sequence[bool] = False,
             closure: Closure = "standard",
             threads: int | None = None) -> Array | tuple[Array, ...]:
    """Return the first derivative along each axis, or just the array if there is one axis.

    As in `numpy.gradient`, give no spacing (1), one for all axes, or one for each. Dates as
    coordinates count in their own unit, and dates as values give durations. `edge_order` may be 1
    or 2, and every closure exceeds both.
    """
    if edge_order not in (1, 2):
        raise ValueError(f"edge_order is {edge_order!r}: it must be 1 or 2; `closure` sets the "
                         "order at the ends")
    values, duration = _inputs.elapsed(u, "u") if _inputs.is_time(u) else (u, None)
    values = _inputs.floating(values, "u")
    slopes = tuple(plan._fill(values, 1, _inputs.empty_like(values))
                   for plan in _plans(values, spacing, axis, periodic, closure, threads))
    if duration is not None:
        if any(map(_inputs.is_time, spacing)):
            raise TypeError("both u and its coordinates are times: give one of them as numbers")
        slopes = tuple(slope.round().astype(np.int64).astype(duration) for slope in slopes)
    return slopes[0] if len(slopes) == 1 else slopes


def laplacian(u: ArrayLike, *spacing: ArrayLike, axis: int | Sequence[int] | None = None,
              periodic: bool | Sequence[bool] = False, closure: Closure = "standard",
              threads: int | None = None) -> Array:
    """Return the sum of the second derivatives. The arguments are those of `gradient`."""
    values = _inputs.floating(u, "u")
    first, *others = _plans(values, spacing, axis, periodic, closure, threads)
    total = first._fill(values, 2, _inputs.empty_like(values))
    term = _inputs.empty_like(values)
    for plan in others:
        total += plan._fill(values, 2, term)
    return total
