"""Sixth-order combined compact differences, and solvers built on them."""
from . import _core
from ._burgers import Burgers
from ._command import run
from ._core import BlowUpError
from ._derivatives import derivative, derivatives, divergence, gradient, laplacian
from ._plan import Plan
from ._results import open as open  # noqa: F401
from ._solve import solve
from ._solver import Solver
from ._warnings import ResolutionWarning

# Without `open`, which would hide Python's own from those who import *.
__all__ = ["BlowUpError", "Burgers", "Plan", "ResolutionWarning", "Solver", "derivative",
           "derivatives", "divergence", "gradient", "laplacian", "run", "solve"]
__version__: str = _core.version
