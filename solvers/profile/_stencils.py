"""Compiled interpolation, averages and band matrices on an uneven mesh.

Beyond each end of the mesh a function goes on as a straight line of a given slope.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import kernel, vector_kernel
from solvers._types import Array, Indices

POINTS = 7
_GHOSTS = 4


class Nodes(NamedTuple):
    """Row i of an operator reads the nodes starts[i]:starts[i + 1].

    A node's value is Σ_k weights[k]·z[first + k], plus `overhang` times the two end slopes.
    """

    starts: Indices
    first: Indices
    weights: Array
    overhang: Array


class Band(NamedTuple):
    """A matrix whose entry (i, j) is values[i, j − i + lower]."""

    values: Array
    lower: int


@kernel
def _padded(xi: Array) -> Array:
    n = len(xi)
    padded = np.empty(n + 2 * _GHOSTS)
    for i in range(-_GHOSTS, n + _GHOSTS):
        j = min(max(i, 0), n - 1)
        padded[i + _GHOSTS] = xi[j] + (i - j) * (xi[1] - xi[0] if i < 0 else xi[-1] - xi[-2])
    return padded


@kernel
def _barycentric(padded: Array) -> Array:
    """For each window of mesh points, 1/Π(x_k − x_j)."""
    table = np.empty((len(padded) - POINTS + 1, POINTS))
    for start in range(len(table)):
        for k in range(POINTS):
            product = 1.0
            for j in range(POINTS):
                if j != k:
                    product *= padded[start + k] - padded[start + j]
            table[start, k] = 1 / product
    return table


@kernel
def _fold(padded: Array, start: int, weights: Array, overhang: Array) -> int:
    """Move the weights of ghost points, in a window from `start`, onto the mesh's ends."""
    n = len(padded) - 2 * _GHOSTS
    first = min(max(start, 0), n - POINTS)
    raw = weights.copy()
    weights[:] = 0
    for k in range(POINTS):
        j = min(max(start + k, 0), n - 1)
        weights[j - first] += raw[k]
        overhang[int(j > 0)] += raw[k] * (padded[start + k + _GHOSTS] - padded[j + _GHOSTS])
    return first


@kernel
def interpolation(xi: Array, origins: Array, starts: Indices, offsets: Array) -> Nodes:
    """Nodes at origins[i] + offsets, each centred on its nearest mesh point.

    Centring makes a kernel much narrower than a cell act as a central difference.
    """
    n, padded = len(xi), _padded(xi)
    table = _barycentric(padded)
    first = np.empty(len(offsets), np.int64)
    weights, overhang = np.zeros((len(offsets), POINTS)), np.zeros((len(offsets), 2))
    j = 0
    for i in range(len(origins)):
        for node in range(starts[i], starts[i + 1]):
            x = origins[i] + offsets[node]
            while j > 0 and x < (xi[j - 1] + xi[j]) / 2:
                j -= 1
            while j < n - 1 and x > (xi[j] + xi[j + 1]) / 2:
                j += 1
            if x < padded[_GHOSTS - 1] or x > padded[n + _GHOSTS]:
                side = int(j > 0)
                first[node] = side * (n - POINTS)
                weights[node, side * (POINTS - 1)] = 1.0
                overhang[node, side] = x - xi[j]
            else:
                start = j - POINTS // 2
                window = start + _GHOSTS
                product = 1.0
                for k in range(POINTS):
                    weights[node, k] = product * table[window, k]
                    product *= (origins[i] - padded[window + k]) + offsets[node]
                product = 1.0
                for k in range(POINTS - 1, -1, -1):
                    weights[node, k] *= product
                    product *= (origins[i] - padded[window + k]) + offsets[node]
                first[node] = start
                if start < 0 or start > n - POINTS:
                    first[node] = _fold(padded, start, weights[node], overhang[node])
    return Nodes(starts, first, weights, overhang)


@kernel
def derivative(xi: Array, order: int, before: int) -> Nodes:
    """The first or second derivative at each mesh point, from `before` points on its left.

    An off-centre stencil is upwind; it turns one-sided at the right end, where the wave flows out.
    """
    n, padded = len(xi), _padded(xi)
    table = _barycentric(padded)
    first = np.empty(n, np.int64)
    weights, overhang = np.zeros((n, POINTS)), np.zeros((n, 2))
    for i in range(n):
        start = i - before if before == POINTS // 2 else min(i - before, n - POINTS)
        window, own = start + _GHOSTS, i - start
        inverse_sum = 0.0
        for k in range(POINTS):
            if k != own:
                inverse_sum += 1 / (xi[i] - padded[window + k])
        for k in range(POINTS):
            if k != own:
                gap = xi[i] - padded[window + k]
                slope = table[window, k] / table[window, own] / gap
                weights[i, k] = slope if order == 1 else 2 * slope * (inverse_sum - 1 / gap)
                weights[i, own] -= weights[i, k]
        first[i] = _fold(padded, start, weights[i], overhang[i])
    return Nodes(np.arange(n + 1), first, weights, overhang)


@kernel
def split_panels(xi: Array, edges: Array, cells: float) -> tuple[Indices, Array, Array]:
    """Cut a kernel's panels, laid about each mesh point, into pieces of at most `cells` cells."""
    n, count = len(xi), len(edges)
    places = np.empty((n, count))
    starts = np.zeros(n + 1, np.int64)
    for e in range(count):
        j = 0
        for i in range(n):
            x = min(max(xi[i] + edges[e], xi[0]), xi[-1])
            while j < n - 2 and xi[j + 1] < x:
                j += 1
            places[i, e] = j + (x - xi[j]) / (xi[j + 1] - xi[j])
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


@vector_kernel
def differences(nodes: Nodes, z: Array, own: Array, left: float, right: float) -> Array:
    """Each node's value less its row's `own` value. Taking differences first keeps digits."""
    found = np.empty(len(nodes.first))
    for i in range(len(own)):
        for node in range(nodes.starts[i], nodes.starts[i + 1]):
            total = nodes.overhang[node, 0] * left + nodes.overhang[node, 1] * right
            first = np.uint64(nodes.first[node])
            for k in range(POINTS):
                total += nodes.weights[node, k] * (z[first + np.uint64(k)] - own[i])
            found[node] = total
    return found


@vector_kernel
def soft_maximum(starts: Indices, logs: Array) -> tuple[Array, Array]:
    """ln Σ e^logs for each row, and each node's share of that sum."""
    sums, shares = np.empty(len(starts) - 1), np.zeros(len(logs))
    for i in range(len(sums)):
        top, total = -math.inf, 0.0
        for node in range(starts[i], starts[i + 1]):
            top = max(top, logs[node])
        for node in range(starts[i], starts[i + 1]):
            if not logs[node] < top - 38:
                shares[node] = math.exp(logs[node] - top)
                total += shares[node]
        for node in range(starts[i], starts[i + 1]):
            shares[node] *= 1 / total
        sums[i] = top + math.log(total)
    return sums, shares


@vector_kernel
def log_average(
    starts: Indices, changes: Array, logs: Array, weights: Array
) -> tuple[Array, Array]:
    """`soft_maximum` of logs + changes, for weights = e^logs that sum to 1 in each row."""
    sums, shares = soft_maximum(starts, logs + changes)
    for i in range(len(sums)):
        largest = total = 0.0
        for node in range(starts[i], starts[i + 1]):
            x = changes[node]
            largest = max(largest, abs(x))
            total += weights[node] * x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        # Near R₀ = 1 the changes are tiny, and the sum above has rounded them away.
        if largest < 1e-3:
            sums[i] = math.log1p(total)
    return sums, shares


@vector_kernel
def gather(nodes: Nodes, shares: Array) -> Band:
    """The matrix that sums each row's nodes with these shares, less the negligible ones."""
    n = len(nodes.starts) - 1
    lower = upper = 0
    for i in range(n):
        for node in range(nodes.starts[i], nodes.starts[i + 1]):
            if abs(shares[node]) > 1e-11:
                lower = max(lower, i - nodes.first[node])
                upper = max(upper, nodes.first[node] + POINTS - 1 - i)
    values = np.zeros((n, lower + upper + 1))
    for i in range(n):
        for node in range(nodes.starts[i], nodes.starts[i + 1]):
            share = shares[node]
            if abs(share) > 1e-11:
                column = np.uint64(nodes.first[node] - i + lower)
                for k in range(POINTS):
                    values[i, column + np.uint64(k)] += share * nodes.weights[node, k]
    return Band(values, lower)


@vector_kernel
def product(left: Band, right: Band) -> Band:
    n, width = left.values.shape
    span = right.values.shape[1]
    values = np.zeros((n, width + span - 1))
    for i in range(n):
        for column in range(max(0, left.lower - i), min(width, n + left.lower - i)):
            entry = left.values[i, column]
            if entry != 0:
                row, target = right.values[i + column - left.lower], values[i, column:]
                for k in range(span):
                    target[k] += entry * row[k]
    return Band(values, left.lower + right.lower)


@kernel
def add_block(
    packed: Array, middle: int, size: int, p: int, q: int, rows: Array, band: Band, columns: Array
) -> None:
    """Add diag(rows)·band·diag(columns) as block (p, q) of an interleaved LAPACK band matrix.

    Row 0 is left alone: it holds the boundary condition.
    """
    n, width = band.values.shape
    for i in range(1, n):
        for j in range(max(0, i - band.lower), min(n, i - band.lower + width)):
            entry = band.values[i, j - i + band.lower]
            if entry != 0:
                packed[size * j + q, middle + size * (i - j) + p - q] += (
                    rows[i] * entry * columns[j]
                )
