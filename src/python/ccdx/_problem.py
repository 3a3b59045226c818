"""The description of a problem, as the library takes it."""
import re
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from . import _inputs
from ._equation import MAX_FIELDS, Equation
from ._inputs import Closure

Shocks = Literal["capture", "none"]
Precision = Literal["double", "single"]
Walls = bool | str | Iterable[str]


class Axis(NamedTuple):
    points: int
    lower: float
    upper: float
    periodic: bool
    coordinates: bytes


class Problem(NamedTuple):
    """solvers.c reads these by name. Pickles hold them by position, so new ones come last."""
    dimensions: int
    axes: tuple[Axis, ...]
    nu: float
    dt: float
    tolerance: float
    closure: int
    neumann: bytes
    capture_shocks: bool
    has_boundary: bool = False
    has_forcing: bool = False
    start_dt: float = 0.0
    single: bool = False
    start_size: float = 0.0
    start_range: float = 0.0
    span: tuple[float, float] = (0.0, 0.0)
    outflow: bytes = b""
    equation: Equation | None = None
    start_time: float = 0.0  # at which a text's initial formulas are computed

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.points for axis in self.axes[:self.dimensions])

    @property
    def names(self) -> tuple[str, ...]:
        return self.equation.names if self.equation else tuple("uvw"[:self.dimensions])


def describe(shape: Sequence[int], box: Any, nu: float, periodic: bool | Sequence[bool],
             closure: Closure, dt: float | None, tolerance: float | None, neumann: Walls,
             outflow: Walls, shocks: Shocks, precision: Precision,
             equation: Equation | None = None) -> Problem:
    """`shape` is in the order x, y, z."""
    rank = len(shape)
    if shocks not in ("capture", "none"):
        raise ValueError(f"shocks is {shocks!r}: it must be 'capture' or 'none'")
    if not isinstance(precision, str) or precision not in ("double", "single"):
        raise ValueError(f"precision is {precision!r}: it must be 'double' or 'single'")
    flags = _inputs.periodic_flags(periodic, rank)
    axes = [_axis(*each) for each in zip(shape, _extents(box, rank), flags)]
    problem = Problem(rank, tuple(axes + [Axis(1, 0, 0, False, b"")] * (3 - rank)), nu,
                      _optional(dt, "dt"), _optional(tolerance, "tolerance"),
                      _inputs.closure_number(closure), b"", shocks == "capture",
                      single=precision == "single", equation=equation)
    slopes, outlets = (_wall_flags(kind, walls, flags, problem.names)
                       for kind, walls in [("neumann", neumann), ("outflow", outflow)])
    if equation:
        return problem._replace(equation=equation._replace(neumann=slopes.tobytes(),
                                                           outflow=outlets.tobytes()))
    return problem._replace(neumann=slopes[..., :3].tobytes(), outflow=outlets[..., :3].tobytes())


def _optional(value: float | None, name: str) -> float:
    if value is not None and value == 0:
        raise ValueError(f"{name} is 0: it must be positive, or None")
    return 0.0 if value is None else _inputs.number(value, name)


def extents_of(box: Any) -> list[_inputs.Array]:
    """For each axis, its two ends or its coordinates."""
    items = list(box) if hasattr(box, "__len__") else [box]
    if not items or np.ndim(items[0]) == 0:
        items = [box]
    return [_inputs.real(item, "box") for item in items]


def _extents(box: Any, rank: int) -> list[_inputs.Array]:
    extents = extents_of(box)
    if len(extents) != rank:
        raise ValueError(f"box has {len(extents)} entries: give (lower, upper) for {rank} axes")
    return extents


def _axis(points: int, extent: _inputs.Array, periodic: bool) -> Axis:
    if extent.shape == (2,):
        return Axis(points, float(extent[0]), float(extent[1]), periodic, b"")
    if extent.shape != (points,):
        raise ValueError(f"an axis of box has shape {extent.shape}: give (lower, upper), or its "
                         f"{points} coordinates")
    if periodic:
        raise ValueError("a periodic axis takes (lower, upper), and no coordinates")
    return Axis(points, 0, 0, False, extent.astype(np.float64).tobytes())


def _wall_flags(kind: str, given: Walls, periodic: Sequence[bool],
                names: Sequence[str]) -> _inputs.Array:
    """By axis, side and field."""
    flags = np.zeros((3, 2, MAX_FIELDS), dtype=bool)
    walls = [axis for axis, flag in enumerate(periodic) if not flag]
    if isinstance(given, (bool, np.bool_)):
        given = names if given else []
    for item in [given] if isinstance(given, str) else given:
        match = re.fullmatch(r"(?:(\w+)(?:\.(?=.)|$))??(?:([xyz])(min|max))?", str(item))
        if not match or not item or (match[1] and match[1] not in [*names, *"uvw"]):
            raise ValueError(f"{kind} has {item!r}: name walls as in 'xmax', '{names[0]}.xmax' or "
                             f"'{names[0]}'")
        fields = [k for k, name in enumerate(names) if match[1] in (name, None)]
        axes = ["xyz".index(match[2])] if match[2] else walls
        if not fields or not axes or not set(axes) <= set(walls):
            raise ValueError(f"{kind} has {item!r}, but the problem has no such wall")
        flags[np.ix_(axes, [int(match[3] == "max")] if match[3] else [0, 1], fields)] = True
    return flags
