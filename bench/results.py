"""A saved run of ccdx-bench."""
import json
import math
import re
import statistics
from pathlib import Path


class Run:
    """Nanoseconds per point, by the benchmark's name. Missing ones are NaN."""

    def __init__(self, path: Path) -> None:
        saved = json.loads((path / "results.json" if path.is_dir() else path).read_text())
        self.context: dict[str, str] = saved["context"]
        self.threads = int(self.context["threads"])
        self.failures: dict[str, str] = {}
        self.samples: dict[str, list[float]] = {}
        self.bytes_per_point: dict[str, float] = {}
        self.errors: dict[str, float] = {}
        for row in sorted(saved["benchmarks"], key=lambda row: int(row["family_index"])):
            name = re.sub(r"/(real_time|iterations:\d+|repeats:\d+)", "", row["name"])
            if row.get("error_occurred"):
                self.failures[name] = row["error_message"]
            elif row["run_type"] == "iteration":
                self.samples.setdefault(name, []).append(row["real_time"] / row["points"])
                if "bytes" in row:  # an iteration is two steps
                    self.bytes_per_point[name] = 2 * row["bytes"] / row["points"]
                if "error" in row:
                    self.errors[name] = row["error"]

    def __getitem__(self, name: str) -> float:
        """The best repetition, since noise only ever adds time."""
        return min(self.samples.get(name, [math.nan]))

    def median(self, name: str) -> float:
        return statistics.median(self.samples[name])

    def series(self, pattern: str) -> dict[int, float]:
        """The best time for each value of the number that stands at {} in the names."""
        found: dict[int, float] = {}
        for name in self.samples:
            if match := re.fullmatch(pattern.format(r"(\d+)"), name):
                found[int(match[1])] = min(self[name], found.get(int(match[1]), math.inf))
        return dict(sorted(found.items()))

    def step(self, dimensions: int, n: int, threads: int = 1) -> float:
        return self[f"step/dimensions:{dimensions}/n:{n}/threads:{threads}"]

    def triad(self, threads: int = 1) -> float:
        return self[f"triad/threads:{threads}"]

    def blas_warning(self) -> str:
        wide = {"avx512": ["SkylakeX", "Cooperlake", "SapphireRapids"],
                "avx2": ["Haswell", "Zen"]}.get(self.context["widest_isa"], [])
        kernel = self.context["blas_kernel"]
        if not wide or kernel.lower() in map(str.lower, wide):
            return ""
        return (f"OpenBLAS ran its {kernel} kernel, which is narrower than this CPU and unfair to "
                f"dense. Set OPENBLAS_CORETYPE={wide[0]}.")
