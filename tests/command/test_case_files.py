import math
import random
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLE, ccdx, edited, final, read, refusal, result, write

LINE = """\
[grid]
points = 9
x = 0.5, 1.5
periodic = x
[equation]
nu = 0.25
[time]
end = 0
[initial]
"""


def outcome(folder, content):
    run = result("run", write(folder, content))
    return [run[key] for key in ("points", "steps", "t", "energy", "min", "max")]


@pytest.mark.parametrize("content", [
    EXAMPLE.encode("utf-8-sig"),
    *(EXAMPLE.encode(name) for name in ["utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
    ("\ufeff" + EXAMPLE).encode("utf-16-be"),
    ("; d\u00e9j\u00e0 vu\n" + EXAMPLE).encode("latin-1"),
    EXAMPLE.replace("\n", "\r\n"),
    EXAMPLE.replace("\n", "\r"),
    EXAMPLE.replace(" ", "\t"),
    EXAMPLE.replace(" ", "\u00a0"),
    EXAMPLE.replace(" ", ""),
    EXAMPLE.replace("\n", "\n    "),
    EXAMPLE.replace("\n", "  # it's a \"note\" ; = [x]\n\n"),
    EXAMPLE.replace("\n", ";note\n"),
    EXAMPLE.replace(" =", ":"),
    EXAMPLE.replace("[", "[ ").replace("]", " ]"),
    EXAMPLE.replace("-", "\u2212").replace("pi", "\u03c0"),
    EXAMPLE.upper(),
    EXAMPLE.rstrip(),
    "; " + "long " * 5000 + "\n" + EXAMPLE,
    edited("-sin(pi*x) * cos(y)", '"-sin (pi*x) * cos(y)" ; quoted'),
    edited("x = -1, 1", "x = '-1, 1'"),
    edited("x = -1, 1", "x = [-1, 1]"),
    edited("x = -1, 1", "x = (-1), (1)"),
    *(edited("17, 12", points)
      for points in ["17x12", "17 X 12", "17 12", "17\u00d712", "2^4+1, 12"]),
    edited("nu = 0.5/pi", "nu = 5d-1/pi"),
    edited("nu = 0.5/pi", "nu = a**2 * b\n[constants]\nb = 2/pi\nA = .5"),
    edited("cos(y)", "cos(y)" + " + 0*x" * 600),
], ids=lambda _: "")
def test_files_as_people_type_them(content, tmp_path):
    assert outcome(tmp_path, content) == outcome(tmp_path, EXAMPLE)


@pytest.mark.parametrize("old, new, line, words", [
    ("nu = 0.5/pi", "nu = 0,01", 7, "comma"),
    ("v = 0", "v = 0,5", 10, "comma"),
    ("v = 0", "v = sin(0,5)", 10, "too many arguments"),
    ("v = 0", "v = max(0,5, x)", 10, "too many arguments"),
    ("v = 0", "v = 2*(0,5)", 10, "malformed"),
    ("v = 0", "v = x = 1", 10, "lone '='"),
    ("v = 0", "v = x 2", 10, "missing"),
    ("v = 0", "v = sin(x", 10, "'('"),
    ("v = 0", "v = sine(x)", 10, "did you mean 'sin'"),
    ("v = 0", "v = 5%", 10, "unexpected character"),
    ("v = 0", "v =", 10, "lacks a value"),
    ("v = 0", "v = z", 10, "uses z, but the case is 2D"),
    ("v = 0", "v = 1/x", 10, "x = 0, y = 0"),
    ("v = 0", "v = " + "1+" * 2000 + "1", 10, "limit is 4000"),
    ("v = 0", "v = " + "(" * 300 + "1" + ")" * 300, 10, "200 parentheses"),
    ("v = 0", "v = 0\n  x", 11, "key = value"),
    ("v = 0", "v = 0\nw = 0", 11, "no component w"),
    ("v = 0", "v = 0\nV = 1", 11, "repeated key 'v' in [initial]: it was given on line 10"),
    ("\nu = 0", "\nu = 0*log(0.15 - t)", 12, "not finite"),
    ("\nu = 0", "\nu.ymin = 0", 12, "periodic"),
    ("nu = 0.5/pi", "nu = 0.1\nre = 10", 8, "both nu and re"),
    ("nu = 0.5/pi", "nu = k\n[constants]\nk = 2*nu", 9, "in terms of itself"),
    ("nu = 0.5/pi", "nu = 1\n[constants]\nt = 2", 9, "taken"),
    ("points", "pionts", 2, "did you mean 'points'"),
    ("end = 0.3", "closure = sixth", 15, "belongs in [grid]"),
    ("[output]", "[outptu]", 16, "did you mean 'output'"),
    ("[output]", "[output", 16, "heading"),
    ("[grid]\n", "", 1, "[section]"),
    ("17, 12", "17, 12, 9", 2, "3 counts"),
    ("17, 12", "17*12", 2, "one count or several"),
    ("17, 12", "17, 2", 2, "at least 3"),
    ("x = -1, 1", "x = 0, 1,5", 3, "two values"),
    ("x = -1, 1", "x = 1, -1", 3, "must rise"),
    ("periodic = y", "periodic = maybe", 5, "list axes"),
    ("every = 0.1", "every = 1e-9", 17, "1000000 snapshots"),
    ("every = 0.1", "probes = (0, 1), (2, 1)", 17, "outside"),
    ("every = 0.1", "probes = 0, 1; 0.5, 1", 17, "comment"),
    ("every = 0.1", "probes = (0, 1, 2)", 17, "3 coordinates"),
], ids=lambda _: "")
def test_refusals_give_file_line_and_cause(old, new, line, words, tmp_path):
    path = write(tmp_path, edited(old, new))
    message = refusal("run", path)
    assert f"{path}:{line}: " in message and words in message


@pytest.mark.parametrize("content, words", [
    (edited("v = 0\n", ""), "[initial] needs v"),
    (edited("\nu = 0", "\nu.xmin = 0"), "needs u or u.xmax"),
    (edited("nu = 0.5/pi", ""), "needs nu or re"),
    (edited("end = 0.3", ""), "needs end"),
    ("", "no keys"),
    (b"\x89PNG\r\n\x1a\n\0\0\0", "not text"),
    (EXAMPLE + ";" * 2**20, "1 MiB"),
], ids=lambda _: "")
def test_refusals_of_the_whole_file(content, words, tmp_path):
    assert words in refusal("run", write(tmp_path, content))


@pytest.mark.parametrize("formula, expected", [
    ("log(x)", np.log),
    ("ln(x)", np.log),
    # Square roots round alike everywhere. NumPy's logarithm does not, and the sum would show it.
    ("+".join(["sqrt(x)"] * 40), lambda x: sum([np.sqrt(x)] * 40)),
    ("x > 1 ? log(x - 1) : 0", lambda x: np.log(np.where(x > 1, x - 1, 1))),
    ("-x^2", lambda x: -x**2),
    ("-x**2", lambda x: -x**2),
    ("-2^2 + 2^-x", lambda x: -4 + 2**-x),
    ("2^x^2", lambda x: 2**(x**2)),
    ("1D-3*x + 1.d2", lambda x: 1e-3 * x + 100),
    ("pi + e + nu + re + t", lambda x: math.pi + math.e + 4.25 + 0 * x),
    ("x > 0.7 && x <= 1 ? 2 : -1", lambda x: np.where((x > 0.7) & (x <= 1), 2, -1)),
    ("(0.5 && 0.5) + (0.5 || 0)", lambda x: 2 + 0 * x),
    ("atan2(x, 2) + min(x, 1) + sign(x - 1)",
     lambda x: np.arctan2(x, 2) + np.minimum(x, 1) + np.sign(x - 1)),
])
def test_formulas(formula, expected, tmp_path):
    fields = final(tmp_path, LINE + "u = " + formula)
    np.testing.assert_allclose(fields["u"], expected(fields["x"]), rtol=1e-15, atol=1e-15)


def random_formula(generator, depth):
    if depth == 0:
        return generator.choice(["x", "x", "y", "2", "0.5", "3", "x**2", "y**3", "x**0", "x**1"])
    a, b = (random_formula(generator, generator.randrange(depth)) for _ in range(2))
    return generator.choice([f"{a} + {b}", f"{a} - {b}", f"{a} * {b}", f"({a}) * ({b})", f"(-{a})",
                             f"({a}) / 3", f"({a}) / x", f"sin({a})", f"({a})**2", f"2 - ({a})",
                             f"(-sin({a})**2)", f"max({a}, {b})"])


def test_random_formulas_mean_what_they_mean_in_python(tmp_path):
    generator = random.Random(7)
    plane = edited("periodic = x", "y = 1, 2\nperiodic = x y", LINE)
    for _ in range(25):
        u, v = (" + ".join(random_formula(generator, 4) for _ in range(6)) for _ in range(2))
        fields = final(tmp_path, plane + f"u = {u}\nv = {v}")
        names = {"x": fields["x"][None, :], "y": fields["y"][:, None], "sin": np.sin,
                 "max": np.maximum}
        for name, formula in [("u", u), ("v", v)]:
            expected = eval(formula, names) + 0 * fields[name]
            np.testing.assert_allclose(fields[name], expected, rtol=1e-9, atol=1e-9,
                                       err_msg=formula)


def test_the_manuals_example_runs_without_a_warning():
    assert result("run", Path(__file__).parents[2] / "docs/examples/waves.ini")["warnings"] == []


def test_flags_override_the_file(tmp_path):
    path = write(tmp_path, edited("end = 0.3", "end = 0.3\ndt = 0.001"))
    run = result("run", path, "--points", 9, "--re", 4, "--t-end", 0.05, "--steps", 7)
    assert (run["points"], run["nu"], run["t"], run["steps"]) == ([9, 9], 0.25, 0.05, 7)
    assert run["error_max"] is None


@pytest.mark.parametrize("exact, forcing", [
    ("sin(x)", "sin(x)*cos(x) + nu*sin(x)"),
    ("t*sin(x)", "sin(x) + t^2*sin(x)*cos(x) + nu*t*sin(x)"),
])
def test_forcing_and_exact(exact, forcing, tmp_path):
    text = ("[grid]\npoints = 33x5\nx = 0, 2\ny = 0, 1\n[equation]\nre = 5\n[time]\nend = 0.5\n"
            f"[exact]\nu = {exact}\nv = 0\n[forcing]\nu = {forcing}\n")
    assert max(result("run", write(tmp_path, text))["error_max"]) < 1e-6


def test_boundary_values_per_face(tmp_path):
    text = edited("periodic = y", "", edited("\nu = 0", "\nu = 0\nu.xmax = y/10\nU.YMIN = t*x"))
    fields = final(tmp_path, text)
    assert (fields["u"][1:-1, 0] == 0).all() and (fields["u"][-1] == 0).all()
    np.testing.assert_allclose(fields["u"][1:-1, -1], fields["y"][1:-1] / 10, rtol=1e-15)
    np.testing.assert_allclose(fields["u"][0], 0.3 * fields["x"], rtol=1e-15)


def test_walls_that_disagree_with_the_start_get_a_note(tmp_path):
    assert ccdx("run", write(tmp_path, EXAMPLE)).stderr == ""
    warning = ccdx("run", write(tmp_path, edited("\nu = 0", "\nu = 0\nu.xmax = 0.25"))).stderr
    assert "case.ini:13" in warning and "by 0.25 on wall xmax" in warning


WITH_ARRAY = edited("u = -sin(pi*x) * cos(y)", "u = 'my #1.npy'")


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", ">f4", "i1", ">i2", "<i8", "u1", "<u4"])
@pytest.mark.parametrize("order", "CF")
def test_initial_fields_from_an_array(dtype, order, tmp_path):
    values = np.random.default_rng(1).uniform(0 if "u" in dtype else -100, 100, (12, 17))
    values = values.astype(dtype, order=order)
    np.save(tmp_path / "my #1.npy", values)
    assert (final(tmp_path, WITH_ARRAY, "--t-end", 0)["u"] == values).all()


def test_all_fields_from_one_array(tmp_path):
    values = np.random.default_rng(2).random((2, 12, 17))
    with open(tmp_path / "all.npy", "wb") as file:
        np.lib.format.write_array(file, np.asfortranarray(values), version=(2, 0))
    text = edited("u = -sin(pi*x) * cos(y)\nv = 0", "file = all.npy")
    fields = final(tmp_path, text, "--t-end", 0)
    assert (fields["u"] == values[0]).all() and (fields["v"] == values[1]).all()


def test_bad_arrays_are_refused(tmp_path):
    path, array = write(tmp_path, WITH_ARRAY), tmp_path / "my #1.npy"
    assert "No such file" in refusal("run", path)
    holed = np.zeros((12, 17))
    holed[3, 5] = np.nan
    for values, words in [(np.zeros((17, 12)), "shape (17, 12), but the grid needs (12, 17)"),
                          (np.zeros((12, 17), complex), "'<c16'"), (holed, "u[3, 5]")]:
        np.save(array, values)
        assert words in refusal("run", path)
    array.write_bytes(array.read_bytes()[:-1])
    assert "cut short" in refusal("run", path)
    assert "one grid" in refusal("converge", path)


def test_damaged_files_never_crash(tmp_path):
    generator = random.Random(3)
    for _ in range(60):
        content = bytearray(EXAMPLE.encode())
        for _ in range(generator.randint(1, 4)):
            at = generator.randrange(len(content))
            content[at:at + generator.randrange(3)] = generator.choice(
                [b"", b"(", b"]", b",", b'"', b"\n", b"\0", b"\xff", b"=", b"?", b"-", b"d"])
        done = ccdx("run", write(tmp_path, bytes(content)), "--t-end", 0, status=None)
        assert done.returncode == 0 or (done.returncode == 2 and "ccdx: error: " in done.stderr)
        assert all(line.startswith("ccdx: ") for line in done.stderr.splitlines())


def test_the_stored_case_file_still_gives_its_result():
    run = result("run", Path(__file__).parent / "data" / "format-1.ini")
    stored = read(Path(__file__).parent / "data" / "format-1-end.h5")
    assert run["steps"] == stored["step"]
    assert run["max"] == pytest.approx([stored["u"].max(), stored["v"].max()], abs=1e-13)
