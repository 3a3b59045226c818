"""Typed equations."""
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from manufactured import NAMES, system
from pytest import approx
from support import CASES, EXAMPLE, ccdx, edited, final, history, read, result, snapshots, write

DATA = Path(__file__).parent / "data"


def line(equation, initial="u = sin(pi*x)", boundary="u = 0", *, points=41, end=0.1, more=""):
    return (f"[grid]\npoints = {points}\nx = 0, 1\nclosure = robust\n[equation]\n{equation}\n"
            f"[initial]\n{initial}\n[boundary]\n{boundary}\n[time]\nend = {end}\n{more}\n")


def ring(equation, initial, **options):
    return edited("[boundary]\n\n", "", edited("closure = robust", "periodic = x",
                                               line(equation, initial, "", **options)))


def quiet_error(*arguments):
    summary = result("run", *arguments)
    assert summary["warnings"] == []
    return max(summary["error_max"])


@pytest.mark.parametrize("case, flags, bound", [
    ("fisher-1d", [], 1.7e-8), (CASES / "source-in-forcing.ini", [], 1.7e-8),
    ("esipov-1d", ["--points", 33], 7.9e-7), ("esipov-1d", ["--points", 17], 8.9e-5),
    (CASES / "traffic.ini", [], 4.1e-8)])
def test_the_errors_are_those_of_a_numpy_trial(case, flags, bound):
    assert quiet_error(case, "--tolerance", 1e-8, *flags) < bound


def test_a_viscosity_that_depends_on_time():
    assert result("run", CASES / "viscosity-in-time.ini")["max"][0] == approx(
        1e-6 * np.exp(-0.2 * np.pi**2 * (np.sqrt(2) - 1)), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("dimensions, fields, points, neumann", [
    (1, 1, 21, False), (1, 8, 41, False), (1, 8, 41, True), (2, 1, 21, False), (2, 5, 21, True),
    (3, 4, 11, False), (3, 2, 14, True)])
def test_sixth_order_in_every_field(dimensions, fields, points, neumann, tmp_path):
    time = f"tolerance = {1e-12 if dimensions == 1 else 1e-10}"
    texts = [system(dimensions, fields, n, neumann=neumann, time=time)
             for n in [points, 2 * points - 1]]
    coarse, fine = (result("run", write(tmp_path, text)) for text in texts)
    assert fine["fields"] == NAMES[:fields] and fine["warnings"] == []
    assert np.log2(np.divide(coarse["error_max"], fine["error_max"])).min() > 5.5
    assert max(fine["error_max"]) < 1e-6


@pytest.mark.parametrize("dimensions, points", [(1, "3000"), (2, "150, 40"), (3, "52, 27, 20")])
@pytest.mark.parametrize("flags", [["--steps", 8], ["--steps", 8, "--isa", "portable"]])
def test_burgers_typed_out_equals_the_fused_path(dimensions, points, flags, tmp_path):
    axes, names = "xyz"[:dimensions], "uvw"[:dimensions]
    box = "".join(f"{axis} = 0, 1\n" for axis in axes)
    waves = "".join(f"{q} = sin({k + 1} + {' + 2*'.join(axes)})\n" for k, q in enumerate(names))
    fused = (f"[grid]\npoints = {points}\n{box}[equation]\nnu = 0.001\n[initial]\n{waves}"
             f"[boundary]\n{waves}u.xmax = neumann(0.1)\n[time]\nend = {1e-4 * dimensions**3}\n")
    rates = "".join(f"{q}_t = nu*laplace({q})" + "".join(
        f" - {speed}*{q}_{axis}" for speed, axis in zip(names, axes)) + "\n" for q in names)
    a, b = (final(tmp_path, text, *flags)
            for text in [fused, edited("[initial]", rates + "[initial]", fused)])
    assert (a["format_version"], b["format_version"]) == (1, 2)
    assert all(abs(a[q] - b[q]).max() < 1e-12 for q in names)


@pytest.mark.parametrize("short, written_out", [
    ("nu = 0.1*(1 + u^2 + x*t)", "u_t = 0.1*(1 + u^2 + x*t)*u_xx - u*u_x"),
    ("nu = 0.1\n[forcing]\nu = u_x^2 + t", "u_t = 0.1*u_xx - u*u_x + u_x^2 + t"),
    ("u_t = (D*u_x)_x\nD = exp(u)/10", "u_t = exp(u)/10*(u_xx + u_x^2)"),
    ("u_t = laplace(u^3/3 + u)/10", "u_t = (2u*u_x^2 + u^2*u_xx + u_xx)/10"),
    ("flux = x*u/(2 + u)\nu_t = u_xx/10 - flux_x", "u_t = u_xx/10 - u/(2 + u) - 2x*u_x/(2 + u)^2")])
def test_short_forms_mean_the_equation_written_out(short, written_out, tmp_path):
    a, b = (final(tmp_path, line(text), "--steps", 400)["u"] for text in [short, written_out])
    assert abs(a - b).max() < 1e-13


@pytest.mark.parametrize("function", [
    *(f"{name}(a)" for name in "sin cos tan sec csc cot asin acos atan sinh cosh tanh sech csch "
      "coth asinh atanh exp expm1 log log1p log2 log10 sqrt cbrt abs erf erfc".split()),
    "acosh(1 + a)", "a^a", "2^a", "a^2.5", "atan2(a, 1 + a^2)", "hypot(a, 1 - a)", "max(a, a^2)",
    "min(a, a^2)", "clip(a, 0, 1)", "1/a", "|a - 2|"])
def test_the_chain_rule_knows_every_function(function, tmp_path):
    """The derivative's integral over the line is the difference between its ends."""
    text = line(f"a = 0.3 + 0.4x\nf = {function}\nu_t = f_x\nv_t = f", "u = 0\nv = 0",
                "u = outflow\nv = outflow", points=201, end=1, more="steps = 1")
    end = final(tmp_path, text)
    simpson = np.r_[1, [4, 2] * 99, 4, 1] / 600
    assert simpson @ end["u"] == approx(end["v"][-1] - end["v"][0], abs=1e-8)


def test_an_old_constant_named_like_a_field_keeps_its_meaning(tmp_path):
    old = edited("[initial]", "[constants]\nu = 2\nu_x = 3\n[forcing]\nv = u*u_x\n[initial]")
    plain = edited("[initial]", "[forcing]\nv = 6\n[initial]", EXAMPLE)
    assert np.array_equal(final(tmp_path, old)["v"], final(tmp_path, plain)["v"])


@pytest.mark.parametrize("dimensions, points", [
    (1, 25), (2, "25, 21"),
    pytest.param(3, "21, 14, 12", marks=pytest.mark.slow)])
def test_stretched_axes_single_precision_and_the_dense_backend(dimensions, points, tmp_path):
    path = write(tmp_path, system(dimensions, 4, points, neumann=True, time="tolerance = 1e-6",
                                  grid="x.stretch = sinh(s)"))
    assert quiet_error(path) < 2e-5
    assert quiet_error(path, "--precision", "single") < 3e-5
    assert result("compare", path, "--steps", 100, "--t-end", 0.005)["difference_max"] < 1e-11


@pytest.mark.slow
@pytest.mark.parametrize("dimensions, points, end", [
    (1, 2500, 2e-6), (2, "150, 135", 4e-4), (3, "51, 27, 20", 4e-3)])
@pytest.mark.parametrize("precision", ["double", "single"])
def test_threads_and_a_resume_keep_every_bit(dimensions, points, end, precision, tmp_path):
    text = system(dimensions, 4, points, neumann=True, grid=f"precision = {precision}", time="")
    steady = text.replace("*t + ", " + ")  # else the steps depend on where the run is to end
    path, every = write(tmp_path, steady), ["--every", end / 2]
    ccdx("run", path, "--t-end", end, *every, "--threads", 1, "--output", tmp_path / "whole")
    ccdx("run", path, "--t-end", end / 2, *every, "--threads", 3, "--output", tmp_path / "parts")
    ccdx("resume", tmp_path / "parts", "--t-end", end, "--threads", 2)
    whole, parts = (read(snapshots(tmp_path / name)[-1]) for name in ["whole", "parts"])
    assert all(np.array_equal(whole[name], parts[name]) for name in ["step", *NAMES[:4]])


def test_output_has_the_names_of_the_fields(tmp_path):
    end = final(tmp_path, system(2, 5, 17) + "[output]\nprobes = (0.3, 0.4)\n")
    row, series = history(tmp_path / "out")[-1], (tmp_path / "out" / "solution.xdmf").read_text()
    assert end["fields"].split() == NAMES[:5]
    assert row["phi_probe1"] == approx(1.5 + 0.3 * np.sin(1.5 * 0.3 + 2.1 * 0.4 + 3.5), abs=1e-6)
    for name in NAMES[:5]:
        assert row[f"{name}_max"] == end[name].max() and f'Name="{name}"' in series
    assert (tmp_path / "out" / "snapshot-000001.png").stat().st_size > 10000


def test_a_stored_snapshot_of_format_2_resumes(tmp_path):
    shutil.copy(DATA / "format-2.h5", tmp_path / "snapshot-000001.h5")
    summary = result("resume", tmp_path, "--t-end", 0.2)
    assert summary["fields"] == NAMES[:4] and max(summary["error_max"]) < 1e-5


def test_converge_needs_no_exact_solution(tmp_path):
    text = ring("a_t = a_xx/20 - (a*b)_x/4\nb_t = b_xx/30 + a*b", "a = sin(2pi*x)\nb = cos(2pi*x)")
    levels = result("converge", write(tmp_path, text), "--points", 16)["levels"]
    assert min(levels[-1]["order"]) > 5.8


def test_a_data_set_with_random_constants(tmp_path):
    text = ring("D = uniform(0.01, 0.1)\nr = normal(0, 1)\nc_t = D*c_xx + r*c", "c = sin(2pi*x)",
                end=1)
    ccdx("dataset", write(tmp_path, text), "--samples", 9, "--output", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        growth = np.exp(file["r"][()] - 4 * np.pi**2 * file["D"][()])[:, None]
        exact = growth * np.sin(2 * np.pi * file["x"][()])
        assert abs(file["c"][:, -1] - exact).max() < 1e-5 and (file["status"][()] == 1).all()
        assert len(set(file["D"])) == 9


def test_growth_from_a_small_seed_is_in_peace(tmp_path):
    text = line("u_t = u_xx/100 + u*(1 - u)", "u = 1e-6", "u = neumann", end=25,
                more="[output]\nevery = 5\n[exact]\nu = 1/(1 + (1e6 - 1)*exp(-t))")
    assert ccdx("run", write(tmp_path, text), "--output", tmp_path / "out").stderr == ""
    assert max(row["u_error"] for row in history(tmp_path / "out")) < 1e-5


def test_a_small_field_has_its_own_digits(tmp_path):
    text = ring("a_t = 0\nb_t = -30*b_x", "a = 1000\nb = 0.01*sin(2pi*x)", points=64, end=0.2)
    assert abs(final(tmp_path, text)["b"] - 0.01 * np.sin(np.arange(64) * np.pi / 32)).max() < 1e-6


def test_a_wave_equation_and_a_pulse_of_a_rate(tmp_path):
    wave = ring("u_t = v\nv_t = u_xx", "u = sin(2pi*x)\nv = 0", end=1)
    assert abs(final(tmp_path, wave)["u"] - np.sin(np.arange(41) * 2 * np.pi / 41)).max() < 1e-5
    pulse = ring("u_t = exp(-((t - 70)/0.5)^2)", "u = 0", end=100)
    assert final(tmp_path, pulse)["u"] == approx(0.5 * np.sqrt(np.pi), rel=1e-5)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-9])
def test_a_switch_in_time_is_followed_by_large_steps(tolerance, tmp_path):
    text = ring("u_t = u_xx + 100*(0.3 < t < 0.32) + (t > 0.5)", "u = 0", end=1)
    assert final(tmp_path, text, "--tolerance", tolerance)["u"] == approx(2.5, rel=10 * tolerance)


@pytest.mark.parametrize("speed, density", [(1, 1), (1500, 1000), (1e-3, 1e9)])
def test_the_step_does_not_depend_on_the_units(speed, density, tmp_path):
    for rates, start in [(f"p_t = -{density * speed**2}*u_x\nu_t = -p_x/{density}", "u = 0"),
                         (f"p_t = u\nu_t = {speed}^2*p_xx", "u = 0")]:
        text = ring(rates, f"p = cos(2pi*x)\n{start}", end=1 / speed)
        summary = result("run", write(tmp_path, text), "--steps", 200)
        assert summary["warnings"] == [] and summary["max"][0] == approx(1, abs=1e-3)


def test_a_tiny_field_is_right_or_warns(tmp_path):
    def solve(size):
        text = ring("n_t = 0\nc_t = c*(1 - c)", f"n = {size}\nc = 0.001", end=7)
        summary = result("run", write(tmp_path, text))
        return abs(summary["max"][1] - 1 / (1 + 999 * np.exp(-7))), "".join(summary["warnings"])

    error, told = solve(1000)
    assert error < 1e-4 and told == ""
    assert "c is only" in solve(1e14)[1] and "c is only" in solve(1e19)[1]


def test_a_fixed_step_that_is_too_long_for_a_reaction_warns(tmp_path):
    path = write(tmp_path, ring("u_t = v\nv_t = -u", "u = sin(2pi*x)\nv = 0", end=50))
    assert "does not resolve" in result("run", path, "--dt", 0.5)["warnings"][0]
    assert result("run", path, "--dt", 0.05)["warnings"] == []


@pytest.mark.parametrize("cells, warns", [(0.06, True), (0.32, True), (0.64, True), (2, False)])
def test_a_coefficient_that_the_grid_misses_warns(cells, warns, tmp_path):
    text = line(f"u_t = ((1 + 0.9*tanh((x - 0.51)*32/{cells}))*u_x)_x", "u = x", "u = x", points=33)
    told = ccdx("run", write(tmp_path, text), status=None).stderr
    assert ("changes within a cell near x = 0.5" in told) == warns


def test_waves_that_reflect_need_a_neumann_wall(tmp_path):
    text = line("p_t = -u_x\nu_t = -p_x", "p = cos(pi*x)\nu = 0", "u = 0\np = outflow", end=4)
    assert "use neumann" in ccdx("run", write(tmp_path, text), status=None).stderr
    summary = result("run", write(tmp_path, edited("outflow", "neumann", text)))
    assert summary["warnings"] == [] and summary["max"][0] == approx(1, abs=1e-4)


def test_capturing_takes_the_speeds_of_the_equation(tmp_path):
    text = line("shocks = capture\nrho_t = -(20*rho*(1 - rho))_x", "rho = 0.1 + 0.3*(x > 0.2)",
                "rho = 0.1\nrho.xmax = outflow", points=201, end=0.05)
    told = ccdx("run", write(tmp_path, text), "--output", tmp_path / "out").stderr
    rho = read(snapshots(tmp_path / "out")[-1])["rho"]
    assert "only if the flux is at most quadratic" in told
    assert np.argmax(rho > 0.25) in (140, 141) and 0.097 < rho.min() and rho.max() < 0.403


def test_a_true_blow_up_is_told(tmp_path):
    told = ccdx("run", write(tmp_path, ring("u_t = u^2", "u = 1", end=2)), status=1).stderr
    assert "singular" in told and ("t = 1" in told or "t = 0.9999" in told)


def test_diffusion_that_turns_negative_stops_the_run(tmp_path):
    told = ccdx("run", write(tmp_path, line("u_t = (0.05 - t)*u_xx")), status=1).stderr
    assert "diffusion of u along x is negative" in told


@pytest.mark.parametrize("text, words", [
    (line("u_t = u_xxx"), "third derivative"), (line("u_t = (u*u_xx)_x"), "third derivative"),
    (edited("nu = 0.5/pi", "u_t = u_xy\nv_t = 0"), "mixed derivative"),
    (line("u_t = u_y"), "along y"), (line("u_tt = u_xx"), "make the first derivative a field"),
    (line("u_t = u_xx - u_t"), "derivative in time"), (line("u_t = (floor(u))_x"), "jumps"),
    (line("u_t = u_xx", boundary="u = neumann(-u)"), "solution"),
    (line("u_t = (x - 0.5)*u_xx"), "is negative (-0.5) at x = 0"),
    (ring("u_t = u_xx + 2v_xx\nv_t = v_xx + 2u_xx", "u = sin(2pi*x)\nv = 0"), "is negative (-1)"),
    (line("u_t = -u^2_x"), "(u^2)_x"), (line("u_t = -u^(2)_x"), "ambiguous"),
    (line("u_t = u_xx + u(1)"), "ambiguous"),
    (line("u_t = log(u - 2)"), "not finite at x ="),
    (line("u_t = u_xx\nv_t = u"), "[initial]"),
    *((line(f"{name}_t = 1", f"{name} = 0", f"{name} = 0"), "cannot be named")
      for name in ["status", "sample", "x", "nu", "sin", "u_x"]),
    (line("\n".join(f"q{k}_t = 0" for k in range(9))), "the limit is 8")])
def test_what_cannot_be_solved_is_refused_with_its_cause(text, words, tmp_path):
    assert words in ccdx("run", write(tmp_path, text), status=2).stderr


@pytest.mark.slow
def test_the_gray_scott_example_starts_quietly():
    example = Path(__file__).parents[2] / "docs" / "examples" / "gray-scott.ini"
    assert result("run", example, "--t-end", 50)["warnings"] == []


def test_a_flag_for_a_viscosity_that_the_equation_lacks_warns():
    assert "no formula uses nu" in ccdx("run", "fisher-1d", "--nu", 0.1).stderr
