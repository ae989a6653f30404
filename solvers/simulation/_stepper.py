"""The compiled time loop: linearly implicit BDF4 on a uniform grid, mirrored at x = 0.

Every sum is a direct stencil or a recursive filter, never an FFT. The state ahead of the front is
unstable, so rounding errors must stay small next to the local value, not next to the largest.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import inner_kernel, kernel, vector_kernel
from solvers._reaction import Reaction, call
from solvers._types import Array, Indices

LEAD = 25 / 12
TINY = 1e-270
NARROW = 4
# Keeps a recursive filter's tail out of the slow denormal numbers.
_HISS = 1e-290


class Factor(NamedTuple):
    """LDLᵀ of a band matrix. Rows converge, so the last stored row stands for all later ones."""

    forward: Array
    backward: Array
    inverse_pivots: Array


class Compartment(NamedTuple):
    """M·(u − ahead) = before∗(history + F − diagonal·u*) + explicit∗u*, for the predicted u*.

    Stencils are symmetric and stored from the centre out. An empty `before` is the identity, and
    with an empty factor M is a number.
    """

    ahead: float
    diagonal: float
    before: Array
    explicit: Array
    factor: Factor


class Memory(NamedTuple):
    """m = smoothing∗(now·q* + Σ weights·q[lags] + Σ gains·fading), with lags in steps.

    Each fading state is multiplied by its ratio at each step, and takes in q at lag `handover`.
    """

    now: float
    lags: Indices
    weights: Array
    handover: int
    ratios: Array
    gains: Array
    smoothing: Array


class State(NamedTuple):
    """Step n is at u[n % 4] and q[n % len(q)]. Rows of u have `pad` ghost cells on each side."""

    u: Array
    q: Array
    fading: Array
    highest: Array
    pad: int


@vector_kernel
def factorise(stencil: Array, cells: int) -> Factor:
    """Factorise a symmetric stencil mirrored at cell 0, whose row is halved to keep symmetry."""
    reach = max(NARROW, min(len(stencil), cells) - 1)
    rows = cells + reach
    lower, pivots, scaled = np.zeros((rows + reach, reach)), np.ones(rows), np.zeros(reach)
    steady = 0
    for i in range(rows):
        change = 0.0
        for k in range(max(0, reach - i), reach + 1):
            j = i - reach + k
            entry = stencil[i - j] if i - j < len(stencil) else 0.0
            if j > 0 and i + j < len(stencil):
                entry += stencil[i + j]
            theirs = lower[j, reach - k :]
            for r in range(k):
                entry -= scaled[r] * theirs[r]
            if k == reach:
                pivots[i] = entry / 2 if i == 0 else entry
            else:
                scaled[k], lower[i, k] = entry, entry / pivots[j]
                change = max(change, abs(lower[i, k] - lower[i - 1, k]))
        steady = steady + 1 if i > len(stencil) and change < 1e-15 else 0
        if steady > reach:
            rows = i + 1
            break
    backward = np.empty((rows, reach))
    for i in range(rows):
        for k in range(reach):
            backward[i, k] = lower[min(i + 1 + k, rows - 1), reach - 1 - k]
    return Factor(lower[:rows].copy(), backward, 1 / pivots[:rows])


@kernel
def _solve_narrow(factor: Factor, row: Array, n: int) -> None:
    """The recursions with their four last values in registers, the newest added last."""
    last = len(factor.inverse_pivots) - 1
    a = b = c = d = 0.0
    for i in range(n):
        w = factor.forward[min(i, last)]
        a, b, c, d = b, c, d, (row[i] + _HISS - w[0] * a - w[1] * b - w[2] * c) - w[3] * d
        row[i] = d
    a = b = c = d = 0.0
    for i in range(n - 1, -1, -1):
        at = min(i, last)
        w, given = factor.backward[at], row[np.uint64(i)] * factor.inverse_pivots[at]
        a, b, c, d = b, c, d, (given - w[3] * a - w[2] * b - w[1] * c) - w[0] * d
        row[np.uint64(i)] = d


@inner_kernel
def _solve_wide(factor: Factor, padded: Array, pad: int, n: int) -> None:
    last, reach = len(factor.inverse_pivots) - 1, factor.forward.shape[1]
    one = np.uint64(1)
    for i in range(n):
        at, start = np.uint64(min(i, last)), np.uint64(pad + i - reach)
        total = padded[start + np.uint64(reach)] + _HISS
        for k in range(np.uint64(reach)):
            total -= factor.forward[at, k] * padded[start + k]
        padded[start + np.uint64(reach)] = total
    for i in range(n - 1, -1, -1):
        at, start = np.uint64(min(i, last)), np.uint64(pad + i)
        total = padded[start] * factor.inverse_pivots[at]
        for k in range(np.uint64(reach)):
            total -= factor.backward[at, k] * padded[start + one + k]
        padded[start] = total


@inner_kernel
def add_stencil(stencil: Array, padded: Array, pad: int, out: Array, n: int) -> None:
    """Mirror `padded` at its cell 0, and add its convolution with the stencil to `out`."""
    reach = len(stencil) - 1
    for k in range(1, reach + 1):
        padded[pad - k] = padded[pad + k]
    centre, weight = padded[pad:], stencil[0]
    for i in range(n):
        out[i] += weight * centre[i]
    for k in range(1, reach + 1, 2):
        far = min(k + 1, reach)
        w, v = stencil[k], stencil[far] if far > k else 0.0
        if w != 0 or v != 0:
            a, b, c, d = (
                padded[pad - k :],
                padded[pad + k :],
                padded[pad - far :],
                padded[pad + far :],
            )
            for i in range(n):
                out[i] += w * (a[i] + b[i]) + v * (c[i] + d[i])


@inner_kernel
def add_history(memory: Memory, state: State, step: int, m: Array, n: int) -> None:
    """Add the past's part of m at `step`, and move the fading states on to that step."""
    q, lags, weights = state.q, memory.lags, memory.weights
    rows = len(q)
    for j in range(0, len(lags), 4):
        a, b = q[(step - lags[j]) % rows], q[(step - lags[j + 1]) % rows]
        c, d = q[(step - lags[j + 2]) % rows], q[(step - lags[j + 3]) % rows]
        wa, wb, wc, wd = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
        for i in range(n):
            m[i] += wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i]
    arriving = q[(step - memory.handover) % rows]
    for k in range(len(memory.ratios)):
        fading, ratio, gain = state.fading[k], memory.ratios[k], memory.gains[k]
        for i in range(n):
            fading[i] = ratio * fading[i] + arriving[i] + _HISS
            m[i] += gain * fading[i]


@inner_kernel
def _predict(u: Array, step: int, k: int, pad: int, n: int, guess: Array, known: Array) -> None:
    a, b = u[(step - 1) % 4, k, pad:], u[(step - 2) % 4, k, pad:]
    c, d = u[(step - 3) % 4, k, pad:], u[step % 4, k, pad:]
    for i in range(n):
        value = 4 * (a[i] + c[i]) - 6 * b[i] - d[i]
        guess[i] = value if value > TINY else 0.0
    for i in range(n):
        known[i] += 4 * a[i] - 3 * b[i] + (4 / 3) * c[i] - 0.25 * d[i]


@inner_kernel
def _correct(
    part: Compartment, guess: Array, known: Array, rate: Array, work: Array, new: Array,
    pad: int, n: int, dt: float,
) -> None:  # fmt: skip
    """`guess` and `work` are padded rows; `known`, `rate` and `new` start at cell 0."""
    implicit = len(part.factor.inverse_pivots) > 0
    lead, diagonal = LEAD / dt - part.diagonal, part.diagonal
    base, per_step = part.ahead if implicit else 0.0, 1 / dt
    right, predicted = work[pad:], guess[pad:]
    for i in range(n):
        right[i] = known[i] * per_step + rate[i] - diagonal * predicted[i] - lead * base
    if len(part.before):
        for i in range(n):
            known[i] = 0.0
        add_stencil(part.before, work, pad, known, n)
        for i in range(n):
            right[i] = known[i]
    if len(part.explicit):
        add_stencil(part.explicit, guess, pad, right, n)
    if implicit:
        right[0] /= 2
        if part.factor.forward.shape[1] == NARROW:
            _solve_narrow(part.factor, right, n)
        else:
            _solve_wide(part.factor, work, pad, n)
    scale = 1.0 if implicit else 1 / lead
    for i in range(n):
        value = base + scale * right[i]
        new[i] = 0.0 if value < TINY else value
        known[i] = 0.0


@inner_kernel
def _remember(reaction: Reaction, state: State, infected: int, step: int, n: int) -> None:
    u, q = state.u[step % 4], state.q[step % len(state.q)]
    call(reaction.source, reaction.numbers, u[0, state.pad :], q, q, n, u.shape[1])
    highest, now = state.highest, u[infected, state.pad :]
    for i in range(n):
        highest[i] = now[i] if now[i] > highest[i] else highest[i]


class Workspace(NamedTuple):
    guess: Array
    known: Array
    rates: Array
    rows: Array


@inner_kernel
def _step(
    reaction: Reaction, parts: tuple[Compartment, Compartment, Compartment], memory: Memory,
    state: State, space: Workspace, step: int, n: int, dt: float,
) -> None:  # fmt: skip
    pad, stride = state.pad, state.u.shape[2]
    guess, work, m = space.guess, space.rows[0], space.rows[1, pad:]
    for k in range(3):
        _predict(state.u, step, k, pad, n, guess[k, pad:], space.known[k])
    call(reaction.source, reaction.numbers, guess[0, pad:], m, m, n, stride)
    now = memory.now
    for i in range(n):
        m[i] *= now
    add_history(memory, state, step, m, n)
    if len(memory.smoothing):
        m = space.rows[2, pad:]
        for i in range(n):
            m[i] = 0.0
        add_stencil(memory.smoothing, space.rows[1], pad, m, n)
    for i in range(n):
        m[i] = m[i] if m[i] > TINY else 0.0
    call(reaction.rates, reaction.numbers, guess[0, pad:], m, space.rates[0], n, stride)
    for k in range(3):
        new = state.u[step % 4, k, pad:]
        _correct(parts[k], guess[k], space.known[k], space.rates[k], work, new, pad, n, dt)


@kernel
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
def _inspect(u: Array, guess: Array, pad: int, n: int, record: Record, frame: int) -> None:
    for k in range(3):
        now, predicted, shifted = u[k, pad:], guess[k, pad:], u[k, pad + 4 :]
        miss = ripple = total = 0.0
        largest, ahead = record.scales[k], now[n]
        for i in range(n):
            miss = max(miss, abs(now[i] - predicted[i]))
            largest = max(largest, abs(now[i] - ahead))
            total += now[i]
        # The first cells are left out: a start may have a corner at x = 0.
        for i in range(n - 20):
            outer = shifted[i] + shifted[i + 8] - 8 * (shifted[i + 1] + shifted[i + 7])
            inner = 28 * (shifted[i + 2] + shifted[i + 6]) - 56 * (shifted[i + 3] + shifted[i + 5])
            ripple = max(ripple, abs(outer + inner + 70 * shifted[i + 4]) / 256)
        record.scales[k] = largest
        seen = record.roughness[frame]
        seen[0] = max(seen[0], miss / largest) if total < 1e200 else math.inf
        seen[1] = max(seen[1], ripple / largest)


@inner_kernel
def advance(
    reaction: Reaction, parts: tuple[Compartment, Compartment, Compartment], memory: Memory,
    state: State, space: Workspace, record: Record, infected: int, done: int, dt: float,
) -> int:  # fmt: skip
    """Go on from step `done`, filling frames from 1. Returns how many frames are good."""
    pad = state.pad
    for frame in range(1, len(record.active)):
        n, last = record.active[frame], frame * record.steps
        for step in range(max(done, last - record.steps) + 1, last + 1):
            _step(reaction, parts, memory, state, space, step, n, dt)
            _remember(reaction, state, infected, step, n)
        u = state.u[last % 4]
        _inspect(u, space.guess, pad, n, record, frame)
        for kind in range(2):
            if not record.roughness[frame, kind] <= record.limits[frame, kind]:
                return frame
        crossings(u[infected, pad:], n, record.levels, record.fronts[frame])
        for k in range(3):
            kept, row = record.frames[k, frame], u[k, pad:]
            for column in range(len(kept)):
                kept[column] = row[np.uint64(column * record.every)]
    return len(record.active)
