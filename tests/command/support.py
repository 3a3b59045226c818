import csv
import json
import os
import re
import subprocess
from pathlib import Path

import h5py

CCDX = os.environ["CCDX"]
CASES = Path(__file__).parent / "cases"

EXAMPLE = """\
[grid]
points = 17, 12        ; one, two or three counts
x = -1, 1
y = 0, 2*pi
periodic = y
[equation]
nu = 0.5/pi
[initial]
u = -sin(pi*x) * cos(y)
v = 0
[boundary]
u = 0
v = 0
[time]
end = 0.3
[output]
every = 0.1
"""


def ccdx(*arguments, status=0, **options):
    done = subprocess.run([CCDX, *map(str, arguments)], capture_output=True, text=True,
                          timeout=300, **options)
    assert status in (None, done.returncode), done.stderr
    done.stderr = re.sub(r"ccdx: \d+% done, .*\n", "", done.stderr)  # a slow machine shows progress
    return done


def failing(**variables):
    return {**os.environ, "LD_PRELOAD": os.environ["FAILING_SYSTEM"],
            "ASAN_OPTIONS": "verify_asan_link_order=0",
            **{name: str(value) for name, value in variables.items()}}


def result(*arguments):
    return json.loads(ccdx(*arguments, "--json").stdout)


def refusal(*arguments):
    done = ccdx(*arguments, status=2)
    assert done.stdout == "" and done.stderr.count("\n") == 1, done
    return done.stderr


def write(folder, content, name="case.ini"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def edited(old, new, text=EXAMPLE):
    assert old in text
    return text.replace(old, new, 1)


def snapshots(folder):
    return sorted(folder.glob("snapshot-*.h5"))


def read(path):
    with h5py.File(path) as file:
        return {**file.attrs, **{name: file[name][()] for name in file}}


def history(folder):
    with open(folder / "history.csv") as file:
        return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]


def final(folder, content, *flags):
    ccdx("run", write(folder, content), "--output", folder / "out", "--force", *flags)
    return read(snapshots(folder / "out")[-1])


BUILT_IN = [line.split()[0] for line in ccdx("cases").stdout.splitlines()]
