"""Time two solvers on one job, and compare their errors."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from solvers.numerics.arrays import Array

_TURNS = 11
_SECONDS_A_TURN = 0.15


@dataclass(frozen=True)
class Lap:
    seconds: float
    error: float


@dataclass(frozen=True)
class Entrant:
    solve: Callable[[], Array]
    error: float


def entrant(solve: Callable[[], Array], error: Callable[[Array], float]) -> Entrant:
    """This first run also compiles."""
    return Entrant(solve, error(solve()))


def median_seconds(*solves: Callable[[], object]) -> list[float]:
    """The solvers take turns, so that a slow spell of the machine hits them alike."""
    times: list[list[float]] = [[] for _ in solves]
    for _ in range(_TURNS):
        for solve, own in zip(solves, times, strict=True):
            turn: list[float] = []
            turn_ends = time.perf_counter() + _SECONDS_A_TURN
            while not turn or time.perf_counter() < turn_ends:
                started = time.perf_counter()
                solve()
                turn.append(time.perf_counter() - started)
            own.append(statistics.median(turn))
    return [statistics.median(own) for own in times]


def race(job: str, peer: str, target: float, ours: Entrant, theirs: Entrant) -> "Race":
    mine, other = median_seconds(ours.solve, theirs.solve)
    return Race(job, peer, target, Lap(mine, ours.error), Lap(other, theirs.error))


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
