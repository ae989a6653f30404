"""The fronts of the other invaders in a run, beside the one that is followed."""

import numpy as np

from solvers.numerics.arrays import Array
from solvers.simulation.plan import Plan
from solvers.simulation.run import Run

# An invader's front is where it reaches this share of its greatest level at the end.
_LEVEL = 0.1
# One that has shrunk to this share of what it once was has died out.
_DIED_OUT = 1e-3
# A gain counts if it is this share of the way travelled, and this many e-foldings of the edge.
_GAIN_SHARE, _GAIN_FOLDINGS = 0.04, 4.0
# More than a running total, or even a total of one, rises by in the last third of a run.
_MULTIPLIES = 3.0


def is_gained_on(plan: Plan, run: Run) -> bool:
    """Whether, over the last third of the run, some invader's front outpaced the one followed.

    One that is still multiplying counts too, since it has yet to show its speed.
    """
    own = np.diff(run.track.front[_last_third(run)])[0]
    enough = _GAIN_SHARE * abs(own) + _GAIN_FOLDINGS / plan.decay
    late = slice(len(run.t) // 2, 2 * len(run.t) // 3 + 1)
    for k in np.flatnonzero(plan.system.invaders).tolist():
        before, now = _front_of(run, k)
        has_left = now == run.x[-1] and now > run.track.front[-1] + enough
        outpaces = now - before > max(own, 0) + enough or has_left
        multiplies = run.fields[k, -1].max() > _MULTIPLIES * run.fields[k, late].max()
        if k != plan.outbreak.shown and (outpaces or multiplies):
            return True
    return False


def has_kept_up(run: Run, k: int) -> bool:
    before, now = _front_of(run, k)
    own = np.diff(run.track.front[_last_third(run)])[0]
    return bool(now - before > (1 - _GAIN_SHARE) * own)


def survivors_of(run: Run) -> tuple[int, ...]:
    """The compartments that have not died out by the end."""
    return tuple(k for k in range(len(run.fields)) if not np.isnan(_front_of(run, k)[0]))


def _last_third(run: Run) -> list[int]:
    """Its first frame and its last."""
    return [2 * len(run.t) // 3, len(run.t) - 1]


def _front_of(run: Run, k: int) -> Array:
    """At each end of the last third. NaN if it has died out, and 0 before it has appeared."""
    frames = run.fields[k, _last_third(run)]
    top = frames[-1].max()
    if not top > _DIED_OUT * run.fields[k].max():
        return np.full(2, np.nan)
    return np.array([run.x[frame >= _LEVEL * top].max(initial=0.0) for frame in frames])
