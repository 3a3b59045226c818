"""Arrays with gaps or labels, and higher derivatives."""
import pickle
from collections import deque
from fractions import Fraction

import ccdx
import cftime
import dask.array
import netCDF4
import numpy as np
import pandas
import pytest
import xarray
from numpy.testing import assert_allclose

X, Y = np.linspace(0, 1, 21), np.linspace(0, 2, 21)
SQUARE = xarray.DataArray(3 * X + Y[:, None]**2, dims=("y", "x"), coords={"x": X, "y": Y},
                          name="f", attrs={"units": "K"})
ALONG_Y = 2 * Y[:, None] + 0 * X


@pytest.mark.parametrize("dtype", ["f8", "f4", "i4", "c16"])
def test_land_spoils_no_sea_cell(dtype):
    land = abs(np.arange(200) - 100) <= 1
    u = np.ma.array(np.where(land, 1e9, 285 + 5 * np.arange(200)).astype(dtype), mask=land)
    for slope in [ccdx.gradient(u), ccdx.derivatives(u, 1)[0], ccdx.derivative(u, 1),
                  ccdx.Plan(200, np.arange(200))(u)[0]]:
        assert np.array_equal(slope.mask, land) and abs(slope - 5).max() < 1e-10
    assert u.data[100] == 1e9


def test_nan_is_a_gap_only_on_request():
    u = np.where(np.arange(21) == 9, np.nan, X**2)
    assert np.isnan(ccdx.gradient(u, X)).all()
    assert_allclose(ccdx.gradient(u, X, skipna=True), 2 * X + 0 * u, atol=1e-12)
    assert_allclose(ccdx.gradient(np.array([complex(1, v) for v in u]), X, skipna=True).real, 0 * u)
    plan = pickle.loads(pickle.dumps(ccdx.Plan(21, X, skipna=True)))
    assert_allclose(plan(u)[1], 2 + 0 * u)
    masked = np.ma.array(u, mask=np.arange(21) == 14)
    assert not np.isfinite(ccdx.gradient(masked, X)[:14]).any()
    assert_allclose(ccdx.gradient(masked, X)[15:], 2 * X[15:])
    assert list(np.flatnonzero(ccdx.gradient(masked, X, skipna=True).mask)) == [9, 14]


@pytest.mark.parametrize("periodic", [False, True])
def test_a_lone_point_comes_back_masked(periodic):
    mask = np.random.default_rng(1).random((30, 40)) < 0.4
    u = np.ma.array(np.random.default_rng(2).random(mask.shape), mask=mask)
    out = np.ma.zeros(mask.shape), None
    results = [*ccdx.gradient(u, periodic=periodic), ccdx.laplacian(u, periodic=periodic),
               *ccdx.derivatives(u, 1, 0, periodic, out=out), out[0],
               ccdx.derivative(u, 1, 3, periodic=periodic)]
    for result in results:
        assert np.array_equal(result.mask, np.isnan(result.data)) and result.mask.sum() > mask.sum()


def test_a_run_crosses_the_seam():
    x = np.arange(120) * np.pi / 60
    u = np.where(abs(x - 3) < 0.3, np.nan, np.sin(x + 1))
    for order in 1, 2, 3, 4:
        assert_allclose(ccdx.derivative(u, x, order, periodic=True, skipna=True),
                        np.sin(x + 1 + order * np.pi / 2) + 0 * u, atol=1e-5)


def test_a_coordinate_chooses_its_axis():
    for slope in [ccdx.derivatives(SQUARE, SQUARE.y)[0], ccdx.gradient(SQUARE, SQUARE.y),
                  ccdx.derivative(SQUARE, SQUARE.y), ccdx.gradient(SQUARE)[0],
                  ccdx.gradient(SQUARE, SQUARE.x, SQUARE.y)[1], ccdx.derivatives(SQUARE, axis=0)[0],
                  ccdx.derivatives(SQUARE, SQUARE.y, 0)[0], ccdx.gradient(SQUARE, Y, X)[0]]:
        assert type(slope) is np.ndarray
        assert_allclose(slope, ALONG_Y, atol=1e-12)
    assert_allclose(ccdx.laplacian(SQUARE), 2)


def test_a_call_by_name_keeps_the_labels():
    deep = SQUARE.assign_coords(depth=("y", -Y))
    for slope in [ccdx.derivatives(SQUARE, axis="y")[0], ccdx.derivative(SQUARE, "y"),
                  ccdx.gradient(SQUARE, SQUARE.y, axis="y"), ccdx.gradient(SQUARE, "x", "y")[1],
                  ccdx.gradient(SQUARE, axis=["y", "x"])[0], ccdx.gradient(SQUARE, 0.1, axis="y"),
                  -ccdx.derivative(deep, "depth").drop_vars("depth")]:
        xarray.testing.assert_allclose(slope, SQUARE.copy(data=ALONG_Y), atol=1e-12)
        assert slope.attrs == {} and SQUARE.attrs == {"units": "K"}
    assert ccdx.laplacian(SQUARE, axis=("x", "y")).dims == ("y", "x")


@pytest.mark.parametrize("call, words", [
    (lambda: ccdx.derivatives(SQUARE, SQUARE.y, -1), "run along 'y', but the axis is 'x'"),
    (lambda: ccdx.gradient(SQUARE, SQUARE.y, axis="x"), "run along 'y', but the axis is 'x'"),
    (lambda: ccdx.Plan(SQUARE.shape, SQUARE.y)(SQUARE), "run along 'y', but the axis is 'x'"),
    (lambda: ccdx.gradient(SQUARE, "x", "x"), "each once"),
    (lambda: ccdx.derivative(SQUARE, axis="z"), "those of u are"),
    (lambda: ccdx.derivative(SQUARE, "z"), "no coordinate 'z'"),
    (lambda: ccdx.derivative(X, 1, axis="x"), "no names"),
    (lambda: ccdx.derivative(SQUARE.drop_vars("x"), axis="x"), "give a spacing"),
    (lambda: ccdx.derivatives(SQUARE.values, Y[:, None] * (1 + X), axis=0), "divide the first"),
    (lambda: ccdx.gradient(SQUARE.isel(y=3), "y"), "only one value of 'y'"),
    (lambda: ccdx.derivative(X[:6], 1), "needs 7, or 5 with"),
    (lambda: ccdx.derivative(X, 1, 5), "order is 5")])
def test_what_disagrees_is_refused(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_bare_coordinates_of_another_axis_warn():
    with pytest.warns(UserWarning, match="those of 'y', but the axis is 'x'"):
        ccdx.derivatives(SQUARE, Y)


def test_the_manuals_line_for_dask():
    f = SQUARE.chunk(x=5, y=5)
    dfdy = xarray.apply_ufunc(ccdx.derivative, f.chunk(y=-1), kwargs={"spacing": f.y.values},
                              input_core_dims=[["y"]], output_core_dims=[["y"]],
                              dask="parallelized", output_dtypes=[float])
    assert dfdy.chunks
    assert_allclose(dfdy.transpose("y", "x"), ALONG_Y, atol=1e-12)


def wave_error(x, order, given=None, wavenumber=3):
    found = ccdx.derivative(np.sin(wavenumber * x + 0.4), x if given is None else given, order)
    return abs(found / wavenumber**order - np.sin(wavenumber * x + 0.4 + order * np.pi / 2)).max()


# The errors of findiff 0.16.1 with acc=4, for orders 1 to 4.
@pytest.mark.parametrize("points, bounds", [
    (41, [6.3e-6, 1.4e-5, 6.1e-5, 8.8e-5]), (81, [3.9e-7, 7.4e-7, 3.8e-6, 4.4e-6]),
    (161, [2.4e-8, 4.2e-8, 2.4e-7, 6.2e-7])])
def test_every_order_is_as_accurate_as_findiff(points, bounds):
    x = np.linspace(0, 1, points)
    for order, bound in enumerate(bounds, 1):
        assert wave_error(x, order) < bound and wave_error(x[::-1], order) < bound


@pytest.mark.parametrize("order, expected", [(1, 6), (2, 5), (3, 6), (4, 5)])
@pytest.mark.parametrize("stretch", [0, 0.3])
def test_the_orders_of_accuracy(order, expected, stretch):
    coarse, fine = (wave_error(s + stretch * s**2, order, wavenumber=10)
                    for s in [np.linspace(0, 1, 81), np.linspace(0, 1, 161)])
    assert np.log2(coarse / fine) > expected - 0.4


def test_rounded_coordinates_cost_a_fourth_derivative_nothing():
    x = np.linspace(0, 1, 70)
    assert wave_error(x, 4, x.round(5)) < 1e-6


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_higher_derivatives_of_polynomials_between_random_gaps(axis):
    generator = np.random.default_rng(axis)
    x = np.cumsum(generator.uniform(0.5, 1, 70)) / 50
    u = np.where(generator.random((4, 3, 70)) < 0.05, np.nan, (1 + 2j) * x**5)
    fourth = np.moveaxis(ccdx.derivative(np.moveaxis(u, 2, axis), x, 4, axis, skipna=True), axis, 2)
    for line, found in zip(u.reshape(-1, 70), fourth.reshape(-1, 70)):
        for run in np.ma.clump_unmasked(np.ma.masked_invalid(line)):
            assert np.isnan(found[run]).all() == (run.stop - run.start < 5)
            if run.stop - run.start > 5:
                assert_allclose(found[run], (120 + 240j) * x[run], atol=1e-3)


def test_a_derivative_that_is_mostly_rounding_warns():
    with pytest.warns(ccdx.ResolutionWarning, match="rounding of u in float64"):
        assert wave_error(np.linspace(0, 1, 5000), 4) > 0.1
    assert abs(ccdx.derivative(X**3, X, 4)).max() < 1e-7


@pytest.mark.parametrize("closure, first, second", [
    ("standard", 8, 24), ("robust", 8, 26), ("sixth", 18, 75)])
def test_the_manuals_figures_for_noise(closure, first, second):
    matrices = ccdx.derivatives(np.eye(60), 1, axis=0, closure=closure)
    at_end = [np.linalg.norm(matrix[0]) for matrix in matrices]
    assert at_end == pytest.approx([first, second], 0.04)
    u = np.sin(np.arange(60))
    assert_allclose(matrices[1] @ u, ccdx.derivatives(u, 1, closure=closure)[1], atol=1e-12)
    assert abs(matrices[1] - matrices[1].T).max() > 1


def test_a_mask_survives_dask_and_does_not_outlive_its_array():
    holed = np.ma.masked_equal([1.0, 2, 3, -9, 5, 6, 7, 8], -9)
    slope = ccdx.derivative(dask.array.from_array(holed), 1)
    assert slope.count() == 7 and abs(slope - 1).max() < 1e-14
    out = np.ma.zeros(8), np.ma.zeros(8)
    assert ccdx.derivatives(holed, 1, out=out)[0].count() == 7
    assert ccdx.derivatives(np.arange(8.0), 1, out=out)[0].count() == 8


@pytest.mark.parametrize("z", [[0, .5152, 1.0522, 1.5545, 2.0646, 2.6071, 3.1381, 3.5608],
                               [1.5816, 1.9821, 2.4082, 2.9049, 3.4439, 3.9708, 4.4545]])
def test_a_few_irregular_points_are_no_smooth_map(z):
    assert_allclose(ccdx.derivatives(np.square(z), z)[1], 2)


@pytest.mark.parametrize("dtype", ["f2", ">f4", "f4"])
def test_rounding_is_that_of_the_input(dtype):
    with pytest.warns(ccdx.ResolutionWarning, match=np.dtype(dtype).name):
        ccdx.derivative(np.sin(np.arange(41) * 0.075).astype(dtype), 0.025, 4)


def test_floats_on_times_in_nanoseconds():
    months = np.arange("2020-01", "2021-07", dtype="M8[M]").astype("M8[ns]")
    u, day = ((months - months[0]) / np.timedelta64(1, "D")).astype("f4"), 864e11
    for slope in [ccdx.gradient(u, months), ccdx.derivatives(u, months)[0]]:
        assert_allclose(slope, 1 / day)
    assert_allclose(ccdx.derivative(np.arange(9, dtype="f4")**4, day, 4), 24 / day**4)


@pytest.fixture
def variable():
    with netCDF4.Dataset("masked.nc", "w", diskless=True) as file:
        file.createDimension("x", 14)
        u = file.createVariable("u", "f8", "x", fill_value=-999.0)
        u[:] = np.ma.array(np.arange(14.0)**2, mask=np.arange(14) == 6)
        yield u


def test_whatever_converts_to_a_masked_array_keeps_its_mask(variable):
    x = np.arange(14.0)
    lazy = xarray.DataArray(x).copy(data=dask.array.from_array(variable[:], asarray=False))
    for u in [variable, lazy]:
        for result, expected in [(ccdx.gradient(u), 2 * x), (ccdx.derivatives(u, 1)[0], 2 * x),
                                 (ccdx.laplacian(u), 2), (ccdx.derivative(u, 1, 3), 0),
                                 (ccdx.Plan(14, 1)(u)[1], 2)]:
            result = np.ma.masked_invalid(result)
            assert np.array_equal(result.mask, x == 6) and abs(result - expected).max() < 1e-9
    for call in [lambda: ccdx.Burgers(variable, (0, 1), 1), lambda: ccdx.gradient(x, variable),
                 lambda: ccdx.Solver(lambda u: u, {"u": variable}, (0, 1)),
                 lambda: ccdx.solve([variable], (0, 1), 1, [0]),
                 lambda: ccdx.gradient(deque([variable] * 2), axis=1)]:
        with pytest.raises(ValueError, match="masked elements"):
            call()


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "julian"])
def test_a_model_calendar_counts_in_seconds(calendar):
    months = [cftime.datetime(2000 + k // 12, 1 + k % 12, 1, calendar=calendar) for k in range(24)]
    f = xarray.DataArray([(t - months[0]).total_seconds() for t in months], {"time": months})
    for slope in [ccdx.gradient(f), ccdx.gradient(f, axis="time"), ccdx.derivative(f, "time"),
                  ccdx.gradient(f.values.astype("f4"), months)]:
        assert_allclose(slope, 1, rtol=1e-4)


@pytest.mark.parametrize("coordinates, words", [
    (pandas.period_range("2000", periods=9, freq="M"), "Period.*to_timestamp"),
    (pandas.interval_range(0, 9), "Interval"), (list("123456789"), "dtype <U1"),
    (np.array(list("123456789"), dtype=object), "type str")])
def test_coordinates_that_are_no_numbers_are_refused_by_name(coordinates, words):
    f = xarray.DataArray(np.arange(9.0), {"when": coordinates})
    with pytest.raises(TypeError, match="'when'.*" + words):
        ccdx.gradient(f)
    assert_allclose(ccdx.gradient(f, 0.5), 2)


def test_dates_with_a_time_zone_are_refused():
    dates = pandas.date_range("2000", periods=9, tz="UTC", name="when")
    for given in [dates, dates.astype(object)]:
        with pytest.raises(TypeError, match="'when'.*time zone"):
            ccdx.gradient(np.arange(9.0), given)


def test_other_coordinates_are_used_or_pointed_out():
    halves = np.array([Fraction(k, 2) for k in range(9)])
    assert_allclose(ccdx.gradient(xarray.DataArray(np.arange(9.0), {"x": halves})), 2)
    with pytest.warns(UserWarning, match="name the coordinate 'depth'"):
        ccdx.gradient(xarray.DataArray(np.arange(9.0), {"depth": ("k", np.arange(9) / 2)}, "k"))


@pytest.mark.parametrize("skipna", [False, True])
def test_out_leaves_the_mask_that_it_shares_with_the_input(skipna):
    u = np.ma.array(np.arange(12.0), mask=np.isin(np.arange(12), [4, 6]))
    out = [np.ma.array(np.empty(12), mask=u.mask) for _ in range(2)]
    du, _ = ccdx.derivatives(u, 1, out=out, skipna=skipna)
    assert du is out[0] and np.flatnonzero(du.mask).tolist() == [4, 5, 6]
    assert np.flatnonzero(u.mask).tolist() == [4, 6]


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex128])
@pytest.mark.parametrize("masked", [False, True])
def test_sums_of_derivatives_in_place(dtype, masked):
    generator = np.random.default_rng(0)
    flow = generator.standard_normal((3, 13, 21, 35)).astype(dtype)
    flow = flow * (1 + 2j) if dtype is np.complex128 else flow
    if masked:
        flow = np.ma.masked_where(generator.random(flow.shape) < 0.02, flow)
    spacings = 0.5, np.cumsum(1 + generator.random(21)), -2
    options = {"periodic": (True, False, False), "closure": "robust"}

    def along(u, order, axis, out=None):
        return ccdx.derivative(u, spacings[axis], order, axis, axis == 0, "robust", out=out)

    for function, given, expected in [
            (ccdx.divergence, flow, sum(along(flow[axis], 1, axis) for axis in range(3))),
            (ccdx.laplacian, flow[0], sum(along(flow[0], 2, axis) for axis in range(3)))]:
        out = flow[0].copy()
        assert function(given, *spacings, out=out, **options) is out
        for found in out, function(given, *spacings, **options):
            assert np.array_equal(np.ma.filled(found, 7), np.ma.filled(expected, 7))
        if not masked:  # else the input has been copied
            with pytest.raises(ValueError, match="overlap"):
                function(given, *spacings, out=flow[0])
    for order in 1, 2, 3, 4:
        out = flow[1].copy()
        assert along(flow[0], order, 2, out) is out
        assert np.array_equal(np.ma.filled(out, 7), np.ma.filled(along(flow[0], order, 2), 7))


def test_the_divergence_of_a_gradient_and_what_it_refuses():
    x, y = np.linspace(0, 1, 41), np.linspace(0, 2, 61)
    u = np.sin(x[:, None] + 2 * y)
    slopes = ccdx.gradient(u, x, y, closure="sixth")
    assert abs(ccdx.divergence(slopes, x, y, closure="sixth") + 5 * u).max() < 1e-4
    labelled = xarray.DataArray(slopes[1], {"x": x, "y": y}, ("x", "y"))
    assert np.array_equal(ccdx.divergence([slopes[0], labelled]), ccdx.divergence(slopes, x, y))
    with pytest.raises(TypeError, match="give the values"):
        ccdx.laplacian(u, out=labelled)
    assert ccdx.divergence([u.astype(np.float32), u]).dtype == np.float64
    with pytest.raises(ValueError, match="3 components for 2 axes"):
        ccdx.divergence([u, u, u])
    with pytest.raises(ValueError, match="one shape"):
        ccdx.divergence([u, u.T])
