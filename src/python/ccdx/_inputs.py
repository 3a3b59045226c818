"""Turns what callers pass into what the library takes."""
import functools
import operator
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[Any]
Closure = Literal["standard", "sixth"]


@functools.cache
def context(threads: int | None) -> object:
    if threads is not None and operator.index(threads) < 1:
        raise ValueError(f"threads is {threads}: it must be 1 or more, or None for automatic")
    return _core.create_context(threads or 0)


def closure_number(closure: Closure) -> int:
    if closure not in ("standard", "sixth"):
        raise ValueError(f"closure is {closure!r}: it must be 'standard' or 'sixth'")
    return int(closure == "sixth")


def strides_of(array: Array) -> tuple[int, ...]:
    return tuple([stride // array.itemsize for stride in array.strides])


def is_usable(array: Array) -> bool:
    """Whether the kernels can work on the array's own memory."""
    return bool(array.dtype.char in "fdFD" and array.dtype.isnative and array.flags.aligned)


def empty_like(array: Array) -> Array:
    """Its axes also run the same way in memory, which is the kernels' fastest case."""
    result: Array = np.empty_like(array)
    if min(array.strides, default=0) < 0:
        result = result[tuple(slice(None, None, -1 if s < 0 else 1) for s in array.strides)]
    return result


def floating(values: ArrayLike, name: str) -> Array:
    """The same memory for native floats, real or complex, and otherwise a copy in double."""
    if hasattr(values, "_mask") and np.any(getattr(values, "_mask")):
        raise ValueError(f"{name} has masked elements: fill them first")
    array: Array = np.asarray(values)
    if array.dtype == object:  # a cast would drop imaginary parts and read None as NaN
        array = np.array([complex(item) for item in array.flat]).reshape(array.shape)
        return array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} has dtype {array.dtype}: it must hold numbers")
    if is_usable(array):
        return array
    return array.astype(np.complex128 if array.dtype.kind == "c" else np.float64)


def real(values: ArrayLike, name: str) -> Array:
    array = floating(values, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex: it must be real")
    return array


def number(value: float, name: str) -> float:
    array = real(value, name)
    if array.ndim:
        raise TypeError(f"{name} has shape {array.shape}: it must be one number")
    return float(array)


def axis_index(axis: int, rank: int) -> int:
    if not -rank <= operator.index(axis) < rank:
        raise ValueError(f"axis {axis} is out of range for an array of {rank} dimensions")
    return operator.index(axis) % rank


def periodic_flags(periodic: bool | Sequence[bool], count: int) -> list[bool]:
    flags = np.asarray(periodic)
    if flags.dtype != bool or flags.shape not in ((), (count,)):
        raise ValueError(f"periodic is {periodic!r}: give True or False, once or {count} times")
    return [bool(flag) for flag in np.broadcast_to(flags, count)]


def spacing_or_coordinates(spacing: ArrayLike, points: int) -> tuple[float, bytes]:
    given = real(spacing, "spacing")
    if given.ndim == 0:
        return float(given), b""
    if given.shape != (points,):
        raise ValueError(f"the coordinates have shape {given.shape}, but the axis has {points} "
                         "points")
    x: Array = given.astype(np.float64)
    if given.dtype == np.float32 and points > 1 and np.isfinite(x).all():
        # Its rounding is not a stretching.
        even, step = np.linspace(x[0], x[-1], points, retstep=True)
        rounding = 2 * float(np.finfo(np.float32).eps) * abs(x).max()
        if abs(x - even).max() <= min(rounding, abs(step) / 4):
            return float(step), b""
    return 0.0, x.tobytes()
