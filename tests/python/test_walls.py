"""Closures, Neumann and outflow walls, and stretched axes."""
import warnings

import ccdx
import numpy as np
import pytest
from pytest import approx

coarse = pytest.mark.filterwarnings("ignore::ccdx.ResolutionWarning")


def wave(t, x):
    return 0.6 - 0.4 * np.tanh(2 * (x - 0.6 * t - 0.1))


def slope(t, x):
    return -0.8 / np.cosh(2 * (x - 0.6 * t - 0.1))**2


def wave_error(x, steps, boundary=wave, **options):
    solver = ccdx.Burgers(wave(0, x), x, 0.1, boundary=boundary, dt=steps and 0.5 / steps,
                          **options)
    return abs(solver.advance(0.5)[0] - wave(0.5, x)).max()


# From an independent dense program, whose rounding over 16,384 steps is some 5e-13.
@pytest.mark.parametrize("closure, errors", [
    ("standard", [2.531e-6, 1.144e-7, 3.728e-9, 1.161e-10]),
    ("robust", [3.871e-6, 4.864e-8, 6.608e-10, 9.97e-12]),
    ("sixth", [6.831e-7, 8.162e-9, 5.44e-11]),
])
def test_the_table_of_closures(closure, errors):
    found = [wave_error(np.linspace(0, 1, m + 1), m * m, closure=closure)
             for m in [16, 32, 64, 128][:len(errors)]]
    assert found == approx(errors, rel=2e-3, abs=6e-13)


def radius(closure, points, peclet):
    """Of one automatic step of u_t + u_x = nu u_xx, with h = 1."""
    first, second = ccdx.derivatives(np.eye(points), 1, 0, closure=closure)
    z = 0.9 / (9.6 / peclet / 2.5127 + 2.126 / 1.732) * (second / peclet - first)
    step = np.eye(points) + z + z @ z / 2 + z @ z @ z / 6
    return abs(np.linalg.eigvals(step[1:-1, 1:-1])).max()


def test_the_spectrum_of_the_robust_closure():
    assert max(radius("robust", n, p) for n in (33, 65, 129) for p in (0.1, 3, 12, 50, 200)) < 1
    assert max(radius("robust", n, p) for n in range(6, 33) for p in (0.1, 3, 12, 30)) < 1
    assert radius("sixth", 65, 30) > 1


def with_slope_on_the_left(t, x):
    return -slope(t, x) if x[0] == 0 else wave(t, x)


def test_the_table_of_neumann_walls():
    found = [wave_error(np.linspace(0, 1, m + 1), m * m // 2, with_slope_on_the_left,
                        closure="sixth", neumann="xmin") for m in (16, 32, 64)]
    assert found == approx([6.810e-7, 1.362e-8, 3.065e-10], rel=2e-3)


@pytest.mark.parametrize("closure", ["standard", "robust", "sixth"])
@pytest.mark.parametrize("tolerance", [None, 1e-10])
def test_slopes_on_a_stretched_line(closure, tolerance):
    x = np.sinh(1.5 * np.linspace(0, 1, 97)) / np.sinh(1.5)
    assert wave_error(x, None, lambda t, x: (2 * x - 1) * slope(t, x), closure=closure,
                      neumann=True, tolerance=tolerance) < (2e-7 if closure == "standard" else 2e-8)


def front_error(rank, intervals, closure, stretch):
    """A front that runs obliquely. Slopes and values meet in every way along the edges."""
    direction = np.array([0.8, 0.6] if rank == 2 else [2 / 3, 1 / 3, -2 / 3])
    slopes = [{"u.xmin", "v.xmin", "v.ymax", "u.xmax"}, {"w.xmax", "w.zmin", "u.zmin"}][rank - 2]

    def boundary(t, *at):
        axis = [x.size for x in at].index(1)
        side = int(at[axis].item())
        along = sum(d * x for d, x in zip(direction, at))
        return [direction[c] * ((2 * side - 1) * direction[axis] * slope(t, along)
                                if f"{'uvw'[c]}.{'xyz'[axis]}{['min', 'max'][side]}" in slopes
                                else wave(t, along)) for c in range(rank)]

    s = np.linspace(0, 1, intervals + 1)
    axes = [s + stretch * (axis - 0.7) * s * (1 - s) for axis in range(rank)]
    along = sum(d * x for d, x in zip(direction, np.ix_(*axes)))
    solver = ccdx.Burgers([d * wave(0, along) for d in direction], axes, 0.1, boundary=boundary,
                          neumann=slopes, closure=closure, dt=0.5 / intervals**2)
    return abs(np.array(solver.advance(0.1)) - [d * wave(0.1, along) for d in direction]).max()


@pytest.mark.parametrize("rank, intervals", [(2, 40), (3, 24)])
@pytest.mark.parametrize("closure, order", [("standard", 5), ("robust", 6), ("sixth", 6)])
@pytest.mark.parametrize("stretch", [0, 0.03])
def test_the_order_where_slopes_meet_values(rank, intervals, closure, order, stretch):
    """The order shows once a wall's error has diffused over some cells, and the spacing changes
    little within a wall's rows."""
    errors = [front_error(rank, m, closure, stretch) for m in (intervals, 2 * intervals)]
    assert np.log2(errors[0] / errors[1]) > order - 0.25 and errors[1] < 1e-8


@coarse
@pytest.mark.parametrize("closure, fewest", [("standard", 5), ("robust", 6), ("sixth", 7)])
def test_the_automatic_step_is_stable_at_neumann_walls(closure, fewest):
    for points in [fewest, fewest + 1, 20, 90]:
        noise = 1e-3 * np.random.default_rng(points).random(points)
        solver = ccdx.Burgers(noise, (0, points - 1), 1, neumann=True, closure=closure)
        assert np.ptp(solver.advance(300)[0]) < 3e-4


def test_inflow_through_a_neumann_wall_warns():
    with pytest.warns(ccdx.ResolutionWarning, match="enters through the Neumann wall xmax"):
        ccdx.Burgers(-np.ones(11), (0, 1), 0.01, neumann="xmax")
    ccdx.Burgers(np.ones(11), (0, 1), 0.01, neumann="xmax")


@pytest.mark.parametrize("points, steepest", [(129, -151.962), (257, -152.0047)])
def test_what_stretching_buys(points, steepest):
    x = np.sinh(4 * np.linspace(-1, 1, points)) / np.sinh(4)
    (u,) = ccdx.Burgers(-np.sin(np.pi * x), x, 0.01 / np.pi).advance(1.6037 / np.pi)
    assert ccdx.gradient(u, x)[points // 2] == approx(steepest, abs=6e-4)


@pytest.mark.parametrize("closure, order", [("standard", 4), ("robust", 5), ("sixth", 6)])
def test_an_outflow_wall_keeps_the_order_of_its_closure(closure, order):
    """Without viscosity, the wall's u' alone sets the error."""
    def exact(t, x):
        start = x
        for _ in range(60):
            start = x - t * (1 + 0.2 * np.sin(2 * start))
        return 1 + 0.2 * np.sin(2 * start)

    def error(m):
        x = np.linspace(0, 1, m + 1)
        solver = ccdx.Burgers(exact(0, x), x, 0, boundary=exact, outflow="xmax", closure=closure,
                              tolerance=1e-12)
        return abs(solver.advance(0.05)[0] - exact(0.05, x))[m // 2:].max()

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*sixth closure")
        assert np.log2(error(16) / error(32)) > order - 0.1


@pytest.mark.parametrize("rank", [1, 2, 3])
@pytest.mark.parametrize("options", [{}, {"tolerance": 1e-7}, {"shocks": "capture"},
                                     {"precision": "single"}, {"closure": "standard"}])
def test_a_wave_leaves_through_outflow_walls(rank, options):
    def exact(t, *at):
        s = sum(at) / rank**0.5
        return [(1 - 0.1 * np.tanh(2.5 * (s - t - 0.3))) / rank**0.5] * rank

    s = np.linspace(0, 1, [65, 41, 25][rank - 1])
    axes = [s + 0.1 * (axis + 1) * s * (1 - s) for axis in range(rank)]
    walls = ["xmax", "ymax", "zmax"][:rank]
    solver = ccdx.Burgers(exact(0, *np.ix_(*axes)), axes, 0.02, boundary=exact, outflow=walls,
                          **{"closure": "robust", **options})
    assert abs(np.array(solver.advance(1.5)) - exact(1.5, *np.ix_(*axes))).max() < 2e-4


def test_inflow_through_an_outflow_wall_warns():
    with pytest.warns(ccdx.ResolutionWarning, match="enters through the outflow wall xmin"):
        ccdx.Burgers(np.ones(11), (0, 1), 0.01, outflow=True)


def test_one_cause_does_not_hide_another_of_its_kind():
    with pytest.warns(ccdx.ResolutionWarning) as caught:
        ccdx.Burgers(np.ones(11), (0, 1), 0.001, neumann="xmin", closure="sixth")
    assert ["sixth" in str(each.message) for each in caught] == [True, False]


def test_bad_walls_and_axes():
    u, x = np.zeros(33), np.linspace(0, 1, 33)
    for box, options, words in [
        (x**2, {}, "too roughly .* near x = 0 "), (x + 0.1 * abs(x - 0.5), {}, "near x = 0.5"),
        (np.r_[x[:9], x[8:-1]], {}, "monotonic"), (x[::-1], {}, "rising"),
        (x, {"periodic": True}, "periodic"), ((0, 1), {"neumann": "ymin"}, "no such wall"),
        ((0, 1), {"neumann": "left"}, "name walls"), ((0, 1), {"shocks": True}, "shocks is True"),
        ((0, 1), {"neumann": True, "outflow": "xmax"}, "u.xmax is both"),
        ((0, 1), {"periodic": True, "outflow": "xmax"}, "outflow has 'xmax'"),
    ]:
        with pytest.raises(ValueError, match=words):
            ccdx.Burgers(u, box, 0.1, **options)
