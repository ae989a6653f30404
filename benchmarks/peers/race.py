"""Time two solvers on one job, and compare their errors."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from solvers._types import Array

_SECONDS_A_SOLVER = 1.5


@dataclass(frozen=True)
class Lap:
    seconds: float
    error: float


def lap(solve: Callable[[], Array], error: Callable[[Array], float]) -> Lap:
    """The median time of at least three runs, after one that compiles."""
    found = error(solve())
    times: list[float] = []
    while len(times) < 3 or sum(times) < _SECONDS_A_SOLVER:
        started = time.perf_counter()
        solve()
        times.append(time.perf_counter() - started)
    return Lap(statistics.median(times), found)


@dataclass(frozen=True)
class Race:
    job: str
    peer: str
    target: float
    ours: Lap
    theirs: Lap

    @property
    def ratio(self) -> float:
        return self.theirs.seconds / self.ours.seconds

    @property
    def verdict(self) -> str:
        if not self.ours.error <= self.theirs.error:
            return "less accurate"
        return "met" if self.ratio >= self.target else "missed"

    def __str__(self) -> str:
        return (
            f"| {self.job} | {self.peer} | {self.ours.seconds * 1e3:.1f} ms, {self.ours.error:.0e} "
            f"| {self.theirs.seconds * 1e3:.0f} ms, {self.theirs.error:.0e} "
            f"| {self.ratio:.1f}× | {self.target:g}×, {self.verdict} |"
        )
