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

Slopes = tuple[float, float]


class Operator:
    """Row i is a sum over the nodes starts[i]:starts[i + 1], of mass·(node's value − z[i]).

    A node's value is Σ_k weights[k]·z[first + k], and its last two weights take the end slopes.
    A derivative has one node a row. An average's nodes lie at `offsets` from their row's point.
    """

    def __init__(
        self, starts: Indices, first: Indices, weights: Array, offsets: Array, logs: Array
    ) -> None:
        """`logs` are those of the masses, which far out in a kernel's tail would underflow."""
        self.starts, self.offsets, self.masses, self._logs = starts, offsets, np.exp(logs), logs
        self._nodes = starts, first, weights

    def _changes(self, z: Array, slopes: Slopes) -> Array:
        changes = np.empty(len(self.masses))
        _differences(*self._nodes, z, z, *slopes, changes)
        return changes

    def __call__(self, z: Array, slopes: Slopes) -> Array:
        changes = self._changes(z, slopes)
        return changes if len(changes) == len(z) else self.summed(changes * self.masses)

    def summed(self, by_node: Array) -> Array:
        return np.add.reduceat(by_node, self.starts[:-1])

    def in_logs(self, z: Array, slopes: Slopes, tilt: Array | None = None) -> tuple[Array, Array]:
        """ln of the average of e^z, less z; and each node's share in it.

        `tilt` adds a slope of its own to z about each point.
        """
        shares, logs = self._changes(z, slopes), np.empty(len(z))
        if tilt is not None:
            shares += tilt.repeat(np.diff(self.starts)) * self.offsets
        _log_average(self.starts, self.masses, self._logs, shares, logs)
        return logs, shares

    @cached_property
    def matrix(self) -> Rows:
        return self.weighted(self.masses)

    def weighted(self, shares: Array) -> Rows:
        """The matrix with other masses, which is the Jacobian of `in_logs`."""
        return Rows(*_matrix(*self._nodes, shares))


class Mesh:
    def __init__(self, xi: Array) -> None:
        self.xi, steps = xi, np.arange(1.0, _GHOSTS + 1)
        left, right = xi[0] - (xi[1] - xi[0]) * steps[::-1], xi[-1] + (xi[-1] - xi[-2]) * steps
        self._padded = np.concatenate([left, xi, right])
        self._table = _denominators(self._padded)

    def derivative(self, order: int, upwind: int = 0) -> Operator:
        """`upwind` is 1 for a flow to the right, which it lets out freely, and −1 to the left."""
        n = len(self.xi)
        first = np.arange(n) - POINTS // 2 - upwind
        if upwind > 0:
            first = np.minimum(first, n - POINTS)
        weights = np.zeros((n, POINTS + 2))
        _differentiate(self._padded, self._table, order, first, weights)
        _fold(self._padded, first, weights)
        return Operator(np.arange(n + 1), first, weights, np.zeros(n), np.zeros(n))

    def average(self, starts: Indices, offsets: Array, logs: Array) -> Operator:
        """From the logs of the nodes' masses, which in each row are scaled to sum to 1."""
        logs = logs - np.log(np.add.reduceat(np.exp(logs), starts[:-1])).repeat(np.diff(starts))
        return Operator(starts, *self._nodes(self.xi, starts, offsets), offsets, logs)

    def values_at(self, points: Array, rows: Array, slopes: Array) -> Array:
        """Of each row, with its pair of end slopes."""
        starts, found = np.array([0, len(points)]), np.empty((len(rows), len(points)))
        first, weights = self._nodes(np.zeros(1), starts, points)
        for z, (left, right), out in zip(rows, slopes, found, strict=True):
            _differences(starts, first, weights, z, z[len(z) // 2 :], left, right, out)
        return found + rows[:, len(self.xi) // 2, None]

    def _nodes(self, origins: Array, starts: Indices, offsets: Array) -> tuple[Indices, Array]:
        first, weights = (
            np.empty(len(offsets), dtype=np.int64),
            np.zeros((len(offsets), POINTS + 2)),
        )
        _interpolate(self._padded, self._table, origins, starts, offsets, first, weights)
        _fold(self._padded, first, weights)
        return first, weights


def _denominators(padded: Array) -> Array:
    """1/Π(x_k − x_j), for each window of the mesh and each of its points k."""
    windows = padded[np.arange(len(padded) - POINTS + 1) + np.arange(POINTS)[:, None]]
    gaps = windows[None] - windows[:, None]
    gaps[_DIAGONAL] = 1.0
    return np.ascontiguousarray(1 / gaps.prod(axis=0).T)


_DIAGONAL = np.diag_indices(POINTS)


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
def _differentiate(padded: Array, table: Array, order: int, first: Indices, weights: Array) -> None:
    for i in range(len(first)):
        start, own = first[i] + _GHOSTS, i - first[i]
        inverse_sum = total = 0.0
        for k in range(POINTS):
            weights[i, k] = 1 / (padded[start + own] - padded[start + k]) if k != own else 0.0
            inverse_sum += weights[i, k]
        for k in range(POINTS):
            bend = 2 * (inverse_sum - weights[i, k]) if order == 2 else 1.0
            weights[i, k] *= table[start, k] / table[start, own] * bend
            total += weights[i, k]
        weights[i, own] = -total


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
    starts: Indices, first: Indices, weights: Array, z: Array, own: Array,
    left: float, right: float, out: Array,
) -> None:  # fmt: skip
    """Each node's value less its row's `own` value. Taking differences first keeps digits."""
    for i in range(len(starts) - 1):
        level = own[i]
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            total = weights[node, POINTS] * left + weights[node, POINTS + 1] * right
            for k in range(POINTS):
                total += weights[node, k] * (z[unsigned(first[node] + k)] - level)
            out[node] = total


@compiled
def _log_average(
    starts: Indices, masses: Array, log_masses: Array, shares: Array, logs: Array
) -> None:
    """Turn each node's exponent into its share, and write ln Σ mass·e^exponent for each row."""
    for i in range(len(logs)):
        top, largest, total, excess = -math.inf, 0.0, 0.0, 0.0
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            x = shares[node]
            top, largest = max(top, x + log_masses[node]), max(largest, abs(x))
            excess += masses[node] * x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            shares[node] = np.exp(shares[node] + log_masses[node] - top)
            total += shares[node]
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            shares[node] /= total
        # Near R₀ = 1 the exponents are tiny, and the plain sum would round them away.
        logs[i] = np.log1p(excess) if largest < 1e-3 else top + np.log(total)


@compiled
def _matrix(starts: Indices, first: Indices, weights: Array, shares: Array) -> tuple[Array, int]:
    """Each row is made to sum to 0: subtracting the identity later would lose a narrow kernel."""
    lower = upper = 0
    for i in range(len(starts) - 1):
        for node in range(starts[i], starts[i + 1]):
            reach = first[node] - i
            if (reach < -lower or reach + POINTS - 1 > upper) and shares[node] > _NEGLIGIBLE:
                for k in range(POINTS):
                    if weights[node, k] != 0:
                        lower, upper = max(lower, -reach - k), max(upper, reach + k)
    rows = np.zeros((len(starts) - 1, lower + upper + 1))
    for i in range(len(rows)):
        for node in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            if shares[node] > _NEGLIGIBLE:
                column = first[node] - i + lower
                for k in range(max(0, -column), min(POINTS, lower + upper + 1 - column)):
                    rows[i, unsigned(column + k)] += shares[node] * weights[node, unsigned(k)]
        total = rows[i, lower] = 0.0
        for column in range(lower + upper + 1):
            total += rows[i, column]
        rows[i, lower] = -total
    return rows, lower
