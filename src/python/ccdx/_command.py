"""Runs cases by the ccdx command."""
import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _inputs, _progress, _results, _warnings
from ._core import BlowUpError
from ._results import PathLike

BAD_INPUT = 2


def path_of_command() -> str:
    folder = Path(__file__).parent
    if (folder / "ccdx").exists():
        return str(folder / "ccdx")
    missing = (folder / "missing.txt").read_text().strip()
    raise RuntimeError(f"this ccdx was built without its command, for lack of {missing}. Install "
                       "that, and then ccdx again, with pip's --force-reinstall --no-cache-dir")


def run(case: PathLike, set: Mapping[str, float | str] | None = None,
        output: PathLike | None = None, *, progress: bool = False, **flags: Any) -> Any:
    """Run a case file or a built-in case, and return its snapshots as `open` does.

    `set` changes constants. `output` is a folder to keep, which is then read lazily; without it,
    the results are held in memory. Other keywords are flags of `ccdx run`, as in `t_end=2` or
    `points=(129, 65)`. The attributes hold the summary, with the keys of `--json`.

    Bad input raises ValueError, and a blow-up BlowUpError. Warnings come as `ResolutionWarning`.
    """
    _results.import_readers()
    if set is not None and not isinstance(set, Mapping):
        raise TypeError(f"set is {set!r}: it must be a dictionary, as in {{'k': 0.2}}")
    path = os.fspath(case)
    words = [path_of_command(), "run", "./" * path.startswith("-") + path, "--json"]
    words += [f"--set={name}={_spelling(value, name)}" for name, value in (set or {}).items()]
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        if value is not None and value is not False:
            words.append(flag if value is True else f"{flag}={_spelling(value, name)}")
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if output is None else output
        summary = _execute([*words, f"--output={os.fspath(folder)}"], progress)
        results = _results.open(folder)
        results.attrs.update({key: value for key, value in summary.items()
                              if key not in results.attrs and _suits_attribute(value)})
        return results.load() if output is None else results


def _spelling(value: Any, name: str) -> str:
    if isinstance(value, str):
        return value
    if np.ndim(value) == 1 and name == "points":
        return "x".join(_spelling(count, name) for count in value)
    number = _inputs.number(value, name)
    return str(int(number)) if number.is_integer() and abs(number) < 2**53 else repr(number)


def _suits_attribute(value: object) -> bool:
    items = value if isinstance(value, list) else [value]
    return bool(items) and all(isinstance(item, (int, float, str)) for item in items)


def _lines_from(descriptor: int) -> Iterator[str]:
    """A bar's drawings end in an escape, and other lines in a line feed."""
    rest = b""
    with contextlib.suppress(OSError):  # a terminal's way to end
        while more := os.read(descriptor, 4096):
            *lines, rest = re.split(rb"\n|\033\[K", rest + more)
            yield from (line.decode(errors="replace").strip() for line in lines)


def _execute(words: list[str], progress: bool) -> dict[str, Any]:
    """The command draws its bar only on a terminal. Each process of Python has its own work."""
    ours, theirs = pty.openpty() if progress else os.pipe()
    told: list[str] = []
    with contextlib.ExitStack() as stack:
        stack.callback(os.close, ours)
        summary = stack.enter_context(tempfile.TemporaryFile())
        try:
            process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=summary,
                                       stderr=theirs, env={**os.environ, "CCDX_MPI": "0"})
        finally:
            os.close(theirs)
        try:
            for line in filter(None, _lines_from(ours)):
                if line.startswith("["):
                    _progress.redraw(line)
                else:
                    told.append(line.removeprefix("ccdx: "))
        except BaseException:
            process.send_signal(signal.SIGTERM)  # it writes a snapshot, from which it can resume
            raise
        finally:
            process.wait()
            if progress:
                print(file=sys.stderr)
        _pass_on(told, process.returncode)
        summary.seek(0)
        written = summary.read()
    return dict(json.loads(written))


def _pass_on(told: list[str], status: int) -> None:
    causes = []
    for line in told:
        kind, _, text = line.partition(": ")
        if kind == "warning":
            _warnings.warn(text)
        elif kind == "note":
            print(f"ccdx: {line}", file=sys.stderr)
        elif not re.match(r"\d+% done", line):
            causes.append(text if kind == "error" else line)
    message = "\n".join(causes) or f"the ccdx command ended with status {status}"
    if status == BAD_INPUT:
        raise ValueError(message)
    if status == 1:
        raise (OSError if message.startswith("cannot ") else
               MemoryError if message == "out of memory" else BlowUpError)(message)
    if status != 0:
        raise RuntimeError(message)
