"""Commands that run side by side, and file systems that fail."""
import errno
import fcntl
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from support import CCDX, EXAMPLE, ccdx, failing, read, refusal, snapshots, write
from test_dataset import RANDOM

NFS, LUSTRE = errno.EBADF, 524
LOCKS = [0, NFS, errno.ENOLCK, LUSTRE]


def race(commands, locks):
    processes = [subprocess.Popen([CCDX, *map(str, command)], stdout=subprocess.DEVNULL, text=True,
                                  stderr=subprocess.PIPE, env=failing(FLOCK_FAILS_WITH=locks))
                 for command in commands]
    return [(process.communicate()[1], process.returncode) for process in processes]


@pytest.mark.parametrize("locks", LOCKS)
@pytest.mark.parametrize("command", ["dataset", "run"])
def test_one_of_two_commands_wins(command, locks, tmp_path):
    start = [command, write(tmp_path, RANDOM), *["--samples", 3] * (command == "dataset")]

    def fields(output):
        return read(output if command == "dataset" else snapshots(output)[-1])["u"]

    for seed in (0, 1):
        ccdx(*start, "--seed", seed, "--output", tmp_path / f"alone{seed}")
    for trial in range(6):
        output = tmp_path / str(trial)
        done = race([[*start, "--seed", seed, "--output", output] for seed in (0, 1)], locks)
        winner = [status for _, status in done].index(0)
        told, status = done[1 - winner]
        assert status == 2 and any(why in told for why in ["in use", "another seed", "already"])
        assert np.array_equal(fields(output), fields(tmp_path / f"alone{winner}"))


def test_the_loser_does_not_lock_the_winner_out_of_the_file(tmp_path):
    command = ["dataset", write(tmp_path, RANDOM), "--samples", 2, "--output", tmp_path / "set.h5"]
    ccdx(*command)
    with open(tmp_path / ".set.h5.lock", "w") as winner:
        fcntl.flock(winner, fcntl.LOCK_EX)
        told = ccdx(*command, status=2, env=failing(SHARED_LOCKS_ABORT=1)).stderr
    assert "another run is writing to it" in told


@pytest.mark.parametrize("locks", LOCKS)
def test_work_goes_on_without_locks(locks, tmp_path):
    random, plain = write(tmp_path, RANDOM), write(tmp_path, EXAMPLE, "plain.ini")
    for command in [["run", plain, "--output", tmp_path / "out"],
                    ["resume", tmp_path / "out", "--t-end", 0.4],
                    ["dataset", random, "--samples", 2, "--output", tmp_path / "set.h5"],
                    ["dataset", random, "--samples", 3, "--output", tmp_path / "set.h5"]]:
        told = ccdx(*command, env=failing(FLOCK_FAILS_WITH=locks)).stderr
        assert told.count("\n") == told.count("has no locks") == (locks not in (0, NFS))
    assert len(snapshots(tmp_path / "out")) == 5 and read(tmp_path / "set.h5")["status"].all()


@pytest.mark.parametrize("first_bad_byte", [1, 3000])
def test_an_error_of_the_system_is_no_damage(first_bad_byte, tmp_path):
    make = ["dataset", write(tmp_path, RANDOM), "--samples", 2, "--output", tmp_path / "set.h5"]
    ccdx(*make)
    ccdx("run", write(tmp_path, EXAMPLE, "plain.ini"), "--output", tmp_path / "out")
    for command in [make, ["resume", tmp_path / "out"]]:
        told = ccdx(*command, status=2, env=failing(READS_FAIL_FROM=first_bad_byte)).stderr
        assert "Input/output error" in told and "damaged" not in told and "--force" not in told
    assert len(snapshots(tmp_path / "out")) == 4
    assert "--force" in refusal(*make[:-1], tmp_path / "plain.ini")


@pytest.mark.parametrize("locks", LOCKS)
def test_the_entry_scripts_take_turns(locks, tmp_path):
    (tmp_path / "tools").mkdir()
    script = shutil.copy(Path(__file__).parents[2] / "tools" / "setup.sh", tmp_path / "tools")
    code = 'set -eu; source "$0"; job() { echo in >>log; sleep 0.1; echo out >>log; }; in_turn job'
    environment = failing(FLOCK_FAILS_WITH=locks)
    jobs = [subprocess.Popen(["bash", "-c", code, script], cwd=tmp_path, env=environment)
            for _ in range(2)]
    assert [job.wait() for job in jobs] == [0, 0]
    assert (tmp_path / "log").read_text().split() == ["in", "out"] * 2
