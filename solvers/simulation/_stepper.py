"""The compiled time loop: linearly implicit BDF4 on a uniform grid, mirrored at x = 0.

Every sum is a direct stencil or a recursive filter, never an FFT. The state ahead of the front is
unstable, so rounding errors must stay small next to the local value, not next to the largest.
"""

from typing import NamedTuple

import numpy as np

from solvers._jit import inlined_helper, inner_kernel, vector_helper
from solvers._reaction import Reaction, call
from solvers.numerics.arrays import Array, Indices
from solvers.simulation._banded import Inverse, Taps
from solvers.simulation._blocks import BLOCK, TINY, combine
from solvers.simulation._lanes import Together, solve_together
from solvers.simulation._record import Record, keep

LEAD = 25 / 12


class Compartment(NamedTuple):
    """M·(u − base) = before∗(history + F − diagonal·u*) + explicit∗u*, for the predicted u*.

    An empty `before` is the identity. M is a number unless it is `implicit`; its inverse is then
    given here, or is among those that are solved together.
    """

    base: float
    diagonal: float
    implicit: bool
    before: Taps
    explicit: Taps
    inverse: Inverse


class Memory(NamedTuple):
    """m = smoothing∗Σ weights·q[lags], with lags in steps; a lag −k stands for fading state k.

    An `instant` memory has a lag of 0. At each step a fading state is multiplied by its ratio,
    and takes in the oldest q.
    """

    lags: Taps
    ratios: Array
    smoothing: Taps
    instant: bool


class State(NamedTuple):
    """Step n is at u[n % 4], whose rows have `pad` ghost cells on each side.

    `q` is (block, row, cell): a ring of `rows` past sources, and then the fading states.
    It is empty if there is no delay.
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
    lanes: Array
    offsets: Indices
    pair: Array
    pair_offsets: Indices


@vector_helper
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


@vector_helper
def _convolve(stencil: Taps, padded: Array, pad: int, out: Array, n: int) -> None:
    """Mirror `padded` at its cell 0, and write its convolution with the stencil to `out`."""
    for k in range(1, 1 - stencil.offsets[0]):
        padded[pad - k] = padded[pad + k]
    for i in range(0, n, BLOCK):
        combine(stencil.weights, 0, padded, pad + i, stencil.offsets, out, i)


@inlined_helper
def _remember(reaction: Reaction, u: Array, state: State, row: Array, step: int, n: int) -> None:
    call(reaction.source, reaction.numbers, u[0, state.pad :], row, row, n, u.shape[1])
    q, slot = state.q, np.uint64(step % state.rows)
    for block in range(n // BLOCK):
        for i in range(BLOCK):
            q[block, slot, i] = row[np.uint64(block * BLOCK + i)]


@inlined_helper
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


@inlined_helper
def _predict(
    u: Array, step: int, k: int, pad: int, n: int, guess: Array, known: Array,
    dt: float, diagonal: float, base: float,
) -> None:  # fmt: skip
    """Write u*, and all of the right-hand side that needs neither F nor a stencil."""
    a, b = u[(step - 1) & 3, k, pad:], u[(step - 2) & 3, k, pad:]
    c, d = u[(step - 3) & 3, k, pad:], u[step & 3, k, pad:]
    per_step, level = 1 / dt, (LEAD / dt - diagonal) * base
    for i in range(n):
        value = 4 * (a[i] + c[i]) - 6 * b[i] - d[i]
        history = 4 * a[i] - 3 * b[i] + (4 / 3) * c[i] - 0.25 * d[i]
        guess[i] = value = value if value > TINY else 0.0
        known[i] = history * per_step - diagonal * value - level


@inlined_helper
def _spread(before: Taps, explicit: Taps, space: Workspace, k: int, pad: int, n: int) -> None:
    """Apply the stencils, so that the right-hand side is the sum of `known` and `rates`."""
    known, rate, spare = space.known[k], space.rates[k], space.spare[0, pad:]
    if len(before.weights):
        for i in range(n):
            spare[i], rate[i] = known[i] + rate[i], 0.0
        _convolve(before, space.spare[0], pad, known, n)
    if len(explicit.weights):
        _convolve(explicit, space.guess[k], pad, spare, n)
        for i in range(n):
            rate[i] += spare[i]


Parts = tuple[Compartment, Compartment, Compartment]


@inlined_helper
def _react(
    reaction: Reaction, memory: Memory, state: State, space: Workspace, step: int, n: int
) -> None:
    pad, guess, m = state.pad, space.guess, space.spare[1, state.pad :]
    if len(state.q) == 0:
        call(reaction.source, reaction.numbers, guess[0, pad:], m, m, n, guess.shape[1])
    else:
        if memory.instant:
            _remember(reaction, guess, state, m, step, n)
        _recall(memory, state, space, step, m, n)
    if len(memory.smoothing.weights):
        m = space.spare[2, pad:]
        _convolve(memory.smoothing, space.spare[1], pad, m, n)
    if len(state.q) or len(memory.smoothing.weights):
        for i in range(n):
            m[i] = 0.0 if m[i] < TINY else m[i]
    call(reaction.rates, reaction.numbers, guess[0, pad:], m, space.rates[0], n, guess.shape[1])


@inlined_helper
def _correct(
    parts: Parts, together: Together, space: Workspace, new: Array, pad: int, n: int, dt: float
) -> None:
    known, rates = space.known, space.rates
    for k in range(3):
        part = parts[k]
        if len(part.before.weights) or len(part.explicit.weights):
            _spread(part.before, part.explicit, space, k, pad, n)
        if part.implicit:
            known[k, 0] /= 2
            rates[k, 0] /= 2
        if len(together.table):
            continue
        first, second, out = known[k], rates[k], new[k, pad:]
        if part.implicit:
            right = space.spare[0, pad:]
            for i in range(n):
                right[i] = first[i] + second[i]
            _solve(part.inverse, space.spare[0], pad, n)
            for i in range(n):
                value = part.base + right[i]
                out[i] = 0.0 if value < TINY else value
        else:
            scale = 1 / (LEAD / dt - part.diagonal)
            for i in range(n):
                value = scale * (first[i] + second[i])
                out[i] = 0.0 if value < TINY else value
    if len(together.table):
        table, offsets = together
        solve_together(table, offsets, known, rates, space.lanes, new[0, pad:], new.shape[1], n)


@inner_kernel
def advance(
    reaction: Reaction, parts: Parts, together: Together, memory: Memory, state: State,
    space: Workspace, record: Record, infected: int, done: int, dt: float,
) -> int:  # fmt: skip
    """Go on from step `done`, filling frames from 1. Returns how many frames are good."""
    pad, highest = state.pad, state.highest
    for frame in range(1, len(record.active)):
        n, last = record.active[frame], frame * record.steps
        for step in range(max(done, last - record.steps) + 1, last + 1):
            new = state.u[step & 3]
            for k in range(3):
                guess, diagonal, base = space.guess[k, pad:], parts[k].diagonal, parts[k].base
                _predict(state.u, step, k, pad, n, guess, space.known[k], dt, diagonal, base)
            _react(reaction, memory, state, space, step, n)
            _correct(parts, together, space, new, pad, n, dt)
            if len(state.q):
                _remember(reaction, new, state, space.spare[1, pad:], step, n)
            now = new[infected, pad:]
            for i in range(n):
                highest[i] = max(highest[i], now[i])
        if not keep(record, frame, state.u[last & 3], space.guess, pad, infected):
            return frame
    return len(record.active)
