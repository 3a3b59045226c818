"""Coordinates as people have them."""
import warnings

import ccdx
import numpy as np
import pytest
from numpy.testing import assert_allclose

PRESSURES = np.r_[100:250:25, 250:750:50, 750:1001:25]
DEPTHS = np.array([0, 10, 20, 30, 50, 75, 100, 150, 200, 300, 400, 600])
ROUNDINGS = [lambda x: x.round(5), lambda x: x.round(6), lambda x: x.astype("f4"),
             lambda x: x.astype("f4").astype("f8"), lambda x: np.char.mod("%g", x).astype(float),
             lambda x: np.char.mod("%.8f", x.astype("f4")).astype(float)]


def errors(x, given=None, **options):
    du, d2u = ccdx.derivatives(np.sin(2 * x), x if given is None else given, **options)
    return abs(du - 2 * np.cos(2 * x)).max(), abs(d2u + 4 * np.sin(2 * x)).max()


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_rounded_even_grid_is_even(rounding):
    for x in [np.linspace(0, np.pi, 1000), np.linspace(7.3, -2.1, 777)]:
        assert errors(x, rounding(x))[1] < 3e-5
    x = np.arange(128) * np.pi / 128
    assert max(errors(x, rounding(x), periodic=True)) < 3e-5


def test_six_decimals_cost_nothing():
    x = np.linspace(0, 2 * np.pi, 1000)
    assert abs(ccdx.derivatives(np.sin(x), x.round(6))[1] + np.sin(x)).max() < 1.3e-7


@pytest.mark.parametrize("x", [
    np.linspace(0, 1, 200) * (1 + 2e-4 * np.linspace(0, 1, 200)),
    np.array([0, 0.11, 0.2, 0.3, 0.4, 0.5]), np.r_[1:9, 10:20], np.r_[0:3653:365.25].round(),
    np.array([1, 2, 3.001, 4, 5, 6]), 1e8 + np.r_[0:3000:100, 3005:9000:100],
])
def test_a_true_stretch_is_honoured(x):
    assert_allclose(ccdx.gradient((x - x[0])**2.0, x), 2 * (x - x[0]), atol=1e-9 * np.ptp(x))


def test_a_rounded_stretched_grid_warns():
    x = np.sinh(np.linspace(0, 2, 500))
    with pytest.warns(ccdx.ResolutionWarning, match="look rounded") as caught:
        assert errors(x, x.round(5))[1] > 1e-2
    assert caught[0].filename == __file__
    assert errors(x, x.round(12))[1] < 1e-3


# From an independent dense program in double precision, whose own rounding shows where the
# spacing is below 0.003. There its figures are bounds.
@pytest.mark.parametrize("x, closure, expected", [
    (1 - np.cos(np.linspace(0, np.pi / 2, 65)), "standard", (4.73e-7, 8.76e-5)),
    (PRESSURES / 1000, "standard", (1.374e-6, 2.482e-4)),
    (PRESSURES / 1000, "sixth", (2.68e-9, 5.47e-7)),
    (DEPTHS / 600, "standard", (3.489e-3, 4.880e-2)),
])
def test_reference_errors_on_rough_grids(x, closure, expected):
    assert errors(x, closure=closure) == pytest.approx(expected, rel=0.01)


def test_chebyshev_points():
    x = np.cos(np.linspace(0, np.pi, 49))
    for closure, bound in [("standard", 1.44e-6), ("sixth", 6e-9)]:
        first, second = errors(x, closure=closure)
        assert first == pytest.approx(1.07e-9, rel=0.01) and second < bound


def test_the_sixth_closure_on_ocean_depths_is_right_but_noisy():
    with pytest.warns(ccdx.ResolutionWarning, match="noise"):
        assert errors(DEPTHS / 600, closure="sixth") == pytest.approx((6.55e-4, 1.298e-2), rel=0.01)


@pytest.mark.parametrize("closure, degree, fewest",
                         [("standard", 4, 5), ("robust", 5, 6), ("sixth", 6, 7)])
def test_polynomials_are_exact_on_any_grid(closure, degree, fewest):
    generator = np.random.default_rng(degree)
    for points in [fewest, fewest + 1, 12, 40, 5000]:
        x = np.cumsum(generator.uniform(0.3, 1, points))[::generator.choice([1, -1])]
        x = x / x.max() - 0.5
        coefficients = generator.standard_normal((degree + 1, 19))
        u, du, d2u = (np.polynomial.polynomial.polyval(x, np.polynomial.polynomial.polyder(
            coefficients, order)) for order in range(3))
        for found in [ccdx.derivatives(u, x, closure=closure),
                      [d.T for d in ccdx.derivatives(u.T.copy(), x, 0, closure=closure)]]:
            assert_allclose(found[0], du, atol=1e-13 * points**1.2 * 10)
            assert_allclose(found[1], d2u, atol=1e-12 * points**2.2 * 10)
        single = ccdx.gradient(u.astype("f4"), x, axis=1, closure=closure)
        assert single.dtype == "f4" and abs(single - du).max() < 1e-4 * points


def test_a_slight_jitter_is_no_smooth_map():
    x = np.linspace(0, 1, 100) + np.random.default_rng(1).uniform(0, 1e-4, 100)
    assert errors(x)[1] < 1e-4


def test_points_that_nearly_coincide_warn():
    with pytest.warns(ccdx.ResolutionWarning, match="abruptly near the coordinate 5"):
        ccdx.gradient(np.arange(11.0), np.r_[0:6, 5.001, 6:10])


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("points", [9, 65, 1001])
def test_a_repeated_end_warns(points, dtype):
    x = np.linspace(0, 2 * np.pi, points, dtype=dtype)
    for u in [np.sin(x), np.sin(x + 0.5) + 3, np.outer(np.arange(9), np.sin(x)).astype(dtype)]:
        with pytest.warns(ccdx.ResolutionWarning, match="drop the last point"):
            ccdx.derivatives(u, 0.1, periodic=True)
    with pytest.warns(ccdx.ResolutionWarning, match="drop the last point"):
        ccdx.Burgers(np.cos(np.linspace(0, 2 * np.pi, points)), (0, 1), 0.1, periodic=True)


def test_symmetry_about_the_seam_does_not():
    x = (np.arange(64) + 0.5) / 64
    noise = np.random.default_rng(2).random(32)
    for u in [np.cos(2 * np.pi * x), np.exp(-200 * (x - 0.5)**2), np.exp(-20 * (x - 0.5)**2), 0 * x,
              0 * x + 0.1, 1.0 * (abs(x - 0.5) < 0.2), np.r_[noise, noise[::-1]]]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            ccdx.derivatives(u, 0.1, periodic=True)
        assert caught == []


def test_dates():
    days = np.array(["2020-01", "2020-02", "2020-03", "2020-04", "2020-05", "2020-06"], "M8[D]")
    count = (days - days[0]).astype(float)
    assert_allclose(ccdx.gradient(count**2, days, edge_order=2), 2 * count, atol=1e-10)
    assert_allclose(ccdx.gradient(np.arange(9), np.timedelta64(2, "h")), 0.5)
    weeks = days[0] + 7 * np.arange(9)
    assert np.array_equal(ccdx.gradient(weeks), np.gradient(weeks))
    with pytest.raises(ValueError, match="edge_order is 3"):
        ccdx.gradient(count, edge_order=3)
