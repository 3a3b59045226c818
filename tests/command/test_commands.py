import json
import os
import pty
import subprocess

import numpy as np
import pytest
from pytest import approx
from support import BUILT_IN, CCDX, EXAMPLE, ccdx, failing, read, refusal, result, snapshots, write

COMMANDS = ["run", "resume", "dataset", "verify", "converge", "compare", "cases", "info"]
ISAS = result("info")["isas"]


# From an independent dense NumPy program.
@pytest.mark.slow
@pytest.mark.parametrize("case, intervals, steps, closure, errors", [
    ("decay-2d", 8, 64, "standard", [5.959e-4, 1.874e-5]),
    ("decay-2d", 16, 256, "standard", [1.920e-5, 4.383e-7]),
    ("decay-2d", 32, 1024, "standard", [3.042e-7, 1.278e-8]),
    ("decay-2d", 64, 4096, "standard", [5.671e-9, 4.185e-10]),
    ("decay-2d", 8, 64, "sixth", [1.06e-3, 3.00e-5]),
    ("decay-2d", 16, 256, "sixth", [4.08e-5, 5.31e-7]),
    ("decay-2d", 32, 1024, "sixth", [4.03e-8, 6.85e-10]),
    ("decay-2d", 64, 4096, "sixth", [2.40e-10, 6.29e-12]),
    ("linear-2d", 4, 16, "standard", [1.208e-8, 9.521e-9]),
    ("linear-2d", 8, 64, "standard", [2.100e-10, 1.632e-10]),
    ("linear-2d", 16, 256, "standard", [3.296e-12, 2.600e-12]),
    ("linear-3d", 4, 16, "standard", [4.843e-5] * 3),
    ("linear-3d", 8, 64, "standard", [6.561e-7] * 3),
    ("linear-3d", 16, 256, "standard", [9.985e-9] * 3),
    ("cole-hopf-3d", 32, 128, "standard", [1.493e-5, 9.277e-6, 1.351e-4]),
    ("swirl-2d", 8, 64, "standard", [2.419e-7, 1.088e-7]),
])
def test_reference_errors(case, intervals, steps, closure, errors):
    half_a_digit = 5e-3 if closure == "sixth" else 5e-4
    for isa in ISAS:
        run = result("run", case, "--points", intervals + 1, "--steps", steps, "--closure", closure,
                     "--isa", isa, "--threads", 1)
        assert run["error_max"] == approx(errors, rel=half_a_digit, abs=1e-14)
        assert (run["steps"], run["isa"], run["closure"]) == (steps, isa, closure)


def test_the_travelling_front():
    assert result("run", "front-2d")["error_max"] == approx([5e-7] * 2, rel=0.3)


def test_the_slope_of_the_shock(tmp_path):
    ccdx("run", "shock-1d", "--output", tmp_path)
    last = read(snapshots(tmp_path)[-1])
    u, n = last["u"], 1024
    theta = 2 * np.pi * np.fft.fftfreq(n)
    symbol = 9j * np.sin(theta) * (4 + np.cos(theta))
    symbol /= 24 + 20 * np.cos(theta) + np.cos(2 * theta)
    slope = np.fft.ifft(symbol * np.fft.fft(u[:n])).real[n // 2] * n / 2
    assert slope == approx(-151.989, abs=2e-3)


@pytest.mark.slow
def test_the_exact_shock_is_what_fine_grids_reach():
    assert result("run", "shock-1d", "--points", 2049)["error_max"][0] < 1e-5


def test_json_keys():
    run = result("run", "periodic-3d", "--points", "8x10x16", "--re", 20, "--t-end", 0.5,
                 "--threads", 3, "--profile")
    assert (run["points"], run["t"], run["nu"], run["threads"]) == ([8, 10, 16], 0.5, 0.05, 3)
    assert run["backend"] == "banded" and len(run["error_max"]) == 3
    assert run["ns_per_point_step"] == approx(1e9 * run["seconds"] / run["steps"] / 1280)
    assert list(run["profile"]) == ["sweep_x", "sweep_y", "sweep_z", "boundary", "callbacks",
                                    "waiting"]
    assert 0 < sum(run["profile"].values()) <= run["seconds"]


def test_a_file_name_stays_text_in_json(tmp_path):
    path = write(tmp_path, EXAMPLE, 'a "b"\\\n<c>.ini')
    assert result("run", path)["case"] == str(path)


@pytest.mark.parametrize("case", BUILT_IN)
def test_a_printed_case_file_is_the_built_in_case(case, tmp_path):
    path = write(tmp_path, ccdx("cases", case).stdout)
    built_in, file = (ccdx("run", name, "--t-end", 0.02, "--output", tmp_path / folder)
                      for name, folder in [(case, "a"), (path, "b")])
    assert built_in.stderr == file.stderr == ""
    a, b = (read(snapshots(tmp_path / folder)[-1]) for folder in "ab")
    for field in set("uvwc") & set(a):
        assert abs(a[field] - b[field]).max() < 1e-12


def test_converge_finds_sixth_order():
    levels = result("converge", "periodic-3d", "--points", 8, "--t-end", 0.5)["levels"]
    assert [level["points"][0] for level in levels] == [8, 16, 32]
    assert levels[2]["steps"] == 16 * levels[0]["steps"]
    assert min(levels[2]["order"]) > 5.8


@pytest.mark.slow
def test_converge_compares_grids_without_an_exact_solution(tmp_path):
    levels = result("converge", write(tmp_path, EXAMPLE), "--points", "33x32")["levels"]
    assert levels[0]["difference_max"] == [None, None]
    assert levels[3]["points"] == [257, 256] and 4.5 < levels[3]["order"][0] < 5.5
    assert "order" in ccdx("converge", "sine-1d").stdout


@pytest.mark.parametrize("case", ["sine-1d", "swirl-2d", "periodic-3d"])
def test_compare(case):
    both = result("compare", case, "--points", 17, "--t-end", 0.1)
    assert both["difference_max"] < 1e-12
    assert both["dense"]["backend"] == "dense" and both["banded"]["backend"] == "banded"
    assert both["speedup"] == approx(both["dense"]["seconds"] / both["banded"]["seconds"])


def test_the_speed_up_is_that_of_the_whole_run():
    both = result("compare", "sine-1d", "--tolerance", 1e-6, "--repeats", 1)
    assert both["dense"]["steps"] > 10 * both["banded"]["steps"]
    assert both["speedup"] == approx(both["dense"]["seconds"] / both["banded"]["seconds"])


def test_compare_repeats_and_profiles():
    words = ["compare", "swirl-2d", "--points", 17, "--t-end", 0.1, "--repeats", 4, "--profile"]
    both = result(*words)
    assert both["repeats"] == 4 and both["difference_max"] < 1e-12
    for one in both["dense"], both["banded"]:
        assert one["seconds_range"][0] < one["seconds"] < one["seconds_range"][1]
        assert 0.5 * one["seconds"] < sum(one["profile"].values()) <= one["seconds"]
        assert one["steps"] == result("run", *words[1:6])["steps"]
    table = ccdx(*words).stdout
    assert "median of 4 runs" in table and table.count("sweep_y") == 2
    assert "--repeats" in refusal("compare", "sine-1d", "--repeats", 0)


@pytest.mark.skipif("avx2" not in ISAS, reason="the narrow kernel is one of x86")
@pytest.mark.parametrize("words", [["compare"], ["run", "--backend", "dense"]])
def test_a_narrow_blas_kernel_warns(words, monkeypatch):
    def warnings():
        return " ".join(result(*words, "sine-1d", "--t-end", 0.01)["warnings"])
    monkeypatch.setenv("OPENBLAS_CORETYPE", "Nehalem")
    assert "Nehalem kernel" in warnings()
    monkeypatch.setenv("OPENBLAS_CORETYPE", warnings().rpartition("=")[2])
    assert warnings() == ""


@pytest.mark.parametrize("arguments, words", [
    ("run sine-1d --points 4", "at least 5"),
    ("run decay-2d --points 9x6 --closure sixth", "axis y has 6, and the sixth closure needs at"),
    ("run periodic-3d --points 2", "at least 3"),
    ("run decay-2d --points 9x9x9", "3 counts"),
    ("run decay-2d --points 9.5", "whole"),
    ("run decay-2d --points 9x", "lacks a value"),
    ("run linear-3d --points 100000", "GiB"),
    ("run linear-3d --points 4000000000", "GiB"),
    ("run sine-1d --points 99999999999999999999", "overflows"),
    ("run sine-1d --points 9000 --backend dense", "at most 4097"),
    ("run sine-1d --nu -1", "--nu: nu is -1"),
    ("run sine-1d --nu nan", "finite"),
    ("run sine-1d --nu 0,1", "comma"),
    ("run sine-1d --re 0", "re is 0"),
    ("run sine-1d --t-end inf", "finite"),
    ("run sine-1d --t-end -1", "-1"),
    ("run sine-1d --dt 0", "dt is 0"),
    ("run sine-1d --dt 1e-300", "1e14 steps"),
    ("run sine-1d --steps 2.5", "whole"),
    ("run sine-1d --threads 0", "from 1 to"),
    ("run sine-1d --nu 1 --re 1", "give one"),
    ("run sine-1d --dt 1 --steps 1", "give one"),
    ("run sine-1d --dt 1 --dt 1", "twice"),
    ("run sine-1d --dt", "needs a value"),
    ("run sine-1d --piont 9", "did you mean '--points'"),
    ("run sine-1d --closure fifth", "standard or sixth"),
    ("run sine-1d --isa sse", "'sse'"),
    ("run sine-1d --backend gpu", "'gpu'"),
    ("run sine-1d --force", "--output"),
    ("run sine1d", "did you mean 'sine-1d'"),
    ("run missing.ini", "No such file"),
    ("run /", "directory"),
    ("run", "CASE"),
    ("run sine-1d extra", "'extra'"),
    ("cases nothing", "unknown case"),
    ("rnu", "did you mean 'run'"),
    ("", "--help"),
])
def test_bad_input_gets_one_line(arguments, words):
    assert words in refusal(*arguments.split())


@pytest.mark.parametrize("isa", sorted({"avx2", "avx512"} - set(ISAS)))
def test_a_missing_instruction_set(isa):
    assert f"lacks {isa}" in refusal("run", "sine-1d", "--isa", isa)


def test_too_long_a_step_is_warned_of_and_blows_up():
    warning, *_, failure = ccdx("run", "sine-1d", "--dt", 0.01, status=1).stderr.splitlines()
    assert "stable limit 0.0003932" in warning
    assert "blew up at step" in failure and "too long" in failure


def test_warnings_of_a_coarse_grid():
    assert "more points" in ccdx("run", "shock-1d", "--points", 65).stderr
    assert "--closure standard" in ccdx("run", "shock-1d", "--points", 33, "--closure", "sixth",
                                        "--t-end", 0.01).stderr


def test_help_version_and_info():
    assert all(command in ccdx("--help").stdout for command in COMMANDS)
    assert all(f"usage: ccdx {name}" in ccdx(name, "--help").stdout for name in COMMANDS)
    assert ccdx("--version").stdout == f"ccdx {result('info')['version']}\n"
    two_nodes = dict(os.environ, HWLOC_SYNTHETIC="pack:2 numa:1 core:2 pu:1")
    assert "node 1, CPUs 2-3" in ccdx("info", "--threads", 4, env=two_nodes).stdout


def test_a_terminal_gets_a_progress_bar():
    terminal, other_end = pty.openpty()
    subprocess.run([CCDX, "run", "swirl-2d"], stderr=other_end, stdout=subprocess.DEVNULL,
                   check=True)
    assert b" left" in os.read(terminal, 4096)


def test_a_log_gets_a_plain_line_now_and_then():
    process = subprocess.Popen([CCDX, "run", "swirl-2d", "--t-end", "1e5", "--dt", "1e-4"],
                               stderr=subprocess.PIPE, text=True,
                               env=failing(CLOCK_IS_FASTER_BY=50))
    line = process.stderr.readline()
    process.kill()
    process.communicate()
    assert "% done, t = " in line and line.endswith(" left\n") and "\033" not in line


@pytest.mark.parametrize("variables, prefix", [
    ({"OMP_PLACES": "{%d}" % min(os.sched_getaffinity(0))}, []), ({"OMP_THREAD_LIMIT": "1"}, []),
    ({"OMP_PROC_BIND": "true"}, ["taskset", "-c", str(min(os.sched_getaffinity(0)))]),
])
def test_info_reports_the_threads_that_a_run_uses(variables, prefix):
    info, run = (json.loads(subprocess.check_output([*prefix, CCDX, *words, "--json"],
                                                    env={**os.environ, **variables}))
                 for words in [["info"], ["run", "cole-hopf-3d", "--t-end", "1e-3"]])
    assert info["threads"] == run["threads"] == len(info["placement"]) == 1
    assert info["cores"] == 1 or "OMP_THREAD_LIMIT" in variables


def test_info_shows_the_traffic_between_nodes():
    nodes = dict(os.environ, HWLOC_SYNTHETIC="pack:2 numa:1 core:2 pu:1", OMP_NUM_THREADS="4")
    shares = [json.loads(ccdx("info", *case, "--points", 256, "--json", env=nodes).stdout)
              ["remote_share"] for case in [["cole-hopf-3d"], []]]
    assert 0 < shares[0] < shares[1] < 0.03 and result("info")["remote_share"] is None


SWEEP = """[grid]\npoints = 9\nx = 0, 1\nperiodic = x\n[constants]\nk = 1\nK = 3\n[equation]
rate = 2k\nu_t = rate*K\n[initial]\nu = 0\n[time]\nend = 1\n"""


def test_set_changes_constants_and_is_recorded(tmp_path):
    path = write(tmp_path, SWEEP)
    assert result("run", path, "--set", "k=1/4", "--set=K = 5")["max"] == [approx(2.5)]
    ccdx("run", path, "--set", "RATE=k+t", "--output", tmp_path / "out")
    assert result("resume", tmp_path / "out", "--t-end", 2)["max"] == [approx(12)]
    assert "rate = k+t\n" in read(snapshots(tmp_path / "out")[-1])["case"]
    many = ["dataset", path, "--samples", 2, "--output", tmp_path / "set.h5", "--set"]
    ccdx(*many, "k=uniform(5, 6)")
    data = read(tmp_path / "set.h5")
    assert data["u"][:, -1, 0] == approx(6 * data["k"]) and data["k"].min() > 5
    assert "another case" in refusal(*many, "k=uniform(5, 7)")


def test_set_on_built_in_cases():
    assert result("run", "swirl-2d", "--set", "Re=8", "--t-end", 0)["nu"] == 0.125
    assert result("run", "decay-2d", "--set", "rate=0", "--t-end", 0.01)["error_max"][0] > 1e-3


@pytest.mark.parametrize("flags, words", [
    (["c=1"], "has no constant 'c'; it has k, K, rate"), (["nu=1"], "no constant 'nu'"),
    (["k"], "write NAME=VALUE"), (["k=1", "--set", "k=2"], "both --set k and --set k"),
    (["k=1\n[time]"], "unexpected character"), (["k=1;2"], "unexpected character")])
def test_set_refuses(flags, words, tmp_path):
    assert words in refusal("run", write(tmp_path, SWEEP), "--set", *flags)
