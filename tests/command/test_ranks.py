"""The command under an MPI launcher."""
import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from manufactured import system
from support import CCDX, ccdx, edited, read, result, snapshots, write

MPIRUN, PROGRAM = os.environ["MPIRUN"], os.environ["CCDX_UNDER_MPIRUN"]

# Its boxes are uneven, and thinner than the 48 points that an outlet reaches.
BOX = """\
[grid]
points = 51, 38, 41
x = 0, 1
y = 0, 1
z = 0, 2
periodic = z
[equation]
nu = 0.05
[initial]
u = sin(pi x) sin(pi y) cos(pi z) + 0.1 g / max(abs(g))
g = grf(30, 5, 4)
v = x y sin(pi z)
w = cos(pi x) + y
[boundary]
u = 0
v = x y sin(pi z) exp(-t)
w = cos(pi x) + y
w.xmax = neumann
[forcing]
u = x y sin(pi z)
v = t x
[time]
end = 0.002
[output]
every = 0.001
probes = (0.5, 0.5, 1), (0.1, 0.9, 1.99)
"""
PLANE = """\
[grid]
points = 200, 195
x = 0, 1
y = 0, 1
periodic = x
[equation]
nu = 0.05
[initial]
u = sin(2 pi x) sin(pi y)
v = 0
[boundary]
u = 0
v = 0
[time]
end = 0.001
[output]
every = 0.0005
"""
ENDLESS = edited("end = 0.001", "end = 1e6\ndt = 4e-5",
                 edited("every = 0.0005", "every = 1e3", PLANE))
SAMPLES = """\
[grid]
points = 64
x = 0, 1
periodic = x
[constants]
A = uniform(-0.1, 1)
[equation]
nu = loguniform(0.02, 0.2)
[initial]
u = sqrt(A) grf(600, 5, 4)
[time]
end = 0.1
[output]
every = 0.05
"""


def start(ranks, *arguments, before=None, stdin=subprocess.DEVNULL):
    """`before` is shell code for each rank, which finds its number in $rank."""
    shell = ["sh", "-c", f'rank=$OMPI_COMM_WORLD_RANK$PMI_RANK; {before}; exec "$@"', "sh"]
    return subprocess.Popen([MPIRUN, "-n", str(ranks), *(shell if before else []), PROGRAM,
                             *map(str, arguments)], text=True, stdin=stdin,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def finish(process, status=0):
    """The output, and the messages that are ours and not the launcher's."""
    try:
        output, errors = process.communicate(timeout=200)
    finally:
        process.terminate()
    assert status in (None, process.returncode), errors
    return output, re.findall(r"^ccdx: (?!\d+% done)(.*)", errors, re.MULTILINE)


def launch(ranks, *arguments, status=0, **options):
    return finish(start(ranks, *arguments, **options), status)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def solution_of(summary):
    return [summary[key] for key in ["steps", "rejected", "t", "min", "max", "energy", "error_max",
                                     "warnings"]]


def assert_same_as_alone(folder, counts, *arguments):
    done = ccdx("run", *arguments, "--output", folder / "1", "--json")
    alone, told_alone = json.loads(done.stdout), re.findall(r"^ccdx: (.*)", done.stderr, re.M)
    for ranks in counts:
        output, told = launch(ranks, "run", *arguments, "--output", folder / str(ranks), "--json",
                              *["--threads", 2] * (ranks == 3))
        split = json.loads(output)
        assert split["ranks"] == ranks == np.prod(split["boxes"])
        assert solution_of(split) == solution_of(alone) and told == told_alone
        assert contents(folder / str(ranks)) == contents(folder / "1")
        assert ranks == 1 or split["memory_bytes"] < alone["memory_bytes"]
    return alone


def test_any_number_of_ranks_writes_the_same_files(tmp_path):
    assert_same_as_alone(tmp_path, [2, 3, 4, 8], write(tmp_path, BOX))
    assert json.loads(launch(1, "run", tmp_path / "case.ini", "--json")[0])["ranks"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("ranks, text, flags", [
    (4, edited("[equation]", "y.stretch = sinh(2s)\n[equation]", PLANE), ["--closure", "sixth"]),
    (3, PLANE, ["--tolerance", 1e-9, "--isa", "portable"]),
    (4, edited("nu = 0.05", "nu = 0\nshocks = capture", PLANE), ["--t-end", 0.2, "--every", 1]),
    (4, edited("u = sin(2 pi x) sin(pi y)", "u = u.npy", PLANE), ["--steps", 20]),
], ids=["stretched", "tolerance", "shocks", "array"])
def test_options(ranks, text, flags, tmp_path):
    np.save(tmp_path / "u.npy", np.random.default_rng(1).random((195, 200)))
    assert_same_as_alone(tmp_path, [ranks], write(tmp_path, text), *flags)


def test_a_built_in_case_has_the_same_errors(tmp_path):
    alone = assert_same_as_alone(tmp_path, [4], "cole-hopf-3d", "--points", 49, "--t-end", 0.002)
    assert 0 < max(alone["error_max"]) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("ranks, dimensions, points", [(3, 2, "200, 135"), (4, 3, "51, 50, 33")])
def test_a_typed_equation(ranks, dimensions, points, tmp_path):
    path = write(tmp_path, system(dimensions, 4, points, neumann=True, time=""))
    assert max(assert_same_as_alone(tmp_path, [ranks], path, "--t-end", 3e-4)["error_max"]) < 1e-5


def test_noise_and_coefficients_do_not_depend_on_the_ranks(tmp_path):
    text = edited("nu = 0.05", "nu = 0.05 + 0.01exp(x y) + y/100",
                  edited("v = 0", "v = 1e-9noise()", PLANE))
    assert_same_as_alone(tmp_path, [4], write(tmp_path, text), "--set", "nu=0.05 + 0.01exp(x y)")


def test_negative_diffusion_on_the_last_rank_alone(tmp_path):
    text = edited("nu = 0.05", "nu = 0.05 - (y > 0.9)*(x > 0.9)", PLANE)
    (told,) = launch(4, "run", write(tmp_path, text), status=2)[1]
    assert "is negative" in told


def test_a_warning_that_only_the_last_rank_has_cause_for(tmp_path):
    text = edited("[time]", "u.ymax = (x > 0.9) / 4\n[time]", PLANE)
    warnings = assert_same_as_alone(tmp_path, [4], write(tmp_path, text))["warnings"]
    assert "near x = 0.9, y = 1," in warnings[0]
    assert "by 0.25 on wall ymax" in launch(4, "run", tmp_path / "case.ini")[1][0]


@pytest.mark.slow
def test_a_run_resumes_on_any_number_of_ranks(tmp_path):
    path, whole, broken = write(tmp_path, BOX), tmp_path / "whole", tmp_path / "broken"
    ccdx("run", path, "--t-end", 0.004, "--output", whole)
    ccdx("run", path, "--t-end", 0.001, "--output", broken)
    launch(8, "resume", broken, "--t-end", 0.002)
    launch(3, "resume", broken, "--t-end", 0.003)
    ccdx("resume", broken, "--t-end", 0.004)
    assert (whole / "history.csv").read_text() == (broken / "history.csv").read_text()
    ours, unbroken = read(snapshots(broken)[-1]), read(snapshots(whole)[-1])
    assert all(ours[name].tobytes() == unbroken[name].tobytes() for name in "uvw")


def test_a_snapshot_of_the_first_release_resumes(tmp_path):
    data = Path(__file__).parent / "data"
    shutil.copy(data / "format-1-middle.h5", tmp_path / "snapshot-000001.h5")
    launch(2, "resume", tmp_path)
    ours, stored = read(snapshots(tmp_path)[-1]), read(data / "format-1-end.h5")
    assert abs(ours["u"] - stored["u"]).max() < 1e-13


@pytest.mark.parametrize("ranks, arguments, used, message", [
    (2, ["sine-1d"], 1, "a 1D run uses one rank of the 2"),
    (2, ["swirl-2d", "--backend", "dense"], 1, "the dense backend uses one rank"),
    (4, ["swirl-2d", "--points", "150x20"], 3, "can use at most 3 ranks"),
    (5, ["swirl-2d", "--points", "200x200"], 4, "cannot be split into 5 boxes.*at most 8"),
], ids=["line", "dense", "many", "prime"])
def test_ranks_that_cannot_be_used(ranks, arguments, used, message):
    output, lines = launch(ranks, "run", *arguments, "--t-end", 1e-4, "--json")
    told, = [line for line in lines if "OpenBLAS" not in line]
    assert json.loads(output)["ranks"] == used and re.search(message, told)


def test_other_commands_start_no_mpi():
    output, told = launch(2, "cases")
    assert len(output) == 2 * len(ccdx("cases").stdout)
    assert told == ["note: 'ccdx cases' does not use MPI, so each rank does all of it"]


def script(code, *flags):
    """Two ranks of a shell script, in which $0 is ccdx."""
    return subprocess.Popen([MPIRUN, *flags, "-n", "2", "sh", "-c",
                             f"rank=$OMPI_COMM_WORLD_RANK$PMI_RANK$PMI_ID; {code}", PROGRAM],
                            text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE)


RUN = '"$0" run swirl-2d --points 300x20 --t-end 1e-5 --json'
IN_PYTHON = f'{sys.executable} -c "import subprocess, sys; subprocess.run(sys.argv[1:])" {RUN}'


@pytest.mark.parametrize("code, ranks", [
    (f"{RUN}; true", [2]), (f"{RUN}; {RUN}; exec {RUN}", [1, 1, 1, 1, 2]),
    (f'{RUN}; [ "$rank" = 0 ] || {RUN}; true', [1, 2]),
    (f'[ "$rank" = 0 ] || "$0" --version >&2; {RUN}', [2]),
    (IN_PYTHON, [1, 1] if "mpich" in MPIRUN else [2]),
], ids=["once", "thrice", "unequally", "version", "python"])
def test_scripts_under_the_launcher(code, ranks):
    output, told = finish(script(code))
    assert sorted(map(int, re.findall(r'"ranks": (\d+)', output))) == ranks
    assert len(told) == ranks.count(1) and all("CCDX_MPI=0" in line for line in told)


def test_a_script_is_no_launcher_whatever_its_name(tmp_path):
    for name in ["exporter.sh", "mpirun"]:
        path = write(tmp_path, f'#!/bin/sh\n{RUN}; true\n'.replace("$0", PROGRAM), name)
        path.chmod(0o755)
        output, told = finish(script(f"{path}; {path}; true"))
        assert sorted(re.findall(r'"ranks": (\d+)', output)) == ["1", "1", "2"] and len(told) == 2


@pytest.mark.parametrize("caller, ranks", [("sh", ["2"]), ("host", ["1", "1"])])
def test_a_preloaded_library_makes_no_program_of_mpi(caller, ranks):
    linked = subprocess.check_output(["ldd", os.environ["CCDX_WITH_MPI"]], text=True)
    library = re.search(r"=> (\S*/libmpi(ch)?\.so\S*)", linked)[1]
    host = (f'{sys.executable} -c "import ctypes, os, sys; mpi = ctypes.CDLL(None); '
            'mpi.MPI_Init(None, None); os.spawnv(os.P_WAIT, sys.argv[1], sys.argv[1:]); '
            f'mpi.MPI_Finalize()" {RUN}')
    shell = f"""sh -c '{RUN}; true' "$0" """
    output = finish(script(f"LD_PRELOAD={library} {host if caller == 'host' else shell}"))[0]
    assert re.findall(r'"ranks": (\d+)', output) == ranks


@pytest.mark.slow
def test_a_start_that_cannot_end_says_why():
    process = script(f'if [ "$rank" = 0 ]; then {RUN}; else sleep 60; fi')
    try:
        assert "CCDX_MPI=0" in process.stderr.readline()
    finally:
        process.terminate()
        process.communicate()


@pytest.mark.skipif("mpich" not in MPIRUN, reason="these launches are MPICH's")
def test_launches_that_hide_their_ranks():
    for process in [script(RUN, "-pmi-port"), script(f"PMIX_RANK=0 SLURM_STEP_NUM_TASKS=1 {RUN}")]:
        assert json.loads(finish(process)[0])["ranks"] == 2


@pytest.mark.slow
def test_a_limit_of_address_space_counts_for_each_rank():
    command = ["run", "periodic-3d", "--threads", 1, "--t-end", 0, "--json", "--points"]
    if ccdx("--version", status=None, preexec_fn=lambda: resource.setrlimit(
            resource.RLIMIT_AS, (2 << 30, 2 << 30))).returncode:
        pytest.skip("this build cannot start under the limit")
    assert json.loads(launch(4, *command, 320, before="ulimit -v 2000000")[0])["ranks"] == 4
    told = launch(4, *command, 560, before="ulimit -v 2000000", status=2)[1]
    assert "one rank's share" in told[0]


@pytest.mark.parametrize("old, new, status, message", [
    ("nu = 0.05", "nu = -1", 2, "nu"),
    ("v = 0", "v = sqrt(1.9 - x - y)", 2, r"v in \[initial\] is not finite"),
    ("[time]", "[forcing]\nu = log(1.9 - x - y)\n[time]", 2, r"\[forcing\] is not finite"),
    ("[time]", "[forcing]\nu = sqrt(2 - x - y - 100 t)\n[time]", 2, r"\[forcing\] is not finite"),
    ("[time]", "[exact]\nu = sqrt(2 - x - y - 100 t)\nv = 0\n[time]", 2, r"\[exact\] is not"),
    ("end = 0.001", "end = 1\ndt = 0.0005", 1, "blew up"),
], ids=["case", "initial", "steady", "forcing", "exact", "blow-up"])
def test_a_failure_on_any_rank_is_told_once(old, new, status, message, tmp_path):
    path = write(tmp_path, edited(old, new, PLANE))
    told = launch(4, "run", path, "--every", 1, status=status)[1]
    (error,) = [line for line in told if not line.startswith("warning")]
    assert re.search(message, error)


@pytest.mark.slow
def test_a_full_disk_leaves_the_last_snapshot_whole(tmp_path):
    folder = tmp_path / "out"
    process = start(4, "run", write(tmp_path, ENDLESS), "--output", folder)
    ranks = running_ranks(process, folder, 4)
    subprocess.run(["prlimit", f"--pid={ranks[0]}", "--fsize=100000"], check=True)
    os.kill(ranks[0], signal.SIGUSR1)
    (told,) = finish(process, 1)[1]
    assert "cannot write" in told and "snapshot-000001.h5" in told
    assert [read(file)["t"] for file in folder.glob("*.h5*")] == [0]


def running_ranks(process, output, count):
    """Their process numbers, by rank, once the command that writes `output` is under way."""
    while not (output.is_file() or (output / "solution.xdmf").exists()):
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)
    ranks, family = {}, [process.pid]
    for member in family:
        for children in Path(f"/proc/{member}/task").glob("*/children"):
            family += map(int, children.read_text().split())
        found = re.search(rb"(?:^|\0)(?:OMPI_COMM_WORLD|PMI)_RANK=(\d+)",
                          Path(f"/proc/{member}/environ").read_bytes())
        if found:
            ranks[int(found[1])] = member
    return [ranks[rank] for rank in range(count)]


# With 5 ranks, the last is left over.
@pytest.mark.parametrize("count, rank", [(4, 0), (4, 3), (5, 4)])
def test_a_signal_to_one_rank_stops_all_with_a_snapshot(count, rank, tmp_path):
    folder = tmp_path / "out"
    process = start(count, "run", write(tmp_path, ENDLESS), "--output", folder)
    os.kill(running_ranks(process, folder, count)[rank], signal.SIGTERM)
    told = finish(process, 128 + signal.SIGTERM)[1]
    assert len(told) == count - 3 and "with a snapshot; 'ccdx resume" in told[-1]
    assert read(snapshots(folder)[1])["step"] > 0


def has_ended(process_number):
    try:
        return Path(f"/proc/{process_number}/stat").read_text().rsplit(") ", 1)[1][0] in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.mark.slow
@pytest.mark.parametrize("rank", [0, 2])
def test_killing_one_rank_ends_all_and_loses_nothing(rank, tmp_path):
    path, folder = write(tmp_path, edited("0.0005", "0.001", PLANE)), tmp_path / "out"
    process = start(4, "run", path, "--t-end", 100, "--output", folder)
    ranks = running_ranks(process, folder, 4)
    time.sleep(0.1)
    os.kill(ranks[rank], signal.SIGKILL)
    finish(process, None)
    assert process.returncode not in (0, 2)
    deadline = time.monotonic() + 60
    while not all(map(has_ended, ranks)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    end = round([read(file)["t"] for file in snapshots(folder)][-1] + 0.002, 3)
    assert (solution_of(result("resume", folder, "--t-end", end))
            == solution_of(result("run", path, "--t-end", end)))


@pytest.mark.parametrize("text, flags", [
    (SAMPLES, ["--samples", 100]),
    (edited("sin(2 pi x) sin(pi y)", "grf(30, 5, 4)", PLANE),
     ["--samples", 4, "--points", "300x257", "--t-end", 1e-4, "--float32"]),
], ids=["lines", "planes"])
def test_a_data_set_is_the_same_file(text, flags, tmp_path):
    command = ["dataset", write(tmp_path, text), *flags, "--output"]
    alone = result(*command, tmp_path / "alone.h5")
    split = json.loads(launch(3, *command, tmp_path / "split.h5", "--json")[0])
    assert (tmp_path / "split.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()
    assert (split["ranks"], split["failed"]) == (3, alone["failed"])
    assert (alone["failed"] > 0) == (text == SAMPLES)


@pytest.mark.slow
def test_a_data_set_goes_on_after_a_signal_to_one_rank(tmp_path):
    command = ["dataset", write(tmp_path, SAMPLES), "--samples", 1000, "--t-end", 2, "--every", 1,
               "--output"]
    process = start(3, *command, tmp_path / "split.h5")
    os.kill(running_ranks(process, tmp_path / "split.h5", 3)[2], signal.SIGINT)
    assert "the same command goes on" in finish(process, 128 + signal.SIGINT)[1][-1]
    assert 0 in read(tmp_path / "split.h5")["status"]
    launch(2, *command, tmp_path / "split.h5")
    ccdx(*command, tmp_path / "alone.h5")
    assert (tmp_path / "split.h5").read_bytes() == (tmp_path / "alone.h5").read_bytes()


def test_only_rank_0_needs_the_case_file(tmp_path):
    path = write(tmp_path, PLANE)
    output, _ = launch(2, "run", "/dev/fd/8", "--json",
                       before=f'[ "$rank" != 0 ] || exec 8<"{path}"')
    assert solution_of(json.loads(output)) == solution_of(result("run", path))


def test_ranks_with_commands_of_their_own_work_alone(tmp_path):
    told = launch(2, "run", "swirl-2d", before=f'set -- "$@" --output "{tmp_path}/$rank"')[1]
    assert "each works alone" in told[0]
    assert contents(tmp_path / "0") == contents(tmp_path / "1") != {}
    assert launch(2, "info", before="export CCDX_MPI=0")[0].count("NUMA nodes") == 2


@pytest.mark.parametrize("variables, warned", [
    ({}, True), ({"SLURM_PROCID": "1"}, False), ({"CCDX_MPI": "0"}, False),
    ({"SLURM_STEP_NUM_TASKS": "1"}, False)])
def test_tasks_of_srun_without_mpi_get_one_warning(variables, warned):
    task = {**os.environ, "SLURM_STEP_NUM_TASKS": "3", "SLURM_PROCID": "0", **variables}
    assert ("3 tasks without MPI" in ccdx("info", env=task).stderr) == warned


def test_threads_stay_inside_each_rank_s_mask():
    cpus = sorted(os.sched_getaffinity(0))
    last = f'set -- taskset -c "$([ "$rank" = 0 ] && echo {cpus[-1]} || echo {cpus[0]})" "$@"'
    info = json.loads(launch(2, "info", "--threads", 2, "--json", before=last)[0])
    assert [rank["cpus"] for rank in info["rank_placement"]] == [str(cpus[-1]), str(cpus[0])]
    everywhere = f'set -- taskset -c {",".join(map(str, cpus))} "$@"'
    info = json.loads(launch(2, "info", "--json", before=everywhere)[0])
    assert sum(rank["threads"] for rank in info["rank_placement"]) <= max(2, len(cpus))


def test_without_a_launcher_no_mpi_is_loaded():
    libraries = subprocess.run(["ldd", CCDX], capture_output=True, text=True, check=True).stdout
    assert "libccdx" in libraries or "libhwloc" in libraries
    assert "libmpi" not in libraries
