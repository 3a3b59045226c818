"""Equations as text, with the arguments that the library reads as further sections of it."""
import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core, _inputs
from ._equation import Equation
from ._inputs import Array


class Text:
    """It remembers which argument each added line came from."""

    def __init__(self, equations: str) -> None:
        self.names = _core.fields_of_text(equations)
        self._lines = re.split(r"\r\n|\r|\n", equations)
        self.origins: dict[int, str] = {}
        self._constants: list[tuple[str, float, bytes | None]] = []

    def add_section(self, section: str, argument: str, values: Mapping[str, Any]) -> None:
        self._add(f"[{section}]", argument)
        for key, value in values.items():
            origin = f"{argument}[{key!r}]"
            if not isinstance(key, str) or not re.fullmatch(r"[\w.]+", key):
                raise ValueError(f"{origin}: a key is a name, as in 'u' or 'u.xmin'")
            formula = (" ".join(value.split()) if isinstance(value, str)
                       else repr(_inputs.number(value, origin)))
            # Quotes keep % and ; from starting a comment, and a value from joining the next line.
            if '"' in formula:
                raise ValueError(f"{origin}: a formula cannot hold quotes")
            self._add(f'{key} = "{formula}"', origin)

    def _add(self, line: str, origin: str) -> None:
        self._lines.append(line)
        self.origins[len(self._lines)] = origin

    def add_walls(self, walls: Mapping[str, Any]) -> None:
        for key in walls:
            if str(key).partition(".")[0].lower() not in map(str.lower, self.names):
                raise ValueError(f"boundary has the key {key!r}: name a field or one of its walls, "
                                 f"as in '{self.names[0]}' or '{self.names[0]}.xmin'")
        self.add_section("boundary", "boundary", walls)

    def add_constants(self, constants: Mapping[str, str | Array], shape: Sequence[int]) -> None:
        formulas = {name: value for name, value in constants.items() if isinstance(value, str)}
        for name in formulas:
            if any(re.match(rf"\s*{re.escape(name)}\s*[=:]", line) for line in self._lines):
                raise ValueError(f"constants[{name!r}] is a formula, and the text defines it too")
        if formulas:
            self.add_section("constants", "constants", formulas)
        for name, value in constants.items():
            if not isinstance(name, str):
                raise TypeError(f"constants has the key {name!r}: it must be a name")
            if isinstance(value, str):
                continue
            if value.ndim:
                values = on_grid(value, shape, f"constants[{name!r}]").T.astype(np.float64)
                self._constants.append((name, 0.0, values.tobytes()))
            else:
                self._constants.append((name, float(value), None))

    def add_seed(self, seed: int) -> None:
        self._add("[random]", "seed")
        self._add(f"seed = {operator.index(seed)}", "seed")

    def equation(self) -> Equation:
        return Equation(self.names, (), (), b"", b"", False, False, text="\n".join(self._lines),
                        constants=tuple(self._constants))


def on_grid(values: Array, shape: Sequence[int], name: str) -> Array:
    """A number, or an array with all the grid's axes, of which some may have one element."""
    if values.ndim and (values.ndim != len(shape) or any(
            own not in (1, points) for own, points in zip(values.shape, shape))):
        raise ValueError(f"{name} has shape {values.shape}, but the grid has {tuple(shape)}, in "
                         "the order x, y, z")
    return np.broadcast_to(values, shape)
