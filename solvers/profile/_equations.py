"""The compiled residual of the wave equations, c·u′ = d·D[u] + F(u, m), on a mesh.

A compartment stored as ln u has its equation divided by u. Its tails are then straight lines,
which a coarse mesh follows exactly, and it cannot turn negative.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._coding import FLOOR, UNDERFLOW, Coding, density
from solvers._jit import allocating_helper, helper, inner_kernel
from solvers._reaction import Reaction, call
from solvers.numerics.arrays import Array, Indices
from solvers.profile._stencils import (
    ADVECTION,
    CURVATURE,
    DELAY,
    GRADIENT,
    JUMPS,
    SMOOTHING,
    Operators,
    differences,
    log_average,
)


class TimeStep(NamedTuple):
    """One backward Euler step of length 1/`rate` from the state `old`, in a moving frame.

    The frame's speed is c where ln I at the left end is `edge`, and is less where it is higher.
    """

    old: Array
    rate: float
    edge: float


STEADY = TimeStep(np.empty((3, 0)), 0.0, 0.0)


class Equations(NamedTuple):
    """`growth` is the a and b of the leading edge. ln I has `tail_slopes` beyond the two ends."""

    xi: Array
    operators: Operators
    reaction: Reaction
    coding: Coding
    dispersal_rates: tuple[float, float, float]
    growth: tuple[float, float]
    c: float
    tail_slopes: tuple[float, float]
    step: TimeStep


class Terms(NamedTuple):
    """The equations at one state. `rows[name]` is a value at each point; most have one for each k.

    `shares[k]` is each node's part in its row's average, for compartment k. The memory's are I's.
    """

    rows: Array
    shares: Array
    changes: Array


# SEEN is the state that the source sees, and STATE the one that the rates see, with m after it.
RESIDUAL, REACTION, SLOPE, MOVEMENT_FACTOR, SEEN, STATE = 0, 3, 6, 9, 12, 16
SOURCE, LOG_SOURCE, OLD_LOG_SOURCE, SOURCE_SLOPE, LOG_MEMORY, DEFECT, _SPARE = range(20, 27)


@inner_kernel
def frame_speed(step: TimeStep, c: float, decay: float, left_end: float) -> float:
    return c - (left_end - step.edge) * step.rate / decay


@helper
def uses(operators: Operators, operator: int) -> bool:
    return bool(operators.starts[operator, -1] > 0)


@helper
def _log_source(reaction: Reaction, coding: Coding, y: Array, rows: Array) -> None:
    n, v = y.shape[1], y[coding.infected]
    for k in range(3):
        lowest = FLOOR if k == coding.infected else UNDERFLOW
        for i in range(n):
            rows[SEEN + k, i] = density(coding, coding.logged[k], max(y[k, i], lowest))
    q = rows[SOURCE]
    call(reaction.source, reaction.numbers, rows[SEEN], q, q, n, n)
    for i in range(n):
        q[i] = max(q[i], 1e-300)
        rows[LOG_SOURCE, i] = math.log(q[i]) - max(0.0, FLOOR - v[i])


@allocating_helper
def new_terms(equations: Equations) -> Terms:
    operators, decay = equations.operators, equations.tail_slopes[0]
    n, count = len(equations.xi), len(operators.offsets)
    terms = Terms(np.zeros((_SPARE + 1, n)), np.empty((3, count)), np.empty(count))
    rows = terms.rows
    if equations.step.rate:
        _log_source(equations.reaction, equations.coding, equations.step.old, rows)
        for i in range(n):
            rows[OLD_LOG_SOURCE, i] = rows[LOG_SOURCE, i]
        return terms

    # Δ(λ₁) as the quadrature sees it. At c* the least excess would make the tail oscillate.
    for node in range(count):
        terms.changes[node] = decay * operators.offsets[node]
    for operator in range(JUMPS, DELAY + 1):
        if uses(operators, operator):
            starts = operators.starts[operator]
            log_average(operators, starts, terms.changes, terms.shares[0], rows[operator - JUMPS])
    (a, b), rate = equations.growth, equations.c * decay
    d, jumps = equations.dispersal_rates[equations.coding.infected], operators.starts[JUMPS, -1] > 0
    for i in range(n):
        if equations.xi[i] < 0:
            moved = d * math.expm1(rows[0, i]) if jumps and d else d * decay * decay
            delayed = b * math.exp(rows[1, i] + rows[2, i])
            # Over thousands of e-foldings, interpolation error is excess enough: allow for it too.
            margin = 2e-5 * rate if equations.xi[i] * decay < -200 else 0.0
            rows[DEFECT, i] = moved + (a + delayed) - rate + margin
    return terms


@helper
def _remember(equations: Equations, y: Array, speed: float, terms: Terms) -> None:
    operators, rows, changes = equations.operators, terms.rows, terms.changes
    n, log_q, log_m = y.shape[1], rows[LOG_SOURCE], rows[LOG_MEMORY]
    ends, per_time = equations.tail_slopes, equations.step.rate
    _log_source(equations.reaction, equations.coding, y, rows)
    for i in range(n):
        log_m[i] = log_q[i]
    for operator in range(SMOOTHING, DELAY + 1):
        if not uses(operators, operator):
            continue
        starts = operators.starts[operator]
        differences(operators.nodes, starts, log_m, log_m, ends, changes)
        if operator == DELAY and per_time:
            # Over one delay, short next to the time elapsed, ln q changes at a steady rate.
            slope, excess = rows[SOURCE_SLOPE], speed - equations.c
            differences(operators.nodes, operators.starts[ADVECTION], log_q, log_q, ends, slope)
            for i in range(n):
                rate = (log_q[i] - rows[OLD_LOG_SOURCE, i]) * per_time + excess * slope[i]
                for node in range(starts[i], starts[i + 1]):
                    changes[node] += rate / equations.c * operators.offsets[node]
        shares = terms.shares[equations.coding.infected]
        log_average(operators, starts, changes, shares, rows[_SPARE])
        for i in range(n):
            log_m[i] += rows[_SPARE, i]


@helper
def _react(reaction: Reaction, coding: Coding, y: Array, rows: Array) -> None:
    n, v, log_m = y.shape[1], y[coding.infected], rows[LOG_MEMORY]
    for i in range(n):
        shift = max(0.0, FLOOR - max(v[i], log_m[i]))
        for k in range(3):
            rows[STATE + k, i] = rows[SEEN + k, i]
        if v[i] < FLOOR:
            rows[STATE + coding.infected, i] = math.exp(max(v[i] + shift, UNDERFLOW))
        rows[STATE + 3, i] = math.exp(log_m[i] + shift)
    call(reaction.rates, reaction.numbers, rows[STATE], rows[STATE + 3], rows[REACTION], n, n)
    for k in range(3):
        for i in range(n):
            rows[REACTION + k, i] /= rows[STATE + k, i] if coding.logged[k] else coding.size


@helper
def _move(
    operators: Operators, z: Array, ends: tuple[float, float], logged: bool, terms: Terms, k: int
) -> None:
    """Write D[u], over u if logged, to the spare row, and the factor of its Jacobian's rows."""
    moved, factor, changes = terms.rows[_SPARE], terms.rows[MOVEMENT_FACTOR + k], terms.changes
    n, starts = len(z), operators.starts[JUMPS]
    if starts[-1] == 0:
        differences(operators.nodes, operators.starts[CURVATURE], z, z, ends, changes)
        if logged:
            differences(operators.nodes, operators.starts[GRADIENT], z, z, ends, changes)
        for i in range(n):
            slope = changes[GRADIENT * n + i] if logged else 0.0
            moved[i], factor[i] = changes[CURVATURE * n + i] + slope * slope, 2 * slope
        return
    differences(operators.nodes, starts, z, z, ends, changes)
    if logged:
        log_average(operators, starts, changes, terms.shares[k], moved)
    for i in range(n):
        if logged:
            moved[i], factor[i] = math.expm1(moved[i]), math.exp(moved[i])
        else:
            total = 0.0
            for node in range(starts[i], starts[i + 1]):
                total += changes[node] * operators.masses[node]
            moved[i], factor[i] = total, 1.0


@helper
def evaluate(equations: Equations, y: Array, unknowns: Indices, terms: Terms) -> float:
    """Fill the terms of the `unknowns`' equations at the state y, and return the frame's speed."""
    operators, coding, rows, step = (
        equations.operators,
        equations.coding,
        terms.rows,
        equations.step,
    )
    speed = frame_speed(step, equations.c, equations.tail_slopes[0], y[coding.infected, 0])
    _remember(equations, y, speed, terms)
    _react(equations.reaction, coding, y, rows)
    for k in unknowns:
        z, slope, residual = y[k], rows[SLOPE + k], rows[RESIDUAL + k]
        ends = equations.tail_slopes if k == coding.infected else (0.0, 0.0)
        d = equations.dispersal_rates[k]
        differences(operators.nodes, operators.starts[ADVECTION], z, z, ends, slope)
        if d > 0:
            _move(operators, z, ends, coding.logged[k], terms, k)
        for i in range(len(z)):
            residual[i] = rows[REACTION + k, i] - speed * slope[i]
            if d > 0:
                residual[i] += d * rows[_SPARE, i]
            if step.rate:
                residual[i] -= (z[i] - step.old[k, i]) * step.rate
            elif k == coding.infected:
                residual[i] -= rows[DEFECT, i]
    return speed
