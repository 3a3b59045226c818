"""The solver of your own equations."""
import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs, _warnings
from ._equation import Rates, describe_equation
from ._inputs import Array, Closure
from ._problem import Precision, Shocks, Walls, describe, extents_of
from ._sampling import Field
from ._stepper import Stepper
from ._text import Text, on_grid


class Solver(Stepper):
    """Solves equations for 1 to 8 fields, in 1D, 2D or 3D.

        Solver("u_t = D*u_xx + u*(1 - u)", {"u": "exp(-x^2)"}, (0, 50), points=201,
               constants={"D": 0.1}, boundary={"u": "neumann"})

    `rates` has a line for each field, as under [equation] in a case file. `fields` maps each name
    to its start: a number, a formula, or an array indexed [x, y, z]. `points` gives the grid where
    no array does. `constants` are numbers, formulas or arrays too, and `boundary` has the keys and
    values of a case file. `seed` is that of noise().

    `rates` may also be a function, which runs on one thread, and takes no formulas or constants.
    Its parameters say what it needs: a field u, its derivatives u_x, u_xx and so on, laplace_u, the
    coordinates x, y, z, and t. It gets flat arrays of some points, in no order, and must work point
    by point. It returns the rate of each field, as a tuple or a dictionary, and so does a callable
    `boundary` its values.

    Without `dt`, the tolerance is 1e-6 by default, or 1e-5 in single precision. `progress` shows a
    bar. The other arguments are those of `Burgers`.
    """

    # For older pickles.
    _origins: Mapping[int, str] = {}
    _lent: dict[str, Array] | None = None  # the last copy of the fields, if they have a text

    def __init__(self, rates: str | Rates, fields: Mapping[str, ArrayLike],
                 box: ArrayLike | Sequence[ArrayLike], *,
                 points: int | Sequence[int] | None = None,
                 constants: Mapping[str, ArrayLike] | None = None,
                 periodic: bool | Sequence[bool] = False,
                 boundary: Mapping[str, str | float] | Field | None = None,
                 closure: Closure = "standard", t: float = 0.0, dt: float | None = None,
                 tolerance: float | None = None, neumann: Walls = False, outflow: Walls = False,
                 shocks: Shocks = "none", precision: Precision = "double", seed: int | None = None,
                 threads: int | None = None, progress: bool = False) -> None:
        if not (isinstance(rates, str) or callable(rates)):
            raise TypeError(f"rates is {rates!r}: it must be a callable, or text such as "
                            "'u_t = u_xx'")
        if not (boundary is None or isinstance(boundary, Mapping) or callable(boundary)):
            raise TypeError(f"boundary is {boundary!r}: it must be a callable, or a dictionary "
                            "such as {'u': 'neumann'}")
        starts = _values_of(fields, "fields", "{'u': start}")
        named = _values_of({} if constants is None else constants, "constants", "{'D': 0.1}")
        shape = _shape_of(box, points, [*starts.values(), *named.values()])
        if isinstance(rates, str):
            text = _text_of(rates, starts, named, boundary, seed, shape)
            equation, self._origins = text.equation(), text.origins
        else:
            _refuse_what_needs_text(starts, constants=constants, seed=seed,
                                    threads=None if threads == 1 else threads,
                                    boundary=boundary if isinstance(boundary, Mapping) else None)
            equation = describe_equation(rates, list(starts), len(shape))
            self._rates, threads = rates, 1
        arrays = [None if isinstance(start, str) else on_grid(start, shape, f"field {name}")
                  for name in equation.names for start in [starts.get(name, "")]]
        problem = describe(shape, box, 0, periodic, closure, dt, tolerance, neumann, outflow,
                           shocks, precision, equation)._replace(start_time=_inputs.number(t, "t"))
        self._shows_progress = bool(progress)
        try:
            walls = None if isinstance(boundary, Mapping) else boundary
            super().__init__(problem, arrays, t, walls, None, threads)
        except ValueError as error:
            raise ValueError(self._explain(str(error))) from None

    def __setattr__(self, name: str, value: object) -> None:
        if name in ("field", "constants", "boundary", "dt", "tolerance"):
            _warnings.warn(f"setting {name} changes nothing: only fields can be set, and the rest "
                           "takes a new Solver", UserWarning)
        super().__setattr__(name, value)

    def _explain(self, message: str) -> str:
        return re.sub(r"^line (\d+)", lambda match: self._origins.get(int(match[1]), match[0]),
                      message)

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_lent": None}

    @property
    def fields(self) -> dict[str, Array]:
        """A copy of each field. To change some in the middle of a run, assign a dictionary."""
        self._warn_of_lost_changes()
        copies = dict(zip(self._problem.names, self._copies()))
        self._lent = None if self._rates else copies
        return copies

    @fields.setter
    def fields(self, fields: Mapping[str, ArrayLike]) -> None:
        present = dict(zip(self._problem.names, self._copies()))
        for name, value in _values_of(fields, "fields", "{'u': values}").items():
            if name not in present:
                raise ValueError(f"there is no field {name!r}, only {', '.join(present)}")
            if isinstance(value, str):
                raise TypeError(f"field {name} is text: a running solver takes arrays or numbers")
            present[name] = on_grid(value, self._problem.shape, f"field {name}")
        self._replace(list(present.values()))
        self._lent = None

    def _warn_of_lost_changes(self) -> None:
        lent, self._lent = self._lent, None
        for name, values in zip(self._problem.names, self._copies() if lent else ()):
            if lent and not np.array_equal(lent.get(name, values), values):
                _warnings.warn(f"solver.fields gave a copy, and the change to its {name} has not "
                               f"reached the solver: assign solver.fields = {{'{name}': values}}",
                               UserWarning)

    def advance(self, t: ArrayLike, *, progress: bool | None = None) -> dict[str, Array]:
        """Step to exactly `t`, and return the fields. For a list of times, each has time first.

        Errors and warnings are as for `Burgers`.
        """
        self._warn_of_lost_changes()
        return dict(zip(self._problem.names, self._advance(t, progress)))


def _values_of(given: Mapping[str, ArrayLike], name: str, example: str) -> dict[str, str | Array]:
    if not isinstance(given, Mapping):
        raise TypeError(f"{name} must be a dictionary, as in {example}")
    return {key: value if isinstance(value, str) else _inputs.real(value, f"{name}[{key!r}]")
            for key, value in given.items()}


def _shape_of(box: Any, points: Any, values: Sequence[str | Array]) -> tuple[int, ...]:
    """From `points`, or else from the arrays, or the coordinates in `box`."""
    extents = extents_of(box)
    if not 1 <= len(extents) <= 3:
        raise ValueError(f"box has {len(extents)} entries: give (lower, upper) for 1, 2 or 3 axes")
    if points is not None:
        counts = [points] * len(extents) if np.ndim(points) == 0 else points
        if len(counts) != len(extents) or min(map(operator.index, counts)) < 1:
            raise ValueError(f"points is {points!r}: give one positive count, or {len(extents)}")
        return tuple(map(operator.index, counts))
    shapes = [value.shape for value in values if not isinstance(value, str) and value.ndim]
    if any(len(shape) != len(extents) for shape in shapes):
        raise ValueError(f"the arrays have shapes {sorted(set(shapes))}, but box has "
                         f"{len(extents)} entries: give each an axis for each entry")
    if not shapes and any(extent.size <= 2 for extent in extents):
        raise ValueError("no array gives the size of the grid: give points")
    return tuple(map(max, zip(*shapes or [tuple(extent.size for extent in extents)])))


def _text_of(equations: str, starts: Mapping[str, str | Array], named: Mapping[str, str | Array],
             boundary: object, seed: int | None, shape: Sequence[int]) -> Text:
    text = Text(equations)
    has_own_start = re.search(r"^\s*\[(initial|exact)\]", equations, re.M | re.I)
    if not set(starts) <= set(text.names) or not (has_own_start or len(starts) == len(text.names)):
        hint = "; ';' starts a comment" * bool(re.search(r";\s*\w+_t\s*=", equations))
        raise ValueError(f"fields has {', '.join(map(str, starts)) or 'nothing'}, but the "
                         f"equations are those of {', '.join(text.names)}{hint}")
    text.add_constants(named, shape)
    if has_own_start or any(isinstance(start, str) for start in starts.values()):
        text.add_section("initial", "fields", {name: start if isinstance(start, str) else 0
                                               for name, start in starts.items()})
    if isinstance(boundary, Mapping):
        text.add_walls(boundary)
    if seed is not None:
        text.add_seed(seed)
    return text


def _refuse_what_needs_text(starts: Mapping[str, str | Array], **arguments: object) -> None:
    given = [f"{name}=" for name, value in arguments.items() if value is not None]
    given += [f"a formula for {name}" for name, start in starts.items() if isinstance(start, str)]
    if given:
        raise TypeError(f"{given[0]} needs the equations as text, as in 'u_t = u_xx'")
