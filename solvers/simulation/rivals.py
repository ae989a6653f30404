"""The fronts of the other invaders in a run, beside the one that is followed.

A front's speed is final only if nothing is catching up with it. So each invader's front is placed
roughly, at both ends of the last third of the run, and its advance is compared.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.simulation.plan import RunPlan
from solvers.simulation.run import Run

# An invader's front is where it reaches this share of its greatest level at the end.
_LEVEL = 0.1
# One that has shrunk to this share of what it once was has died out.
_DIED_OUT = 1e-3
# The fronts are placed only roughly. So a gain counts if it is this share of the way travelled,
# and this many e-foldings of the edge besides.
_GAIN_SHARE = 0.04
_GAIN_FOLDINGS = 4.0
# More than a running total, or even a total of one, rises by in the last third of a run.
_MULTIPLIES = 3.0


class _Advance(NamedTuple):
    """Where a front was when the last third of the run began, and where it is at the end."""

    before: float
    now: float

    @property
    def distance(self) -> float:
        return self.now - self.before


def is_gained_on(plan: RunPlan, run: Run) -> bool:
    """Whether, over the last third of the run, some invader's front outpaced the one followed.

    One that is still multiplying counts too, since it has yet to show its speed.
    """
    followed = _advance_of_followed(run)
    margin = _GAIN_SHARE * abs(followed.distance) + _GAIN_FOLDINGS / plan.decay
    for k in np.flatnonzero(plan.system.invaders).tolist():
        if k == plan.outbreak.shown:
            continue
        rival = _advance_of(run, k)
        is_faster = rival.distance > max(followed.distance, 0) + margin
        has_left_the_picture = rival.now == run.x[-1] and rival.now > followed.now + margin
        if is_faster or has_left_the_picture or _is_multiplying(run, k):
            return True
    return False


def has_kept_up(run: Run, k: int) -> bool:
    """Whether compartment k's front was about as fast as the one followed, or faster."""
    nearly_as_far = (1 - _GAIN_SHARE) * _advance_of_followed(run).distance
    return bool(_advance_of(run, k).distance > nearly_as_far)


def survivors_of(run: Run) -> tuple[int, ...]:
    """The compartments that have not died out by the end."""
    return tuple(k for k in range(len(run.fields)) if _survives(run, k))


def _survives(run: Run, k: int) -> bool:
    return bool(run.fields[k, -1].max() > _DIED_OUT * run.fields[k].max())


def _is_multiplying(run: Run, k: int) -> bool:
    before_last_third = slice(len(run.t) // 2, _start_of_last_third(run) + 1)
    return bool(run.fields[k, -1].max() > _MULTIPLIES * run.fields[k, before_last_third].max())


def _start_of_last_third(run: Run) -> int:
    return 2 * len(run.t) // 3


def _advance_of_followed(run: Run) -> _Advance:
    return _Advance(run.track.front[_start_of_last_third(run)], run.track.front[-1])


def _advance_of(run: Run, k: int) -> _Advance:
    """Its places are NaN if it has died out, and 0 before it has appeared."""
    if not _survives(run, k):
        return _Advance(math.nan, math.nan)
    before, now = run.fields[k, _start_of_last_third(run)], run.fields[k, -1]
    level = _LEVEL * now.max()
    return _Advance(run.x[before >= level].max(initial=0.0), run.x[now >= level].max(initial=0.0))
