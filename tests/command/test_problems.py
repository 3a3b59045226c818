"""Tolerances, Neumann walls, stretched axes, start times and shocks."""
import numpy as np
import pytest
from pytest import approx
from support import (BUILT_IN, CASES, ccdx, edited, final, history, read, refusal, result,
                     snapshots, write)

EVERYTHING = """\
[grid]
points = {points}
x = 0, 1
x.stretch = s + 0.2s^2
closure = robust
{axes}
[equation]
nu = 0.1
{shocks}
[initial]
u = 0.5 + 0.25cos(pi x)
{others}
[boundary]
u = neumann
u.xmax = neumann(0.1sin(t + 1))
{others}
{mixed}
[time]
start = -1
end = -0.9
{control}
[output]
every = 0.025
"""


def everything(dimensions, shocks="", control=""):
    return EVERYTHING.format(
        points=["90", "51x37", "9x37x26"][dimensions - 1], shocks=shocks, control=control,
        axes="\n".join(["y = 0, 2\ny.stretch = sinh(s)",
                        "z = 0, 3\nperiodic = z"][:dimensions - 1]),
        others="\n".join(["v = x y/4", "w = x cos(2pi z/3)/4"][:dimensions - 1]),
        mixed="v.ymax = neumann(x/4)" * (dimensions > 1))


def last_row(folder, *arguments):
    ccdx("run", *arguments, "--output", folder)
    return history(folder)[-1]


def test_zero_gradient_walls(tmp_path):
    row = last_row(tmp_path, CASES / "zero-gradient-wall.ini")
    assert [row[f"u_probe{k}"] for k in "123"] == approx([0.738898, 0.724416, 0.570722], abs=6e-7)


def test_a_start_time():
    run = result("run", CASES / "start-time.ini")
    assert run["max"] == approx([0.228852], abs=5e-7) and run["error_max"][0] < 3.4e-10
    assert "before the start" in refusal("run", CASES / "start-time.ini", "--t-end", 0.5)


def test_inviscid_flow(tmp_path):
    path = CASES / "inviscid.ini"
    assert last_row(tmp_path, path, "--tolerance", 1e-8)["u_probe1"] == approx(-0.9863058, abs=1e-7)
    assert result("run", path)["warnings"] == []
    assert "about to break" in result("run", path, "--t-end", 0.31)["warnings"][0]
    assert "capture shocks" in ccdx("run", path, "--t-end", 3, status=1).stderr.splitlines()[-1]


def test_a_captured_hat_stays_in_its_range(tmp_path):
    text = edited("nu = 0.01", "nu = 0.01\nshocks = capture",
                  (CASES / "hat-overshoot.ini").read_text())
    for end in [0.003, 0.01, 0.027, 0.3]:
        run = result("run", write(tmp_path, text), "--t-end", end)
        assert min(run["min"]) > 0.99 and max(run["max"]) < 2.01
        assert len(run["warnings"]) == 1 and "grid's thickness" in run["warnings"][0]


def test_stiff_viscosity(tmp_path):
    path = CASES / "stiff-viscous.ini"
    row = last_row(tmp_path, path, "--tolerance", 1e-8)
    assert row["u_probe1"] == approx(0.3327870, abs=5e-8) and row["step"] <= 25
    assert "--tolerance" in ccdx("run", path, "--points", 1024).stderr
    assert result("run", path, "--points", 128, "--tolerance", 1e-3)["rejected"] == 0
    assert result("run", CASES / "forced-from-rest.ini", "--tolerance", 1e-6)["rejected"] > 0


@pytest.mark.slow
@pytest.mark.parametrize("case", BUILT_IN)
def test_the_error_in_time_follows_the_tolerance(case, tmp_path):
    def solve(*flags):
        ccdx("run", case, *flags, "--output", tmp_path, "--force")
        last = read(snapshots(tmp_path)[-1])
        return np.array([last[name] for name in "uvwc" if name in last]), last["step"]

    careful = solve("--tolerance", 1e-11)[0]
    for tolerance in [1e-3, 1e-5, 1e-7, 1e-9]:
        assert abs(solve("--tolerance", tolerance)[0] - careful).max() < (
            10 * tolerance * abs(careful).max()), tolerance


@pytest.mark.slow
@pytest.mark.parametrize("case", BUILT_IN)
def test_built_in_cases_are_quiet(case):
    assert result("run", case)["warnings"] == []


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("shocks", ["", "shocks = capture"])
def test_dense_and_banded_agree(dimensions, shocks, tmp_path):
    both = result("compare", write(tmp_path, everything(dimensions, shocks)), "--t-end", -0.99)
    # With these walls, the dense matrix's own rounding moves even a constant by 3e-12.
    assert both["difference_max"] < 1e-11


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("shocks, control", [("shocks = capture", ""), ("", "tolerance = 1e-5")])
def test_a_resume_keeps_every_bit(dimensions, shocks, control, tmp_path):
    path = write(tmp_path, everything(dimensions, shocks, control))
    whole = result("run", path, "--threads", 1, "--t-end", -0.95, "--output", tmp_path / "whole")
    ccdx("run", path, "--t-end", -0.975, "--threads", 2, "--output", tmp_path / "broken")
    broken = result("resume", tmp_path / "broken", "--t-end", -0.95, "--threads", 3)
    a, b = (read(snapshots(tmp_path / name)[-1]) for name in ["whole", "broken"])
    assert a["u"].tobytes() == b["u"].tobytes() and whole["rejected"] == broken["rejected"]
    assert [row["time"] for row in history(tmp_path / "broken")] == [-1, -0.975, -0.95]


STRETCHED = edited("periodic = none", "x.stretch = sinh(8s - 4)", ccdx("cases", "shock-1d").stdout)


def test_a_stretched_shock(tmp_path):
    text = STRETCHED + "probes = 0.5\n"
    end = final(tmp_path, text, "--points", 257, "--tolerance", 1e-9)
    x = end["x"]
    assert x == approx(np.sinh(np.linspace(-4, 4, 257)) / np.sinh(4), abs=1e-15)
    first, _ = history(tmp_path / "out")
    assert first["u_probe1"] == approx(-1, abs=1e-9) and first["energy"] == approx(0.5, rel=1e-3)
    slope = np.polyfit(x[122:135] * 1e3, end["u"][122:135], 12)[-2] * 1e3
    assert slope == approx(-152.005, abs=1e-3)

    np.save(tmp_path / "x.npy", x)
    text = edited("sinh(8s - 4)", "x.npy", text)
    assert (final(tmp_path, text, "--points", 257, "--t-end", 0.01)["x"] == x).all()
    assert "shape (1025,)" in refusal("run", tmp_path / "case.ini")
    (tmp_path / "x.npy").unlink()
    assert result("resume", tmp_path / "out", "--t-end", 0.02)["t"] == 0.02


@pytest.mark.parametrize("old, new, words", [
    ("sinh(8s - 4)", "sin(3s)", "must rise, but goes from 0.99999"),
    ("sinh(8s - 4)", "s + abs(s - 0.25)/3", "too roughly for the scheme's order near x = -0.71"),
    ("sinh(8s - 4)", "sinh(x)", "in s alone"), ("sinh(8s - 4)", "log(s)", "not finite at s = 0"),
    ("closure = standard", "periodic = x", "cannot be stretched"),
    ("u = 0", "u = neumann(0) + 1", "whole value"),
    ("nu = 0.01/pi", "nu = 1\nshocks = yes", "capture"),
    ("end =", "tolerance = 1\nend =", "from 1e-12 to 0.1"),
    ("end =", "tolerance = 1e-6\nsteps = 1\nend =", "give one"),
])
def test_refusals(old, new, words, tmp_path):
    assert words in ccdx("run", write(tmp_path, edited(old, new, STRETCHED)), status=2).stderr
