"""Turns what callers pass into what the library takes."""
import contextlib
import functools
import operator
from collections.abc import Sequence
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[Any]
Closure = Literal["standard", "sixth", "robust"]


@functools.cache
def context(threads: int | None) -> object:
    if threads is not None and operator.index(threads) < 1:
        raise ValueError(f"threads is {threads}: it must be 1 or more, or None for automatic")
    return _core.create_context(threads or 0)


def closure_number(closure: Closure) -> int:
    if closure not in get_args(Closure):
        raise ValueError(f"closure is {closure!r}: it must be 'standard', 'robust' or 'sixth'")
    return get_args(Closure).index(closure)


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


def unwrapped(values: Any) -> Any:
    """The array behind a file's variable or a lazy array, with its mask. Lists are searched too."""
    if _is_list(values):
        return values if _are_plain(values) else [unwrapped(item) for item in values]
    if isinstance(values, np.ndarray) or hasattr(values, "_mask"):
        return values
    lazy = values.data if hasattr(values, "dims") and hasattr(values, "chunks") else values
    if isinstance(getattr(lazy, "_meta", None), np.ma.MaskedArray):  # dask would drop the mask
        return lazy.compute()
    return np.asanyarray(values) if hasattr(values, "__array__") else values


def _is_list(values: object) -> bool:
    return isinstance(values, Sequence) and not isinstance(values, (str, bytes, memoryview))


def _are_plain(items: Sequence[object]) -> bool:
    return set(map(type, items)) <= {float, int}


def _has_masked(values: Any) -> bool:
    if not _is_list(values):
        return bool(np.any(values._mask)) if hasattr(values, "_mask") else False
    return not _are_plain(values) and any(map(_has_masked, values))


def _number_in(item: Any, name: str) -> complex:
    if not isinstance(item, (str, bytes)):
        with contextlib.suppress(TypeError):
            return complex(item)
    advice = ("; they have a time zone, so convert them with tz_convert(None)"
              if getattr(item, "tzinfo", None) else
              "; convert them with to_timestamp()" if hasattr(item, "to_timestamp") else "")
    raise TypeError(f"{name} must hold numbers, or NumPy's own times, and not objects of type "
                    f"{type(item).__name__}{advice}")


def floating(values: ArrayLike, name: str, advice: str = "fill them first") -> Array:
    """The same memory for native floats, real or complex, and otherwise a copy in double."""
    values = unwrapped(values)
    if _has_masked(values):
        raise ValueError(f"{name} has masked elements: {advice}")
    array: Array = np.asarray(values)
    if array.dtype == object:  # a cast would drop imaginary parts and read None as NaN
        if _has_masked(array.ravel().tolist()):
            raise ValueError(f"{name} has masked elements: {advice}")
        array = np.array([_number_in(item, name) for item in array.flat]).reshape(array.shape)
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


def is_time(values: object) -> bool:
    return getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M")


def has_calendar(values: Any) -> bool:
    """Whether they are cftime's dates."""
    if np.ndim(values) != 1 or len(values) == 0 or is_time(values):
        return False
    first = np.asarray(values[:1])[0]
    return type(first).__module__.partition(".")[0] == "cftime"


def _seconds(dates: ArrayLike, name: str) -> Array:
    array = np.asarray(dates)
    try:
        if not _has_masked(dates):
            return np.array([(date - array[0]).total_seconds() for date in array])
    except TypeError as error:
        raise TypeError(f"{name} must hold dates of one calendar: {error}") from None
    raise ValueError(f"{name} holds masked times: drop or fill those elements")


def elapsed(times: ArrayLike, name: str) -> tuple[Array, np.dtype[Any]]:
    """Dates and durations as numbers of their own unit, and the type of a duration of that unit."""
    array: Array = np.asarray(times)
    if array.dtype.kind not in "mM":
        raise TypeError(f"{name} has a time zone: convert it with tz_convert(None)")
    if np.isnat(array).any() or _has_masked(times):
        raise ValueError(f"{name} holds NaT or masked times: drop or fill those elements")
    durations = array - array.flat[0] if array.size and array.ndim else array - np.zeros_like(array)
    return durations.astype(np.int64).astype(np.float64), durations.dtype


def spacing_or_coordinates(spacing: ArrayLike, points: int) -> tuple[float, bytes]:
    label = getattr(spacing, "name", None)
    name = f"the coordinate {label!r}" if isinstance(label, str) else "spacing"
    given = (elapsed(spacing, name)[0] if is_time(spacing) else
             _seconds(spacing, name) if has_calendar(spacing) else real(spacing, name))
    if given.ndim == 0:
        return float(given), b""
    if given.ndim > 1:
        raise ValueError(f"the coordinates have shape {given.shape}: give one line of {points}. If "
                         "each line has its own, divide the first derivative of u by theirs")
    if given.shape != (points,):
        raise ValueError(f"the coordinates have shape {given.shape}, but the axis has {points} "
                         "points")
    return 0.0, given.astype(np.float64).tobytes()
