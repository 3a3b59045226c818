import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from support import CCDX, EXAMPLE, ccdx, edited, history, read, refusal, result, snapshots, write

DATA = Path(__file__).parent / "data"
SWIRL = """\
[grid]
points = 17, 12, 9
x = 0, 1
y = 0, 2*pi
z = 0, 1
periodic = y
[equation]
nu = 0.1
[exact]
u = sin(y + t)*z
v = x*cos(3*t)
w = x*z*cos(y)
[forcing]
u = cos(t)*x
[time]
end = 0.6
[output]
every = 0.1
probes = 0.3, 1, 0.3
"""


def assert_same_end(a, b):
    a, b = read(snapshots(a)[-1]), read(snapshots(b)[-1])
    assert (a["t"], a["step"]) == (b["t"], b["step"])
    assert all(a[name].tobytes() == b[name].tobytes() for name in set("uvw") & set(a))


def start(folder, *arguments):
    """Returns once the run has added a snapshot."""
    before = len(snapshots(folder))
    process = subprocess.Popen([CCDX, *map(str, arguments)], stderr=subprocess.PIPE,
                               stdout=subprocess.DEVNULL, text=True,
                               preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    while len(snapshots(folder)) == before and process.poll() is None:
        time.sleep(0.002)
    return process


@pytest.mark.parametrize("text, flags", [
    (SWIRL, []), (SWIRL, ["--dt", 0.003]), (SWIRL, ["--isa", "portable"]),
    (SWIRL, ["--backend", "dense"]), (EXAMPLE, []),
], ids=lambda _: "")
def test_a_longer_run_equals_an_unbroken_one(text, flags, tmp_path):
    path, whole, broken = write(tmp_path, text), tmp_path / "whole", tmp_path / "broken"
    ccdx("run", path, *flags, "--t-end", 0.6, "--threads", 1, "--output", whole)
    ccdx("run", path, *flags, "--t-end", 0.3, "--threads", 2, "--output", broken)
    path.unlink()
    ccdx("resume", broken, "--t-end", 0.6, "--threads", 3)
    assert_same_end(whole, broken)
    for name in ["history.csv", "solution.xdmf"]:
        assert (whole / name).read_text() == (broken / name).read_text()


def test_a_built_in_case_keeps_the_length_of_its_steps(tmp_path):
    ccdx("run", "sine-1d", "--points", 17, "--t-end", 0.1, "--steps", 50, "--output", tmp_path)
    run = result("resume", tmp_path, "--t-end", 0.3)
    assert run["steps"] == 150 and run["error_max"][0] < 1e-3
    assert result("resume", tmp_path)["steps"] == 150 and len(history(tmp_path)) == 3
    assert "already reached" in refusal("resume", tmp_path, "--t-end", 0.2)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU])
def test_a_signal_writes_a_snapshot_and_stops(number, tmp_path):
    text = edited("end = 0.6", "end = 1e6", edited("every = 0.1", "every = 4", SWIRL))
    path, whole, broken = write(tmp_path, text), tmp_path / "whole", tmp_path / "broken"
    process = start(broken, "run", path, "--output", broken)
    assert "another run" in refusal("resume", broken)
    process.send_signal(number)
    assert "ccdx resume" in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number
    stopped = read(snapshots(broken)[-1])["t"]
    end = 4 * (stopped // 4 + 1)
    ccdx("resume", broken, "--t-end", end, "--threads", 3)
    ccdx("run", path, "--t-end", end, "--output", whole)
    assert_same_end(whole, broken)
    assert [row for row in history(broken) if row["time"] % 4 == 0] == history(whole)


def test_a_user_signal_writes_a_snapshot_and_goes_on(tmp_path):
    text = edited("end = 0.6", "end = 1e6", edited("every = 0.1", "", SWIRL))
    process = start(tmp_path, "run", write(tmp_path, text), "--output", tmp_path)
    for count, number in [(2, signal.SIGUSR1), (3, signal.SIGUSR2)]:
        process.send_signal(number)
        while len(snapshots(tmp_path)) < count:
            assert process.poll() is None
            time.sleep(0.002)
    process.terminate()
    process.communicate(timeout=60)
    assert process.returncode == 128 + signal.SIGTERM


@pytest.mark.parametrize("index", [0, -1])
def test_a_snapshot_that_is_in_use_is_left_alone(index, tmp_path):
    ccdx("run", "swirl-2d", "--output", tmp_path)
    with h5py.File(snapshots(tmp_path)[index], "r+"):
        before = {file: file.stat().st_mtime_ns for file in tmp_path.iterdir()}
        assert "in use by another program" in refusal("resume", tmp_path, "--t-end", 1.1)
        assert before == {file: file.stat().st_mtime_ns for file in tmp_path.iterdir()}
    assert result("resume", tmp_path, "--t-end", 1.1)["t"] == 1.1


def test_a_kill_at_any_moment_loses_nothing(tmp_path):
    path = write(tmp_path, edited("every = 0.1", "every = 0.01"))
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    ccdx("run", path, "--output", whole)
    generator, arguments = random.Random(5), ["run", path, "--output", broken]
    for _ in range(10):
        process = start(broken, *arguments)
        time.sleep(generator.uniform(0, 0.03))
        process.kill()
        process.communicate()
        assert all(read(file)["u"].shape == (12, 17) for file in snapshots(broken))
        arguments = ["resume", broken]
    ccdx("resume", broken)
    assert ({file.name: file.read_bytes() for file in whole.iterdir()}
            == {file.name: file.read_bytes() for file in broken.iterdir()})


@pytest.mark.parametrize("damage", ["cut", "flip"])
def test_a_damaged_snapshot_is_set_aside(damage, tmp_path):
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    ccdx("run", write(tmp_path, EXAMPLE), "--output", whole)
    shutil.copytree(whole, broken)
    newest = snapshots(broken)[-1]
    content = bytearray(newest.read_bytes())
    if damage == "cut":
        del content[len(content) // 2:]
    else:
        content[content.index(read(newest)["u"][5].tobytes()) + 16] ^= 1
    newest.write_bytes(content)
    with open(broken / "history.csv", "a") as file:
        file.write("0.4,1")
    assert "damaged" in ccdx("resume", broken).stderr
    assert_same_end(whole, broken)
    assert history(whole) == history(broken)
    assert newest.with_suffix(".h5.damaged").read_bytes() == content


def test_a_run_from_an_array_resumes_whatever_its_folder_is_called(tmp_path):
    folder = tmp_path / "it's \"a\" #1;\n[time]"
    folder.mkdir()
    np.save(folder / "v.npy", np.zeros((12, 17)))
    ccdx("run", write(folder, edited("v = 0", "v = v.npy")), "--output", folder)
    (folder / "v.npy").unlink()
    assert result("resume", folder, "--t-end", 0.4)["t"] == 0.4


def test_what_cannot_be_resumed_is_refused(tmp_path):
    assert "No such file" in refusal("resume", tmp_path / "missing")
    assert "no whole snapshot" in refusal("resume", tmp_path)
    ccdx("run", "swirl-2d", "--output", tmp_path)
    with h5py.File(snapshots(tmp_path)[-1], "r+") as file:
        file.attrs["format_version"] = 3
    assert "format_version 3" in refusal("resume", tmp_path)


def test_a_stored_snapshot_of_format_1_resumes(tmp_path):
    shutil.copy(DATA / "format-1-middle.h5", tmp_path / "snapshot-000001.h5")
    ccdx("resume", tmp_path)
    ours, stored = read(snapshots(tmp_path)[-1]), read(DATA / "format-1-end.h5")
    assert (ours["t"], ours["step"]) == (stored["t"], stored["step"])
    assert all(abs(ours[name] - stored[name]).max() < 1e-13 for name in "uv")


def test_the_space_time_picture_has_no_crease(tmp_path):
    case = ["run", "shock-1d", "--points", 257, "--nu", 0.02, "--every", 0.2, "--output"]
    ccdx(*case, tmp_path / "whole", "--t-end", 0.6)
    ccdx(*case, tmp_path / "broken", "--t-end", 0.4)
    ccdx("resume", tmp_path / "broken", "--t-end", 0.6)
    whole, broken = (np.asarray(Image.open(tmp_path / name / "space-time.png"), dtype=int)
                     for name in ["whole", "broken"])
    assert abs(whole - broken).max() <= 2
