"""The compiled Jacobian of the wave equations, with the unknowns of each point side by side."""

from typing import NamedTuple

import numpy as np

from solvers._coding import Coding
from solvers._jit import allocating_helper, helper, vector_helper
from solvers._reaction import Reaction, call
from solvers.numerics.arrays import Array, Indices
from solvers.profile._band import Band, new_band
from solvers.profile._equations import (
    MOVEMENT_FACTOR,
    REACTION,
    SEEN,
    SLOPE,
    SOURCE,
    SOURCE_SLOPE,
    STATE,
    Equations,
    Terms,
    uses,
)
from solvers.profile._stencils import (
    ADVECTION,
    CURVATURE,
    DELAY,
    GRADIENT,
    JUMPS,
    POINTS,
    SMOOTHING,
    Nodes,
    Operators,
)

MAX_MATRIX = 12_000_000
_STEP = 1e-12
_NEGLIGIBLE = 1e-11
# In the slopes: m in the place of an unknown, and ln q in the place of an equation.
_MEMORY = 3


class Jacobian(NamedTuple):
    """`tail` is the right-hand side whose solution is the effect of raising the tail.

    `slopes[j, k]` is how the reaction in equation k changes with unknown j at the same point.
    """

    band: Band
    tail: Array
    slopes: Array


@allocating_helper
def _local_slopes(reaction: Reaction, coding: Coding, rows: Array, unknowns: Indices) -> Array:
    n = rows.shape[1]
    slopes, nudge = np.zeros((4, 4, n)), np.zeros((4, n))
    for turn in range(len(unknowns) + 1):
        j = unknowns[turn] if turn < len(unknowns) else _MEMORY
        logged, out = j == _MEMORY or coding.logged[j], slopes[j]
        if j != _MEMORY:
            for i in range(n):
                nudge[j, i] = _STEP * (rows[SEEN + j, i] if logged else coding.size)
            call(reaction.source_change, reaction.numbers, rows[SEEN], nudge, out[_MEMORY], n, n)
        for i in range(n):
            out[_MEMORY, i] /= _STEP * rows[SOURCE, i]
            nudge[j, i] = _STEP * (rows[STATE + j, i] if logged else coding.size)
        call(reaction.rates_change, reaction.numbers, rows[STATE], nudge, out, n, n)
        for k in unknowns:
            for i in range(n):
                unit = rows[STATE + k, i] if coding.logged[k] else coding.size
                out[k, i] = out[k, i] / _STEP / unit
                if k == j and logged:
                    out[k, i] -= rows[REACTION + k, i]
                nudge[j, i] = 0.0
    return slopes


@helper
def _reach(nodes: Nodes, starts: Indices, shares: Array) -> tuple[int, int]:
    """How many points to the left and to the right an operator reads."""
    lower = upper = 0
    for i in range(len(starts) - 1):
        for node in range(starts[i], starts[i + 1]):
            first = nodes.first[node] - i
            if (first < -lower or first + POINTS - 1 > upper) and shares[node] > _NEGLIGIBLE:
                for k in range(POINTS):
                    if nodes.weights[node, k] != 0:
                        lower, upper = max(lower, -first - k), max(upper, first + k)
    return lower, upper


@vector_helper
def _add(
    nodes: Nodes, starts: Indices, shares: Array, factor: float, rows: Array, out: Array,
    layout: tuple[int, int, int],
) -> None:  # fmt: skip
    """Add factor·diag(rows)·operator, with entry (i, j) at `layout`·(1, i, j) in `out`.

    Each row is made to sum to 0, so an average counts less the identity. Subtracting that
    afterwards would round a narrow kernel away.
    """
    origin, per_row, per_column = layout
    for i in range(len(rows)):
        total = 0.0
        for node in range(np.uint64(starts[i]), np.uint64(starts[i + 1])):
            if shares[node] > _NEGLIGIBLE:
                scale, weights = factor * rows[i] * shares[node], nodes.weights[node]
                first = nodes.first[node]
                for k in range(POINTS):
                    if weights[k] != 0 and first + k != i:
                        at = origin + i * per_row + (first + k) * per_column
                        out[np.uint64(at)] += scale * weights[k]
                        total += scale * weights[k]
        out[origin + i * (per_row + per_column)] -= total


@allocating_helper
def _memory(operators: Operators, shares: Array, ones: Array) -> tuple[Array, int]:
    """∂ln m_i/∂ln q_j at [i, j − i + lower], and `lower`."""
    n, lower = len(ones), 0
    found = np.empty((n, 1))
    for i in range(n):
        found[i, 0] = 1.0
    for operator in range(SMOOTHING, DELAY + 1):
        if not uses(operators, operator):
            continue
        starts = operators.starts[operator]
        left, right = _reach(operators.nodes, starts, shares)
        width, span = left + right + 1, found.shape[1]
        own, product = np.zeros(n * width), np.zeros((n, width + span - 1))
        _add(operators.nodes, starts, shares, 1.0, ones, own, (left, width - 1, 1))
        for i in range(n):
            for column in range(width):
                entry = own[i * width + column] + (column == left)
                if entry != 0:
                    row, target = found[i + column - left], product[i, column:]
                    for k in range(span):
                        target[k] += entry * row[k]
        found, lower = product, lower + left
    return found, lower


@allocating_helper
def jacobian(equations: Equations, terms: Terms, unknowns: Indices, speed: float) -> Jacobian:
    """Its band is empty if it would be too large. The first point's rows hold the boundary."""
    operators, coding, rows = equations.operators, equations.coding, terms.rows
    nodes, starts, masses = operators.nodes, operators.starts, operators.masses
    n, size, per_time = len(equations.xi), len(unknowns), equations.step.rate
    ones, jumps = masses[:n], starts[JUMPS, -1] > 0
    slopes = _local_slopes(equations.reaction, coding, rows, unknowns)

    lower, upper = _reach(nodes, starts[ADVECTION], masses)
    lower, upper, sourced = size * lower, size * max(upper, POINTS // 2), 0
    for k in unknowns:
        if jumps and equations.dispersal_rates[k] > 0:
            left, right = _reach(
                nodes, starts[JUMPS], terms.shares[k] if coding.logged[k] else masses
            )
            lower, upper = max(lower, size * left), max(upper, size * right)
        for i in range(n):
            sourced |= (slopes[k, _MEMORY, i] != 0) << k
    memory, behind = np.empty((n, 0)), 0
    if sourced:
        memory, behind = _memory(operators, terms.shares[coding.infected], ones)
        lower = max(lower, size * min(behind + 1, n) - 1)
        upper = max(upper, size * min(memory.shape[1] - behind, n) - 1)
    tail = np.zeros(size * n)
    fits = size * n * (2 * lower + upper + 1) <= MAX_MATRIX
    band = new_band(size * n * fits, lower, upper)
    if not fits:
        return Jacobian(band, tail, slopes)

    values, stride = band.values, band.stride
    for p in range(size):
        k = unknowns[p]
        d, factor = equations.dispersal_rates[k], rows[MOVEMENT_FACTOR + k]
        layout = (band.middle + p * (stride + 1), size, size * stride)
        _add(nodes, starts[ADVECTION], masses, -speed, ones, values, layout)
        if d > 0 and jumps:
            shares = terms.shares[k] if coding.logged[k] else masses
            _add(nodes, starts[JUMPS], shares, d, factor, values, layout)
        elif d > 0:
            _add(nodes, starts[CURVATURE], masses, d, ones, values, layout)
            _add(nodes, starts[GRADIENT], masses, d, factor, values, layout)
        for i in range(1, n):
            row, by_memory, lagged = size * i + p, slopes[_MEMORY, k, i], 0.0
            if per_time:
                for node in range(starts[DELAY, i], starts[DELAY, i + 1]):
                    lagged -= terms.shares[coding.infected, node] * operators.offsets[node]
                lagged *= by_memory / equations.c
                by_speed = -rows[SLOPE + k, i] - lagged * rows[SOURCE_SLOPE, i]
                tail[row] = by_speed * per_time / equations.tail_slopes[0]
            for q in range(size):
                j = unknowns[q]
                slopes[j, k, i] -= ((j == k) + lagged * slopes[j, _MEMORY, i]) * per_time
                origin = band.middle + row + q * stride
                values[origin + i * size * stride] += slopes[j, k, i]
                if by_memory != 0 and sourced >> j & 1:
                    for point in range(max(0, i - behind), min(n, i - behind + memory.shape[1])):
                        entry = by_memory * memory[i, point - i + behind]
                        values[origin + point * size * stride] += entry * slopes[j, _MEMORY, point]
        scale = equations.c / (equations.xi[1] - equations.xi[0])
        for column in range(min(p + upper + 1, size * n)):
            values[band.middle + p + column * stride] = scale if column == p else 0.0
        tail[p] = scale if k == coding.infected else 0.0
    return Jacobian(band, tail, slopes)
