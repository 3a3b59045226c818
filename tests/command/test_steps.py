"""Large steps, steps that follow the data, and output times."""
import math
import re

import pytest
from pytest import approx
from support import CASES, ccdx, edited, history, read, refusal, result, snapshots, write

LISTED = edited("every = 0.1", "times = 0.01, 1/8, 0.25")


def times_of(folder, *arguments):
    ccdx("run", *arguments, "--output", folder / "out", "--force")
    return [row["time"] for row in history(folder / "out")]


@pytest.mark.parametrize("arguments, tolerance, stages, error", [
    (["front-2d", "--nu", 0.05], 1e-8, 391, 2.4e-9), (["swirl-2d"], 1e-6, 473, 3.4e-7)])
def test_large_steps_meet_their_reference_figures(arguments, tolerance, stages, error):
    run = result("run", *arguments, "--points", 97, "--t-end", 0.3, "--tolerance", tolerance)
    size = max(map(abs, run["min"] + run["max"]))
    assert run["stages"] < 1.3 * stages and max(run["error_max"]) < 1.3 * error * size


def test_the_cost_of_a_step_is_that_of_three_stages():
    plain, large = (result("run", "decay-2d", "--t-end", 0.1, *flags)
                    for flags in [[], ["--tolerance", 1e-4]])
    assert plain["stages"] == 3 * plain["steps"] and large["stages"] > 8 * large["steps"]
    for run in plain, large:
        work = math.prod(run["points"]) * run["stages"] / 3
        assert run["ns_per_point_step"] == approx(1e9 * run["seconds"] / work)


def test_a_note_says_when_a_tolerance_is_much_quicker():
    arguments = ["run", "front-2d", "--nu", 0.05, "--points", 97]
    told = ccdx(*arguments).stderr
    flags = re.search(r"with (--tolerance \S+)", told)[1].split()
    assert result(*arguments)["stages"] > 4 * result(*arguments, *flags)["stages"]
    for other in [flags, ["--closure", "sixth"], ["--nu", 0.01], ["--dt", 2e-4]]:
        assert "quicker" not in ccdx(*arguments[:2], *arguments[4:], *other).stderr


def test_a_data_set_takes_large_steps_as_a_run_does(tmp_path):
    text = edited("nu = 0.5/pi", "nu = uniform(0.5, 1)", edited("17, 12", "33, 12", LISTED))
    flags = [write(tmp_path, text), "--tolerance", 1e-4]
    ccdx("dataset", *flags, "--samples", 3, "--output", tmp_path / "set.h5")
    run = result("run", *flags, "--sample", 2, "--output", tmp_path / "out")
    stored = read(tmp_path / "set.h5")
    assert stored["t"].tolist() == [0, 0.01, 0.125, 0.25, 0.3] and run["stages"] > 5 * run["steps"]
    assert (stored["u"][2] == [read(path)["u"] for path in snapshots(tmp_path / "out")]).all()


@pytest.mark.parametrize("flags", [[], ["--tolerance", 1e-6], ["--nu", 1e-6], ["--every", 0.5]])
def test_an_inlet_wave_from_rest(flags, tmp_path):
    ccdx("run", CASES / "inlet-skipped.ini", *flags, "--points", 513, "--output", tmp_path)
    last = history(tmp_path)[-1]
    # From Godunov's scheme on 8000 cells.
    assert last["u_probe1"] == approx(0.437, rel=0.01) and last["u_max"] == approx(0.62, rel=0.02)


@pytest.mark.parametrize("flags", [[], ["--dt", 0.5, "--tolerance", 1e-8]])
def test_a_pulse_of_forcing(flags):
    run = result("run", CASES / "pulse-stepped-over.ini", *flags)
    assert run["error_max"][0] < 10 * 1e-8 * 2 and not run["warnings"]


def test_a_late_start_names_the_clock(tmp_path):
    path = CASES / "tolerance-ignored-late-start.ini"
    late = result("run", path)
    (told,) = late["warnings"]
    assert "the clock is rounded to 2.4e-07" in told
    assert late["error_max"][0] < 2 * float(re.search(r"the error may be (\S+)", told)[1])
    assert not result("run", path, "--tolerance", told.split()[-1])["warnings"]
    early = result("run", write(tmp_path, edited("1.7e9", "0", path.read_text())))
    assert early["error_max"][0] < 1e-8 and not early["warnings"]


def test_a_late_jump_at_a_wall_counts_until_it_has_faded(tmp_path):
    def run(start, after):
        text = edited("end = 0.3", f"start = {start}\nend = {start} + 0.1 + {after}", edited(
            "[boundary]\nu = 0", f"[boundary]\nu = t > {start} + 0.1 ? 1 : 0"))
        return result("run", write(tmp_path, text), "--tolerance", 1e-6, "--points", 33, "--nu", 1)

    early, late = run(0, 0.5), run(1.7e9, 0.5)
    assert late["energy"] == approx(early["energy"], rel=1e-5)
    assert "clock" not in str(late["warnings"])
    assert "clock" in str(run(1.7e9, 1e-4)["warnings"])


@pytest.mark.parametrize("name", ["far-end-false-blow-up", "decay-to-zero-crawls"])
@pytest.mark.parametrize("closure", ["standard", "robust", "sixth"])
def test_a_far_end_is_reached_in_few_steps(name, closure):
    run = result("run", CASES / f"{name}.ini", "--closure", closure)
    assert run["steps"] < 200 and not run["warnings"]
    assert max(map(abs, run["min"] + run["max"])) < 1e-8


@pytest.mark.parametrize("start", ["0", "86400", "-86400.005", "1.7e9"])
def test_output_times_are_counted(start, tmp_path):
    text = edited("86400.01", f"{start} + 0.01", edited(
        "start = 86400", f"start = {start}", (CASES / "hang-start-every.ini").read_text()))
    path = write(tmp_path, text)
    expected = approx([float(start) + k / 1000 for k in range(11)], rel=1e-15, abs=1e-18)
    assert times_of(tmp_path, path) == expected
    ccdx("dataset", path, "--samples", 1, "--output", tmp_path / "set.h5")
    assert read(tmp_path / "set.h5")["t"] == expected


def test_a_list_of_times(tmp_path):
    path = write(tmp_path, LISTED)
    assert times_of(tmp_path, path) == [0, 0.01, 0.125, 0.25, 0.3]
    whole = read(snapshots(tmp_path / "out")[-1])
    assert times_of(tmp_path, path, "--every", 0.2) == [0, 0.2, 0.3]
    assert times_of(tmp_path, path, "--t-end", 0.125) == [0, 0.01, 0.125]
    ccdx("resume", tmp_path / "out", "--t-end", 0.3)
    resumed = read(snapshots(tmp_path / "out")[4])
    assert (resumed["u"] == whole["u"]).all() and resumed["stages"] == whole["stages"]
    assert times_of(tmp_path, write(tmp_path, edited("end = 0.3", "", LISTED)))[-1] == 0.25
    too_short = write(tmp_path, edited("end = 0.3", "end = 0.2", LISTED))
    assert "the run ends at 0.2" in ccdx("run", too_short).stderr


@pytest.mark.parametrize("value, words", [
    ("0.2, 0.1", "must rise"), ("0.1, 0.1", "must rise"), ("-1", "before the start"),
    ("0,1", "ambiguous"), ("0.1\nevery = 0.1", "give one"), ("0.1, t", "cannot")])
def test_bad_times(value, words, tmp_path):
    assert words in refusal("run", write(tmp_path, edited("every = 0.1", "times = " + value)))


def test_dt_beside_a_tolerance_is_the_longest_step(tmp_path):
    path = write(tmp_path, edited("end = 0.3", "end = 0.3\ntolerance = 1e-2\ndt = 0.01"))
    assert result("run", path)["steps"] == 30
    assert result("run", path, "--dt", 0.005)["steps"] == 60
    assert result("run", path, "--tolerance", 1e-9)["steps"] > 60
