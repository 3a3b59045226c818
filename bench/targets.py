"""The project's speed targets, each a ratio within one run."""
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from results import Run


class Target(NamedTuple):
    what: str
    measured: float
    at_most: float = math.inf
    at_least: float = 0

    @property
    def met(self) -> bool:
        return self.at_least <= self.measured <= self.at_most


def ratios(run: Run, family: str, old: str, new: str) -> Iterator[tuple[float, str]]:
    """For each name of the family that matches `old`: its time over that of the edited name."""
    for name in run.samples:
        other = re.sub(old, new, name)
        if re.match(family, name) and other != name and other in run.samples:
            yield run[name] / run[other], name


def worst(what: str, found: Iterator[tuple[float, str]], at_most: float) -> Target:
    ratio, name = max(found, default=(math.nan, ""))
    return Target(f"{what}; worst: `{name}`", ratio, at_most)


def tails(run: Run, family: str) -> Iterator[tuple[float, str]]:
    for k in range(6, 12):
        yield from ratios(run, family, f"/n:{2**k + 1}/", f"/n:{2**k}/")


def derivative_targets(run: Run) -> Iterator[Target]:
    for axis in "xyz":
        yield Target(f"u', u'' of 256³ along {axis}, in T",
                     run[f"cube/n:256/axis:{axis}/threads:1"] / run.triad(), 1.6)
    yield worst("input with gaps over packed", ratios(run, "strided", "/gap:2", ""), 2)
    yield Target("one line of 10⁷ points over a batch",
                 run["line/n:10000000/axis:x/threads:1"] / run["line/n:1000/axis:x/threads:1"], 1.5)
    for family, where in [("cached", "in cache"), ("cube/n:256", "256³")]:
        found = ratios(run, family, "/precision:float", "")
        yield Target(f"speed of float over double, {where}, least",
                     1 / max(found, default=(math.nan, ""))[0], at_least=1.7)


def step_targets(run: Run) -> Iterator[Target]:
    for grid, name in [("256³", "3/n:256/ends:periodic"), ("2049²", "2/n:2049")]:
        yield Target(f"speed of single over double, steps at {grid}",
                     run[f"step/dimensions:{name}/threads:1"]
                     / run[f"step/dimensions:{name}/precision:float/threads:1"], at_least=2)
    yield Target("bytes per point at 256³ in single precision", run.bytes_per_point.get(
        "step/dimensions:3/n:256/ends:periodic/precision:float/threads:1", math.nan), 45)
    yield Target("2D step at 2049² over 3D step at 257³", run.step(2, 2049) / run.step(3, 257), 0.7)
    yield Target("speed of 2 threads over 1 at 128³", run.step(3, 128) / run.step(3, 128, 2),
                 at_least=1.8)
    yield Target("3D step at 512³ over 128³", run.step(3, 512) / run.step(3, 128), 1.15)
    yield Target("time to an answer at 129³, large steps over RK3",
                 run["answer/n:129/tolerance:1e-6"] / run["answer/n:129/tolerance:0"], 0.3)
    yield Target("a batch of short lines over one long line",
                 run["step/dimensions:1/n:256/batch:16/ends:periodic/threads:1"]
                 / run["step/dimensions:1/n:4096/ends:periodic/threads:1"], 1.2)
    for n in (256, 257, 512):
        yield Target(f"bytes per point at {n}³",
                     run.bytes_per_point.get(f"step/dimensions:3/n:{n}/threads:1", math.nan), 90)


def evenness_targets(run: Run) -> Iterator[Target]:
    for family, kind in [("cached|cube/n:25", "derivatives"), ("step", "steps")]:
        yield worst(f"2^k+1 points over 2^k, {kind}", tails(run, family), 1.2)
        yield worst(f"periodic over walls, {kind}", ratios(run, family, "/ends:periodic", ""), 1.3)
    yield worst("default threads over 1", ratios(run, "", "/threads:0", "/threads:1"), 1.1)
    yield worst("AVX2 over AVX-512", ratios(run, "", "/isa:avx2", ""), 2)
    yield worst("denormal tails over smooth data", ratios(run, "", r"/data:\w+", ""), 1.5)


def measured_targets(run: Run) -> list[Target]:
    every = [*derivative_targets(run), *step_targets(run), *evenness_targets(run)]
    return [target for target in every if not math.isnan(target.measured)]
