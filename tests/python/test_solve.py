"""Many samples at once."""
import os
import pickle
import signal
import threading

import ccdx
import numpy as np
import pytest

X = np.arange(128) / 128
SAMPLES = np.array([(0.2 + k / 40) * np.sin(2 * np.pi * X + k) for k in range(19)])
NU = np.linspace(0.02, 0.1, 19)


@pytest.mark.parametrize("tolerance", [None, 1e-8])
def test_each_sample_is_its_own_run(tolerance):
    result = ccdx.solve(SAMPLES, (0, 1), NU, [0, 0.1, 0.25], periodic=True, tolerance=tolerance)
    assert result.shape == (19, 3, 128) and np.array_equal(result[:, 0], SAMPLES)
    for k in (0, 9, 18):
        solver = ccdx.Burgers(SAMPLES[k], (0, 1), NU[k], periodic=True, tolerance=tolerance)
        solver.advance(0.1)
        assert abs(solver.advance(0.25)[0] - result[k, 2]).max() < 1e-13
    again = ccdx.solve(SAMPLES[:4:-1], (0, 1), NU[:4:-1], [0.1, 0.25], True, tolerance, threads=5)
    assert np.array_equal(again, result[:4:-1, 1:])


def test_x_is_the_last_axis():
    x, y = np.ix_(X[::4], 3 * X[::8])
    fields = [np.sin(2 * np.pi * x) + 0 * y, 0.1 * np.cos(2 * np.pi * (x + y / 3))]
    result = ccdx.solve([[field.T for field in fields]] * 3, [(0, 1), (0, 3)], 0.2, 0.1, True)
    expected = ccdx.Burgers(fields, [(0, 1), (0, 3)], 0.2, periodic=True).advance(0.1)
    assert result.shape == (3, 1, 2, 16, 32) and np.array_equal(result[2, 0, 1].T, expected[1])


def test_flagged_samples_are_named_and_do_not_stop_the_rest():
    with pytest.warns(ccdx.ResolutionWarning) as caught:
        result = ccdx.solve(SAMPLES[:3], (0, 1), [0.02, 0, 8e-4], [0.1, 1, 9], periodic=True)
    assert "blew up, and are NaN from then on (1)" in str(caught[0].message)
    assert "unresolved (2)" in str(caught[1].message)
    assert np.isnan(result).any(axis=2).tolist() == [[False] * 3, [False, True, True], [False] * 3]


def test_ctrl_c():
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ccdx.solve(SAMPLES, (0, 1), 0.1, [1e6], periodic=True)


@pytest.mark.parametrize("change, words", [
    ({"samples": X}, "shape"), ({"nu": NU[1:]}, "give one number, or 19"),
    ({"nu": -NU}, "sample 0"), ({"times": [2, 1]}, "rise"), ({"tolerance": 2}, "tolerance is 2"),
    ({"samples": np.where(SAMPLES > 0.6, np.nan, SAMPLES)}, "not finite for sample 17"),
])
def test_bad_input(change, words):
    with pytest.raises(ValueError, match=words):
        ccdx.solve(**{"samples": SAMPLES, "box": (0, 1), "nu": 0.1, "times": [1], **change})


def test_single_precision_is_asked_for_by_name():
    double = ccdx.solve(SAMPLES.astype(np.float32), (0, 1), NU, 0.1, True)
    single = ccdx.solve(SAMPLES, (0, 1), NU, 0.1, True, precision="single")
    assert (double != double.astype(np.float32)).any()
    assert single.dtype == np.float64 and (single == single.astype(np.float32)).all()
    assert abs(single - double).max() < 5e-6
    solver = ccdx.Burgers(SAMPLES[3], (0, 1), NU[3], periodic=True, precision="single")
    solver.advance(0.05)
    twin = pickle.loads(pickle.dumps(solver))
    assert np.array_equal(twin.advance(0.1), solver.advance(0.1))
    assert 1e-9 < abs(solver.fields[0] - double[3, 0]).max() < 5e-6
    with pytest.raises(ValueError, match="'double' or 'single'"):
        ccdx.solve(SAMPLES, (0, 1), NU, 0.1, True, precision=np.float32)


def test_implicit_runs_say_that_they_stay_in_double():
    with pytest.warns(UserWarning, match="stays in double"):
        ccdx.solve(SAMPLES, (0, 1), NU, 0.1, True, 1e-8, precision="single")
    with pytest.warns(UserWarning, match="stays in double"):
        ccdx.Burgers(SAMPLES[0], (0, 1), 0.1, periodic=True, tolerance=1e-8, precision="single")


@pytest.mark.parametrize("tolerance", [None, 1e-8])
def test_walls_and_forcing_for_each_sample(tolerance):
    x, sizes = np.linspace(0, 1, 33), np.linspace(0.2, 1, 11)
    walls = [lambda t, x, a=a: a * t * x for a in sizes]
    forces = [lambda t, x, a=a: a * x + (a * t)**2 * x for a in sizes]
    result = ccdx.solve(np.zeros((11, 33)), (0, 1), 0.1, [0.2, 0.5], tolerance=tolerance,
                        boundary=walls, forcing=forces, threads=2)
    assert abs(result[:, 1] - 0.5 * np.outer(sizes, x)).max() < 1e-7
    shared = ccdx.solve(np.zeros((2, 33)), (0, 1), 0.1, [0.2, 0.5], tolerance=tolerance,
                        boundary=walls[3], forcing=forces[3])
    assert np.array_equal(shared, result[[3, 3]])
    with pytest.raises(ZeroDivisionError):
        ccdx.solve(SAMPLES, (0, 1), NU, 0.1, True, tolerance, forcing=lambda t, x: 1 / (t < 0.05))
    with pytest.raises(ValueError, match="a list of 19"):
        ccdx.solve(SAMPLES, (0, 1), NU, 0.1, True, forcing=forces)
