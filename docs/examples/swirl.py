"""A rotating flow, u = (t x - y) / (1 + t^2) and v = (x + t y) / (1 + t^2), and its vorticity."""
import ccdx
import numpy as np


def swirl(t, x, y):
    return (t * x - y) / (1 + t**2), (x + t * y) / (1 + t**2)


x, y = np.linspace(0, 1, 33), np.linspace(0, 2, 41)
start = swirl(0, *np.meshgrid(x, y, indexing="ij"))
solver = ccdx.Burgers(start, box=[(0, 1), (0, 2)], nu=0.05, boundary=swirl)
u, v = solver.advance(1.0)

dv_dx, _ = ccdx.derivatives(v, x, axis=0)
vorticity = dv_dx - ccdx.gradient(u, y, axis=1)
error = abs(vorticity - 1).max()  # it is 2 / (1 + t^2)
print(f"{solver.steps} steps, largest error {error:.1e}")
assert error < 1e-6
