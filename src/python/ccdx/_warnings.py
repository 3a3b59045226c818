"""Warnings that point at the caller's line."""
import sys
import warnings
from types import FrameType


class ResolutionWarning(UserWarning):
    """The grid, the step or the data will make the results inaccurate."""


ResolutionWarning.__module__ = "ccdx"


def warn(message: str, category: type[Warning] = ResolutionWarning) -> None:
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_if_still_double(precision: str, single: bool) -> None:
    if precision == "single" and not single:
        warn("a 1D run with a tolerance is implicit, and stays in double precision", UserWarning)
