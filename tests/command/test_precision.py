"""--precision single, and notes on what a run cannot give."""
import h5py
import numpy as np
import pytest

from support import (BUILT_IN, EXAMPLE, ccdx, edited, read, refusal, result, snapshots, write)

SINGLE = ["--precision", "single"]
RANDOM_LINE = """\
[grid]
points = 64
x = 0, 1
periodic = x
[equation]
nu = 0.05
[constants]
a = uniform(0.5, 1)
[initial]
u = a * sin(2*pi*x)
[time]
end = 0.1
"""


@pytest.mark.slow
@pytest.mark.parametrize("case", BUILT_IN)
def test_every_built_in_case_equals_double(case, tmp_path):
    ends, told = {}, {}
    for precision in ["double", "single"]:
        told[precision] = result("run", case, "--precision", precision, "--output",
                                 tmp_path / precision)
        ends[precision] = read(snapshots(tmp_path / precision)[-1])
        assert told[precision]["precision"] == ends[precision]["precision"] == precision
    double, single = (np.array([end[name] for name in "uvwc" if name in end])
                      for end in ends.values())
    assert np.array_equal(single, single.astype(np.float32))
    assert abs(single - double).max() <= 2e-5 * abs(double).max()
    assert len(told["single"]["warnings"]) == len(told["double"]["warnings"])


@pytest.mark.parametrize("flags", [[], ["--tolerance", 1e-5]])
@pytest.mark.parametrize("stop", [0, 0.1])
def test_a_resumed_run_keeps_its_precision_and_its_bits(stop, flags, tmp_path):
    path = write(tmp_path, edited("[grid]", "[grid]\nprecision = Single"))
    ccdx("run", path, *flags, "--output", tmp_path / "whole")
    ccdx("run", path, *flags, "--t-end", stop, "--output", tmp_path / "parts")
    assert "single precision" in ccdx("resume", tmp_path / "parts", "--t-end", 0.3).stdout
    whole, parts = (read(snapshots(tmp_path / name)[-1]) for name in ["whole", "parts"])
    assert np.array_equal(whole["u"], parts["u"]) and whole["step"] == parts["step"]


def test_a_data_set_records_its_precision_and_matches_its_runs(tmp_path):
    path, made = write(tmp_path, RANDOM_LINE), tmp_path / "set.h5"
    ccdx("dataset", path, *SINGLE, "--samples", 11, "--float32", "--output", made)
    ccdx("run", path, *SINGLE, "--sample", 9, "--output", tmp_path / "out")
    with h5py.File(made) as file:
        assert file.attrs["precision"] == "single"
        assert np.array_equal(file["u"][9, -1], read(snapshots(tmp_path / "out")[-1])["u"])
    assert "another precision" in refusal("dataset", path, "--samples", 11, "--float32", "--output",
                                          made)


@pytest.mark.parametrize("flags", [["--backend", "dense"], ["--tolerance", 1e-8]])
def test_a_run_without_bricks_says_that_it_stays_in_double(flags, tmp_path):
    done = ccdx("run", write(tmp_path, RANDOM_LINE), *SINGLE, *flags, "--json")
    assert "stays in double" in done.stderr and '"precision": "double"' in done.stdout


def test_what_floats_cannot_do_is_refused(tmp_path):
    assert "single or double" in refusal("run", "swirl-2d", "--precision", "half")
    assert "cannot meet" in refusal("run", "swirl-2d", *SINGLE, "--tolerance", 1e-8)
    huge = write(tmp_path, edited("v = 0", "v = 1e33", EXAMPLE))
    assert "up to 1e30" in refusal("run", huge, *SINGLE)


def test_a_large_mean_flow_warns(tmp_path):
    path = write(tmp_path, edited("u = a", "u = 1 + 1e-4 * a", RANDOM_LINE))
    (warning,) = result("run", path, *SINGLE)["warnings"]
    assert "use double precision" in warning
    assert not result("run", path)["warnings"]


def test_underflow_is_not_taken_for_roughness(tmp_path):
    path = write(tmp_path, "[grid]\npoints = 65\nx = 0, 1\n[equation]\nnu = 0.1\n[initial]\n"
                 "u = 0\n[boundary]\nu.xmin = exp(-((t - 1.5)/0.15)^2)\n"
                 "u.xmax = 0\n[time]\nend = 2\n[output]\nevery = 0.01\n")
    told = ccdx("run", path, *SINGLE).stderr
    assert "coarse" not in told and "single precision" not in told


def test_a_resume_remembers_how_wide_the_range_was(tmp_path):
    path = write(tmp_path, edited("u = a", "u = 40 + a", RANDOM_LINE))
    ccdx("run", path, *SINGLE, "--nu", 0.1, "--t-end", 1, "--output", tmp_path / "out")
    assert not result("resume", tmp_path / "out", "--t-end", 1.1)["warnings"]


def test_a_long_random_line_takes_its_threads_and_keeps_its_bits(tmp_path):
    path, flags = write(tmp_path, RANDOM_LINE), ["--points", 100000, "--t-end", 2e-9]
    assert result("run", path, *flags, "--threads", 2, "--output", tmp_path / "out")["threads"] == 2
    ccdx("dataset", path, *flags, "--samples", 1, "--output", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        assert np.array_equal(file["u"][0, -1], read(snapshots(tmp_path / "out")[-1])["u"])


@pytest.mark.parametrize("flags", [[], ["--tolerance", 1e-6]])
def test_threads_that_cannot_be_used_are_told_of(flags, tmp_path):
    done = ccdx("run", write(tmp_path, RANDOM_LINE), "--threads", 2, *flags)
    assert "uses 1 of the 2 threads" in done.stderr
