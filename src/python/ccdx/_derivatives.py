"""Derivatives of arrays."""
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _gaps, _inputs, _labels
from ._higher import higher_derivative
from ._inputs import Array, Closure
from ._labels import Axis, Direction
from ._plan import Outputs, Plan, output_for

_recent_plan = functools.lru_cache(maxsize=8)(Plan)


def _plan_for(shape: tuple[int, ...], direction: Direction, periodic: bool, closure: Closure,
              skipna: bool, threads: int | None) -> Plan:
    axis, spacing = direction
    if spacing is None:
        raise TypeError(f"axis {axis} of u has no coordinates: give a spacing")
    if isinstance(spacing, (int, float, np.floating)) and isinstance(periodic, bool):
        return _recent_plan(shape, float(spacing), axis, periodic, closure, skipna=skipna,
                            threads=threads)
    return Plan(shape, spacing, axis, periodic, closure, skipna=skipna, threads=threads)


def _within_range(u: Array, directions: list[Direction], order: int = 2) -> Array:
    """In double if floats cannot hold the spacing to that power, as with times in nanoseconds."""
    if u.dtype.char not in "fF":
        return u
    for axis, spacing in directions:
        step, coordinates = _inputs.spacing_or_coordinates(1 if spacing is None else spacing,
                                                           u.shape[axis])
        sizes = abs(np.diff(np.frombuffer(coordinates)) if coordinates else np.array(step))
        if ((sizes > 1e30**(1 / order)) | (sizes < 1e-30**(1 / order))).any():
            return u.astype(np.result_type(u.dtype, np.float64))
    return u


def _output(fields: Sequence[_gaps.Data], out: Array | None) -> Array:
    """The values of `out`, or a new array."""
    result = np.asarray(output_for(fields[0].values, out))
    if out is not None and any(np.shares_memory(result, field.values) for field in fields):
        raise ValueError("out and the input overlap in memory")
    return result


def _masked(result: Array, mask: Array | None, fields: Sequence[_gaps.Data],
            out: Array | None) -> Array:
    for field in fields:
        result = _gaps.with_mask(result if out is None else out, mask, field.given_mask)
    return result


def derivatives(u: ArrayLike, spacing: ArrayLike | None = None, axis: Axis | None = None,
                periodic: bool = False, closure: Closure = "standard", out: Outputs | None = None,
                *, skipna: bool = False, threads: int | None = None) -> tuple[Array, Array]:
    """Return the first and second derivatives of `u` along `axis`, by default the last.

    `spacing` is a number, or any strictly monotonic coordinates. A periodic axis leaves out its
    right end. Otherwise `closure` sets the orders at the ends: 4 and 3 for "standard", 5 and 4 for
    "robust", 6 and 5 for "sixth". `out` is a pair of arrays like `u`, in which None stands for a
    new one.

    Masked elements are gaps, and with `skipna` so is NaN: each run between them is a line of its
    own. A labelled array, such as xarray's, has its own coordinates, and those that you give choose
    the axis. `axis` or `spacing` may then be a name, and the results keep the labels.

    Native float32 and float64 arrays, and complex ones, keep their type and are not copied. All
    other numbers become float64.
    """
    data = _gaps.read(u, skipna)
    direction = _labels.direction(u, data.values.ndim, spacing, axis)
    plan = _plan_for(data.values.shape, direction, periodic, closure, skipna, threads)
    if out is None:
        data = data._replace(values=_within_range(data.values, [direction]))
    results = plan._both(data, out)
    du, d2u = (_labels.label(u, result, spacing, axis) for result in results)
    return du, d2u


def derivative(u: ArrayLike, spacing: ArrayLike | None = None, order: int = 1,
               axis: Axis | None = None, periodic: bool = False, closure: Closure = "sixth", *,
               out: Array | None = None, skipna: bool = False,
               threads: int | None = None) -> Array:
    """Return one derivative of `u`, of an order from 1 to 4.

    The other arguments are those of `derivatives`, but the default closure is the most accurate.
    `out` is one array. Orders 3 and 4 have a closure of their own.
    """
    if order not in (1, 2, 3, 4):
        raise ValueError(f"order is {order!r}: it must be 1, 2, 3 or 4")
    _inputs.closure_number(closure)
    order, closure = int(order), closure if order < 3 else "sixth"
    data = _gaps.read(u, skipna)
    shape, given_type = data.values.shape, getattr(u, "dtype", None)
    direction = _labels.direction(u, len(shape), spacing, axis)
    if closure == "sixth" and shape[direction.axis] < 7 and not periodic:
        advice = ', or 5 with closure="standard"' if order < 3 else ""
        raise ValueError(f"axis {direction.axis} has {shape[direction.axis]} points, and a "
                         f"derivative of order {order} needs 7{advice}")
    if out is None:
        data = data._replace(values=_within_range(data.values, [direction], max(order, 2)))
    result = _output([data], out)
    plan = _plan_for(shape, direction, periodic, closure, data.has_gaps, threads)
    mask = data.mask_after(direction.axis, periodic)
    if order < 3:
        plan._fill(data, order, result)
    else:
        is_short = isinstance(given_type, np.dtype) and given_type.char in "efF"
        higher_derivative(plan, data, order, np.dtype(given_type if is_short else float), result)
        if mask is not None and not np.isinf(data.values).any():
            mask |= np.isnan(result)  # runs that are too short
    labelled: Array = _labels.label(u, _masked(result, mask, [data], out), spacing, axis)
    return labelled


def _plans(data: _gaps.Data, directions: list[Direction], periodic: bool | Sequence[bool],
           closure: Closure, threads: int | None) -> list[Plan]:
    flags = _inputs.periodic_flags(periodic, len(directions))
    return [_plan_for(data.values.shape, Direction(axis, 1.0 if spacing is None else spacing), flag,
                      closure, data.has_gaps, threads)
            for (axis, spacing), flag in zip(directions, flags)]


def gradient(u: ArrayLike, *spacing: ArrayLike, axis: Axis | Sequence[Axis] | None = None,
             edge_order: int = 1, periodic: bool | Sequence[bool] = False,
             closure: Closure = "standard", skipna: bool = False,
             threads: int | None = None) -> Array | tuple[Array, ...]:
    """Return the first derivative along each axis, or just the array if there is one axis.

    As in `numpy.gradient`, give no spacing (1), one for all axes, or one for each. Dates as
    coordinates count in their own unit, and dates as values give durations. `edge_order` may be 1
    or 2, and every closure exceeds both. Gaps and labels are as for `derivatives`.
    """
    if edge_order not in (1, 2):
        raise ValueError(f"edge_order is {edge_order!r}: it must be 1 or 2; `closure` sets the "
                         "order at the ends")
    values, duration = _inputs.elapsed(u, "u") if _inputs.is_time(u) else (u, None)
    data = _gaps.read(values, skipna)
    directions = _labels.directions(u, data.values.ndim, spacing, axis)
    data = data._replace(values=_within_range(data.values, directions))
    if duration is not None and any(_inputs.is_time(spacing) or _inputs.has_calendar(spacing)
                                    for _, spacing in directions):
        raise TypeError("both u and its coordinates are times: give one of them as numbers")
    slopes: list[Any] = []
    for plan in _plans(data, directions, periodic, closure, threads):
        slope = _gaps.with_mask(plan._fill(data, 1), data.mask_after(plan._axis, plan._periodic))
        if duration is not None:
            slope = slope.round().astype(np.int64).astype(duration)
        slopes.append(_labels.label(u, slope, spacing, axis))
    return slopes[0] if len(slopes) == 1 else tuple(slopes)


def _sum(fields: Sequence[_gaps.Data], order: int, directions: list[Direction],
         periodic: bool | Sequence[bool], closure: Closure, threads: int | None,
         out: Array | None) -> Array:
    """Of one derivative of each field, along its own direction."""
    total, mask = _output(fields, out), None
    plans = _plans(fields[0], directions, periodic, closure, threads)
    terms = list(zip(fields, plans))
    # New pages are best filled in their order, and the first two terms commute exactly.
    terms[:2] = sorted(terms[:2], key=lambda term: abs(total.strides[term[1]._axis]))
    for number, (field, plan) in enumerate(terms):
        plan._fill(field, order, total, add=number > 0)
        own = field.mask_after(plan._axis, plan._periodic)
        mask = own if mask is None else mask if own is None else mask | own
    return _masked(total, mask, fields, out)


def laplacian(u: ArrayLike, *spacing: ArrayLike, axis: Axis | Sequence[Axis] | None = None,
              periodic: bool | Sequence[bool] = False, closure: Closure = "standard",
              out: Array | None = None, skipna: bool = False, threads: int | None = None) -> Array:
    """Return the sum of the second derivatives, in `out` if that is given.

    The other arguments are those of `gradient`.
    """
    data = _gaps.read(u, skipna)
    directions = _labels.directions(u, data.values.ndim, spacing, axis)
    if out is None:
        data = data._replace(values=_within_range(data.values, directions))
    total = _sum([data] * len(directions), 2, directions, periodic, closure, threads, out)
    labelled: Array = _labels.label(u, total, spacing, axis)
    return labelled


def divergence(components: Sequence[ArrayLike] | Array, *spacing: ArrayLike,
               axis: Axis | Sequence[Axis] | None = None, periodic: bool | Sequence[bool] = False,
               closure: Closure = "standard", out: Array | None = None, skipna: bool = False,
               threads: int | None = None) -> Array:
    """Return the sum of each component's first derivative along its own axis.

    `components` has one array for each axis, in the order in which `gradient` returns them. The
    other arguments are those of `laplacian`.
    """
    arrays = list(components)
    fields = [_gaps.read(array, skipna) for array in arrays]
    if len({field.values.shape for field in fields}) != 1 or not fields[0].values.ndim:
        raise ValueError("components must be arrays of one shape, as in [u, v], but their shapes "
                         f"are {sorted({field.values.shape for field in fields})}")
    _labels.check_alike(arrays)
    leader = next((array for array in arrays if hasattr(array, "dims")), arrays[0])
    directions = _labels.directions(leader, fields[0].values.ndim, spacing, axis)
    if len(directions) != len(fields):
        raise ValueError(f"there are {len(fields)} components for {len(directions)} axes: give "
                         "one for each, or name their axes with axis=")
    dtype = np.result_type(*(field.values if out is not None else
                             _within_range(field.values, directions) for field in fields))
    fields = [field._replace(values=field.values.astype(dtype, copy=False)) for field in fields]
    total = _sum(fields, 1, directions, periodic, closure, threads, out)
    labelled: Array = _labels.label(leader, total, spacing, axis)
    return labelled
