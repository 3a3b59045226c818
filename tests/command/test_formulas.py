"""Formulas as people paste them, and files that could be misread."""
import math

import h5py
import numpy as np
import pytest
from support import CASES, EXAMPLE, ccdx, edited, final, refusal, result, write

LINE = """\
[grid]
points = 9
x = -1, 1
[equation]
nu = 0.25
[time]
end = 0
[boundary]
u = 0
[initial]
"""


@pytest.mark.parametrize("text, expected", [
    ("u = 4x(2-x) + 2 pi x + 2e-1x", "4*x*(2-x) + 2*pi*x + 0.2*x"),
    ("u = sin(x)cos(x) + (x+1)(x-1) + 2πx", "sin(x)*cos(x) + (x+1)*(x-1) + 2*pi*x"),
    ("u = 2x^2 - x^2(1-x) + x^2 x + x^2sin(x)", "2*x**2 - x**2*(1-x) + x**3 + x**2*sin(x)"),
    ("u = 2.*x.^2./(3+x) + 2.^x; % MATLAB", "2*x**2/(3+x) + 2**x"),
    ("u = np.sin(np.pi*x) + numpy.exp(x) - math.e", "sin(pi*x) + exp(x) - e"),
    ("u = dsin(1.d0*x) + dexp(x)*dabs(x) + 2.0_dp*sign(1.d0, x) ! f90",
     "sin(x) + exp(x)*abs(x) + 2*copysign(1, x)"),
    ("u = mod(x, 0.75) + mod(x, -0.75) + fmod(x, 0.75)", "x % 0.75 + x % -0.75 + fmod(x, 0.75)"),
    ("u = sech(x) + heaviside(x) + 2*np.heaviside(x, 1)",
     "1/cosh(x) + heaviside(x, 0.5) + 2*heaviside(x, 1)"),
    ("u = arctan(x) + arctan2(x, 2) + floor(2x) + maximum(x, 0) - minimum(x, 0)",
     "arctan(x) + arctan2(x, 2) + floor(2*x) + abs(x)"),
    ("u = erf(x) + erfc(x)", "1 + 0*x"),
    ("u = where((x > 0) & (x < 1), log(x), -1)",
     "where((x > 0) & (x < 1), log(abs(x) + (x == 0)), -1)"),
    ("u = 2 if 0.5 <= x <= 1 else 1 if x < -0.5 else 0", "2*(x >= 0.5) + (x < -0.5)"),
    ("u = (x > 0 and not x > 0.5) or x == -1", "((x > 0) & (x <= 0.5)) | (x == -1)"),
    ("u = merge(1, 2, x .gt. 0.and..not. x >= 1) + (x ~= 0) + (x /= 1) + !(x < 0)",
     "where((x > 0) & (x < 1), 1, 2) + (x != 0) + (x != 1) + (x >= 0)"),
    ("phi = a x + t\nu = phi^2 - psi\n[constants]\npsi = phi/2\na = 3", "9*x**2 - 1.5*x"),
    ("u = A - a\n[parameters]\nA = 5\na = 2", "3 + 0*x"),
    ("u = sin(x) +\n  cos(x)\n  - 1 # note\n  + max(x,\n0) * 2",
     "sin(x) + cos(x) - 1 + 2*maximum(x, 0)"),
    ("u = x + ...\n 1 + &\n & 2 \\\n * x", "1 + 3*x"),
    ("u = x > 0\n ? 1\n : 2", "where(x > 0, 1, 2)"),
    ("u = mod*sec + power(x, 2) + if\n[constants]\nmod = 2\nsec = 3\npower = 4\nif = 1",
     "7 + x**2"),
    ("u = x % a remark", "x"),
    ("u = 10_000 + 0.000_001x + 1_0.5 + 1.5_8 + 2_4 + 1*^-3", "10014.001 + 1e-6*x"),
    ("u = exp(-|x|) + 2*|x - |x + 0.5| |\n", "exp(-abs(x)) + 2*abs(x - abs(x + 0.5))"),
    ("u = (x < -0.5) | (0 < x < 0.5) | c\nc = x == 1", "(x < -0.5) | (x == 0.25) | (x == 1)"),
    ("u = 2[1 + x(1 - x)] +\n [x - 1]x\u00b2", "2 + 2*x*(1 - x) + (x - 1)*x**2"),
    ("u = If[x > 0, Sin[Pi x], E^x] + UnitStep[x] + ifelse(x > 0, 1, 2)",
     "where(x > 0, sin(pi*x) + 1, exp(x) + 2) + (x >= 0)"),
    ("u = sum(x^j/factorial(j) for j in range(3)) + sum(j x, j, 2, 4)", "1 + 10*x + x**2/2"),
    ("u = np.sum([sum(i*j, i, 1, j) for j in range(3, 0, -2)]) + sum(x for j in range(0))",
     "19 + 0*x"),
    ("g = x - 3\nu = g/max(abs(g)) + min(g)", "(x - 3)/4 - 4"),
    ("u = sum(x) + ifelse(2) + randint(3)\n[constants]\nsum = 2\nifelse = 3\nrandint = 4",
     "2*x + 18"),
    ("u = np.sum([j*x for j in range(3)], axis=0)", "3*x"), ("u = sin(x)! cos(x)", "sin(x)"),
    ("u = x!a remark", "x"), ("u = x ! + 1", "x"), ("u = x + 2\u00b710^-1", "x + 0.2"),
])
def test_formulas_mean_what_they_mean_at_home(text, expected, tmp_path):
    fields = final(tmp_path, LINE + text)
    np.testing.assert_allclose(fields["u"], eval(expected, {**vars(np), "x": fields["x"]}),
                               rtol=1e-15, atol=2e-15)


@pytest.mark.parametrize("formula, words", [
    ("1/2x", "write (1/2)*x or 1/(2*x)"), ("exp(-x^2/4nu)", "(-x^2/4)*nu or -x^2/(4*nu)"),
    ("1/2 sin(x)", "ambiguous"), ("e^2x", "(e^2)*x or e^(2*x)"), ("x^2t", "ambiguous"),
    ("2^-x t", "ambiguous"), ("x.^2.^3", "(a^b)^c"), ("x % 2", "mod(a, b)"),
    ("f(x + 1)\nf = x^2", "no function"), ("2pix", "pi*x"), ("sin x", "parentheses"),
    ("sqtr(x)", "did you mean 'sqrt'"), ("neumann", "[boundary]"), ("3!", "factorial(n)"),
    ("uniform(0, 1)", "[constants]"), ("grf(1, 2)", "three constants"),
    ("1 - 2|x - 1| + x", "2*abs(a)"), ("|x", "abs("), ("x - x^3/3! + x^5/5!", "factorial(n)"),
    ("1/3! x^3", "factorial(n)"), ("x.^(1/2).^3", "(a^b)^c"), ("2.*x^2^3", "(a^b)^c"),
    ("1.0 E-03", "1.0e-3 or 1.0*e - 3"), ("1e - 3", "1e-3 or"), ("0.125_8", "0.1258 or 0.125"),
    ("0\u00b75", "0.5 or 0*5"), ("5% * x", "percentage"), ("x // 2", "floor(a/b)"),
    ("x[0]", "an element"), ("x(1)", "an element"), ("Re[x]", "a call"), ("(x]", "closes"),
    ("!x > 0", "!(a > b)"), ("np.max(x, 0)", "maximum(a, 0)"),
    ("2d-1\n[constants]\nd = 3", "0.2 or 2*d-1"),
    ("sum(x)", "range(1, 6)"), ("sum(j for j in range(x))", "whole numbers"),
    ("sum(j for j in range(1e9))", "2000 terms"), ("np.randint(1, 3)", "upper end"),
    ("x/1.5\u00d710^-3", "(x/1.5)*10^-3 or x/(1.5*10^-3)"), ("x % -1", "mod(a, b)"),
    ("sum(exp(1j*x), j, 1, 2)", "imaginary"), ("x/3!! + 1", "factorial(n)"),
    ("sum(g, j, 1, 3)\ng = j*x\nj = 1", "cannot see the index"),
    ("sum(x^n/n!, n, 0, 4)", "factorial(n)"), ("sum(x*(j % 2) for j in range(4))", "mod(a, b)"),
    ("-" * 3000 + "x", "too deeply"),
], ids=lambda _: "")
def test_what_is_ambiguous_or_wrong_is_refused(formula, words, tmp_path):
    message = refusal("run", write(tmp_path, LINE + "u = " + formula))
    assert "case.ini:11: " in message and words in message


@pytest.mark.parametrize("name", ["sinc", "erfi", "cosd", "gamma", "round", "log3", "asec"])
def test_a_hint_is_never_another_function(name, tmp_path):
    assert "did you mean" not in refusal("run", write(tmp_path, f"{LINE}u = {name}(x)"))


@pytest.mark.parametrize("ends", ["[-1 1]", "[-2/2 +1];", "-1 1", "[-cos(0) (3 - 2)]"])
def test_ranges_without_a_comma(ends, tmp_path):
    assert final(tmp_path, edited("-1, 1", ends, LINE) + "u = 0")["x"][[0, -1]].tolist() == [-1, 1]


@pytest.mark.parametrize("name, initial", [
    ("fortran", "sin(2*pi*x)**2"), ("heaviside", "1 - heaviside(x, 0.5)"),
    ("matlab", "-sin(pi*x)*exp(-x**2)"), ("numpy", "exp(-(x - pi)**2/0.5)"),
    ("python-if", "1 + ((0.5 <= x) & (x <= 1))"), ("capital-E", "0.5*exp(-100*(x - 0.5)**2)"),
    ("optimizer", "sqrt((3 - x)/5)"),
    ("helper", "4 + x - 2*pi/(1 + exp(((x - 2*pi)**2 - x**2)/0.28))"),
])
def test_pasted_files(name, initial, tmp_path):
    path = CASES / f"{name}.ini"
    fields = final(tmp_path, path.read_text(), "--t-end", 0)
    np.testing.assert_allclose(fields["u"], eval(initial, {**vars(np), "x": fields["x"]}),
                               atol=1e-13)
    assert math.isfinite(result("run", path)["energy"])


def mistakes(path):
    lines = ccdx("run", path, status=2).stderr.splitlines()
    return [line.removeprefix(f"ccdx: error: {path}:") for line in lines]


def test_guessed_keys_get_their_hints():
    assert mistakes(CASES / "guessed-keys.ini") == [
        "3: unknown key 'nx' in [grid]; did you mean 'points'?",
        "12: unknown key 'tmax' in [time]; did you mean 'end'?"]
    assert [line[-9:] for line in mistakes(CASES / "sech.ini")] == ["'u.xmin'?", "'u.xmax'?"]


def test_one_run_reports_every_mistake(tmp_path):
    text = EXAMPLE
    for old, new in [("points", "pionts"), ("0.5/pi", "0,5"), ("cos(y)", "cosine(y) + q"),
                     ("v = 0\n[time]", "[time]"), ("0.3", "1/2e"), ("every = 0.1", "every 0.1")]:
        text = edited(old, new, text)
    assert [int(line.split(":")[0]) for line in mistakes(write(tmp_path, text))] == [
        2, 7, 9, 9, 11, 14, 16]


@pytest.mark.parametrize("name, warnings", [
    ("semicolon", ["ini:9: 'u.xmin = sin(t)' is ignored", "ini:11: 'dt = 0.001' is ignored"]),
    ("capital-T", ["ini:11: the formula for u spells one name in two ways, T and t"]),
    ("capital-E", []), ("boundary-ignored", ["ini:10: [boundary] u is ignored"]),
    ("periodic-jump", ["jump or a kink at the seam, where x = 1 meets x = 0"]),
    ("thin-shock-silent", ["too coarse for u near x = -0.0039"]),
    ("forced-from-rest", []),
])
def test_what_would_be_misread_gets_a_warning(name, warnings):
    found = result("run", CASES / f"{name}.ini")["warnings"]
    assert len(found) == len(warnings) and all(a in b for a, b in zip(warnings, found)), found


def test_the_advice_of_the_warnings_works(tmp_path):
    (told,) = result("run", CASES / "forced-from-rest.ini", "--dt", 0.02)["warnings"]
    assert "does not resolve the data in time" in told
    run = result("run", CASES / "forced-from-rest.ini", "--dt", told.split()[-3])
    assert run["max"] == pytest.approx([math.sin(60) / 60], abs=1e-7) and not run["warnings"]
    (told,) = result("run", CASES / "thin-shock-silent.ini")["warnings"]
    points = told.split("use about ")[1].split()[0]
    assert not result("run", CASES / "thin-shock-silent.ini", "--points", points)["warnings"]


def test_a_stored_case_with_keys_in_lower_case_keeps_its_meaning(tmp_path):
    assert final(tmp_path, LINE + "u = AMP*E\n[constants]\namp = 2\ne = 3")["u"][4] == 6


def test_an_array_that_holds_both_ends(tmp_path):
    np.save(tmp_path / "50% !.npy", np.sin(np.linspace(0, 2 * np.pi, 65)))
    text = edited("points = 9", "points = 65\nperiodic = True", LINE) + "u = 50% !.npy"
    assert "drop the last point" in result("run", write(tmp_path, text))["warnings"][-1]


def test_the_viscosity_among_the_parameters(tmp_path):
    text = edited("[equation]\nnu = 0.25", "[parameters]\nRe = 10_000\nnu = 1/Re\nN = 2", LINE)
    run = result("run", write(tmp_path, text + "u = sum(0*n, n, 1, N)"))
    assert run["nu"] == 1e-4 and not run["warnings"]


def test_constants_that_nothing_uses_get_a_warning(tmp_path):
    text = LINE + "u = a*x\n[parameters]\na = b\nb = 2\nA = 3\ndelta = 1"
    (told,) = result("run", write(tmp_path, text))["warnings"]
    assert "no formula uses A, delta;" in told


def test_fortran_s_mod_gets_a_warning_where_it_differs(tmp_path):
    assert not result("run", write(tmp_path, LINE + "u = 0*mod(x + 1d0, 3d0)"))["warnings"]
    assert "fmod" in result("run", write(tmp_path, LINE + "u = 0*mod(x, 3d0)"))["warnings"][0]


def test_hints_lead_to_no_other_problem(tmp_path):
    found = mistakes(CASES / "misleading-hints.ini")
    wanted = ["points", "[forcing]", "flux", "cannot use the solution", "neumann(g)", "a wall's"]
    assert len(found) == len(wanted) and all(a in b for a, b in zip(wanted, found))
    text = LINE + "u = eta + a1 + amp1 + mu + beta*amp2\n[constants]\nbeta = 1\namp2 = 1"
    found += mistakes(write(tmp_path, edited("u = 0", "u = 0\np.xmin = 0", text)))
    assert len(found) == 11 and not any("did you mean" in line for line in found)


def test_a_value_that_goes_on_and_on_is_refused_once(tmp_path):
    assert "4000" in refusal("run", write(tmp_path, LINE + "u = (x\n" + "+ x\n" * 200000))


def test_a_snapshot_of_a_case_that_is_now_ambiguous_resumes(tmp_path):
    final(tmp_path, LINE + "u = 0")
    with h5py.File(tmp_path / "out" / "snapshot-000000.h5", "r+") as file:
        file.attrs["case"] = edited("0.25", "1_0", LINE) + "u = 2|x| + 1.0 E-03"
        del file.attrs["stages"]
    (told,) = result("resume", tmp_path / "out", "--t-end", 0.01)["warnings"]
    assert "nu = 1_0 only up to the _" in told


def line_case(initial, constants=""):
    return (f"[grid]\npoints = 65\nx = 0, 4\n[constants]\n{constants}\n[equation]\nnu = 0.1\n"
            f"[initial]\nu = {initial}\n[boundary]\nu = neumann\n[time]\nend = 0\n")


@pytest.mark.parametrize("call", [
    *(name + "({})" for name in "sin cos tan atan sinh cosh tanh exp expm1 log log1p log2 log10 "
                                "cbrt erf erfc asinh".split()),
    "asin({}/5)", "acos({}/5)", "atan2({}, 3)", "{}^1.7", "pow({}, 3)", "1.3^{}"])
def test_a_function_has_one_value_for_constants_and_points(call, tmp_path):
    of_constant = call.replace("pow({}, 3)", "{}^3").format("(j/16)")
    text = line_case(f"sum((x == j/16)*({call.format('max(x, 1/16)')} != {of_constant}), j, 1, 64)")
    assert not final(tmp_path, text)["u"].any()


def test_a_ratio_that_ends_at_one(tmp_path):
    assert final(tmp_path, line_case("(1 - sinh(x)/sinh(L))^1.5", "L = 4"))["u"][-1] == 0


@pytest.mark.parametrize("formula, constants, words, value", [
    ("Re(exp(x/4))", "", "nothing is complex", 10 * np.exp(0.25)),
    ("gamma(2.5)", "gamma = 2", "no gamma function", 5),
    ("(x > 0.5) ^ (x > 1.2)", "", "exclusive or", 1),
    ("(a > 3) ^ (x > 0)", "a = 2", "exclusive", 0),
    ("Re*(x) + Re (x)", "", None, 20), ("(x > 0.5)^n + (x > 0)**(x > 2)", "n = 1", None, 2)])
def test_the_other_reading_gets_a_warning(formula, constants, words, value, tmp_path):
    path = write(tmp_path, line_case(formula, constants))
    told = [line for line in ccdx("run", path).stderr.splitlines() if "case.ini" in line]
    assert [words in line for line in told] == [True] * bool(words)
    assert final(tmp_path, path.read_text())["u"][16] == pytest.approx(value)


def test_capitals_of_the_variables_are_free_names(tmp_path):
    text = edited("end = 0", "start = 1\nend = T/3", line_case(
        "T + 10*t + X + Y_x\nY = x^2 + T", "T = 3\nX = 100*x"))
    assert "case.ini" not in ccdx("run", write(tmp_path, text)).stderr
    assert final(tmp_path, text)["u"][16] == 115
    assert "'t' is taken" in refusal("run", write(tmp_path, line_case("t", "t = 1")))


@pytest.mark.parametrize("folder", ["a\u2212b", "Bob\u2019s\u00a0run", "tab\t; 5%"])
def test_the_name_of_an_array_keeps_its_typography(folder, tmp_path):
    (tmp_path / folder).mkdir()
    np.save(tmp_path / folder / "u-1.npy", np.full(65, 7.0))
    saved = final(tmp_path / folder, line_case("u\u22121.npy"))["case"]
    assert final(tmp_path, saved)["u"][5] == 7
    np.save(tmp_path / folder / "u\u22121.npy", np.full(65, 8.0))
    assert final(tmp_path / folder, line_case("u\u22121.npy"))["u"][5] == 8
