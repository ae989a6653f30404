"""Symmetric stencils, and their inverses, in the form that the block operation runs."""

from typing import NamedTuple

import numpy as np

from solvers._jit import kernel, vector_kernel
from solvers.numerics.arrays import Array, Indices
from solvers.simulation._blocks import BLOCK, TINY, aligned
from solvers.simulation._lanes import LANES, PER_CELL, REACH, Together

_NEGLIGIBLE = 1e-35


class Taps(NamedTuple):
    """An even number of weights, each with the offset that it reads from."""

    weights: Array
    offsets: Indices


class Inverse(NamedTuple):
    """An LDLᵀ solve, as two recursive filters that each advance a block at a time.

    `forward[b]` maps the `reach` results before block b, and the block's own inputs, to the block's
    results; `backward[b]` likewise from the other side. They converge: the last serves all later.
    """

    forward: Array
    backward: Array
    offsets: Indices
    reach: int


NO_INVERSE = Inverse(np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty(0, dtype=np.int64), 0)


NO_TAPS = Taps(np.empty(0), np.empty(0, dtype=np.int64))


def taps(weights: Array, offsets: Indices) -> Taps:
    used = weights.nonzero()[0]
    chosen = np.concatenate([used, used[: len(used) % 2]])
    padded = weights[chosen]
    padded[len(used) :] = 0.0
    return Taps(padded, offsets[chosen])


def symmetric_taps(stencil: Array) -> Taps:
    """From a stencil stored from its centre out."""
    if not len(stencil):
        return NO_TAPS
    offsets = np.arange(1 - len(stencil), len(stencil))
    return taps(stencil[np.abs(offsets)], offsets)


def inverse(stencil: Array, cells: int) -> Inverse:
    """Of a stencil mirrored at cell 0. Row 0 is halved, which keeps the matrix symmetric."""
    reach = min(len(stencil) - 1, cells)
    reach += reach % 2
    forward, backward = _filters(*_factorise(stencil, reach, cells))
    return Inverse(forward, backward, np.arange(reach + BLOCK) * BLOCK, reach)


def together(stencils: list[Array], levels: list[float], cells: int) -> Together:
    """The inverses of stencils that reach at most REACH cells. One of one weight is a number."""
    factors = [
        _factorise(stencil, REACH, cells) if len(stencil) > 1 else (np.zeros((1, REACH)), stencil)
        for stencil in stencils
    ]
    groups = max(len(pivots) for _, pivots in factors) // LANES + 2
    table, offsets = aligned(groups * LANES, PER_CELL, LANES), np.zeros((2, LANES))
    for lane, (lower, pivots) in enumerate(factors):
        _fill_lane(table, lane, lower, pivots)
        centre, *sides = stencils[lane].tolist()
        offsets[0, lane], offsets[1, lane] = 1e-15 * TINY * (centre + 2 * sum(sides)), levels[lane]
    return Together(table, offsets)


@kernel
def _fill_lane(table: Array, lane: int, lower: Array, pivots: Array) -> None:
    last = len(pivots) - 1
    for i in range(len(table)):
        for k in range(REACH):
            table[i, k, lane] = lower[min(i, last), k]
            table[i, REACH + k, lane] = lower[min(i + REACH - k, last), k]
        table[i, 2 * REACH, lane] = 1 / pivots[min(i, last)]


@vector_kernel
def _factorise(stencil: Array, reach: int, cells: int) -> tuple[Array, Array]:
    """The rows of L, each ending just before the diagonal, and D, until they stop changing."""
    lower, pivots, scaled = np.zeros((cells + 1, reach)), np.ones(cells + 1), np.zeros(reach)
    steady = 0
    for i in range(cells + 1):
        change, first = 0.0, max(0, reach - i)
        for k in range(first, reach + 1):
            j = i - reach + k
            entry = stencil[i - j] if i - j < len(stencil) else 0.0
            if j > 0 and i + j < len(stencil):
                entry += stencil[i + j]
            mine, theirs = scaled[first:], lower[j, reach - k + first :]
            for r in range(k - first):
                entry -= mine[r] * theirs[r]
            if k == reach:
                pivots[i] = entry / 2 if i == 0 else entry
            else:
                scaled[k], lower[i, k] = entry, entry / pivots[j]
                change = max(change, abs(lower[i, k] - lower[i - 1, k]))
        steady = steady + 1 if i > reach and change < 1e-15 else 0
        if steady > reach:
            return lower[: i + 1], pivots[: i + 1]
    return lower, pivots


@vector_kernel
def _filters(lower: Array, pivots: Array) -> tuple[Array, Array]:
    last, reach = len(lower) - 1, lower.shape[1]
    count, inputs = last // BLOCK + 2, reach + BLOCK
    forward, backward = np.zeros((count, inputs, BLOCK)), np.zeros((count, inputs, BLOCK))
    for block in range(count):
        down, up = np.zeros((BLOCK, inputs)), np.zeros((BLOCK, inputs))
        for i in range(BLOCK):
            j = BLOCK - 1 - i
            down[i, reach + i], up[j, j] = 1.0, 1 / pivots[min(block * BLOCK + j, last)]
            for gap in range(1, reach + 1):
                behind = lower[min(block * BLOCK + i, last), reach - gap]
                ahead = lower[min(block * BLOCK + j + gap, last), reach - gap]
                if gap > i:
                    down[i, reach + i - gap] -= behind
                    up[j, j + gap] -= ahead
                else:
                    for k in range(inputs):
                        down[i, k] -= behind * down[i - gap, k]
                        up[j, k] -= ahead * up[j + gap, k]
        for k in range(inputs):
            for i in range(BLOCK):
                if abs(down[i, k]) > _NEGLIGIBLE:
                    forward[block, k, i] = down[i, k]
                if abs(up[i, k]) * (pivots[last] if k < BLOCK else 1.0) > _NEGLIGIBLE:
                    backward[block, k, i] = up[i, k]
    return forward, backward
