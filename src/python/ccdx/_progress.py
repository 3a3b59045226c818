"""A progress bar on standard error, which terminals and notebooks both redraw."""
import sys
import time

WIDTH, SECONDS_BETWEEN_DRAWS = 24, 0.1


def redraw(line: str) -> None:
    print(f"\r{line:<64}", end="", file=sys.stderr, flush=True)


class Bar:
    def __init__(self, t_start: float, t_end: float) -> None:
        self._t_start, self._t_end = t_start, t_end
        self._started = time.monotonic()
        self._drawn = -SECONDS_BETWEEN_DRAWS

    def show(self, t: float) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed < self._drawn + SECONDS_BETWEEN_DRAWS and t < self._t_end:
            return
        self._drawn = elapsed
        done = (t - self._t_start) / (self._t_end - self._t_start) if t < self._t_end else 1
        left = round(min(elapsed * (1 - done) / done if done else 0, 3.6e8))
        redraw(f"[{'#' * int(done * WIDTH):.<{WIDTH}}] {int(100 * done):3}%  t = {t:<10.4g} "
               f"{left // 3600}:{left // 60 % 60:02}:{left % 60:02} left")

    def close(self) -> None:
        print(file=sys.stderr, flush=True)
