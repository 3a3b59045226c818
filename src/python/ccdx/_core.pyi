from collections.abc import Callable
from typing import TypedDict

from ._inputs import Array
from ._problem import Problem
from ._sampling import Sampler

version: str
most_lanes: int
most_fields: int
warning_of_capture: int
warning_of_text: int


class BlowUpError(ArithmeticError):
    ...


class State(TypedDict):
    t: float
    steps: int
    stages: int
    next_dt: float
    peak_size: float
    peak_range: float
    single: bool
    warnings: list[tuple[int, str]]


def create_context(threads: int, /) -> object: ...
def count_threads(context: object, automatic: bool, /) -> int: ...
def create_plan(context: object, options: object, /) -> object: ...
def execute(plan: object, u: Array, du: Array | None, d2u: Array | None, /) -> str | None: ...
def fields_of_text(text: str, /) -> tuple[str, ...]: ...


def create_solvers(context: object, problems: tuple[Problem, ...], in_batch: bool,
                   /) -> tuple[object, ...]: ...


def set_fields(solver: object, fields: Array, t: float, steps: int, /) -> None: ...
def get_field(solver: object, component: int, values: Array, /) -> None: ...
def get_state(solver: object, /) -> State: ...
def get_coordinates(solver: object, axis: int, points: int, /) -> bytes: ...


def advance(solver: object, t_end: float, t_last: float, sampler: Sampler,
            show: Callable[[float], None] | None, /) -> None: ...


def advance_batch(solvers: tuple[object, ...], samplers: tuple[Sampler, ...], times: Array,
                  results: Array, should_stop: Callable[[], bool], /) -> list[str]: ...
