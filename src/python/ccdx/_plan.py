"""A plan, for arrays of any layout and type."""
import operator
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _gaps, _inputs, _labels, _warnings
from ._inputs import Array, Closure

Outputs = tuple[Array | None, Array | None]
# The strides of the input and of the outputs, single precision, gaps, and adding.
Layout = tuple[tuple[int, ...], tuple[int, ...], bool, bool, bool]


class Plan:
    """u' and u'' along one axis, for many arrays of one shape.

    The arguments are those of `derivatives`. `threads=None` takes one thread per core, and fewer
    for small arrays. Several threads may call one plan at once. Plans pickle.
    """

    # For older pickles.
    _skipna = False
    _dimension: object = None

    def __init__(self, shape: int | Sequence[int], spacing: ArrayLike, axis: int = -1,
                 periodic: bool = False, closure: Closure = "standard", *,
                 skipna: bool = False, threads: int | None = None) -> None:
        self._shape = tuple(map(operator.index, np.atleast_1d(np.asarray(shape, dtype=object))))
        self._axis = _inputs.axis_index(axis, len(self._shape))
        if self._shape[self._axis] == 0:
            raise ValueError(f"axis {self._axis} of shape {self._shape} is empty")
        self._spacing = _inputs.spacing_or_coordinates(spacing, self._shape[self._axis])
        (self._periodic,) = _inputs.periodic_flags(periodic, 1)
        self._closure = _inputs.closure_number(closure)
        self._threads, self._skipna = threads, bool(skipna)
        self._dimension = _labels.dimension_of(spacing)
        # A call takes its library plan out of here, so that no two threads share one.
        self._idle: dict[Layout, object] = {}
        packed = tuple(int(np.prod(self._shape[d + 1:])) for d in range(len(self._shape)))
        layout = packed, packed, False, self._skipna, False
        self._idle[layout] = self._create(*layout)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_idle": {}}

    def __call__(self, u: ArrayLike, out: Outputs | None = None) -> tuple[Array, Array]:
        """Return (du, d2u), in the arrays of `out` where it has any."""
        if self._dimension in getattr(u, "dims", ()):
            _labels.check_axis(u, self._dimension, self._axis)
        return self._both(_gaps.read(u, self._skipna), out)

    def _both(self, data: _gaps.Data, out: Outputs | None) -> tuple[Array, Array]:
        values = data.values
        if values.shape != self._shape:
            raise ValueError(f"u has shape {values.shape}, but the plan is for {self._shape}")
        if out is not None and (not isinstance(out, (tuple, list)) or len(out) != 2):
            raise TypeError("out must be a pair (du, d2u)")
        du, d2u = [output_for(values, given) for given in out or (None, None)]
        if du.strides == d2u.strides and values.dtype.kind != "c":
            self._execute(values, du, d2u, data.has_gaps)
        elif any(np.shares_memory(*pair) for pair in [(values, du), (values, d2u), (du, d2u)]):
            # None of the calls below sees all the arrays.
            raise ValueError("u, du and d2u overlap in memory")
        else:
            self._fill(data, 1, du)
            self._fill(data, 2, d2u)
        mask = data.mask_after(self._axis, self._periodic)
        return (_gaps.with_mask(du, mask, data.given_mask),
                _gaps.with_mask(d2u, mask, data.given_mask))

    def _create(self, in_strides: tuple[int, ...], out_strides: tuple[int, ...], single: bool,
                gaps: bool, add: bool) -> object:
        spacing, coordinates = self._spacing
        return _core.create_plan(_inputs.context(self._threads), SimpleNamespace(
            rank=len(self._shape), shape=self._shape, in_strides=in_strides,
            out_strides=out_strides, axis=self._axis, spacing=spacing, coordinates=coordinates,
            periodic=self._periodic, closure=self._closure, single=single, gaps=gaps, add=add))

    def _execute(self, u: Array, du: Array | None, d2u: Array | None, gaps: bool,
                 add: bool = False) -> None:
        output = d2u if du is None else du
        assert output is not None
        layout = _inputs.strides_of(u), _inputs.strides_of(output), u.itemsize == 4, gaps, add
        plan = self._idle.pop(layout, None) or self._create(*layout)
        warning = _core.execute(plan, u, du, d2u)
        if len(self._idle) >= 4:
            self._idle.clear()
        self._idle[layout] = plan
        if warning:
            _warnings.warn(warning)

    def _fill(self, data: _gaps.Data, order: int, result: Array | None = None,
              add: bool = False) -> Array:
        u = data.values
        result = _inputs.empty_like(u) if result is None else result
        if add and data.has_gaps:
            return np.add(result, self._fill(data, order), out=result)
        parts = [(u.real, result.real), (u.imag, result.imag)] if u.dtype.kind == "c" else []
        for part, into in parts or [(u, result)]:
            self._execute(part, into if order == 1 else None, into if order == 2 else None,
                          data.has_gaps, add)
        return result


def output_for(u: Array, given: Array | None) -> Array:
    if given is None:
        return _inputs.empty_like(u)
    if not isinstance(given, np.ndarray):
        raise TypeError(f"out holds {type(given)}, not {u.dtype} in a NumPy array: of a labelled "
                        "array, give the values")
    if given.dtype != u.dtype:
        raise TypeError(f"out holds {given.dtype}, not {u.dtype}")
    if given.shape != u.shape:
        raise ValueError(f"out has shape {given.shape}, but u has {u.shape}")
    if not given.flags.writeable or not _inputs.is_usable(given):
        raise ValueError("out is read-only or not aligned")
    return given
