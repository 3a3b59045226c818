"""Finds axes and coordinates by the labels of an array such as xarray's."""
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs, _warnings
from ._inputs import Array

Axis = int | str


class Direction(NamedTuple):
    axis: int
    spacing: ArrayLike | None  # None if neither the call nor the array has any


def dimension_of(coordinates: object) -> object:
    dimensions: Sequence[object] = getattr(coordinates, "dims", ())
    return dimensions[0] if len(dimensions) == 1 else None


def _own_coordinates(u: Any, axis: int) -> Any:
    coords = getattr(u, "coords", {})
    return coords[u.dims[axis]] if hasattr(u, "dims") and u.dims[axis] in coords else None


def _warn_of_other_coordinates(u: Any, axis: int) -> None:
    for name, coordinates in getattr(u, "coords", {}).items():
        if dimension_of(coordinates) == u.dims[axis]:
            _warnings.warn(f"the spacing along {u.dims[axis]!r} is taken as 1: name the coordinate "
                           f"{name!r} to use it, or give a spacing", UserWarning)
            return


def _index(u: Any, axis: Axis, rank: int) -> int:
    if not isinstance(axis, str):
        return _inputs.axis_index(axis, rank)
    dimensions = getattr(u, "dims", ())
    if axis not in dimensions:
        known = f"those of u are {dimensions}" if dimensions else "u has no names for its axes"
        raise ValueError(f"axis is {axis!r}, but {known}")
    return operator.index(dimensions.index(axis))


def _named_coordinates(u: Any, name: str) -> Any:
    if name not in getattr(u, "coords", {}):
        raise ValueError(f"u has no coordinate {name!r}")
    if u.coords[name].ndim == 0:
        raise ValueError(f"u has only one value of {name!r}, and so no derivative along it")
    return u.coords[name]


def check_axis(u: Any, dimension: object, axis: int) -> None:
    if u.dims[axis] != dimension:
        raise ValueError(f"the coordinates run along {dimension!r}, but the axis is "
                         f"{u.dims[axis]!r}")


def _are_equal(a: Any, b: Any) -> bool:
    return b is not None and np.shape(a) == np.shape(b) and a.dtype == b.dtype and bool(
        np.array_equal(a, b))


def check_alike(components: Sequence[Any]) -> None:
    """Those with labels must have the same axes, in one order, at the same places."""
    labelled = [each for each in components if hasattr(each, "dims")]
    for other in labelled[1:]:
        if other.dims != labelled[0].dims:
            raise ValueError(f"the components have the axes {labelled[0].dims} and {other.dims}")
        for axis, name in enumerate(other.dims):
            own, first = _own_coordinates(other, axis), _own_coordinates(labelled[0], axis)
            if own is not None and first is not None and not np.array_equal(own, first):
                raise ValueError(f"the components have different coordinates along {name!r}")


def _check_plain_coordinates(u: Any, spacing: Array, axis: int) -> None:
    matches = [_are_equal(spacing, _own_coordinates(u, each)) for each in range(len(u.dims))]
    if any(matches) and not matches[axis]:
        owner = u.dims[matches.index(True)]
        _warnings.warn(f"the coordinates are those of {owner!r}, but the axis is {u.dims[axis]!r}: "
                       "name the one that you mean with axis=", UserWarning)


def direction(u: Any, rank: int, spacing: Any, axis: Axis | None, default: int = -1) -> Direction:
    """`default` is the axis if nothing names one."""
    if isinstance(spacing, str):
        spacing = _named_coordinates(u, spacing)
    index = _index(u, default if axis is None else axis, rank)
    if spacing is None:
        return Direction(index, _own_coordinates(u, index))
    dimension = dimension_of(spacing)
    if dimension not in getattr(u, "dims", ()):
        if hasattr(u, "dims") and isinstance(spacing, np.ndarray) and not isinstance(axis, str):
            _check_plain_coordinates(u, spacing, index)
        return Direction(index, spacing)
    if axis is None:
        return Direction(u.dims.index(dimension), spacing)
    if u.dims[index] != dimension and _are_equal(spacing, _own_coordinates(u, index)):
        _warnings.warn(f"the coordinates run along {dimension!r}, but the axis is "
                       f"{u.dims[index]!r}, which has the same values and is used", UserWarning)
        return Direction(index, spacing.values)
    check_axis(u, dimension, index)
    return Direction(index, spacing)


def directions(u: Any, rank: int, spacings: Sequence[Any],
               axis: Axis | Sequence[Axis] | None) -> list[Direction]:
    """As `numpy.gradient` reads its arguments, but coordinates with labels choose their axes."""
    axes: list[Axis | None] = [None] * max(rank, 1)
    if axis is not None:
        axes = list(np.atleast_1d(np.asarray(axis, dtype=object)))
    elif spacings and all(isinstance(each, str) or dimension_of(each) in getattr(u, "dims", ())
                          for each in spacings):
        axes = [None] * len(spacings)
    if not spacings or (len(spacings) == 1 and np.ndim(spacings[0]) == 0
                        and not isinstance(spacings[0], str)):
        spacings = list(spacings or [None]) * len(axes)
    if len(spacings) != len(axes) and axes:
        raise ValueError(f"there are {len(spacings)} spacings for {len(axes)} axes")
    found = [direction(u, rank, spacing, each, place)
             for place, (spacing, each) in enumerate(zip(spacings, axes))]
    if not found or len({each.axis for each in found}) < len(found):
        raise ValueError(f"the axes are {[each.axis for each in found]}: name one or more axes, "
                         "each once")
    for each in found:
        if each.spacing is None:
            _warn_of_other_coordinates(u, each.axis)
    return found


def label(u: Any, result: Array, *arguments: object) -> Any:
    """With u's labels if any argument is a name. Attributes, such as units, do not apply."""
    names = [item for each in arguments
             for item in (each if isinstance(each, (tuple, list)) else [each])]
    if not any(isinstance(name, str) for name in names):
        return result
    labelled = u.copy(deep=False, data=result)
    labelled.attrs, labelled.encoding = {}, {}
    return labelled
