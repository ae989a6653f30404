"""Where the front is in each frame, and how high the wave stands.

The front is the farthest place at which the compartment shown reaches a fixed level. That level is
well below the peak, where the field is nearly exponential, so the place can be found to a small
part of a cell.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.simulation.forecast import Outlook
from solvers.simulation.plan import RunPlan
from solvers.simulation.scales import CELL
from solvers.simulation.stepper import TINY, Record

# The levels to choose from, as multiples of the level at which the outbreak's growth slows. They
# are half a decade apart, so that a slightly different run tracks the very same level.
_LEVELS = 10.0 ** (np.arange(-17, 3) / 2)
# The level is at most this share of the peak. A peak counts for at most so many turning levels,
# since a compartment that only accumulates goes on rising far behind the front.
_BELOW_THE_PEAK = 0.2
_HIGHEST_PEAK = 2
# The outbreak must reach the level in every frame, but for the first part in so many of the run.
_BUILD_UP_PART = 5
# Where there may be no front, the level is this share of the turning level, and is never lowered:
# an outbreak that dies must be seen to lose its front.
_FIXED_LEVEL = 0.1
# The most e-foldings in one cell for which the level is lowered.
_STEEPEST_CELL = 12
# Within this many e-foldings of the grid's end a front is held back, and its place is not used.
_NEAR_THE_END = 12

# The wave has come as far as it has this share of its present height.
_REACHED = 0.03
# Its height has settled if it was within this share of the peak between these shares of the way.
_SETTLED = 0.02
_EARLIER_FROM = 0.25
_EARLIER_TO = 0.35

# The cubic is only a small correction to a straight line, so a few iterations find its root.
_ITERATIONS = 3


class Track(NamedTuple):
    """The front of the compartment shown, through a run."""

    # In each frame, the farthest place at `level`, or NaN.
    front: Array
    level: float
    # Whether it neared the grid's end, and so was faster than planned.
    outran: bool
    # The greatest height over the later half of the way, and whether it was the same earlier.
    peak: float
    steady: bool


class _Peak(NamedTuple):
    """A wave's height, and whether it has settled."""

    height: float
    steady: bool


def tracked(plan: RunPlan, record: Record, good: int, dx: float) -> Track:
    """Find the front and the peak in the first `good` frames of a record."""
    frames = record.tracks[:good]
    heights = frames.max(axis=1)
    peak = _peak(plan, frames[-1], record.highest, dx)
    level = _level(plan, heights, peak.height, dx)
    front = crossings(frames, level) * dx
    outran = False
    if plan.outlook is not Outlook.ACCELERATING:
        is_clear_of_end = front <= record.active[:good] * dx - _NEAR_THE_END / plan.decay
        is_held_back = ~is_clear_of_end & (heights >= level)
        front[is_held_back] = np.nan
        outran = bool(is_held_back.any())
    return Track(front, float(level), outran, peak.height, peak.steady)


def _peak(plan: RunPlan, last_frame: Array, highest: Array, dx: float) -> _Peak:
    """`highest` is the greatest value that each cell has had."""
    last_height = last_frame.max()
    reached = int(np.flatnonzero(last_frame >= _REACHED * last_height).max(initial=0))
    if plan.outlook is Outlook.NO_FRONT and last_height < plan.turning * _LEVELS[0]:
        reached = 0
    cells_crossed = max(reached - plan.origin / dx, 0.0)
    peak = _peak_along(highest, cells_crossed)
    if not peak.steady and cells_crossed > 0 and plan.origin > 0:
        # The first cells lie in the wake that the run started with, and never saw the crest.
        peak = _peak_along(highest[int(plan.origin / dx) :], cells_crossed)
    if peak.steady and peak.height < last_height <= (1 + _SETTLED) * peak.height:
        # It is a plateau, which the later cells are still climbing to.
        return _Peak(float(last_height), steady=True)
    return peak


def _peak_along(highest: Array, cells: float) -> _Peak:
    """The greatest over the later half of so many cells, and whether it was the same earlier."""
    height = float(highest[int(cells / 2) :].max())
    # Two more cells, so that even a very short way has some.
    earlier = highest[int(_EARLIER_FROM * cells) : int(_EARLIER_TO * cells) + 2].max()
    return _Peak(height, steady=bool(abs(earlier - height) <= _SETTLED * height))


def _level(plan: RunPlan, heights: Array, peak: float, dx: float) -> float:
    """The level that marks the front. `heights` is the greatest value in each frame."""
    if plan.outlook in (Outlook.NO_FRONT, Outlook.OPEN):
        level = _FIXED_LEVEL * plan.turning
    else:
        below_peak = _BELOW_THE_PEAK * min(peak, _HIGHEST_PEAK * plan.turning)
        always_reached = heights[len(heights) // _BUILD_UP_PART :].min()
        levels = plan.turning * _LEVELS
        level = levels[levels <= min(below_peak, always_reached)].max(initial=levels[0])
    # On a lattice a steep front moves in jumps; a lower level glides.
    extra_steepness = max(0.0, min(plan.decay * dx, _STEEPEST_CELL) - CELL)
    return level * math.exp(-extra_steepness)


def crossings(frames: Array, level: float) -> Array:
    """In each frame, the farthest cell, with its fraction, that reaches the level; or NaN."""
    places = np.full(len(frames), np.nan)
    _find_crossings(np.ascontiguousarray(frames), float(level), places)
    return places


@compiled
def _find_crossings(frames: Array, level: float, places: Array) -> None:
    """The leading edge is nearly exponential, so its logarithm is interpolated, by a cubic."""
    cells = frames.shape[1]
    log_level = np.log(level)
    for frame in range(len(frames)):
        i = cells - 1
        while i >= 0 and not frames[frame, i] >= level:
            i -= 1
        if not 0 <= i < cells - 2:
            continue
        # ln(u/level) in four cells around the crossing. The line is mirrored at cell 0.
        before = np.log(frames[frame, abs(i - 1)] + TINY) - log_level
        above = np.log(frames[frame, i] + TINY) - log_level
        below = np.log(frames[frame, i + 1] + TINY) - log_level
        after = np.log(frames[frame, i + 2] + TINY) - log_level
        if not above > below:
            continue
        fall = above - below
        second_difference = before - 2 * above + below
        third_difference = after - 3 * below + 3 * above - before
        fraction = above / fall
        # Where the cubic is far from straight, the straight line is the safer guess.
        if abs(second_difference) + abs(third_difference) < fall:
            for _ in range(_ITERATIONS):
                bend = second_difference / 2 + third_difference * (fraction + 1) / 6
                fraction = (above + fraction * (fraction - 1) * bend) / fall
        places[frame] = i + fraction
