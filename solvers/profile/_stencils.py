"""Compiled interpolation, derivatives and averages on an uneven mesh.

Beyond each end of the mesh a function goes on as a straight line of a given slope.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import allocating_helper, helper, kernel, vector_helper
from solvers.numerics.arrays import Array, Indices

POINTS = 7
_GHOSTS = 4
# The operators: three derivatives, and then three averages ∫k(y)·u(ξ + y)dy.
ADVECTION, GRADIENT, CURVATURE, JUMPS, SMOOTHING, DELAY = range(6)


class Nodes(NamedTuple):
    """A node's value is Σ_k weights[k]·z[first + k]; its last two weights take the end slopes."""

    first: Indices
    weights: Array


class Operators(NamedTuple):
    """Row i of operator p reads the nodes starts[p, i]:starts[p, i + 1]. It may have none.

    A node of an average lies at an offset from its row's point. A row's masses, e^logs, sum to 1.
    """

    starts: Indices
    nodes: Nodes
    offsets: Array
    logs: Array
    masses: Array


class Windows(NamedTuple):
    """The mesh with ghost points at its ends, and 1/Π(x_k − x_j) for each window of it."""

    padded: Array
    table: Array


@allocating_helper
def windows_on(xi: Array) -> Windows:
    n = len(xi)
    padded = np.empty(n + 2 * _GHOSTS)
    for i in range(-_GHOSTS, n + _GHOSTS):
        j = min(max(i, 0), n - 1)
        padded[i + _GHOSTS] = xi[j] + (i - j) * (xi[1] - xi[0] if i < 0 else xi[-1] - xi[-2])
    table = np.empty((len(padded) - POINTS + 1, POINTS))
    for start in range(len(table)):
        window = padded[start:]
        for k in range(POINTS):
            product = 1.0
            for j in range(POINTS):
                product *= window[k] - window[j] if j != k else 1.0
            table[start, k] = 1 / product
    return Windows(padded, table)


@allocating_helper
def new_nodes(count: int) -> Nodes:
    return Nodes(np.empty(count, np.int64), np.zeros((count, POINTS + 2)))


@helper
def _fold(padded: Array, start: int, weights: Array) -> int:
    """Move the weights of ghost points, in a window from `start`, onto the mesh's ends."""
    n = len(padded) - 2 * _GHOSTS
    first = min(max(start, 0), n - POINTS)
    for turn in range(POINTS * (first != start)):
        # In this order a weight only moves to a place that has been emptied.
        k = turn if start < 0 else POINTS - 1 - turn
        j = min(max(start + k, 0), n - 1)
        weight, weights[k] = weights[k], 0.0
        weights[j - first] += weight
        weights[POINTS + (j > 0)] += weight * (padded[start + k + _GHOSTS] - padded[j + _GHOSTS])
    return first


@helper
def interpolate(
    windows: Windows, origins: Array, starts: Indices, offsets: Array, nodes: Nodes
) -> None:
    """Fill the nodes at origins[i] + offsets, each centred on its nearest mesh point.

    Centring makes a kernel much narrower than a cell act as a central difference.
    """
    padded, xi = windows.padded, windows.padded[_GHOSTS:-_GHOSTS]
    n, j = len(xi), 0
    for i in range(len(origins)):
        for node in range(starts[i], starts[i + 1]):
            origin, offset, weights = origins[i], offsets[node], nodes.weights[node]
            x = origin + offset
            while j > 0 and x < (xi[j - 1] + xi[j]) / 2:
                j -= 1
            while j < n - 1 and x > (xi[j] + xi[j + 1]) / 2:
                j += 1
            if x < padded[_GHOSTS - 1] or x > padded[n + _GHOSTS]:
                side = 1 if j > 0 else 0
                nodes.first[node] = side * (n - POINTS)
                weights[side * (POINTS - 1)], weights[POINTS + side] = 1.0, x - xi[j]
                continue
            start = j - POINTS // 2
            window, table = padded[start + _GHOSTS :], windows.table[start + _GHOSTS]
            product = 1.0
            for k in range(POINTS):
                weights[k] = product * table[k]
                product *= (origin - window[k]) + offset
            product = 1.0
            for k in range(POINTS - 1, -1, -1):
                weights[k] *= product
                product *= (origin - window[k]) + offset
            inside = 0 <= start <= n - POINTS
            nodes.first[node] = start if inside else _fold(padded, start, weights)


@helper
def _differentiate(windows: Windows, operator: int, nodes: Nodes) -> None:
    """Advection is upwind; it turns one-sided at the right end, where the wave flows out."""
    n = len(windows.padded) - 2 * _GHOSTS
    for i in range(n):
        start = min(i - POINTS // 2 - 1, n - POINTS) if operator == ADVECTION else i - POINTS // 2
        window, table = windows.padded[start + _GHOSTS :], windows.table[start + _GHOSTS]
        own, weights = i - start, nodes.weights[operator * n + i]
        inverse_sum = total = 0.0
        for k in range(POINTS):
            weights[k] = 1 / (window[own] - window[k]) if k != own else 0.0
            inverse_sum += weights[k]
        scale = 1 / table[own]
        for k in range(POINTS):
            bend = 2 * (inverse_sum - weights[k]) if operator == CURVATURE else 1.0
            weights[k] *= table[k] * scale * bend
            total += weights[k]
        weights[own] = -total
        nodes.first[operator * n + i] = _fold(windows.padded, start, weights)


@kernel
def assembled(xi: Array, starts: Indices, offsets: Array, logs: Array) -> Operators:
    """From the rows and nodes of all six. A derivative has one node a row, and `logs` is reused."""
    windows, nodes = windows_on(xi), new_nodes(len(offsets))
    masses, sums = np.empty(len(logs)), np.empty(len(xi))
    for operator in range(len(starts)):
        rows = starts[operator]
        for node in range(rows[0], rows[-1]):
            masses[node] = logs[node] if operator >= JUMPS else 1.0
        if rows[-1] > rows[0] and operator < JUMPS:
            _differentiate(windows, operator, nodes)
        elif rows[-1] > rows[0]:
            interpolate(windows, xi, rows, offsets, nodes)
            _soft_maximum(rows, masses, sums)
            for i in range(len(xi)):
                for node in range(rows[i], rows[i + 1]):
                    logs[node] -= sums[i]
    return Operators(starts, nodes, offsets, logs, masses)


@kernel
def split_panels(xi: Array, edges: Array, cells: float) -> tuple[Indices, Array, Array]:
    """Cut a kernel's panels, laid about each mesh point, into pieces of at most `cells` cells."""
    n, count = len(xi), len(edges)
    places = np.empty((n, count))
    starts = np.empty(n + 1, np.int64)
    for e in range(count):
        j = 0
        for i in range(n):
            x = min(max(xi[i] + edges[e], xi[0]), xi[-1])
            while j < n - 2 and xi[j + 1] < x:
                j += 1
            places[i, e] = j + (x - xi[j]) / (xi[j + 1] - xi[j])
    starts[0] = 0
    for i in range(n):
        starts[i + 1] = starts[i]
        for e in range(count - 1):
            starts[i + 1] += 1 + int((places[i, e + 1] - places[i, e]) / cells)
    lows, highs = np.empty(starts[n]), np.empty(starts[n])
    piece = 0
    for i in range(n):
        for e in range(count - 1):
            span = places[i, e + 1] - places[i, e]
            parts, low = 1 + int(span / cells), edges[e]
            for part in range(1, parts + 1):
                high = edges[e + 1]
                if part < parts:
                    place = places[i, e] + span * part / parts
                    j = int(place)
                    high = xi[j] - xi[i] + (place - j) * (xi[j + 1] - xi[j])
                lows[piece], highs[piece] = low, high
                piece, low = piece + 1, high
    return starts, lows, highs


@vector_helper
def differences(
    nodes: Nodes, rows: Indices, z: Array, own: Array, slopes: tuple[float, float], out: Array
) -> None:
    """Each node's value less its row's `own` value. Taking differences first keeps digits."""
    for i in range(len(rows) - 1):
        level = own[i]
        for node in range(np.uint64(rows[i]), np.uint64(rows[i + 1])):
            weights, first = nodes.weights[node], np.uint64(nodes.first[node])
            total = weights[POINTS] * slopes[0] + weights[POINTS + 1] * slopes[1]
            for k in range(POINTS):
                total += weights[k] * (z[first + np.uint64(k)] - level)
            out[node] = total


@vector_helper
def _exponentiate(values: Array) -> None:
    """e^x for x ≤ 0, to rounding of 1. Unlike a call to exp, this loop vectorises."""
    for i in range(len(values)):
        x = values[i] / 64
        high = 1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880)))
        grown = x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * high)))))
        for _ in range(6):
            grown *= 2 + grown
        values[i] = 0.0 if x < -36 / 64 else 1 + grown


@vector_helper
def _soft_maximum(rows: Indices, shares: Array, sums: Array) -> None:
    """Turn logs into each node's share of its row's Σ e^logs, and write the logs of those sums."""
    for i in range(len(sums)):
        row, top = shares[rows[i] : rows[i + 1]], -math.inf
        for k in range(len(row)):
            top = row[k] if row[k] > top else top
        for k in range(len(row)):
            row[k] -= top
        sums[i] = top
    _exponentiate(shares[rows[0] : rows[-1]])
    for i in range(len(sums)):
        row, total = shares[rows[i] : rows[i + 1]], 0.0
        for k in range(len(row)):
            total += row[k]
        for k in range(len(row)):
            row[k] *= 1 / total
        sums[i] += math.log(total)


@vector_helper
def log_average(
    operators: Operators, rows: Indices, changes: Array, shares: Array, sums: Array
) -> None:
    """ln of each row's average of e^changes, and each node's share of it."""
    for node in range(np.uint64(rows[0]), np.uint64(rows[-1])):
        shares[node] = operators.logs[node] + changes[node]
    _soft_maximum(rows, shares, sums)
    for i in range(len(sums)):
        total = 0.0
        for node in range(rows[i], rows[i + 1]):
            x = changes[node]
            if not abs(x) < 1e-3:
                break
            total += operators.masses[node] * x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        else:
            # Near R₀ = 1 the changes are tiny, and the sum above has rounded them away.
            sums[i] = math.log1p(total)
