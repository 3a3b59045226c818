"""Outflow walls, captured shocks, and warnings whose advice works."""
import json
import re

import h5py
import numpy as np
import pytest
from pytest import approx
from support import CASES, ccdx, edited, history, read, refusal, result, write

CAPTURE = "[equation]", "[equation]\nshocks = capture"
LEAVING = edited("u.xmax = neumann", "u.xmax = outflow",
                 (CASES / "no-outflow-wall.ini").read_text())


def case(name, *change):
    text = (CASES / f"{name}.ini").read_text()
    return edited(*change, text) if change else text


def run(folder, text, *flags):
    return result("run", write(folder, text), *flags)


@pytest.mark.parametrize("name, change, probe", [
    ("pulse-nan-warning", [], 0.0619845), ("ramp-false-warning", [], 0.0736123),
    *(("ramp-false-warning", ["sin(t)^2", ramp], None)
      for ramp in ["t^3", "1 - cos(t)", "tanh(t)", "exp(-10(t-2)^2)"])])
@pytest.mark.parametrize("flags", [[], ["--tolerance", 1e-7], ["--every", 0.01]])
def test_a_start_from_rest_is_quiet(name, change, probe, flags, tmp_path):
    path = write(tmp_path, case(name, *change))
    told = ccdx("run", path, *flags).stderr
    assert "warning" not in told and "disagree" not in told
    if probe and not flags:
        ccdx("run", path, "--output", tmp_path / "out")
        assert history(tmp_path / "out")[-1]["u_probe1"] == approx(probe, abs=2e-7)


def test_a_wall_that_starts_at_once_counts_only_while_it_shows(tmp_path):
    text = case("ramp-false-warning", "sin(t)^2", "1")
    assert not run(tmp_path, text)["warnings"]
    (told,) = run(tmp_path, text + "times = 1e-4, 1")["warnings"]
    assert "too coarse" in told


def test_a_late_warning_keeps_its_time(tmp_path):
    text = case("thin-shock-silent", "end = ", "start = 1e9\nend = 1e9 + ")
    assert "t = 1000000000." in run(tmp_path, text)["warnings"][0]


def test_a_rough_initial_field_heals():
    path = CASES / "false-unresolved-grf.ini"
    assert not any(result("run", path, "--sample", k)["warnings"] for k in range(20))


def test_the_plateau_of_a_standing_shock(tmp_path):
    summary = result("run", CASES / "captured-shock-plateau.ini", "--output", tmp_path)
    last = history(tmp_path)[-1]
    assert [last["u_probe1"], last["u_probe2"]] == approx([1, 1], abs=1e-6)
    (told,) = summary["warnings"]
    assert abs(float(re.search(r"grid's thickness.* near x = (\S+),", told)[1])) < 0.01


def test_smoothing_that_acts_on_a_smooth_flow(tmp_path):
    text = case("capture-hides-coarse-grid")
    assert run(tmp_path, text)["error_max"][0] < 2e-4
    text = edited("points = 8", "points = 6", text)
    coarse = run(tmp_path, text, "--nu", 0.005)
    points = re.search(r"smoothing acts there too: use about (\d+)", coarse["warnings"][1])[1]
    fine = run(tmp_path, text, "--nu", 0.005, "--points", points)
    assert not fine["warnings"] and fine["error_max"][0] < coarse["error_max"][0] / 100


@pytest.mark.parametrize("flags", [[], ["--tolerance", 1e-8], ["--backend", "dense"],
                                   ["--closure", "robust"], ["--nu", 0.01, "--tolerance", 1e-8]])
def test_an_outflow_wall(flags, tmp_path):
    summary = run(tmp_path, LEAVING, *flags)
    assert summary["error_max"][0] < 1e-6
    assert all("OpenBLAS" in warning for warning in summary["warnings"])


def test_a_neumann_wall_without_viscosity_suggests_outflow(tmp_path):
    assert "use outflow" in ccdx("run", CASES / "no-outflow-wall.ini", status=1).stderr
    assert "use outflow" in run(tmp_path, case("no-outflow-wall", *CAPTURE))["warnings"][0]
    assert not run(tmp_path, edited(*CAPTURE, LEAVING))["warnings"]


LINE = """\
[grid]
points = {}
x = 0, 1
[equation]
nu = {}
[initial]
u = {}
[boundary]
u = 0
{}
[time]
end = {}
"""


def test_a_viscous_front_cannot_leave_into_a_flow_at_rest(tmp_path):
    text = LINE.format(101, 0.02, 0, "u.xmin = tanh(5t)\nu.xmax = outflow", 3)
    told = ccdx("run", write(tmp_path, text), "--every", 0.1, status=1).stderr.splitlines()
    assert "a viscous front is leaving" in told[0] and "use neumann" in told[-1]
    cured = run(tmp_path, edited("outflow", "neumann", text))
    assert not cured["warnings"] and cured["min"] == approx([1], abs=1e-3)


@pytest.mark.parametrize("text", [
    LINE.format(25, 0.1, 0, "[forcing]\nu = exp(-((x - 0.5)/0.013)^2)", 0.5),
    LINE.format(101, 0.1, 0, "[forcing]\nu = 0.45 <= x <= 0.5", 1),
    LINE.format(25, 0.037, 0, "u.xmin = 0.12", 0.11)], ids=["spike", "box", "wall"])
def test_a_smooth_result_can_be_wrong_for_its_data(text, tmp_path):
    coarse, fine = (run(tmp_path, text, *flags)
                    for flags in [[], ["--points", 2401, "--tolerance", 1e-8]])
    assert coarse["energy"] != approx(fine["energy"], rel=0.01)
    assert "too coarse" in coarse["warnings"][0]


def test_a_sine_of_sixteen_points_is_no_jump(tmp_path):
    text = LINE.format(16, 1, "sin(2pi x)", "", 1)
    assert not run(tmp_path, edited("[boundary]\nu = 0", "[grid]\nperiodic = x", text))["warnings"]


def test_the_words_for_walls(tmp_path):
    expected = run(tmp_path, LEAVING)["max"]
    assert run(tmp_path, edited("1/(1 + t)", "Dirichlet(1/(1 + t))", LEAVING))["max"] == expected
    own_name = run(tmp_path, LEAVING + "[constants]\noutflow = 2", "--t-end", 1e-3)
    assert own_name["max"] == [2]
    for value, words in [("outflow(0)", "takes no data"), ("2 outflow", "whole value"),
                         ("dirichlet(1) + 1", "whole value")]:
        assert words in refusal("run", write(tmp_path, edited("outflow", value, LEAVING)))


def test_inflow_through_neumann_walls_is_not_blamed_on_the_closure():
    told = result("run", CASES / "wrong-warning.ini")["warnings"]
    assert "enters through the Neumann wall xmin" in told[0] and "closure" not in str(told)
    assert not result("run", CASES / "wrong-warning.ini", "--points", 513)["warnings"]


def test_a_blow_up_gives_its_peclet_number_and_advice_that_works(tmp_path):
    told = ccdx("run", CASES / "pdebench-blow-up.ini", status=1).stderr
    assert "Peclet number 3.07" in told and "shocks = capture" in told
    captured = run(tmp_path, case("pdebench-blow-up", *CAPTURE))
    assert -1 < captured["min"][0] and captured["max"][0] < 1
    forced = write(tmp_path, case("pdebench-blow-up", "[initial]", "[initial]\nu = 0\n[forcing]"))
    told = ccdx("run", forced, "--points", 128, "--t-end", 2, status=1).stderr
    assert 5 < float(re.search(r"Peclet number ([\d.]+)", told)[1]) < 30  # speeds of 0.2 to 1.2


DRIFT = """\
[grid]
points = 64
x = 0, 1
periodic = x
[equation]
nu = 0
[forcing]
u = 2e-8 pi sin(2pi (x - t)) cos(2pi (x - t))
[exact]
u = 1 + 1e-4 sin(2pi (x - t))
[time]
end = 1
"""


@pytest.mark.parametrize("arguments, words, change", [
    (["drift", "--dt", 0.02, "--t-end", 2], "above the stable limit", ["--dt", 0.005]),
    (["drift", "--precision", "single"], "use double precision", ["--precision", "double"]),
    (["walled drift", "--closure", "sixth"], "robust closure", ["--closure", "robust"]),
    (["free drift", "--points", 16, "--t-end", 5], "set a tolerance", ["--tolerance", 1e-9]),
    (["free drift", "--points", 16, "--t-end", 5], r"a dt of (\S+)", ["--dt"]),
    (["free drift", "--points", 16, "--t-end", 5, "--tolerance", 1e-6], r"a tolerance of (\S+)",
     ["--tolerance"])])
def test_advice_works(arguments, words, change, tmp_path):
    free = edited("u = 2e-8 pi sin(2pi (x - t)) cos(2pi (x - t))\n", "", DRIFT)
    texts = {"drift": DRIFT, "walled drift": edited("periodic = x\n", "", DRIFT),
             "free drift": edited("1e-4", "1e-5", free)}
    path, flags = write(tmp_path, texts[arguments[0]]), arguments[1:]
    before = ccdx("run", path, *flags, "--json", status=None)
    found = re.search(words, before.stderr)
    flags = [each for pair in zip(flags[::2], flags[1::2]) if pair[0] != change[0] for each in pair]
    after = result("run", path, *flags, *change, *found.groups())
    error = json.loads(before.stdout)["error_max"][0] if before.returncode == 0 else np.inf
    assert not after["warnings"] and after["error_max"][0] < error / 2


def test_a_data_set_says_what_to_change_and_marks_captured_fronts(tmp_path):
    def make(text):
        summary = result("dataset", write(tmp_path, text), "--samples", 24, "--every", 0.05,
                         "--output", tmp_path / "set.h5", "--force")
        return summary, read(tmp_path / "set.h5")

    summary, data = make(case("status-filter-bias"))
    assert summary["failed"] > 0 and "shocks = capture" in summary["advice"]
    assert summary["captured"] == 0 and not data["captured"].any()
    flagged = data["status"] != 1
    summary, data = make(case("status-filter-bias", *CAPTURE))
    assert (data["status"] == 1).all() and summary["advice"] == "" and not summary["warnings"]
    assert data["captured"][flagged].all() and summary["captured"] == data["captured"].sum() < 24


def test_a_constant_keeps_the_name_captured(tmp_path):
    text = case("false-unresolved-grf") + "[constants]\ncaptured = 2.5"
    ccdx("dataset", write(tmp_path, text), "--samples", 2, "--output", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        assert np.array_equal([file["captured"], file["fronts.captured"]], [[2.5] * 2, [0] * 2])
