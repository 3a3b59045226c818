"""Write the report of a run of ccdx-bench, or compare two runs."""
import argparse
import math
import statistics
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from results import Run
from targets import measured_targets

MACHINE = {"date": "date", "ccdx": "ccdx", "cpu": "CPU", "compiler": "compiler",
           "isa": "instruction set", "placement": "threads", "blas_kernel": "BLAS kernel"}


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n"
                   for line in lines) + "\n"


def summary(run: Run) -> str:
    machine = [(label, run.context[key]) for key, label in MACHINE.items()]
    for threads, flop in run.series("flop/threads:{}").items():
        machine.append((f"limits on {threads}",
                        f"FMA peak {1 / flop:.1f} GFLOP/s; triad T = {run.triad(threads):.2f} ns"))
    targets = [(target.what,
                f"≥ {target.at_least:g}" if target.at_least else f"≤ {target.at_most:g}",
                f"{target.measured:.3g}", "yes" if target.met else "**no**")
               for target in measured_targets(run)]
    warning = f"**Warning:** {run.blas_warning()}\n\n" if run.blas_warning() else ""
    return ("# ccdx benchmark\n\n" + table(["machine", ""], machine) + warning + "## Targets\n\n"
            + table(["ratio", "target", "measured", "met"], targets))


def write(run: Run, folder: Path) -> int:
    from plots import draw_all  # so that comparing needs no matplotlib
    pictures = "".join(f"![{name}]({name})\n" for name in draw_all(run, folder))
    times = table(["benchmark", "best", "median"],
                  [(f"`{name}`", f"{run[name]:.4g}", f"{run.median(name):.4g}")
                   for name in run.samples])
    (folder / "report.md").write_text(
        f"{summary(run)}## Plots\n\n{pictures}\n## Nanoseconds per point\n\n{times}", "utf-8")
    print(summary(run), end="")
    for name, message in run.failures.items():
        print(f"ccdx: {name} failed: {message}", file=sys.stderr)
    return 1 if run.failures else 0


def compare(old: Run, new: Run) -> int:
    shared = [name for name in new.samples if name in old.samples]
    if not shared:
        print("ccdx: the two runs have no benchmark in common", file=sys.stderr)
        return 2
    print(table(["", "old", "new"],
                [(label, old.context[key], new.context[key]) for key, label in MACHINE.items()])
          + table(["benchmark", "old, ns per point", "new", "speed-up"],
                  [(name, f"{old[name]:.4g}", f"{new[name]:.4g}", f"{old[name] / new[name]:.2f}")
                   for name in shared]), end="")
    mean = math.exp(statistics.mean(math.log(old[name] / new[name]) for name in shared))
    print(f"Geometric mean of {len(shared)} speed-ups: {mean:.2f}")
    return 0


def load(path: Path) -> Run:
    try:
        return Run(path)
    except (OSError, ValueError, KeyError, TypeError) as problem:
        print(f"ccdx: {path} is not a saved run of tools/bench: {problem}", file=sys.stderr)
        sys.exit(2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["write", "compare"])
    parser.add_argument("run", type=Path)
    parser.add_argument("other", type=Path, help="the folder to write to, or the newer run")
    arguments = parser.parse_args()
    if arguments.action == "write":
        return write(load(arguments.run), arguments.other)
    return compare(load(arguments.run), load(arguments.other))


if __name__ == "__main__":
    sys.exit(main())
