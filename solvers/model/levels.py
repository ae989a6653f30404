"""Solve for the levels ahead of the wave that a text names without a value.

The levels follow d(ln u)/ds = ln(inflow/outflow). That has the model's own steady states, but no
units and no rates, so one method suits a million people and a lifespan of decades alike. Implicit
steps that keep doubling follow it at first, and so avoid the unstable states; at the end they are
Newton's method (pseudo-transient continuation: Kelley & Keyes 1998).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Mask

# Gains and losses at some levels, for some of the sets of parameters. Each is (level, set).
Balance = Callable[[Array, Mask], tuple[Array, Array]]

# Starts beyond any level that a scenario's numbers would give.
_FULL = 1e15
_EMPTY = 1e-15
# A level that falls this far has died out.
_EXTINCT = 1e-40
# Enough to cross from either start to the other at the longest step, with some to spare.
_MOST_STEPS = 150
# In e-foldings. A longer step could jump over a stable state and its threshold together.
_LONGEST_STEP = 2.0
# A level's longest step is halved when it overshoots, and otherwise regains this factor.
_RECOVERY = 1.2
# The step in a level's log for a finite difference: about the root of the rounding error.
_NUDGE = 1e-7
# Inflow and outflow agree to this share at rest, which is a hundred times the rounding error.
_BALANCED = 2e-14
# Where the balance changes less than this with the levels, it does not fix them.
_FLAT = 1e-8
# It is added to both flows, so that their ratio exists where one is 0.
_NEARLY_NOTHING = 1e-300
# About the log of the largest floating-point number.
_LARGEST_MISS = 700


class Solved(NamedTuple):
    """The `levels` found, as (level, set). In a set that `is_free`, others would be as steady."""

    levels: Array
    is_free: Mask


def solved_levels(balance: Balance, count: int, sets: int, *, from_empty: bool) -> Solved:
    """The state that a large population falls to or, `from_empty`, that empty land fills up to."""
    found = Solved(np.empty((count, sets)), np.zeros(sets, dtype=bool))
    waiting = np.ones(sets, dtype=bool)
    # A large start fails where it makes another level negative, as V does in S = N − V.
    for start in (_EMPTY,) if from_empty else (_FULL, _EMPTY):
        found.levels[:, waiting] = start
        with np.errstate(all="ignore"):
            waiting = _settle(balance, found, waiting)
        if not waiting.any():
            break
    return found


def _settle(balance: Balance, found: Solved, sets: Mask) -> Mask:
    """Move the levels of these sets, in place. Returns the sets that did not come to rest."""
    moving, pace = sets.copy(), np.ones(len(sets))
    last_steps = np.zeros(found.levels.T.shape)
    reach = np.full(last_steps.shape, _LONGEST_STEP)
    for _ in range(_MOST_STEPS):
        levels = found.levels[:, moving]
        misses, slopes = _misses_and_slopes(balance, levels, moving)
        arrived = np.abs(misses).max(axis=1) <= _BALANCED
        if arrived.any():
            flattest = np.linalg.svd(slopes[arrived], compute_uv=False)[:, -1]
            found.is_free[np.flatnonzero(moving)[arrived]] = flattest < _FLAT

        steps, pace[moving] = _steps(misses, slopes, pace[moving])
        # A level that overshot turns back by less, so that it cannot swing for ever.
        longest = reach[moving]
        overshot = (steps * last_steps[moving] < 0) & (np.abs(steps) > longest / 2)
        longest = np.where(overshot, longest / 2, np.minimum(_RECOVERY * longest, _LONGEST_STEP))
        reach[moving] = longest
        last_steps[moving] = steps = steps.clip(-longest, longest)
        levels = levels * np.exp(steps.T * ~arrived)
        found.levels[:, moving] = np.where(levels < _EXTINCT, 0.0, levels)
        moving[moving] = ~arrived
        if not moving.any():
            break
    return moving


def log_flow_ratio(gains: Array, losses: Array) -> Array:
    """Return ln(inflow/outflow), which is 0 at a steady state."""
    # A negative parameter turns a gain into a loss.
    inflow = np.maximum(gains, 0) - np.minimum(losses, 0) + _NEARLY_NOTHING
    outflow = np.maximum(losses, 0) - np.minimum(gains, 0) + _NEARLY_NOTHING
    return np.log(inflow / outflow)


def _misses(balance: Balance, levels: Array, sets: Mask) -> Array:
    misses = np.nan_to_num(log_flow_ratio(*balance(levels, sets)))
    return misses.clip(-_LARGEST_MISS, _LARGEST_MISS) * (levels > 0)


def _misses_and_slopes(balance: Balance, levels: Array, sets: Mask) -> tuple[Array, Array]:
    """As (set, level), and their derivatives in the levels' logs as (set, level, level)."""
    misses, columns = _misses(balance, levels, sets), []
    for k in range(len(levels)):
        nudged = levels.copy()
        nudged[k] *= np.exp(_NUDGE)
        column = (_misses(balance, nudged, sets) - misses) / _NUDGE
        # An extinct level stays where it is.
        column[k] -= levels[k] == 0
        columns.append(column)
    return misses.T, np.transpose(columns, (2, 1, 0))


def _steps(misses: Array, slopes: Array, pace: Array) -> tuple[Array, Array]:
    """The change in each level's log, and the length of the next implicit step."""
    # Near a threshold, a step longer than its own growth would lead towards it, not away.
    growth = np.linalg.eigvals(slopes).real.max(axis=1)
    length = np.minimum(pace, 0.5 / np.maximum(growth, 1e-12))
    matrices = np.eye(misses.shape[1]) / length[:, None, None] - slopes
    steps = np.linalg.solve(matrices, misses[:, :, None])[:, :, 0]
    return steps, 2 * length
