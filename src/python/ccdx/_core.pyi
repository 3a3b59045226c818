from collections.abc import Callable

from ._inputs import Array

version: str


class BlowUpError(ArithmeticError):
    ...


def create_context(threads: int, /) -> object: ...


def create_plan(context: object, rank: int, shape: tuple[int, ...], in_strides: tuple[int, ...],
                out_strides: tuple[int, ...], axis: int, spacing: float, coordinates: bytes,
                periodic: bool, closure: int, single: bool, /) -> object: ...


def execute(plan: object, u: Array, du: Array | None, d2u: Array | None, /) -> None: ...


def create_solver(context: object, dimensions: int,
                  axes: tuple[tuple[int, float, float, bool], ...], nu: float, dt: float,
                  closure: int, has_boundary: bool, has_forcing: bool, /) -> object: ...


def set_fields(solver: object, fields: Array, t: float, /) -> None: ...
def get_field(solver: object, component: int, values: Array, /) -> None: ...
def get_state(solver: object, /) -> tuple[float, int]: ...
def get_coordinates(solver: object, axis: int, points: int, /) -> bytes: ...


def advance(solver: object, t_end: float,
            sample: Callable[[int, float, tuple[int, ...], tuple[int, ...]], Array], /) -> None: ...
