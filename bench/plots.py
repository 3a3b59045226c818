"""The report's plots."""
import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter
from results import Run

# Of a plain block Thomas solve: 9 solves a stage, of 14 multiply-adds a point.
FLOPS_PER_STEP = 756
STEP = "step/dimensions:3/n:{}/threads:1"
SCALING = "step/dimensions:3/n:128/threads:{}"


def use_log_scales(axes: Axes) -> None:
    axes.set_xscale("log", base=2)
    axes.set_yscale("log")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())


def draw_curves(axes: Axes, run: Run, patterns: dict[str, str]) -> None:
    for label, pattern in patterns.items():
        if series := run.series(pattern):
            axes.plot(list(series), list(series.values()), "o-", markersize=4, label=label)
    use_log_scales(axes)


def line_length(axes: Axes, run: Run) -> None:
    draw_curves(axes, run, {
        "dense, one product per line": "baseline/method:dgemv/n:{}/.*",
        "dense, dgemm": "baseline/method:dgemm/n:{}/.*",
        "LAPACK dgbtrs": "baseline/method:dgbtrs/n:{}/.*",
        "scalar block Thomas": "baseline/method:thomas/n:{}/.*",
        "ccdx, contiguous lines": "cached/n:{}/axis:x/threads:1",
        "ccdx, lines side by side": "cached/n:{}/axis:y/threads:1"})
    axes.set(title="u' and u'' in cache, one thread", xlabel="points on a line",
             ylabel="ns per point")


def steps(axes: Axes, run: Run) -> None:
    draw_curves(axes, run, {"dense": STEP + "/backend:dense", "banded": STEP})
    axes.set(title="3D step, one thread", xlabel="points along each axis", ylabel="ns per point")


def answers(axes: Axes, run: Run) -> None:
    for label, tolerance in [("RK3", "0"), ("large steps, tolerance 1e-4", "1e-4"),
                             ("large steps, tolerance 1e-6", "1e-6")]:
        pattern = "answer/n:{}/tolerance:" + tolerance
        points = {n: (1e-9 * time * n**3, run.errors[pattern.format(n)])
                  for n, time in run.series(pattern).items()}
        if points:
            axes.loglog(*zip(*points.values()), "o-", markersize=4, label=label)
        for n, point in points.items() if tolerance == "0" else []:
            axes.annotate(f"{n}³", point, xytext=(4, 4), textcoords="offset points", fontsize=8)
    axes.set(title="Time to an answer: cole-hopf-3d on finer and finer grids", xlabel="seconds",
             ylabel="largest error")


def threads(axes: Axes, run: Run) -> None:
    for label, pattern in [("pinned", SCALING), ("unpinned", SCALING + "/pinned:no")]:
        if series := run.series(pattern):
            axes.plot(list(series), [run.step(3, 128) / time for time in series.values()], "o-",
                      label=label)
    counts = list(run.series(SCALING))
    if counts:
        axes.plot(counts, counts, ":", color="gray", label="ideal")
    axes.set(title="3D step at 128³", xlabel="threads", ylabel="speed-up over one pinned thread",
             xticks=counts)


def roofline(axes: Axes, run: Run) -> None:
    peak, bandwidth = 1 / run["flop/threads:1"], 32 / run.triad()
    if math.isnan(peak * bandwidth):
        return
    axes.plot([0.25, peak / bandwidth, 16], [0.25 * bandwidth, peak, peak], color="black",
              label=f"{bandwidth:.0f} GB/s, {peak:.0f} GFLOP/s")
    # Bytes count the read that comes before a write to a new line, as the triad's 32 do.
    plan_bytes = 24 if run.context["isa"] == "avx2" else 40  # AVX2 writes past the cache
    for label, flops, traffic, time in [
            ("3D step, 257³", FLOPS_PER_STEP, 360, run.step(3, 257)),
            ("2D step, 2049²", FLOPS_PER_STEP * 4 / 9, 160, run.step(2, 2049)),
            *((f"u', u'' of 256³ along {axis}", 27, plan_bytes,
               run[f"cube/n:256/axis:{axis}/threads:1"])
              for axis in "xyz")]:
        axes.plot(flops / traffic, flops / time, "o", label=label)
    use_log_scales(axes)
    ticks = [tick for tick in (2, 5, 10, 20, 50, 100, 200) if tick < 1.5 * peak]
    axes.set(title="Roofline, one thread", xlabel="flops per byte of memory traffic",
             ylabel="GFLOP/s, counted as for plain block Thomas", yticks=ticks)


def draw_all(run: Run, folder: Path) -> list[str]:
    """Return the names of the files, leaving out plots that the run has no data for."""
    names = []
    for draw in (line_length, steps, answers, threads, roofline):
        figure = Figure(figsize=(6, 4.2), layout="constrained")
        axes = figure.subplots()
        draw(axes, run)
        if axes.lines:
            axes.grid(alpha=0.3)
            axes.legend(fontsize=8)
            names.append(draw.__name__.replace("_", "-") + ".png")
            figure.savefig(folder / names[-1], dpi=100)
    return names
