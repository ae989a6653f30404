"""The compiled time loop: BDF4, with one correction of an extrapolated guess.

It knows nothing of the model. The reactions are a program, and all else is stencils and weights.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.interpreter import run
from solvers.numerics.jit import compiled, unsigned
from solvers.numerics.stencil import add_convolution

LEAD = 25 / 12
# Smaller values are flushed to 0, so that products stay clear of the slow denormal numbers.
TINY = 1e-270

# An average's columns in `Method.averages`. It has a STENCIL or else −1; a ring of RING rows of
# past sources from FIRST_ROW on, followed by FADING rows; and weights from FIRST_LAG to LAST_LAG.
STENCIL, FIRST_ROW, RING, FADING, FIRST_LAG, LAST_LAG, POSITIVE = range(7)
# What is kept of how rough each frame is, against each compartment's scale.
IN_TIME, IN_SPACE, DRAIN = range(3)


class Method(NamedTuple):
    """`rows` starts with the program's; then come n residuals, and then four states of n rows.

    Stencil s < `movements` adds compartment ends[s, 1]'s movement to its residual. The others in
    `ends` are the implicit part, from residual ends[s, 1] to compartment ends[s, 0].
    A lag of −k stands for fading row k, which each step multiplies by its ratio.
    """

    code: Indices
    marks: Indices
    outputs: Indices
    stencils: Array
    ends: Indices
    movements: int
    averages: Indices
    lags: Indices
    weights: Array
    ratios: Array
    dt: float


class Record(NamedTuple):
    """Frame f is reached on the first active[f] cells. `frames` keeps every `every`-th cell, and
    `tracks` all those of the compartment `tracked`, whose greatest value so far is `highest`.

    The run stops at the first frame whose `roughness` passes its `limits`.
    """

    steps: int
    active: Indices
    every: int
    frames: Array
    tracked: int
    tracks: Array
    highest: Array
    scales: Array
    roughness: Array
    limits: Array


@compiled
def advance(method: Method, rows: Array, memory: Array, record: Record, given: int) -> int:
    """Fill the frames from 1 on, and return how many are good. The first `given` steps are known.

    The state of step s is the (s % 4)-th of the four.
    """
    code, marks, outputs, stencils, ends, movements, averages, lags, weights, ratios, dt = method
    count, zero = len(record.scales), len(code) * 0
    states, residuals = len(rows) - 4 * count, len(rows) - 5 * count
    padded, highest = np.empty(rows.shape[1] + 2 * stencils.shape[1]), record.highest
    remembered = 0
    for j in range(len(averages)):
        remembered = j + 1 if averages[j, RING] else remembered
    for step in range(1, record.steps * (len(record.active) - 1) + 1):
        frame = (step - 1) // record.steps + 1
        n, new = record.active[frame], states + step % 4 * count
        _fade(averages, ratios, memory, step, n)
        # The first turn is on the guess. The second only notes the corrected state's sources.
        for turn in range(1 if step <= given else 0, 2):
            if turn == 0:
                _extrapolate(rows, count, step, n, dt)
            for k in range(count if turn and remembered else 0):
                for i in range(n):
                    rows[k, i] = rows[new + k, i]
            for j in range(remembered if turn else len(averages)):
                run(code[marks[j] : marks[j + 1]], rows, zero, n)
                source, target, ring = outputs[j], count + j, averages[j, RING]
                if ring:
                    slot = averages[j, FIRST_ROW] + step % ring
                    for i in range(n):
                        memory[slot, i] = rows[source, i]
                if turn and j == remembered - 1:
                    break
                for i in range(n):
                    rows[target, i] = 0.0 if ring else rows[source, i]
                _recall(averages[j], lags, weights, memory, step, rows, target, n)
                if averages[j, STENCIL] >= 0:
                    add_convolution(stencils, averages[j, STENCIL], rows, source, target, n, padded)
                for i in range(n if averages[j, POSITIVE] else 0):
                    rows[target, i] = 0.0 if rows[target, i] < TINY else rows[target, i]
            if turn:
                break
            run(code[marks[len(averages)] :], rows, zero, n)
            for k in range(count):
                reaction = outputs[len(averages) + k]
                for i in range(n):
                    rows[residuals + k, i] += rows[reaction, i]
            for s in range(len(ends)):
                source, target = ends[s, 1], residuals + ends[s, 0]
                if s >= movements:
                    source, target = residuals + ends[s, 1], new + ends[s, 0]
                add_convolution(stencils, s, rows, source, target, n, padded)
            for k in range(new, new + count):
                for i in range(n):
                    rows[k, i] = 0.0 if rows[k, i] < TINY else rows[k, i]
            if step % record.steps == 0:
                _inspect(
                    rows,
                    new,
                    outputs[len(averages) :],
                    n,
                    dt,
                    record.scales,
                    record.roughness[frame],
                )
        for i in range(n):
            value = rows[new + record.tracked, i]
            highest[i] = value if value > highest[i] else highest[i]
        if step % record.steps == 0:
            for kind in (IN_TIME, IN_SPACE):
                if not record.roughness[frame, kind] <= record.limits[frame, kind]:
                    return frame
            _keep(rows, new, record, frame)
    return len(record.active)


@compiled
def _extrapolate(rows: Array, count: int, step: int, n: int, dt: float) -> None:
    """Write the guess as the program's input and as the new state, and −du/dt as the residual."""
    states, per_time = len(rows) - 4 * count, 1 / dt
    for k in range(count):
        a, b = states + (step - 1) % 4 * count + k, states + (step - 2) % 4 * count + k
        c, d = states + (step - 3) % 4 * count + k, states + step % 4 * count + k
        residual = states - count + k
        for i in range(n):
            guess = 4 * (rows[a, i] + rows[c, i]) - 6 * rows[b, i] - rows[d, i]
            rows[k, i] = guess if guess > TINY else 0.0
        for i in range(n):
            history = 4 * rows[a, i] - 3 * rows[b, i] + (4 / 3) * rows[c, i] - 0.25 * rows[d, i]
            rows[residual, i] = (history - LEAD * rows[k, i]) * per_time
        for i in range(n):
            rows[d, i] = rows[k, i]


@compiled
def _fade(averages: Indices, ratios: Array, memory: Array, step: int, n: int) -> None:
    """Each fading row takes in the oldest source of its ring."""
    for j in range(len(averages)):
        first, ring = averages[j, FIRST_ROW], averages[j, RING]
        for row in range(first + ring, first + ring + averages[j, FADING]):
            ratio, oldest = ratios[row], first + (step + 1) % ring
            for i in range(n):
                value = ratio * memory[row, i] + memory[oldest, i]
                memory[row, i] = 0.0 if abs(value) < TINY else value


@compiled
def _recall(
    average: Indices, lags: Indices, weights: Array, memory: Array, step: int,
    rows: Array, target: int, n: int,
) -> None:  # fmt: skip
    """Add up the weighted past, four lags at a time."""
    first, ring = average[FIRST_ROW], average[RING]
    now = step % max(ring, 1)

    def row(lag: int) -> int:
        return first + (ring - 1 - lag if lag < 0 else now - lag + (ring if lag > now else 0))

    for k in range(average[FIRST_LAG], average[LAST_LAG], 4):
        a, b, c, d = row(lags[k]), row(lags[k + 1]), row(lags[k + 2]), row(lags[k + 3])
        w_a, w_b, w_c, w_d = weights[k], weights[k + 1], weights[k + 2], weights[k + 3]
        for i in range(n):
            rows[target, i] += (w_a * memory[a, i] + w_b * memory[b, i]) + (
                w_c * memory[c, i] + w_d * memory[d, i]
            )


@compiled
def _inspect(
    rows: Array, new: int, reactions: Indices, n: int, dt: float, scales: Array, seen: Array
) -> None:
    """The guess's miss; the content at the shortest wavelength; and what leaves an empty place."""
    for k in range(len(scales)):
        now, reaction = new + k, reactions[k]
        ahead, miss, swing, ripple, drain, total = rows[now, -1], 0.0, 0.0, 0.0, 0.0, 0.0
        for i in range(n):
            total += rows[now, i]
            miss = max(miss, abs(rows[now, i] - rows[k, i]))
            swing = max(swing, abs(rows[now, i] - ahead))
            drain = max(drain, -rows[reaction, i] if rows[k, i] == 0 else 0.0)
        # The first cells are left out, as a start may have a corner at x = 0. Every other will do.
        for i in range(8, n - 16, 2):
            u = rows[now, i - 4 : i + 5]
            eighth = u[0] + u[8] - 8 * (u[1] + u[7]) + 28 * (u[2] + u[6]) - 56 * (u[3] + u[5])
            ripple = max(ripple, abs(eighth + 70 * u[4]))
        scales[k] = scale = max(scales[k], swing)
        seen[IN_TIME] = max(seen[IN_TIME], miss / scale) if total < 1e200 else math.inf
        seen[IN_SPACE] = max(seen[IN_SPACE], ripple / 256 / scale)
        seen[DRAIN + k] = drain * dt / scale


@compiled
def _keep(rows: Array, new: int, record: Record, frame: int) -> None:
    frames, tracks, every = record.frames, record.tracks, record.every
    for k in range(len(frames)):
        for column in range(frames.shape[2]):
            frames[k, frame, column] = rows[new + k, unsigned(column * every)]
    for i in range(tracks.shape[1]):
        tracks[frame, i] = rows[new + record.tracked, i]
