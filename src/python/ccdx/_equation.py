"""A function of NumPy arrays, as the library's equation."""
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core, _inputs
from ._inputs import Array

MAX_FIELDS = _core.most_fields
Rates = Callable[..., Any]


class Equation(NamedTuple):
    """solvers.c reads these by name. Pickles hold them by position, so new ones come last."""
    names: tuple[str, ...]
    parameters: tuple[str, ...]  # of the function
    inputs: tuple[str, ...]  # the arrays that the library gives, in its order
    skips_first: bytes
    skips_second: bytes
    skips_coordinates: bool
    skips_time: bool
    neumann: bytes = b""
    outflow: bytes = b""
    text: str | None = None  # in place of the function, and of all that describes it
    constants: tuple[tuple[str, float, bytes | None], ...] = ()  # a value, or one for each point


def _check_names(names: Sequence[str]) -> None:
    if not 1 <= len(names) <= MAX_FIELDS:
        raise ValueError(f"there are {len(names)} fields: give 1 to {MAX_FIELDS}")
    for name in names:
        if not isinstance(name, str) or not name.isidentifier() or re.search(
                r"^[xyzt]$|_[xyzt]+$|^laplace_", name):
            raise ValueError(f"a field is named {name!r}: use an identifier that is no coordinate "
                             "or derivative")


def _parameters(rates: Rates, known: Sequence[str]) -> tuple[str, ...]:
    """One with a default keeps it, unless the solver has that name."""
    if not callable(rates):
        raise TypeError(f"rates is {rates!r}: it must be a callable")
    parameters = inspect.signature(rates).parameters.values()
    for parameter in parameters:
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.POSITIONAL_ONLY):
            raise TypeError(f"rates takes {parameter} by position, but its arguments go by name")
        if parameter.kind == parameter.VAR_KEYWORD:
            return tuple(known)
        if parameter.name not in known and parameter.default is parameter.empty:
            higher = re.search(r"_([xyz]{3,}|(?!xx|yy|zz)[xyz]{2})$", parameter.name)
            cause = "third and mixed derivatives cannot be solved; " if higher else ""
            raise ValueError(f"rates takes {parameter.name}: {cause}it may take {', '.join(known)}")
    return tuple(parameter.name for parameter in parameters if parameter.name in known)


def describe_equation(rates: Rates, names: Sequence[str], rank: int) -> Equation:
    _check_names(names)
    axes = "xyz"[:rank]
    endings = ["", *(f"_{axis * order}" for order in (1, 2) for axis in axes)]
    arrays = [name + ending for name in names for ending in endings]
    parameters = _parameters(rates, ["t", *axes, *arrays, *(f"laplace_{name}" for name in names)])
    used = {*parameters, *names, *(f"{name}_{axis * 2}" for name in names for axis in axes
                                   if f"laplace_{name}" in parameters)}
    skips = np.ones((2, 3, MAX_FIELDS), dtype=bool)
    for order, axis, field in np.ndindex(2, rank, len(names)):
        skips[order, axis, field] = f"{names[field]}_{axes[axis] * (order + 1)}" not in used
    coordinates = tuple(axes) if used & set(axes) else ()
    return Equation(tuple(names), parameters, (*coordinates, *filter(used.__contains__, arrays)),
                    skips[0].tobytes(), skips[1].tobytes(), not coordinates, "t" not in used)


def evaluate_with_care(rates: Rates, equation: Equation, t: float, arrays: Array) -> Array:
    """Also refuses a function that gives a point another rate in other company."""
    advice = ("rates gets some of the points in no order, and must work point by point: compute a "
              "coefficient from x, or give the equation as text and the array in constants")
    some = np.arange(arrays.shape[1])[:0:-(arrays.shape[1] // 3 + 1)]
    try:
        again = evaluate(rates, equation, t, arrays[:, some]) if some.size else None
        result = evaluate(rates, equation, t, arrays)
    except ValueError as error:
        if "broadcast" in str(error):
            raise ValueError(advice) from error
        raise
    with np.errstate(invalid="ignore"):
        if again is not None and (abs(again - result[:, some]) > 1e-6 * abs(result).max()).any():
            raise ValueError(advice)
    return result


def evaluate(rates: Rates, equation: Equation, t: float, arrays: Array) -> Array:
    known: dict[str, Any] = dict(zip(equation.inputs, arrays), t=t)
    for name in equation.names:
        if f"laplace_{name}" in equation.parameters:
            known[f"laplace_{name}"] = sum(known.get(f"{name}_{axis * 2}", 0) for axis in "xyz")
    values = in_order(rates(**{name: known[name] for name in equation.parameters}), equation.names,
                      "rates")
    result = np.empty((len(values), arrays.shape[1]))
    for row, value in zip(result, values):
        row[...] = _inputs.real(value, "the value of rates")
    return result


def in_order(result: Any, names: Sequence[str], source: str) -> Sequence[Any]:
    """A value for each field, from a tuple, a dictionary, or the value of the only field."""
    if isinstance(result, Mapping) and set(result) == set(names):
        return [result[name] for name in names]
    if isinstance(result, (tuple, list)) and len(result) == len(names):
        return result
    if len(names) > 1 or result is None or isinstance(result, (Mapping, tuple, list)):
        raise ValueError(f"{source} must return a value for each of {', '.join(names)}, as a tuple "
                         "or a dictionary")
    return [result]
