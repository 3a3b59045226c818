"""Sixth-order combined compact differences, and solvers built on them."""
from . import _core
from ._burgers import Burgers
from ._core import BlowUpError
from ._derivatives import derivative, derivatives, gradient, laplacian
from ._plan import Plan
from ._solve import solve
from ._solver import Solver
from ._warnings import ResolutionWarning

__all__ = ["BlowUpError", "Burgers", "Plan", "ResolutionWarning", "Solver", "derivative",
           "derivatives", "gradient", "laplacian", "solve"]
__version__: str = _core.version
