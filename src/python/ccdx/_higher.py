"""Third and fourth derivatives. The scheme applied twice is accurate only away from the ends of a
line or a run, so the points near them take polynomials that are fitted by least squares."""
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from . import _warnings
from ._gaps import Data
from ._inputs import Array
from ._plan import Plan

# More points than the degree needs keep rounding from growing.
DEGREE, FITTED_POINTS = 9, 13
# The error of the closure has died away after so many points.
END_POINTS = 16
READ_POINTS = END_POINTS + FITTED_POINTS // 2


def _end_weights(x: Array, order: int) -> Array:
    """From the values at `x`, which run inwards from an end, to the derivatives nearest to it."""
    count = min(len(x), END_POINTS)
    if len(x) <= order:
        return np.full((count, len(x)), np.nan)
    width = min(FITTED_POINTS, len(x))
    degree, rows = min(DEGREE, width - 1), np.arange(count)
    windows = np.clip(rows - width // 2, 0, len(x) - width)[:, None] + np.arange(width)
    lower = x[windows[:, :1]]
    half = (x[windows[:, -1:]] - lower) / 2
    fits = np.linalg.pinv(legendre.legvander((x[windows] - lower) / half - 1, degree))
    of_basis = legendre.legval(((x[rows, None] - lower) / half - 1)[:, 0],
                               legendre.legder(np.eye(degree + 1), order))
    weights = np.zeros((count, len(x)))
    weights[rows[:, None], windows] = np.einsum("kr,rkw->rw", of_basis, fits) / half**order
    return weights


def _ends(valid: Array, periodic: bool, even: bool) -> Iterator[tuple[tuple[Array, ...], Array]]:
    """The lower ends of the runs, in groups that share their weights: the index of each one's line,
    and its points from the end inwards."""
    points = valid.shape[-1]
    after_gap = ~np.roll(valid, 1, axis=-1)
    after_gap[..., 0] |= not periodic
    *lines, firsts = np.nonzero(valid & after_gap)
    lines = [line[:, None] for line in lines]
    inwards = firsts[:, None] + np.arange(READ_POINTS)
    inside = valid[(*lines, inwards % points)] & (periodic | (inwards < points))
    lengths = np.logical_and.accumulate(inside, axis=1).sum(axis=1)
    kinds = lengths + (0 if even else firsts * (READ_POINTS + 1))
    in_order = np.argsort(kinds)
    for group in np.split(in_order, np.flatnonzero(np.diff(kinds[in_order])) + 1):
        if group.size:
            yield tuple(line[group] for line in lines), inwards[group, :lengths[group[0]]] % points


def _refit_lower_ends(result: Array, u: Array, valid: Array, spacing: float | Array, periodic: bool,
                      order: int) -> None:
    for lines, points in _ends(valid, periodic, np.ndim(spacing) == 0):
        x = (spacing[points[0]] if isinstance(spacing, np.ndarray)
             else spacing * np.arange(points.shape[1]))
        weights, values = _end_weights(x, order), u[(*lines, points)]
        result[(*lines, points[:, :len(weights)])] = (values - values[:, :1]) @ weights.T


def _warn_of_rounding(result: Array, u: Array, x: Array, order: int, dtype: np.dtype[Any]) -> None:
    def largest(values: Array) -> float:
        return float(abs(values).max(initial=0, where=np.isfinite(values)))

    noise = 5.0**order * float(np.finfo(dtype).eps) * largest(u) / abs(np.diff(x)).min()**order
    change = largest(np.diff(u)) * len(x)
    if change and noise > 0.1 * max(largest(result), change / abs(x[-1] - x[0])**order):
        _warnings.warn(f"the rounding of u in {dtype.name} can put errors of {noise:.1g} into a "
                       f"derivative of order {order}: use fewer points")


def _counts_as_even(x: Array) -> bool:
    """The library takes rounded coordinates for even ones, and the fits must not see the rounding
    either. Only then is an index a straight line to it."""
    curvature = Plan(len(x), x, closure="sixth", threads=1)(np.arange(len(x)))[1]
    return bool(abs(curvature).max() * abs(np.diff(x)).max()**2 < 1e-12)


def higher_derivative(plan: Plan, data: Data, order: int, given_type: np.dtype[Any],
                      result: Array) -> None:
    """`given_type` is the one to which the values were rounded."""
    plan._fill(Data(plan._fill(data, 2), data.has_gaps), order - 2, result)
    u, along = (np.moveaxis(array, plan._axis, -1) for array in (data.values, result))
    valid = ~np.isnan(u) if data.has_gaps else np.ones(u.shape, dtype=bool)
    step, coordinates = plan._spacing
    x = np.frombuffer(coordinates) if coordinates else step * np.arange(u.shape[-1])
    if coordinates and _counts_as_even(x):
        step = (x[-1] - x[0]) / (len(x) - 1)
    with np.errstate(invalid="ignore", over="ignore"):
        _refit_lower_ends(along, u, valid, step or x, plan._periodic, order)
        _refit_lower_ends(along[..., ::-1], u[..., ::-1], valid[..., ::-1], -step or x[::-1],
                          plan._periodic, order)
        _warn_of_rounding(along, u, x, order, given_type)
