"""ccdx.Solver."""
import pickle

import ccdx
import numpy as np
import pytest

X = np.linspace(-20, 40, 121)


def front(t, x):
    return 0.5 - np.tanh((x - 2.5 * t) / 4) / 2


def fisher(u, u_x, u_xx):
    return u_xx - u * u_x + u * (1 - u)


def fisher_solver(**options):
    return ccdx.Solver(fisher, {"u": front(0, X)}, (-20, 40), boundary=front, closure="robust",
                       **options)


@pytest.mark.parametrize("options, bound", [
    ({"tolerance": 1e-8}, 1.7e-8), ({}, 1e-5), ({"dt": 0.01}, 1e-7),
    ({"precision": "single"}, 2e-5)])
def test_burgers_fisher(options, bound):
    assert abs(fisher_solver(**options).advance(5)["u"] - front(5, X)).max() < bound


def test_each_parameter_gets_what_it_names():
    x, y, z = np.meshgrid(np.linspace(0, 1, 7), np.linspace(1, 3, 8), np.linspace(0, 2, 9),
                          indexing="ij")

    def rates(a_x, a_y, a_zz, laplace_a, z, t, scale=3):
        return {"e": scale * z + t, "a": 0, "b": a_x - a_y, "c": a_zz, "d": laplace_a}

    start = {"a": x**2 + 2 * y**3 + 4 * z**2, **dict.fromkeys("bcde", 0 * x)}
    end = ccdx.Solver(rates, start, [(0, 1), (1, 3), (0, 2)], outflow=True, dt=1e-3).advance(2e-3)
    expected = {"b": 2 * x - 6 * y**2, "c": 8, "d": 10 + 12 * y, "e": 3 * z + 1e-3}
    assert list(end) == list("abcde")
    assert all(abs(end[name] / 2e-3 - rate).max() < 1e-9 for name, rate in expected.items())


def test_walls_go_by_the_names_of_the_fields():
    x = np.linspace(0, 1, 33)
    solver = ccdx.Solver(lambda a_xx, b_xx: (a_xx, 2 * b_xx), {"a": x**2, "b": x**2}, (0, 1),
                         neumann="b.xmax", boundary=lambda t, x: {
                             "a": x**2 + 2 * t, "b": np.where(x > 0.5, 2, 4 * t)})
    end = solver.advance(0.1)
    assert abs(end["a"] - x**2 - 0.2).max() < 1e-9 and abs(end["b"] - x**2 - 0.4).max() < 1e-9


def test_a_pickle_goes_on_with_the_same_bits():
    solver = fisher_solver()
    solver.advance(1)
    copy = pickle.loads(pickle.dumps(solver))
    assert np.array_equal(copy.advance(2)["u"], solver.advance(2)["u"])


def test_an_exception_comes_out_and_the_run_can_go_on():
    last = [0.5]

    def decay(u, t):
        if t > last[0]:
            raise KeyError("stop")
        return -u

    solver = ccdx.Solver(decay, {"u": np.ones(8)}, (0, 1), periodic=True)
    with pytest.raises(KeyError, match="stop"):
        solver.advance(1)
    last[0] = 2
    assert solver.advance(1)["u"] == pytest.approx(np.exp(-1), rel=1e-5)


@pytest.mark.parametrize("rates, names, words", [
    (lambda u_xxx: 0, "u", "third and mixed"), (lambda v: 0, "u", "it may take t, x, u, u_x"),
    (lambda u: u, "uv", "a value for each of u, v"), (lambda u: None, "u", "a value for each"),
    (lambda u_xx: -u_xx, "u", "negative"), (lambda: 0, "x", "no coordinate"),
    (lambda: 0, "abcdefghi", "9 fields"), (lambda u: u * np.nan, "u", "not finite")])
def test_refusals(rates, names, words):
    with pytest.raises(ValueError, match=words):
        ccdx.Solver(rates, dict.fromkeys(names, np.ones(9)), (0, 1), periodic=True).advance(1)


@pytest.mark.parametrize("points", [64, 128, 4096])
def test_a_function_that_needs_the_whole_grid_is_refused(points):
    start = np.sin(2 * np.pi * np.arange(points) / points)
    for rates in [lambda u: (2 + start) * u, lambda u: u.max() - u, lambda u: np.roll(u, 1)]:
        with pytest.raises(ValueError, match="point by point"):
            ccdx.Solver(rates, {"u": start + 1}, (0, 1), periodic=True).advance(1)
