"""Where the front is in each frame, and how high the wave stands."""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.simulation.plan import CELL, Outlook, Plan
from solvers.simulation.stepper import TINY, Record

_LEVELS = 10.0 ** (np.arange(-17, 3) / 2)
_SETTLED = 0.02


class Track(NamedTuple):
    """`front` is the farthest place at `level`. It `outran` the plan if it neared the grid's end.

    `peak` is the greatest height over the later half of the way; it is `steady` if the height was
    the same a good while earlier.
    """

    front: Array
    level: float
    outran: bool
    peak: float
    steady: bool


def tracked(plan: Plan, record: Record, good: int, dx: float) -> Track:
    frames, highest = record.tracks[:good], record.highest
    tops = frames.max(axis=1)
    reached = int(np.flatnonzero(frames[-1] >= 0.03 * tops[-1]).max(initial=0))
    if plan.outlook is Outlook.NO_FRONT and tops[-1] < plan.turning * _LEVELS[0]:
        reached = 0
    way = max(reached - plan.origin / dx, 0.0)
    peak, steady = _height(highest, way)
    if not steady and way > 0 and plan.origin > 0:
        # The first cells lie in the wake that the run started with, and never saw the crest.
        peak, steady = _height(highest[int(plan.origin / dx) :], way)
    if steady and peak < tops[-1] <= (1 + _SETTLED) * peak:
        peak = float(tops[-1])  # a plateau, which the later cells are still climbing to

    levels = plan.turning * _LEVELS
    if plan.outlook in (Outlook.NO_FRONT, Outlook.OPEN):
        # An outbreak that dies must be seen to lose its front.
        level = 0.1 * plan.turning
    else:
        unbroken = tops[good // 5 :].min()
        level = levels[levels <= min(0.2 * min(peak, 2 * plan.turning), unbroken)].max(
            initial=levels[0]
        )
    # On a lattice a steep front moves in jumps; a lower level glides.
    level *= math.exp(-max(0.0, min(plan.decay * dx, 12) - CELL))
    front, outran = crossings(frames, level) * dx, False
    if plan.outlook is not Outlook.ACCELERATING:
        # Near the grid's end a front is held back.
        held = ~(front <= record.active[:good] * dx - 12 / plan.decay) & (tops >= level)
        front[held], outran = np.nan, bool(held.any())
    return Track(front, float(level), outran, peak, steady)


def _height(highest: Array, way: float) -> tuple[float, bool]:
    """The greatest over the later half of so many cells, and whether it was the same earlier."""
    peak = float(highest[int(way / 2) :].max())
    earlier = highest[int(0.25 * way) : int(0.35 * way) + 2].max()
    return peak, bool(abs(earlier - peak) <= _SETTLED * peak)


def crossings(frames: Array, level: float) -> Array:
    """In each frame, the farthest cell, with its fraction, that reaches the level; or NaN."""
    places = np.empty(len(frames))
    _cross(np.ascontiguousarray(frames), float(level), places)
    return places


@compiled
def _cross(frames: Array, level: float, places: Array) -> None:
    cells = frames.shape[1]
    for frame in range(len(frames)):
        i, places[frame] = cells - 1, np.nan
        while i >= 0 and not frames[frame, i] >= level:
            i -= 1
        if not 0 <= i < cells - 2:
            continue
        # The leading edge is nearly exponential, so interpolate its logarithm, by a cubic.
        a = np.log(frames[frame, abs(i - 1)] + TINY) - np.log(level)
        b = np.log(frames[frame, i] + TINY) - np.log(level)
        c = np.log(frames[frame, i + 1] + TINY) - np.log(level)
        d = np.log(frames[frame, i + 2] + TINY) - np.log(level)
        bend, twist, fall = a - 2 * b + c, d - 3 * c + 3 * b - a, b - c if b > c else np.nan
        s = b / fall
        for _ in range(3 if abs(bend) + abs(twist) < fall else 0):
            s = (b + s * (s - 1) * (bend / 2 + twist * (s + 1) / 6)) / fall
        places[frame] = i + s
