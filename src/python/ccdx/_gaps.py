"""Masked arrays and NaN, as the library's gaps."""
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._inputs import Array


class Data(NamedTuple):
    values: Array
    has_gaps: bool  # NaN stands for one
    mask: Array | None = None  # of a masked array
    given_mask: Array | None = None  # the caller's own

    def mask_after(self, axis: int, periodic: bool) -> Array | None:
        """That of a derivative, which a lone point lacks too."""
        if self.mask is None:
            return None
        lone = np.empty_like(self.mask)
        result, mask = np.moveaxis(lone, axis, 0), np.moveaxis(self.mask, axis, 0)
        result[0], result[1:] = mask[-1] | (not periodic), mask[:-1]
        result[:-1] &= mask[1:]
        if periodic:
            result[-1] &= mask[0]
        lone |= self.mask
        return lone


def read(u: ArrayLike, skipna: bool) -> Data:
    u = _inputs.unwrapped(u)
    if not isinstance(u, np.ma.MaskedArray):
        advice = "give one numpy.ma array, or NaN in their place and skipna=True"
        values = _inputs.floating(u, "u", advice)
        if skipna and values.dtype.kind == "c":  # a gap in one part is a gap in both
            values = np.where(np.isnan(values), _nan(values), values)
        return Data(values, skipna)
    mask = given = np.ma.getmaskarray(u)
    values = _inputs.floating(u.data, "u")
    if not mask.any() and not skipna:
        return Data(values, False, mask, given)
    undefined = np.isnan(values)
    if skipna:
        mask = mask | undefined
    elif (undefined > mask).any():  # infinity spreads through a run, as NaN does through a line
        values = np.where(undefined, values.dtype.type(np.inf), values)
    return Data(np.where(mask, _nan(values), values), True, mask, given)


def _nan(values: Array) -> Any:
    return values.dtype.type(complex(np.nan, np.nan) if values.dtype.kind == "c" else np.nan)


def with_mask(result: Array, mask: Array | None, given_mask: Array | None = None) -> Array:
    """A result that shares the input's `given_mask` gets one of its own."""
    if isinstance(result, np.ma.MaskedArray):
        if given_mask is not None and np.shares_memory(result.mask, given_mask):
            setattr(result, "_mask", result.mask.copy("K"))
        result.mask = False if mask is None else mask
        return result
    if mask is None:
        return result
    masked: Array = np.ma.MaskedArray(result, mask.copy("K"))
    return masked
