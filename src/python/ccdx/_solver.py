"""The solver of your own equations."""
from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from . import _inputs
from ._equation import Rates, describe_equation
from ._inputs import Array, Closure
from ._problem import Precision, Shocks, Walls, describe
from ._sampling import Field
from ._stepper import Stepper


class Solver(Stepper):
    """Solves q_t = rates(...) for 1 to 8 fields, in 1D, 2D or 3D.

    `fields` maps each name to its start, indexed [x, y, z]. The parameters of `rates` say what it
    needs: a field u, its derivatives u_x, u_xx and so on, laplace_u, the coordinates x, y, z, and
    t. It gets flat arrays of some points, in no order, and must work point by point. It returns the
    rate of each field, as a tuple or a dictionary, and so does `boundary` its values.

        Solver(lambda u, u_xx: u_xx + u * (1 - u), {"u": start}, (0, 50))

    Without `dt`, the tolerance is 1e-6 by default, or 1e-5 in single precision. The other arguments
    are those of `Burgers`.
    """

    def __init__(self, rates: Rates, fields: Mapping[str, ArrayLike],
                 box: ArrayLike | Sequence[ArrayLike], *, periodic: bool | Sequence[bool] = False,
                 boundary: Field | None = None, closure: Closure = "standard", t: float = 0.0,
                 dt: float | None = None, tolerance: float | None = None, neumann: Walls = False,
                 outflow: Walls = False, shocks: Shocks = "none",
                 precision: Precision = "double") -> None:
        if not isinstance(fields, Mapping):
            raise TypeError("fields must be a dictionary, as in {'u': start}")
        values = [_inputs.real(value, f"field {name}") for name, value in fields.items()]
        shapes = {value.shape for value in values}
        if len(shapes) != 1 or not 1 <= values[0].ndim <= 3:
            raise ValueError(f"the fields have shapes {sorted(shapes)}: give all one shape, of 1, "
                             "2 or 3 axes")
        equation = describe_equation(rates, list(fields), values[0].ndim)
        self._rates = rates
        super().__init__(describe(values[0].shape, box, 0, periodic, closure, dt, tolerance,
                                  neumann, outflow, shocks, precision, equation),
                         values, t, boundary, None, 1)

    @property
    def fields(self) -> dict[str, Array]:
        """A copy of each field."""
        return dict(zip(self._problem.names, self._copies()))

    def advance(self, t: float) -> dict[str, Array]:
        """Step to exactly `t`, and return the fields. Errors and warnings are as for `Burgers`."""
        self._advance(t)
        return self.fields
