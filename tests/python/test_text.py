"""Equations as text."""
import copy
import locale
import pickle

import ccdx
import numpy as np
import pytest
from numpy.testing import assert_allclose

PAIR = """u_t = D*laplace(u) + u*(1 - u)
          v_t = laplace(v)/2 + u - v"""
WALLS = {"u": "neumann", "v.xmin": 1, "v": "neumann"}


def pair(**options):
    return ccdx.Solver(PAIR, {"u": "exp(-x^2 - y^2/2)", "v": "1/(1 + x^2)"}, box=[(0, 6), (0, 5)],
                       points=(150, 131), constants={"D": 0.1}, boundary=WALLS, **options)


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize("wall", [1, "1 + sin(9t)/9"])
def test_the_bits_of_the_command_on_any_threads(wall, precision, tmp_path, monkeypatch):
    monkeypatch.setitem(WALLS, "v.xmin", wall)
    (tmp_path / "case.ini").write_text(
        f"[grid]\npoints = 150, 131\nx = 0, 6\ny = 0, 5\n[constants]\nD = 1\n[equation]\n{PAIR}\n"
        "[initial]\nu = exp(-x^2 - y^2/2)\nv = 1/(1 + x^2)\n[output]\ntimes = 0.01, 0.02, 0.05\n"
        "[boundary]\n" + "".join(f"{key} = {value}\n" for key, value in WALLS.items()))
    stored = ccdx.run(tmp_path / "case.ini", {"D": 0.1}, precision=precision)
    for threads in [1, 3]:
        frames = pair(threads=threads, precision=precision).advance([0, 0.01, 0.02, 0.05])
        assert all(np.array_equal(frames[name], stored[name].transpose("t", "x", "y"))
                   for name in "uv")


def test_a_measured_conductivity():
    x, y = np.linspace(0, 1, 41)[:, None], np.linspace(0, 2, 33)
    k = (1 + x) * np.ones_like(y)
    solver = ccdx.Solver("T_t = (k*T_x)_x + (k*T_y)_y", {"T": x * np.ones_like(y)},
                         [(0, 1), (0, 2)], constants={"k": k}, closure="robust",
                         boundary={"T": "neumann", "T.xmin": 0, "T.xmax": 1})
    k[:] = np.nan
    assert abs(solver.advance(2)["T"] - np.log2(1 + x)).max() < 1e-6


def test_an_array_that_jumps_warns_only_under_a_derivative():
    arguments = dict(fields={"u": 0}, box=(0, 1), constants={"k": 1.0 + (np.arange(41) > 20)})
    ccdx.Solver("u_t = k*u_xx", **arguments)
    with pytest.warns(ccdx.ResolutionWarning, match="changes within a cell near x = 0.5"):
        ccdx.Solver("u_t = (k*u_x)_x", **arguments)


def test_starts_of_every_kind_in_any_order():
    x = np.linspace(0, 1, 9)**2 / 4 + np.linspace(0, 1, 9)
    solver = ccdx.Solver("a_t = 0\nb_t = 0\nc_t = w", {"c": "g/max(g) + t", "b": x, "a": 3}, [x],
                         constants={"g": "2x", "w": 1}, outflow=True, t=5)
    assert list(solver.fields) == ["a", "b", "c"]
    assert_allclose(list(solver.advance(6).values()), [3 + 0 * x, x, x / 1.25 + 6])


def test_a_callable_may_give_the_walls():
    solver = ccdx.Solver("u_t = u_xx", {"u": "x^2"}, (0, 1), points=21, neumann="xmax",
                         boundary=lambda t, x: np.where(x > 0, 2, 2 * t))
    assert_allclose(solver.advance(0.5)["u"], solver.coordinates[0]**2 + 1)


def test_noise_depends_on_the_seed_the_field_and_the_point():
    def draw(**options):
        return ccdx.Solver("u_t = 0\nv_t = 0", {"u": "noise()", "v": "noise()"}, [(0, 1)] * 2,
                           points=200, outflow=True, **options).fields

    u, v = draw(threads=1).values()
    assert np.array_equal(u, draw(threads=3, seed=0)["u"]) and (u != draw(seed=1)["u"]).all()
    assert abs(u.mean()) < 0.02 and abs(u.std() - 1) < 0.02 and abs((u**4).mean() - 3) < 0.2
    others = [v, u.T - np.diag(u.diagonal()), np.roll(u, 1, 0), np.roll(u, 1, 1)]
    assert all(abs((u * other).mean()) < 0.02 for other in others)


@pytest.mark.parametrize("changes, kind, words", [
    ({"rates": "u_t = u_xx\nv_t = 2 +* u"}, ValueError, "^line 2: an operator"),
    ({"rates": "u_t = D*u_xx\nv_t = F"}, ValueError, "^line 2: unknown name 'F'"),
    ({"rates": "u_tt = u_xx"}, ValueError, "^line 1: .*make the first derivative a field"),
    ({"fields": {"u": "sin(", "v": 0}}, ValueError, r"^fields\['u'\]: .*'\(' without"),
    ({"fields": {"u": "x; 2", "v": 0}}, ValueError, r"^fields\['u'\]: .*unexpected character"),
    ({"fields": {"u": "log(x)", "v": 0}}, ValueError, "initial value of u is -inf at x = 0"),
    ({"fields": {"u": 0}}, ValueError, "those of u, v"),
    ({"boundary": {"u": 0}}, ValueError, "^boundary: .*needs v or v.xmin"),
    ({"boundary": {"u": 0, "v": "1\n[constants]\nq = 1"}}, ValueError, r"^boundary\['v'\]"),
    ({"boundary": {"w": 0}}, ValueError, "the key 'w'"),
    ({"neumann": True}, ValueError, "give one"), ({"points": None}, ValueError, "give points"),
    ({"constants": {"D": np.ones(8)}}, ValueError, r"constants\['D'\] has shape \(8,\)"),
    ({"constants": {"D": np.full(9, np.inf)}}, ValueError, "D is inf at x = 0"),
    ({"constants": {"D": 1, "sin": 2}}, ValueError, "'sin' is taken"),
    ({"rates": lambda u, v: (u, v)}, TypeError, "needs the equations as text")])
def test_mistakes_name_their_place(changes, kind, words):
    arguments = dict(rates=PAIR, fields={"u": 0, "v": 0}, box=(0, 1), points=9,
                     constants={"D": 1}, boundary=WALLS)
    with pytest.raises(kind, match=words):
        ccdx.Solver(**{**arguments, **changes})


def test_doubts_are_told_once():
    with pytest.warns(UserWarning, match="no formula uses k") as told:
        solver = ccdx.Solver("u_t = -u", {"u": 1}, (0, 1), points=9, periodic=True,
                             constants={"k": 1})
        copy.deepcopy(solver).advance(1)
    assert len(told) == 1


def test_a_locale_with_a_decimal_comma():
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("it needs that locale")
    try:
        solver = ccdx.Solver("u_t = 0.5*a", {"u": "0.25"}, (0, 1), points=9, periodic=True,
                             constants={"a": 1.5})
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert_allclose(solver.advance(1)["u"], 1)


def test_a_stimulus_and_a_pickle():
    def stimulate(solver):
        fields = solver.fields
        fields["u"] += 0.1 * np.cos(np.pi * solver.coordinates[0] / 6)[:, None]
        solver.fields = {"u": fields["u"]}
        assert solver.t == 0.02 and np.array_equal(solver.fields["v"], fields["v"])
        assert np.array_equal(solver.fields["u"], fields["u"])
        return solver

    first = pair()
    first.advance(0.02)
    second = pickle.loads(pickle.dumps(first))
    third = pickle.loads(pickle.dumps(stimulate(first)))
    results = [each.advance(0.05)["u"] for each in [first, stimulate(second), third]]
    assert np.array_equal(results[0], results[1]) and np.array_equal(results[0], results[2])
    assert first.stages == second.stages == third.stages
    with pytest.raises(ValueError, match="must be finite"):
        first.fields = {"v": np.nan}
    assert np.array_equal(first.fields["u"], results[0])


def test_a_change_to_the_copy_is_not_lost_in_silence():
    solver = pair()
    solver.fields["u"][:9] = 1
    with pytest.warns(UserWarning, match="assign solver.fields"):
        solver.advance(0)


def test_times_and_progress(capsys):
    solver = ccdx.Solver("u_t = -u", {"u": 1}, (0, 1), points=9, periodic=True, progress=True)
    assert_allclose(solver.advance([0, 1, 2])["u"][:, 4], np.exp([0, -1, -2]), rtol=1e-5)
    assert "\r[" + "#" * 24 + "] 100%  t = 2 " in capsys.readouterr().err
    assert solver.advance([], progress=False)["u"].shape == (0, 9) and not capsys.readouterr().err
    with pytest.raises(ValueError, match="rise from 2"):
        solver.advance([3, 2.5])
    burgers = ccdx.Burgers(np.zeros(9), (0, 1), 1, periodic=True)
    burgers.fields = [np.ones(9)]
    assert_allclose(burgers.advance([1, 2]), np.ones((1, 2, 9)))


@pytest.mark.parametrize("text, constants", [
    ("u_t = Re", {"Re": 2, "nu": 3}), ("u_t = Nu", {"Nu": 2, "nu": 0.5}),
    ("nu = 3\nu_t = Re + 10*nu", {"Re": 2}), ("nu = 3\nu_t = Nu*nu", {"Nu": 2})])
def test_constants_that_would_be_one_are_refused(text, constants):
    with pytest.raises(ValueError, match="one constant"):
        ccdx.Solver(text, {"u": 0}, (0, 1), points=8, periodic=True, constants=constants)


def test_a_coefficient_that_jumps_at_the_seam_warns_once_the_solution_is_there():
    with pytest.warns(ccdx.ResolutionWarning, match="coefficient that is not periodic"):
        ccdx.Solver("u_t = ((1 + x/9)*u_x)_x", {"u": "1 + sin(2pi*x)"}, (0, 1), points=64,
                    periodic=True).advance(0.01)
    # A density that stays far from it relaxes to a Gaussian, with no warning.
    solver = ccdx.Solver("u_t = (x*u)_x + u_xx", {"u": "exp(-x^2)"}, (-10, 10), points=128,
                         periodic=True)
    x = np.linspace(-10, 10, 128, endpoint=False)
    assert_allclose(solver.advance(9)["u"], np.exp(-x**2 / 2) / np.sqrt(2), atol=1e-5)


def test_the_steepness_of_an_array_is_not_that_of_its_rounding():
    x = np.linspace(0, 1, 65)
    start = {"u": "sin(pi*x)"}
    for k in [np.sin(x)**2 + np.cos(x)**2, (1 + 1e-5 * x).astype(np.float32)]:
        u = ccdx.Solver("u_t = (k*u_x)_x", start, (0, 1), constants={"k": k}).advance(0.01)["u"]
        assert_allclose(u, np.sin(np.pi * x) * np.exp(-0.01 * np.pi**2), atol=1e-5)
    with pytest.warns(ccdx.ResolutionWarning, match="tanh"):
        with pytest.raises(ccdx.BlowUpError, match="coefficient that the grid does not resolve"):
            ccdx.Solver("u_t = (k*u_x)_x", {"u": "x"}, (0, 1), boundary={"u": "x"},
                        constants={"k": np.where(x > 0.503, 10.0, 1)}).advance(1)


def test_a_start_from_noise_is_judged_by_its_end():
    def run(width):
        return ccdx.Solver(f"u_t = {width}^2*u_xx + u - u^3", {"u": "0.1*noise()"}, (0, 1),
                           points=256, periodic=True).advance([0.001, 8])["u"]
    assert abs(run(0.02)[-1]).max() > 0.9
    with pytest.warns(ccdx.ResolutionWarning, match="too coarse"):
        run(0.001)


def test_mistaken_arguments_say_what_is_wanted():
    grid = {"box": (0, 1), "points": 8}
    with pytest.raises(ValueError, match="';' starts a comment"):
        ccdx.Solver("u_t = v; v_t = -u", {"u": 1, "v": 0}, **grid)
    with pytest.raises(TypeError, match="or a dictionary"):
        ccdx.Solver("u_t = u_xx", {"u": 1}, boundary="neumann", **grid)
    with pytest.raises(TypeError, match="or text"):
        ccdx.Solver({"u": "laplace(u)"}, {"u": 1}, **grid)
    with pytest.raises(ValueError, match="at 'ｎｅｕｍａｎ'$"):
        ccdx.Solver("u_t = ｎｅｕｍａｎｎ", {"u": 1}, **grid)
    with pytest.warns(UserWarning, match="setting constants changes nothing"):
        ccdx.Solver("u_t = u_xx", {"u": 1}, **grid).constants = {"D": 1}
