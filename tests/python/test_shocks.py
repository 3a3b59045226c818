"""Shock capturing."""
import warnings

import ccdx
import numpy as np
import pytest
from pytest import approx

pytestmark = pytest.mark.filterwarnings("ignore:.*fronts have the grid's thickness")


def jump(x, left, right, end, **options):
    """As a share of the jump."""
    solver = ccdx.Burgers(np.where(x < 0, left, right), x, 0, shocks="capture",
                          boundary=lambda t, x: np.where(x < 0, left, right), **options)
    return (solver.advance(end)[0] - right) / (left - right)


@pytest.mark.parametrize("left, right", [(1, 0), (1, -1), (2, 1), (0.5, -1.5)])
@pytest.mark.parametrize("stretch", [0, 0.3])
def test_a_jump_moves_at_its_speed(left, right, stretch):
    s = np.linspace(-2, 2, 400)
    x = s + stretch * s * (1 - s * s / 4)
    share = jump(x, left, right, 1)
    integral = (share[1:] + share[:-1]) / 2 @ np.diff(x)
    assert integral - 2 == approx((left + right) / 2, abs=0.002)
    assert -0.01 < share.min() and share.max() < 1.01
    assert ((share > 0.05) & (share < 0.95)).sum() <= 4 + (stretch > 0)


def test_a_jump_stays_in_its_range_from_the_start():
    x = np.linspace(-2, 2, 200)
    assert max(abs(jump(x, 1, right, end) - 0.5).max()
               for right in (0, -1, 0.5) for end in (0.002, 0.005, 0.01, 0.02, 0.04)) < 0.51


def test_a_standing_shock_leaves_its_plateau_alone():
    x = np.linspace(-1, 1, 200)
    share = jump(x, 1, -1, 3)
    assert 2 * abs(share[x < -0.3] - 1).max() < 1.5e-6 and share.max() < 1 + 1.5 * 4e-4


def test_a_shock_leaves_through_an_outflow_wall():
    assert abs(jump(np.linspace(-1, 1, 200), 1, 0.5, 4, outflow="xmax") - 1).max() < 1e-9


@pytest.mark.parametrize("rank", [2, 3])
@pytest.mark.parametrize("stretch", [0, 0.2])
def test_an_oblique_shock_between_neumann_walls(rank, stretch):
    axes = [s + stretch * s * (1 - s * s)
            for s in (np.linspace(-1, 1, points) for points in [80, 30, 16][:rank])]
    at = np.ix_(*axes)
    fields = [np.where(at[0] + 0.2 * sum(at[1:]) < 0, 1.0, -1.0)] + [0 * sum(at)] * (rank - 1)
    solver = ccdx.Burgers(fields, axes, 1e-3, shocks="capture",
                          neumann=["ymin", "ymax", "zmin", "zmax"][:2 * rank - 2],
                          boundary=lambda t, x, *_: [-x if x.size == 1 else 0] + [0] * (rank - 1))
    u = solver.advance(2)[0]
    assert abs(u).max() < 1.02 and abs(u[:3] - 1).max() < 2e-3


def cole_hopf(x, t, nu, potential):
    y = np.arange(-40, 56, 0.002)
    action = (potential(y) + (x[:, None] - y)**2 / (2 * t)) / (2 * nu)
    weights = np.exp(action.min(axis=1, keepdims=True) - action)
    return (weights * (x[:, None] - y) / t).sum(axis=1) / weights.sum(axis=1)


def test_a_front_that_is_nearly_resolved_is_no_worse_for_it():
    x, k = np.arange(200) * 0.08, np.pi / 8
    exact = cole_hopf(x, 3, 0.1, lambda y: 0.4 * y - 2 / k * np.cos(k * y + 0.3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        u = ccdx.solve([0.4 + 2 * np.sin(k * x + 0.3)], (0, 16), 0.1, 3, True, shocks="capture")
    assert abs(u[0, 0] - exact).max() < 1.5 * 4.3e-4 * abs(exact).max()


def test_breaking_waves():
    x, y, times = np.arange(200) / 200, np.arange(-2, 3, 1e-4), [0.2, 0.3, 0.4, 0.5, 0.6]
    start = 0.3 + np.sin(2 * np.pi * x) + np.sin(6 * np.pi * x + 1) / 2
    potential = 0.3 * y - (np.cos(2 * np.pi * y) + np.cos(6 * np.pi * y + 1) / 6) / (2 * np.pi)
    exact = [(x - y[(potential + (x[:, None] - y)**2 / (2 * t)).argmin(axis=1)]) / t for t in times]
    with pytest.warns(ccdx.ResolutionWarning, match="1 of 1 samples have captured fronts") as said:
        u = ccdx.solve([start], (0, 1), 0, times, True, shocks="capture")
    assert abs(u[0] - exact).mean() < 1.5 * 6.6e-3 and len(said) == 1


def test_a_resolved_run_keeps_its_order_and_is_quiet():
    def wave(t, x):
        return 3 - 0.1 * np.tanh(5 * (x - 3 * t - 0.4))

    def error(m):
        x = np.linspace(0, 1, m + 1)
        solver = ccdx.Burgers(wave(0, x), x, 0.01, boundary=wave, closure="robust", dt=0.02 / m**2,
                              shocks="capture")
        return abs(solver.advance(0.02)[0] - wave(0.02, x))[m // 4:-m // 4].max()

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert np.log2(error(32) / error(64)) > 5.8


@pytest.mark.parametrize("points, endpoint, words", [(8, False, "the smoothing acts there too"),
                                                     (64, True, "both ends")])
def test_capturing_hides_no_other_warning(points, endpoint, words):
    u = 5 + np.sin(np.linspace(0, 2 * np.pi, points, endpoint=endpoint))
    with pytest.warns(ccdx.ResolutionWarning, match=words):
        ccdx.Burgers(u, (0, 1), 1e-3, periodic=True, shocks="capture").advance(0.1)


def test_a_blow_up_suggests_capturing():
    u = np.sin(2 * np.pi * np.arange(1024) / 1024 + 0.003)
    with pytest.warns(ccdx.ResolutionWarning, match=r"Peclet number 3\.07.*capture shocks"):
        ccdx.solve([u], (0, 1), 0.001 / np.pi, 0.5, True)
