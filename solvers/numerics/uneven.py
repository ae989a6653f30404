"""Interpolation, derivatives and averages on an uneven mesh, all from seven-point polynomials.

Beyond each end of the mesh a function goes on as a straight line of a given slope.
"""

import math
from functools import cached_property

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.band import Rows
from solvers.numerics.jit import compiled, unsigned

POINTS = 7
_GHOSTS = 4
_NEGLIGIBLE = 1e-11


class Operator:
    """Row i has the nodes starts[i]:starts[i + 1].

    A node's value is Σ_k weights[k]·z[first + k], and its last two weights take the end slopes.
    It acts on several functions z at once, a row each, and `slopes` has each one's two.
    """

    def __init__(self, starts: Indices, first: Indices, weights: Array) -> None:
        self.starts, self._nodes, self._count = starts, (starts, first, weights), len(first)

    def changes(self, z: Array, slopes: Array) -> Array:
        """Each node's value less that at its row's point."""
        changes = np.empty((len(z), self._count))
        _differences(*self._nodes, z, z, slopes, changes)
        return changes

    def matrix(self, shares: Array) -> Rows:
        """Of the sum of share·change. With the shares from `in_logs`, that is its Jacobian."""
        lower, upper = _reach(*self._nodes, shares)
        rows = np.zeros((len(self.starts) - 1, lower + upper + 1))
        _fill(*self._nodes, shares, rows, lower)
        return Rows(rows, lower)


class Average(Operator):
    """Its nodes lie at `offsets` from their row's point, and have `masses` that sum to 1."""

    def __init__(
        self, starts: Indices, first: Indices, weights: Array, offsets: Array, logs: Array
    ) -> None:
        """`logs` are those of the masses, up to a factor. Far out, a mass itself may underflow."""
        super().__init__(starts, first, weights)
        masses = np.exp(logs)
        totals, counts = self.summed(masses), starts[1:] - starts[:-1]
        self.offsets, self.masses = offsets, masses / totals.repeat(counts)
        self._logs = logs - np.log(totals).repeat(counts)

    @cached_property
    def plain(self) -> Rows:
        """The matrix of the average itself, less the identity."""
        return self.matrix(self.masses * (self.masses > _NEGLIGIBLE))

    def summed(self, by_node: Array) -> Array:
        return np.add.reduceat(by_node, self.starts[:-1], axis=-1)

    def in_logs(self, changes: Array) -> Array:
        """ln of each row's average of e^changes. The changes become each node's share in that."""
        logs = np.empty(len(self.starts) - 1)
        _log_average(self.starts, self.masses, self._logs, changes, logs)
        return logs


class Mesh:
    def __init__(self, xi: Array) -> None:
        self.xi, self._padded = xi, np.empty(len(xi) + 2 * _GHOSTS)
        self._padded[_GHOSTS:-_GHOSTS] = xi
        self._table = np.empty((len(self._padded) - POINTS + 1, POINTS))
        _prepare(self._padded, self._table)

    def derivatives(self, rightward: bool) -> Operator:
        """Three nodes a row: z′ for a flow, taken upwind; z′; and z″.

        A flow to the right leaves the mesh freely, so it reads nothing beyond that end.
        """
        nodes = 3 * len(self.xi)
        first, weights = np.empty(nodes, dtype=np.int64), np.zeros((nodes, POINTS + 2))
        _differentiate(self._padded, self._table, bool(rightward), first, weights)
        _fold(self._padded, first, weights)
        return Operator(np.arange(0, nodes + 1, 3), first, weights)

    def average(self, starts: Indices, offsets: Array, logs: Array) -> Average:
        return Average(starts, *self._nodes(self.xi, starts, offsets), offsets, logs)

    def values_at(self, points: Array, rows: Array, slopes: Array) -> Array:
        """Of each row, with its pair of end slopes."""
        starts, found = np.array([0, len(points)]), np.empty((len(rows), len(points)))
        first, weights = self._nodes(np.zeros(1), starts, points)
        middle = rows[:, len(self.xi) // 2, None].copy()
        _differences(starts, first, weights, np.ascontiguousarray(rows), middle, slopes, found)
        return found + middle

    def _nodes(self, origins: Array, starts: Indices, offsets: Array) -> tuple[Indices, Array]:
        first, weights = (
            np.empty(len(offsets), dtype=np.int64),
            np.zeros((len(offsets), POINTS + 2)),
        )
        _interpolate(self._padded, self._table, origins, starts, offsets, first, weights)
        _fold(self._padded, first, weights)
        return first, weights


@compiled
def _prepare(padded: Array, table: Array) -> None:
    """Place the ghost points, and write 1/Π(x_k − x_j) for each window and each of its points k."""
    low, high = _GHOSTS, len(padded) - _GHOSTS - 1
    for k in range(1, _GHOSTS + 1):
        padded[low - k] = padded[low] - k * (padded[low + 1] - padded[low])
        padded[high + k] = padded[high] + k * (padded[high] - padded[high - 1])
    for start in range(len(table)):
        for k in range(POINTS):
            product = 1.0
            for j in range(POINTS):
                product *= padded[start + k] - padded[start + j] if j != k else 1.0
            table[start, k] = 1 / product


@compiled
def _interpolate(
    padded: Array, table: Array, origins: Array, starts: Indices, offsets: Array,
    first: Indices, weights: Array,
) -> None:  # fmt: skip
    """Each node's window is centred on its nearest mesh point.

    That makes a kernel much narrower than a cell act as a central difference.
    """
    low, high = _GHOSTS, len(padded) - _GHOSTS - 1
    j = low
    for i in range(len(origins)):
        for node in range(starts[i], starts[i + 1]):
            origin, offset = origins[i], offsets[node]
            x = origin + offset
            while j > low and x < (padded[j - 1] + padded[j]) / 2:
                j -= 1
            while j < high and x > (padded[j] + padded[j + 1]) / 2:
                j += 1
            if x < padded[low - 1] or x > padded[high + 1]:
                side = 1 if j > low else 0
                first[node] = j - low - side * (POINTS - 1)
                weights[node, side * (POINTS - 1)] = 1.0
                weights[node, POINTS + side] = x - padded[j]
                continue
            start = j - POINTS // 2
            first[node], product = start - low, 1.0
            for k in range(POINTS):
                weights[node, k] = product * table[start, k]
                product *= (origin - padded[unsigned(start + k)]) + offset
            product = 1.0
            for k in range(POINTS - 1, -1, -1):
                weights[node, k] *= product
                product *= (origin - padded[unsigned(start + k)]) + offset


@compiled
def _differentiate(
    padded: Array, table: Array, rightward: bool, first: Indices, weights: Array
) -> None:
    for node in range(len(first)):
        first[node] = centred = node // 3 - POINTS // 2
        if node % 3 == 0:
            first[node] = min(centred - 1, len(first) // 3 - POINTS) if rightward else centred + 1
        start, own = first[node] + _GHOSTS, node // 3 - first[node]
        inverse_sum = total = 0.0
        for k in range(POINTS):
            weights[node, k] = 1 / (padded[start + own] - padded[start + k]) if k != own else 0.0
            inverse_sum += weights[node, k]
        for k in range(POINTS):
            bend = 2 * (inverse_sum - weights[node, k]) if node % 3 == 2 else 1.0
            weights[node, k] *= table[start, k] / table[start, own] * bend
            total += weights[node, k]
        weights[node, own] = -total


@compiled
def _fold(padded: Array, first: Indices, weights: Array) -> None:
    """Move the weights of ghost points onto the mesh's ends and the slopes there."""
    n = len(padded) - 2 * _GHOSTS
    for node in range(len(first)):
        start = first[node]
        first[node] = min(max(start, 0), n - POINTS)
        for turn in range(POINTS if first[node] != start else 0):
            # In this order a weight only moves to a place that has been emptied.
            k = turn if start < 0 else POINTS - 1 - turn
            j, weight = min(max(start + k, 0), n - 1), weights[node, k]
            weights[node, k] = 0.0
            weights[node, j - first[node]] += weight
            beyond = padded[start + k + _GHOSTS] - padded[j + _GHOSTS]
            weights[node, POINTS + (j > 0)] += weight * beyond


@compiled
def _differences(
    starts: Indices, first: Indices, weights: Array, z: Array, own: Array, slopes: Array, out: Array
) -> None:
    """Each node's value less its row's `own` value. Taking differences first keeps digits."""
    for row in range(len(z)):
        left, right = slopes[row, 0], slopes[row, 1]
        for i in range(len(starts) - 1):
            level = own[row, i]
            for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
                total = weights[node, POINTS] * left + weights[node, POINTS + 1] * right
                for k in range(POINTS):
                    total += weights[node, k] * (z[row, unsigned(first[node] + k)] - level)
                out[row, node] = total


@compiled
def _log_average(
    starts: Indices, masses: Array, log_masses: Array, shares: Array, logs: Array
) -> None:
    """Turn each node's exponent into its share, and write ln Σ mass·e^exponent for each row."""
    for i in range(len(logs)):
        nodes = range(unsigned(starts[i]), unsigned(starts[i + 1]))
        top, largest, total, excess = -math.inf, 0.0, 0.0, 0.0
        for node in nodes:
            top, largest = (
                max(top, shares[node] + log_masses[node]),
                max(largest, abs(shares[node])),
            )
        # Near R₀ = 1 the exponents are tiny, and the plain sum would round them away.
        if largest < 1e-3:
            for node in nodes:
                x = shares[node]
                excess += masses[node] * x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        for node in nodes:
            shares[node] = np.exp(shares[node] + log_masses[node] - top)
            total += shares[node]
        least, inverse = _NEGLIGIBLE * total, 1 / total
        for node in nodes:
            shares[node] = shares[node] * inverse if shares[node] > least else 0.0
        logs[i] = np.log1p(excess) if largest < 1e-3 else top + np.log(total)


@compiled
def _reach(starts: Indices, first: Indices, weights: Array, shares: Array) -> tuple[int, int]:
    """How far below and above its diagonal the matrix has entries."""
    lower = upper = 0
    for i in range(len(starts) - 1):
        for node in range(starts[i], starts[i + 1]):
            reach = first[node] - i
            if (reach < -lower or reach + POINTS - 1 > upper) and shares[node] != 0:
                for k in range(POINTS):
                    if weights[node, k] != 0:
                        lower, upper = max(lower, -reach - k), max(upper, reach + k)
    return lower, upper


@compiled
def _fill(
    starts: Indices, first: Indices, weights: Array, shares: Array, rows: Array, lower: int
) -> None:
    """Each row is made to sum to 0: subtracting the identity later would lose a narrow kernel."""
    for i in range(len(rows)):
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            if shares[node] != 0:
                column = first[node] - i + lower
                for k in range(max(0, -column), min(POINTS, rows.shape[1] - column)):
                    rows[i, unsigned(column + k)] += shares[node] * weights[node, unsigned(k)]
        total = rows[i, lower] = 0.0
        for column in range(rows.shape[1]):
            total += rows[i, column]
        rows[i, lower] = -total
