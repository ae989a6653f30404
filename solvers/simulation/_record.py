"""What a run keeps of each frame: the fields, the front, and how rough they are on the grid."""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import inner_kernel, vector_helper
from solvers.numerics.arrays import Array, Indices
from solvers.simulation._blocks import TINY


class Record(NamedTuple):
    """What is kept of each frame. Only the first `active[f]` cells are computed on the way to it.

    `roughness[f]` is the predictor's miss and the content at the grid's shortest wavelength, both
    over `scales`. The run stops at the first frame where either passes `limits[f]`.
    """

    steps: int
    active: Indices
    every: int
    frames: Array
    levels: Array
    fronts: Array
    scales: Array
    roughness: Array
    limits: Array


def new_record(
    steps: int, active: Indices, every: int, columns: int, levels: Array, scales: Array
) -> Record:
    count = len(active)
    return Record(
        steps,
        active,
        every,
        np.empty((3, count, columns)),
        levels,
        np.full((count, len(levels)), np.nan),
        scales.copy(),
        np.zeros((count, 2)),
        np.full((count, 2), 1e300),
    )


@inner_kernel
def crossings(infected: Array, n: int, levels: Array, out: Array) -> None:
    """The farthest cell, with its fraction, at which I reaches each of the rising levels."""
    i = n - 1
    for j in range(len(levels)):
        while i >= 0 and not infected[i] >= levels[j]:
            i -= 1
        if i < 0 or i >= n - 2:
            out[j] = math.nan
            continue
        # The leading edge is nearly exponential, so interpolate ln I, by a cubic.
        a, b = math.log(infected[abs(i - 1)] + TINY), math.log(infected[i])
        c, d = math.log(infected[i + 1] + TINY), math.log(infected[i + 2] + TINY)
        target = math.log(levels[j])
        s = (b - target) / (b - c)
        bend, twist = a - 2 * b + c, d - 3 * c + 3 * b - a
        if abs(bend) + abs(twist) < b - c:
            for _ in range(3):
                s = (b - target + s * (s - 1) * (bend / 2 + twist * (s + 1) / 6)) / (b - c)
        out[j] = i + s


@vector_helper
def _size(value: float) -> int:
    """|value|'s bits. They order as integers do, with NaN above all, and that loop vectorises."""
    return int(np.float64(abs(value)).view(np.int64))


@vector_helper
def _inspect(u: Array, guess: Array, pad: int, n: int, scales: Array, seen: Array) -> None:
    for k in range(3):
        now, predicted, ahead = u[k, pad:], guess[k, pad:], u[k, -1]
        miss = swing = ripple = 0
        for i in range(n):
            miss = max(miss, _size(now[i] - predicted[i]))
            swing = max(swing, _size(now[i] - ahead))
        # The first cells are left out: a start may have a corner at x = 0.
        w = u[k, pad + 4 :]
        for i in range(n - 20):
            outer = w[i] + w[i + 8] - 8 * (w[i + 1] + w[i + 7])
            inner = 28 * (w[i + 2] + w[i + 6]) - 56 * (w[i + 3] + w[i + 5])
            ripple = max(ripple, _size(outer + inner + 70 * w[i + 4]))
        largest = np.int64(swing).view(np.float64)
        scales[k] = scale = max(scales[k], largest)
        seen[0] = max(seen[0], np.int64(miss).view(np.float64) / scale)
        seen[1] = max(seen[1], np.int64(ripple).view(np.float64) / 256 / scale)
        if not largest < 1e200:
            seen[0] = math.inf


@vector_helper
def keep(record: Record, frame: int, u: Array, guess: Array, pad: int, infected: int) -> bool:
    """Record the state u, which was predicted as `guess`, unless it is too rough."""
    n, seen, limits = record.active[frame], record.roughness[frame], record.limits[frame]
    _inspect(u, guess, pad, n, record.scales, seen)
    if not (seen[0] <= limits[0] and seen[1] <= limits[1]):
        return False
    crossings(u[infected, pad:], n, record.levels, record.fronts[frame])
    for k in range(3):
        kept, row = record.frames[k, frame], u[k, pad:]
        # Apart, because only a plain copy vectorises.
        if record.every == 1:
            for column in range(len(kept)):
                kept[column] = row[column]
        else:
            for column in range(len(kept)):
                kept[column] = row[np.uint64(column * record.every)]
    return True
