"""Time solvers on one job, each set up to reach the same accuracy as cheaply as it can."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from solvers.numerics.arrays import Array

ACCURACY = 1e-3

_TURNS = 5
_SECONDS_A_TURN = 0.15


@dataclass(frozen=True)
class Entrant:
    name: str
    solve: Callable[[], Array]
    error: float
    # Of one run, after the first has compiled what it needs.
    seconds: float


def entrant(name: str, solve: Callable[[], Array], error: Callable[[Array], float]) -> Entrant:
    missed, started = error(solve()), time.process_time()
    if missed <= ACCURACY:
        solve()
    return Entrant(name, solve, missed, time.process_time() - started)


def fastest(entrants: list[Entrant]) -> Entrant:
    """Of those that are accurate enough; failing that, the most accurate."""
    return min(
        entrants, key=lambda e: (e.error > ACCURACY, e.seconds if e.error <= ACCURACY else e.error)
    )


def median_seconds(*solves: Callable[[], object]) -> list[float]:
    """CPU time. The solvers take turns, so that a slow spell of the machine hits them alike."""
    times: list[list[float]] = [[] for _ in solves]
    for _ in range(_TURNS):
        for solve, own in zip(solves, times, strict=True):
            turn: list[float] = []
            while sum(turn) < _SECONDS_A_TURN:
                started = time.process_time()
                solve()
                turn.append(time.process_time() - started)
            own.append(statistics.median(turn))
    return [statistics.median(own) for own in times]


@dataclass(frozen=True)
class Race:
    job: str
    ours: Entrant
    theirs: Entrant
    seconds: tuple[float, float]

    @property
    def ratio(self) -> float:
        return self.seconds[1] / self.seconds[0]

    @property
    def is_accurate(self) -> bool:
        """Whether our answer is good enough, and not ten times as far off as the peer's."""
        return self.ours.error <= min(ACCURACY, 10 * self.theirs.error + 1e-12)

    def __str__(self) -> str:
        mine, other = self.seconds
        return (
            f"| {self.job} | {self.theirs.name} | {mine * 1e3:.1f} ms, {self.ours.error:.0e} "
            f"| {other * 1e3:.1f} ms, {self.theirs.error:.0e} "
            f"| {self.ratio:.1f}× | {'ok' if self.is_accurate else 'WRONG'} |"
        )


def race(job: str, ours: Entrant, theirs: Entrant) -> Race:
    mine, other = median_seconds(ours.solve, theirs.solve)
    return Race(job, ours, theirs, (mine, other))
