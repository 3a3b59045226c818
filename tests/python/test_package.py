"""Runs against an installed wheel: see tests/embedding."""
import concurrent.futures
import fractions
import multiprocessing
import os
import signal
import threading
import tracemalloc

import ccdx
import numpy as np
import pytest
from numpy.testing import assert_allclose

RANDOM = np.random.default_rng(11).standard_normal((18, 20, 22))
VIEWS = [lambda a: a, np.asfortranarray, lambda a: a.transpose(1, 2, 0), lambda a: a[::2, 1:, ::3],
         lambda a: a[::-1, :, ::-1], lambda a: np.broadcast_to(a[0], a.shape)]


def test_accuracy_on_even_stretched_and_periodic_axes():
    for x in [np.linspace(0, 2, 81), np.sinh(np.linspace(1.5, 0, 81))]:
        du, d2u = ccdx.derivatives(np.sin(x), x, closure="sixth")
        assert_allclose(du, np.cos(x), atol=1e-7)
        assert_allclose(d2u, -np.sin(x), atol=1e-5)
    for dtype, tolerance in [(np.float64, 1e-9), (np.float32, 1e-5)]:
        x = np.linspace(0, 2 * np.pi, 64, endpoint=False, dtype=dtype)
        assert_allclose(ccdx.derivatives(np.sin(x), x, periodic=True)[0], np.cos(x), atol=tolerance)


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_any_layout_gives_the_same_bits_without_a_copy(view, dtype):
    u = view(RANDOM.astype(dtype))
    for axis in range(-1, 2):
        expected = ccdx.derivatives(u.copy(), 0.5, axis)
        out = np.empty_like(u), np.empty_like(u)
        assert np.array_equal(ccdx.derivatives(u, 0.5, axis), expected)
        ccdx.derivatives(u, 0.5, axis, out=out)
        tracemalloc.start()
        du, d2u = ccdx.derivatives(u, 0.5, axis, out=out)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert du is out[0] and d2u is out[1] and du.dtype == dtype
        assert np.array_equal(out, expected) and peak < 4000 < u.size * 4


@pytest.mark.parametrize("u, slope", [
    (list(range(9)), 1), (np.arange(200, 100, -1, dtype=np.uint8), -1),
    (np.arange(10**8, 10**8 + 60, dtype=np.int32), 1), (np.arange(9, dtype=">f8"), 1),
    (np.arange(9, dtype=">f4"), 1), (np.arange(9, dtype=np.float16), 1), (np.ones(9, bool), 0),
    ([fractions.Fraction(k, 2) for k in range(9)], 0.5),
    (np.array([(0, k) for k in range(9)], dtype="i1,f8")["f1"], 1),
])
def test_other_numbers_become_float64(u, slope):
    du, d2u = ccdx.derivatives(u, 1)
    assert du.dtype == np.float64
    assert_allclose(du, slope, atol=1e-13)
    assert_allclose(d2u, 0, atol=1e-12)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128, ">c16", object])
def test_complex_data_keeps_its_imaginary_part(dtype):
    u = (np.arange(9) * (1 + 2j)).astype(dtype)
    assert_allclose(ccdx.derivatives(u, 1)[0], 1 + 2j, atol=1e-5)
    assert_allclose(ccdx.gradient(u), 1 + 2j, atol=1e-5)


U = np.zeros((6, 9))


@pytest.mark.parametrize("arguments, kind, words", [
    (([], 1), ValueError, "empty"), ((np.zeros((9, 0)), 1), ValueError, "axis 1 .* is empty"),
    ((3.0, 1), ValueError, "0 dimensions"), ((U[:, :4], 1), ValueError, "has 4.* at least 5"),
    ((U, 1, 0, False, "sixth"), ValueError, "at least 7"), ((U, 0), ValueError, "spacing .* is 0"),
    ((U, np.nan), ValueError, "nan"), ((U, np.inf), ValueError, "inf"),
    ((U, 1j), TypeError, "complex"), ((U, 1, 2), ValueError, "axis 2"),
    ((U, np.arange(6)), ValueError, "9 points"), ((U, np.ones(9)), ValueError, "monotonic"),
    ((U, 1, 1, "no"), ValueError, "periodic"), ((U, 1, 1, False, "fifth"), ValueError, "'fifth'"),
    ((["1"] * 9, 1), TypeError, "numbers"), (([None] * 9, 1), TypeError, "NoneType"),
    ((U, np.ma.masked_equal(np.arange(9), 3)), ValueError, "masked"),
    ((U, 1, 1, False, "standard", U), TypeError, "pair"),
    ((U, 1, 1, False, "standard", (U, None)), ValueError, "overlap"),
    ((U, 1, 1, False, "standard", (U[::-1], None)), ValueError, "overlap"),
    ((U, 1, 1, False, "standard", (U.T, None)), ValueError, "shape"),
    ((U, 1, 1, False, "standard", (U.astype("f4"), None)), TypeError, "float32"),
    ((U, 1, 1, False, "standard", (np.broadcast_to(0.0, U.shape), None)), ValueError, "read-only"),
])
def test_bad_input_names_its_cause(arguments, kind, words):
    with pytest.raises(kind, match=words):
        ccdx.derivatives(*arguments)


def test_gradient_and_laplacian():
    x, y = np.linspace(0, 1, 9), np.linspace(0, 2 * np.pi, 64, endpoint=False)
    u = x[:, None]**3 * np.sin(y)
    along_x, along_y = ccdx.gradient(u, x, y[1], periodic=(False, True))
    assert_allclose(along_x, 3 * x[:, None]**2 * np.sin(y), atol=1e-12)
    assert_allclose(along_y, x[:, None]**3 * np.cos(y), atol=1e-9)
    assert_allclose(ccdx.gradient(u, axis=0), along_x / 8, atol=1e-12)
    assert_allclose(ccdx.laplacian(u, x, y, periodic=[False, True]),
                    6 * x[:, None] * np.sin(y) - u, atol=1e-8)
    with pytest.raises(ValueError, match="3 spacings for 2 axes"):
        ccdx.gradient(u, 1, 1, 1)


def threaded_sum():
    return ccdx.Plan(RANDOM.shape, 1, threads=2)(RANDOM)[0].sum()


def test_one_plan_on_many_threads_and_after_a_fork():
    plan = ccdx.Plan(RANDOM.shape, 0.1, axis=1, threads=2)
    inputs = [RANDOM * k for k in range(64)]
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        results = list(pool.map(plan, inputs))
    assert all(np.array_equal(plan(u), result) for u, result in zip(inputs, results))
    expected = threaded_sum()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(threaded_sum).get(60) == expected


def drifting(t, x, y, z):
    return (t * x - y) / (1 + t**2), (x + t * y) / (1 + t**2), t + 0 * z


def drifting_solver(**options):
    grid = np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 3, 7), np.arange(5) / 5, indexing="ij")
    options = {"boundary": drifting, "forcing": lambda t, x, y, z: (0, 0, 1), **options}
    return grid, ccdx.Burgers(drifting(0.25, *grid), [(0, 1), (0, 3), (0, 1)], 0.05, t=0.25,
                              dt=0.002, periodic=(False, False, True), **options)


def test_the_solver_follows_a_forced_flow():
    grid, solver = drifting_solver()
    assert_allclose(solver.advance(0.75), drifting(0.75, *grid), atol=1e-8)
    assert (solver.t, solver.steps) == (0.75, 250)
    assert_allclose(solver.coordinates[2], grid[2][0, 0])


def test_an_exception_in_a_callable_comes_back_and_loses_nothing():
    problem = KeyError("mine")
    pending = [problem]

    def forcing(t, x, y, z):
        if t > 0.3 and pending:
            raise pending.pop()
        return 0, 0, 1

    _, solver = drifting_solver(forcing=forcing)
    with pytest.raises(KeyError) as caught:
        solver.advance(0.5)
    assert caught.value is problem and 0.25 < solver.t <= 0.3
    assert np.array_equal(solver.advance(0.5), drifting_solver()[1].advance(0.5))


@pytest.mark.parametrize("result, kind, words", [
    ((0, 0), ValueError, "3 components"), (None, ValueError, "3 components"),
    ((0, 1j, 0), TypeError, "complex"), ((0, np.nan, 0), ValueError, "value of v is nan"),
    ((0, np.zeros(4), 0), ValueError, "broadcast"),
])
def test_bad_results_of_a_callable(result, kind, words):
    with pytest.raises(kind, match=words):
        drifting_solver(boundary=lambda *_: result)[1].advance(1)


def test_a_callable_cannot_use_its_own_solver():
    _, solver = drifting_solver(forcing=lambda *_: solver.fields)
    with pytest.raises(RuntimeError, match="middle of a step"):
        solver.advance(1)


def test_ctrl_c_from_another_thread_interrupts_a_run():
    """The timer can fire only because the run releases the GIL."""
    solver = ccdx.Burgers(np.sin(np.linspace(0, np.pi, 999)), (0, 1), 0.1)
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.advance(1e6)
    assert solver.steps > 0 and np.isfinite(solver.advance(solver.t + 1e-4)).all()


def test_bad_solvers():
    with pytest.raises(ccdx.BlowUpError, match="stable limit"):
        with pytest.warns(ccdx.ResolutionWarning, match="stable limit"):
            ccdx.Burgers(np.sin(np.linspace(0, np.pi, 99)), (0, 1), 0.1, dt=0.1).advance(9)
    with pytest.raises(ValueError, match="one for each"):
        ccdx.Burgers([U], [(0, 1)] * 2, 0.1)
    with pytest.raises(ValueError, match="axis y has 4"):
        ccdx.Burgers([U[:, :4]] * 2, [(0, 1)] * 2, 0.1)
