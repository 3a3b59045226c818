"""The Burgers solver."""
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _inputs
from ._inputs import Array, Closure
from ._problem import Precision, Shocks, Walls, describe
from ._sampling import Field
from ._stepper import Stepper


class Burgers(Stepper):
    """Solves q_t + U.grad q = nu laplace q + f for each component q of U, in 1D, 2D or 3D.

    `fields` holds the components u, v, w, each indexed [x, y, z]; in 1D it may be just u. `box`
    holds (lower, upper) for each axis, or else the coordinates of a smoothly stretched one. A
    periodic axis leaves out its upper end.

    `boundary` and `forcing` are called as f(t, x, y, z), with one coordinate array for each axis,
    shaped to broadcast: of one wall, or of the whole grid. They return one value or array for each
    component. None means zero. On the walls that `neumann` names, as in "xmax" or ["u.xmin",
    "v.ymax"], `boundary` gives the outward derivative. Those that `outflow` names take no data.

    `dt` is the longest step, and None chooses a stable one at every step. A `tolerance` controls
    the error in time, with large steps. `shocks="capture"` smooths fronts that are
    thinner than the grid. `precision="single"` steps in floats, twice as fast. The fields and the
    callables stay in float64.

    A solver pickles if its callables do, and a copy goes on with the same bits.
    """

    def __init__(self, fields: ArrayLike | Sequence[ArrayLike],
                 box: ArrayLike | Sequence[ArrayLike], nu: float, *,
                 periodic: bool | Sequence[bool] = False, boundary: Field | None = None,
                 forcing: Field | None = None, closure: Closure = "standard", t: float = 0.0,
                 dt: float | None = None, tolerance: float | None = None,
                 neumann: Walls = False, outflow: Walls = False, shocks: Shocks = "none",
                 precision: Precision = "double", threads: int | None = None) -> None:
        values = _components(fields)
        problem = describe(values[0].shape, box, _inputs.number(nu, "nu"), periodic, closure, dt,
                           tolerance, neumann, outflow, shocks, precision)
        super().__init__(problem, values, t, boundary, forcing, threads)

    @property
    def fields(self) -> tuple[Array, ...]:
        """A copy of each component. Assign to it to replace them in the middle of a run."""
        return self._copies()

    @fields.setter
    def fields(self, fields: Sequence[ArrayLike]) -> None:
        values = _components(fields)
        if values[0].shape != self._problem.shape:
            raise ValueError(f"the fields have shape {values[0].shape}, but the grid has "
                             f"{self._problem.shape}")
        self._replace(values)

    def advance(self, t: ArrayLike, *, progress: bool = False) -> tuple[Array, ...]:
        """Step to exactly `t`, and return the fields. For a list of times, each has time first.

        After an exception, from a callable, Ctrl-C or a blow-up, the solver holds its last whole
        step and can go on. Signs of a wrong result come as `ResolutionWarning`, each one once.
        """
        return self._advance(t, progress)


def _components(fields: ArrayLike | Sequence[ArrayLike]) -> list[Array]:
    given: Any = _inputs.real(fields, "a field") if hasattr(fields, "__array__") else fields
    components = [given] if len(given) == 0 or np.ndim(given[0]) == 0 else list(given)
    arrays = [_inputs.real(component, "a field") for component in components]
    shapes = [array.shape for array in arrays]
    if len(arrays) > 3 or shapes != [shapes[0]] * len(shapes[0]):
        raise ValueError(f"got {len(shapes)} fields of shapes {shapes[:4]}: give one for each of "
                         "1, 2 or 3 axes, all of one shape")
    return arrays
