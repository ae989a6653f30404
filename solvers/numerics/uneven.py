"""Interpolation, derivatives and weighted averages of functions on an uneven mesh.

An operator has a few nodes for each mesh point, such as the quadrature nodes of a kernel centred
there. `lagrange.py` gives each node's value as a sum over seven mesh points.

Operators work with changes: a node's value less the value at its own mesh point. A kernel much
narrower than the wave changes a function very little, and J∗u − u would lose that to rounding.
"""

import math
from functools import cached_property

import numpy as np

from solvers.numerics.arrays import Array, Indices, Records
from solvers.numerics.band import BandRows
from solvers.numerics.jit import compiled, unsigned
from solvers.numerics.lagrange import DERIVATIVES, POINTS, derivative_nodes, value_nodes, windows_on

# A node with a smaller share of an average is left out of its matrix, which keeps the band narrow.
_NEGLIGIBLE = 1e-11
# Below this, four terms of the series for eˣ − 1 are accurate to 10⁻¹⁴ of it.
_SERIES_REACH = 1e-3


class Operator:
    """Nodes for each mesh point. Point i has the nodes starts[i]:starts[i + 1]."""

    def __init__(self, starts: Indices, nodes: Records) -> None:
        self.starts = starts
        self._nodes = nodes

    def changes(self, z: Array, slopes: Array) -> Array:
        """Return each node's value less that at its own mesh point, at [function, node].

        `z` has a row for each function, and `slopes` its two slopes beyond the mesh's ends.
        """
        changes = np.empty((len(z), len(self._nodes)))
        _differences(self.starts, self._nodes, z, z, slopes, changes)
        return changes

    def matrix(self, shares: Array) -> BandRows:
        """Return the matrix that takes a function to each point's sum of share × change."""
        lower, upper = _bandwidths(self.starts, self._nodes, shares)
        rows = np.zeros((len(self.starts) - 1, lower + upper + 1))
        _fill_matrix(self.starts, self._nodes, shares, rows, lower)
        return BandRows(rows, lower)


class Quadrature(Operator):
    """A weighted average about each mesh point.

    Its nodes lie at `offsets` from their point, and each point's nodes have `masses` that sum to 1.
    """

    def __init__(self, starts: Indices, nodes: Records, offsets: Array, log_masses: Array) -> None:
        """The masses come as logs and up to a factor, as far out a mass itself may underflow."""
        super().__init__(starts, nodes)
        masses = np.exp(log_masses)
        totals = self.summed(masses)
        counts = starts[1:] - starts[:-1]
        self.offsets = offsets
        self.masses = masses / totals.repeat(counts)
        self._log_masses = log_masses - np.log(totals).repeat(counts)

    @cached_property
    def less_identity(self) -> BandRows:
        """The matrix of the average itself, less the identity."""
        return self.matrix(self.masses * (self.masses > _NEGLIGIBLE))

    def summed(self, by_node: Array) -> Array:
        """Return the sum over each mesh point's nodes."""
        return np.add.reduceat(by_node, self.starts[:-1], axis=-1)

    def in_logs(self, changes: Array) -> tuple[Array, Array]:
        """From the changes in z = ln u, return ln(average of u / u) and each node's share in it.

        The shares' `matrix` is the Jacobian of that log. The shares overwrite the `changes`.
        """
        logs = np.empty(len(self.starts) - 1)
        _log_average(self.starts, self.masses, self._log_masses, changes, logs)
        return logs, changes


class Mesh:
    """Increasing points `xi`, on which operators are built."""

    def __init__(self, xi: Array) -> None:
        self.xi = xi
        self._windows = windows_on(xi)

    def derivatives(self, rightward: bool) -> Operator:
        """Return the operator whose changes are each point's UPWIND, CENTRAL and SECOND derivative.

        Which side is upwind depends on whether the flow is `rightward`.
        """
        starts = np.arange(0, DERIVATIVES * len(self.xi) + 1, DERIVATIVES)
        return Operator(starts, derivative_nodes(self._windows, rightward))

    def quadrature(self, starts: Indices, offsets: Array, log_masses: Array) -> Quadrature:
        """Return the average whose nodes for point i lie at offsets[starts[i] : starts[i + 1]]."""
        nodes = value_nodes(self._windows, self.xi, starts, offsets)
        return Quadrature(starts, nodes, offsets, log_masses)

    def values_at(self, points: Array, z: Array, slopes: Array) -> Array:
        """Interpolate each row of `z`, which has its two `slopes` beyond the mesh's ends."""
        # All the points are nodes of one origin, 0, and are measured from the middle value.
        starts = np.array([0, len(points)])
        nodes = value_nodes(self._windows, np.zeros(1), starts, points)
        middle = z[:, len(self.xi) // 2, None].copy()
        changes = np.empty((len(z), len(points)))
        _differences(starts, nodes, np.ascontiguousarray(z), middle, slopes, changes)
        return changes + middle


@compiled
def _differences(
    starts: Indices, nodes: Records, z: Array, levels: Array, slopes: Array, changes: Array
) -> None:
    """Write each node's value less its point's level. Subtracting before summing keeps digits."""
    for function in range(len(z)):
        left_slope, right_slope = slopes[function, 0], slopes[function, 1]
        for i in range(len(starts) - 1):
            level = levels[function, i]
            for n in range(unsigned(starts[i]), unsigned(starts[i + 1])):
                node = nodes[n]
                first, weights = node["first"], node["weights"]
                total = node["left"] * left_slope + node["right"] * right_slope
                for k in range(POINTS):
                    total += weights[k] * (z[function, unsigned(first + k)] - level)
                changes[function, n] = total


@compiled
def _log_average(
    starts: Indices, masses: Array, log_masses: Array, changes: Array, logs: Array
) -> None:
    """Write ln Σ mass·e^change for each point, and overwrite each change with its term's share."""
    shares = changes
    for i in range(len(logs)):
        nodes = range(unsigned(starts[i]), unsigned(starts[i + 1]))
        top_log = -math.inf
        largest_change = 0.0
        for node in nodes:
            top_log = max(top_log, changes[node] + log_masses[node])
            largest_change = max(largest_change, abs(changes[node]))

        # Near R₀ = 1 the changes are tiny, and the plain sum would round them away.
        is_tiny = largest_change < _SERIES_REACH
        excess_over_one = 0.0
        if is_tiny:
            for node in nodes:
                x = changes[node]
                excess_over_one += masses[node] * x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24)))

        total = 0.0
        for node in nodes:
            shares[node] = np.exp(changes[node] + log_masses[node] - top_log)
            total += shares[node]
        least = _NEGLIGIBLE * total
        inverse = 1 / total
        for node in nodes:
            shares[node] = shares[node] * inverse if shares[node] > least else 0.0
        logs[i] = np.log1p(excess_over_one) if is_tiny else top_log + np.log(total)


@compiled
def _bandwidths(starts: Indices, nodes: Records, shares: Array) -> tuple[int, int]:
    """Return how far below and above its diagonal the matrix has entries."""
    lower = upper = 0
    for i in range(len(starts) - 1):
        for n in range(starts[i], starts[i + 1]):
            offset = nodes[n]["first"] - i
            may_widen = offset < -lower or offset + POINTS - 1 > upper
            if may_widen and shares[n] != 0:
                for k in range(POINTS):
                    if nodes[n]["weights"][k] != 0:
                        lower = max(lower, -offset - k)
                        upper = max(upper, offset + k)
    return lower, upper


@compiled
def _fill_matrix(starts: Indices, nodes: Records, shares: Array, rows: Array, lower: int) -> None:
    """Add each node's weights, times its share, to its point's row."""
    width = rows.shape[1]
    for i in range(len(rows)):
        for n in range(unsigned(starts[i]), unsigned(starts[i + 1])):
            if shares[n] != 0:
                place = nodes[n]["first"] - i + lower
                weights = nodes[n]["weights"]
                for k in range(max(0, -place), min(POINTS, width - place)):
                    rows[i, unsigned(place + k)] += shares[n] * weights[unsigned(k)]
        # A constant has no changes, so the diagonal makes the row sum to 0. Subtracting the
        # identity instead would round a narrow kernel away.
        rows[i, lower] = 0.0
        total = 0.0
        for place in range(width):
            total += rows[i, place]
        rows[i, lower] = -total
