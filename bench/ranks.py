"""What MPI ranks cost, and a model of scaling from the messages that they count.

    python bench/ranks.py [LAUNCHER ...]

The launcher is `mpirun` by default. It must allow 27 ranks, and the machine needs 9 GiB.
"""
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

CCDX = str(Path(__file__).resolve().parents[1] / "tools" / "ccdx")
LAUNCHER = sys.argv[1:] or ["mpirun"]
MIB = 1 << 20

# The machine of the model, with one rank on each node.
CORES, LATENCY, BANDWIDTH = 32, 2e-6, 12.5e9
# A periodic run shares the range of its solution after each step, and whether time is up.
REDUCTIONS = 2
BRICK = (16, 24, 16)


def run(ranks: int, points: int, steps: int, *flags: str) -> dict[str, Any]:
    """The summary, and the peak of the resident memory of any one process."""
    command = [*([*LAUNCHER, "-n", str(ranks)] if ranks > 1 else []), CCDX, "run", "periodic-3d",
               f"--points={points}", f"--steps={steps}", f"--t-end={steps * 1e-5}", "--json"]
    with subprocess.Popen([*command, *flags], stdout=subprocess.PIPE) as process:
        assert process.stdout
        summary: dict[str, Any] = json.load(process.stdout)
        summary["resident"] = 1024 * os.wait4(process.pid, 0)[2].ru_maxrss
    return summary


def compare_with_threads() -> float:
    """Returns the seconds that one core takes for a point and step."""
    pairs = [(run(1, 256, 40, "--threads=2")["ns_per_point_step"],
              run(2, 256, 40, "--threads=1")["ns_per_point_step"]) for _ in range(9)]
    threads, ranks = (statistics.median(times) for times in zip(*pairs))
    ratios = sorted(b / a for a, b in pairs)
    print(f"256^3, ns per point and step: {threads:.1f} on 2 threads, {ranks:.1f} on 2 ranks. "
          f"Ratio {statistics.median(ratios):.3f} ({ratios[0]:.3f} to {ratios[-1]:.3f}), "
          "target 1.1\n")
    return float(2e-9 * ranks)


def count(ranks: int, points: int) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        summary = run(ranks, points, 64, "--output", folder)
    boxes = "x".join(map(str, summary["boxes"]))
    print(f"| {points}^3 | {boxes} | {summary['memory_bytes'] / MIB:.0f} "
          f"| {summary['resident'] / MIB:.0f} | {summary['bytes_per_step'] / MIB:.1f} "
          f"| {summary['messages_per_step']:.1f} |")
    return summary


def model_step(points: int, parts: int, per_point: float, counted: dict[str, Any]) -> float:
    """Seconds, with no credit for overlap. The rank with the most bricks sets the pace."""
    segments = [round(points / length) for length in BRICK]
    box = math.prod(math.ceil(n / parts) * points / n for n in segments)
    if parts == 1:
        return box * per_point / CORES
    per_face_point = counted["bytes_per_step"] / (counted["points"][0] / counted["boxes"][0]) ** 2
    messages = counted["messages_per_step"] + REDUCTIONS * 2 * math.log2(parts ** 3)
    return float(box * per_point / CORES + per_face_point * box ** (2 / 3) / BANDWIDTH
                 + messages * LATENCY)


def main() -> None:
    per_point = compare_with_threads()
    print("| grid | boxes | solver, MiB | resident, MiB | MiB a step | messages a step |")
    for ranks in [1, 2, 4, 8]:
        count(ranks, 256)
    counted = count(27, 432)
    print("\nA model\n| nodes | weak: ms a step | efficiency | strong: ms a step | efficiency |")
    for parts in [1, 2, 4, 8, 10]:
        weak, strong = (model_step(n, parts, per_point, counted) for n in [384 * parts, 1024])
        ideal = per_point / CORES
        print(f"| {parts ** 3} | {1e3 * weak:.1f} | {384 ** 3 * ideal / weak:.0%} "
              f"| {1e3 * strong:.1f} | {(1024 / parts) ** 3 * ideal / strong:.0%} |")


if __name__ == "__main__":
    main()
