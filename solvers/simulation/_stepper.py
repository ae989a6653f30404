"""The compiled time loop: linearly implicit BDF4 on a uniform grid, mirrored at x = 0.

Every sum is a direct stencil or a recursive filter, never an FFT. The state ahead of the front is
unstable, so rounding errors must stay small next to the local value, not next to the largest.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import inner_kernel
from solvers._reaction import Reaction, call
from solvers._types import Array, Indices
from solvers.simulation._banded import Inverse, Taps
from solvers.simulation._blocks import BLOCK, TINY, combine

LEAD = 25 / 12


class Compartment(NamedTuple):
    """M·(u − ahead) = before∗(history + F − diagonal·u*) + explicit∗u*, for the predicted u*.

    An empty `before` is the identity, and with an empty inverse M is a number.
    """

    ahead: float
    diagonal: float
    before: Taps
    explicit: Taps
    inverse: Inverse


class Memory(NamedTuple):
    """m = smoothing∗Σ weights·q[lags], with lags in steps; a lag −k stands for fading state k.

    At each step a fading state is multiplied by its ratio, and takes in the oldest q.
    """

    lags: Taps
    ratios: Array
    smoothing: Taps


class State(NamedTuple):
    """Step n is at u[n % 4], whose rows have `pad` ghost cells on each side.

    `q` is (block, row, cell): a ring of `rows` past sources, and then the fading states.
    """

    u: Array
    q: Array
    rows: int
    highest: Array
    pad: int


class Workspace(NamedTuple):
    guess: Array
    known: Array
    rates: Array
    spare: Array
    offsets: Indices
    pair: Array
    pair_offsets: Indices


@inner_kernel
def _solve(inverse: Inverse, padded: Array, pad: int, n: int) -> None:
    last, size = len(inverse.forward) - 1, len(inverse.offsets) * BLOCK
    for i in range(1, inverse.reach + 1):
        padded[pad - i] = padded[pad + n - 1 + i] = 0.0
    for block in range(n // BLOCK):
        at, matrix = pad + block * BLOCK, min(block, last) * size
        combine(padded, at - inverse.reach, inverse.forward, matrix, inverse.offsets, padded, at)
    for block in range(n // BLOCK - 1, -1, -1):
        at, matrix = pad + block * BLOCK, min(block, last) * size
        combine(padded, at, inverse.backward, matrix, inverse.offsets, padded, at)


@inner_kernel
def _convolve(stencil: Taps, padded: Array, pad: int, out: Array, n: int) -> None:
    """Mirror `padded` at its cell 0, and write its convolution with the stencil to `out`."""
    for k in range(1, 1 - stencil.offsets[0]):
        padded[pad - k] = padded[pad + k]
    for i in range(0, n, BLOCK):
        combine(stencil.weights, 0, padded, pad + i, stencil.offsets, out, i)


@inner_kernel
def _remember(reaction: Reaction, u: Array, state: State, row: Array, step: int, n: int) -> None:
    call(reaction.source, reaction.numbers, u[0, state.pad :], row, row, n, u.shape[1])
    q, slot = state.q, np.uint64(step % state.rows)
    for block in range(n // BLOCK):
        for i in range(BLOCK):
            q[block, slot, i] = row[np.uint64(block * BLOCK + i)]


@inner_kernel
def _recall(memory: Memory, state: State, space: Workspace, step: int, m: Array, n: int) -> None:
    """Move the fading states on to `step`, and write m before any smoothing."""
    q, rows, slot = state.q, state.rows, step % state.rows
    size = q.shape[1] * BLOCK
    for k in range(len(memory.ratios)):
        own = (rows + k) * BLOCK
        space.pair[0], space.pair[1] = memory.ratios[k], 1.0
        space.pair_offsets[0], space.pair_offsets[1] = own, (step + 1) % rows * BLOCK
        for base in range(0, n // BLOCK * size, size):
            combine(space.pair, 0, q, base, space.pair_offsets, q, base + own)
    for k, lag in enumerate(memory.lags.offsets):
        row = rows - 1 - lag if lag < 0 else slot - lag + (rows if lag > slot else 0)
        space.offsets[k] = row * BLOCK
    for block in range(n // BLOCK):
        combine(memory.lags.weights, 0, q, block * size, space.offsets, m, block * BLOCK)


@inner_kernel
def _predict(u: Array, step: int, k: int, pad: int, n: int, guess: Array, known: Array) -> None:
    a, b = u[(step - 1) % 4, k, pad:], u[(step - 2) % 4, k, pad:]
    c, d = u[(step - 3) % 4, k, pad:], u[step % 4, k, pad:]
    for i in range(n):
        value = 4 * (a[i] + c[i]) - 6 * b[i] - d[i]
        known[i] = 4 * a[i] - 3 * b[i] + (4 / 3) * c[i] - 0.25 * d[i]
        guess[i] = value if value > TINY else 0.0


@inner_kernel
def _correct(
    part: Compartment, space: Workspace, k: int, new: Array, pad: int, n: int, dt: float
) -> None:
    implicit, filtered = len(part.inverse.offsets) > 0, len(part.before.weights) > 0
    lead, diagonal = LEAD / dt - part.diagonal, part.diagonal
    base, per_step = part.ahead if implicit else 0.0, 1 / dt
    known, rate, predicted = space.known[k], space.rates[k], space.guess[k, pad:]
    right, raw = space.spare[0, pad:], space.spare[3 if filtered else 0, pad:]
    for i in range(n):
        raw[i] = known[i] * per_step + rate[i] - diagonal * predicted[i] - lead * base
    if filtered:
        _convolve(part.before, space.spare[3], pad, right, n)
    if len(part.explicit.weights):
        _convolve(part.explicit, space.guess[k], pad, known, n)
        for i in range(n):
            right[i] += known[i]
    if implicit:
        right[0] /= 2
        _solve(part.inverse, space.spare[0], pad, n)
    scale = 1.0 if implicit else 1 / lead
    for i in range(n):
        value = base + scale * right[i]
        new[i] = 0.0 if value < TINY else value


Parts = tuple[Compartment, Compartment, Compartment]


@inner_kernel
def _step(
    reaction: Reaction, parts: Parts, memory: Memory, state: State, space: Workspace,
    step: int, n: int, dt: float,
) -> None:  # fmt: skip
    pad, guess, m = state.pad, space.guess, space.spare[1, state.pad :]
    for k in range(3):
        _predict(state.u, step, k, pad, n, guess[k, pad:], space.known[k])
    _remember(reaction, guess, state, m, step, n)
    _recall(memory, state, space, step, m, n)
    if len(memory.smoothing.weights):
        m = space.spare[2, pad:]
        _convolve(memory.smoothing, space.spare[1], pad, m, n)
    for i in range(n):
        m[i] = 0.0 if m[i] < TINY else m[i]
    call(reaction.rates, reaction.numbers, guess[0, pad:], m, space.rates[0], n, guess.shape[1])
    for k in range(3):
        _correct(parts[k], space, k, state.u[step % 4, k, pad:], pad, n, dt)
    _remember(reaction, state.u[step % 4], state, m, step, n)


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


@inner_kernel
def _largest(values: Array, n: int) -> float:
    """Of non-negative numbers. Their bits order as integers do, and that loop vectorises."""
    bits, largest = values.view(np.int64), 0
    for i in range(n):
        largest = max(largest, bits[i])
    bits[0] = largest
    return values[0]


@inner_kernel
def _inspect(u: Array, space: Workspace, pad: int, n: int, record: Record, frame: int) -> None:
    seen = record.roughness[frame]
    miss, swing, ripple = space.known[0], space.known[1], space.known[2]
    for k in range(3):
        now, predicted, ahead = u[k, pad:], space.guess[k, pad:], u[k, -1]
        for i in range(n):
            miss[i], swing[i] = abs(now[i] - predicted[i]), abs(now[i] - ahead)
        # The first cells are left out: a start may have a corner at x = 0.
        w = u[k, pad + 4 :]
        for i in range(n - 20):
            outer = w[i] + w[i + 8] - 8 * (w[i + 1] + w[i + 7])
            inner = 28 * (w[i + 2] + w[i + 6]) - 56 * (w[i + 3] + w[i + 5])
            ripple[i] = abs(outer + inner + 70 * w[i + 4])
        largest = _largest(swing, n)
        record.scales[k] = scale = max(record.scales[k], largest)
        seen[0] = max(seen[0], _largest(miss, n) / scale) if largest < 1e200 else math.inf
        seen[1] = max(seen[1], _largest(ripple, n - 20) / 256 / scale)


@inner_kernel
def advance(
    reaction: Reaction, parts: Parts, memory: Memory, state: State, space: Workspace,
    record: Record, infected: int, done: int, dt: float,
) -> int:  # fmt: skip
    """Go on from step `done`, filling frames from 1. Returns how many frames are good."""
    pad, highest = state.pad, state.highest
    for frame in range(1, len(record.active)):
        n, last = record.active[frame], frame * record.steps
        for step in range(max(done, last - record.steps) + 1, last + 1):
            _step(reaction, parts, memory, state, space, step, n, dt)
            now = state.u[step % 4, infected, pad:]
            for i in range(n):
                highest[i] = now[i] if now[i] > highest[i] else highest[i]
        u = state.u[last % 4]
        _inspect(u, space, pad, n, record, frame)
        for kind in range(2):
            if not record.roughness[frame, kind] <= record.limits[frame, kind]:
                return frame
        crossings(u[infected, pad:], n, record.levels, record.fronts[frame])
        for k in range(3):
            kept, row = record.frames[k, frame], u[k, pad:]
            for column in range(len(kept)):
                kept[column] = row[np.uint64(column * record.every)]
    return len(record.active)
