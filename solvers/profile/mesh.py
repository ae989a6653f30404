"""The cell lengths that a wave needs, and a mesh that has them."""

import math

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.profile.wave import Wave

# Neighbouring cells differ in length by at most this share.
GRADING = 0.16
# The artificial ends disturb this many mesh points.
EDGE = 6
# Far more than can be solved on. A longer mesh is cut here, before it can fill the memory.
_MOST_CELLS = 1e4


def wanted_spacing(wave: Wave, tolerance: float) -> Array:
    """The cell length at each point that would bring the sixth difference to `tolerance`."""
    xi, spacing = wave.xi, wave.spacing
    table = np.concatenate([wave.y, [np.exp(wave.height - wave.height.max())]])
    sixths = np.zeros(len(xi) - 2 * EDGE)
    _largest_sixth_derivative(np.ascontiguousarray(xi), table, wave.weights(), sixths)
    roughness = sixths * spacing[EDGE:-EDGE] ** 6 + 1e-300
    # A sixth difference passes through zero even where the wave is rough.
    near = roughness.take(np.arange(len(xi)) + np.array([[-1], [0], [1]]) - EDGE, mode="clip")
    return spacing * np.minimum(np.maximum((tolerance / near.max(axis=0)) ** (1 / 6), 0.35), 2.5)


@compiled
def _largest_sixth_derivative(xi: Array, table: Array, weights: Array, largest: Array) -> None:
    """Of the rows, weighted but for the last, and clear of the ends. Overwrites the table."""
    for k in range(len(table)):
        for order in range(1, 7):
            for i in range(len(xi) - order):
                table[k, i] = (table[k, i + 1] - table[k, i]) * (order / (xi[i + order] - xi[i]))
        for i in range(len(largest)):
            weight = weights[k, EDGE + i] if k < len(weights) else 1.0
            largest[i] = np.maximum(largest[i], abs(table[k, EDGE - 3 + i]) * weight)


def mesh(xi: Array, spacing: Array, left: float, right: float, grading: float = GRADING) -> Array:
    """Points from about `left` to `right`, through 0, spaced at most as given at `xi`."""
    left, right = min(left, 0.0), max(right, 0.0)
    places = np.unique(np.concatenate([xi, [left, 0.0, right]]))
    cells, gaps = np.interp(places, xi, spacing, np.inf, np.inf), places[1:] - places[:-1]
    slope = grading * places
    from_left = np.minimum.accumulate(cells - slope) + slope
    from_right = np.minimum.accumulate((cells + slope)[::-1])[::-1] - slope
    cells = np.maximum(np.minimum(from_left, from_right), 1e-14 * np.abs(places))

    # With cell length linear in ξ, the count of cells is a logarithm.
    rates = (cells[1:] - cells[:-1]) / gaps
    rates[np.abs(rates) < 1e-9] = 1e-9
    counts = np.concatenate([[0.0], (np.log1p(rates * gaps / cells[:-1]) / rates).cumsum()])
    first, zero, last = counts[places.searchsorted([left, 0.0, right])]
    ahead, behind = (
        max(math.ceil(count if count < _MOST_CELLS else _MOST_CELLS), 2 * EDGE)
        for count in (zero - first, last - zero)
    )
    wanted = zero + np.arange(-ahead, behind + 1)
    i = np.maximum(counts.searchsorted(wanted, side="right") - 1, 0)
    within = wanted - counts[i]
    rates = np.where(within < 0, 1e-9, np.append(rates, 1e-9)[i])
    points = places[i] + cells[i] * np.expm1(rates * within) / rates
    points[ahead] = 0.0
    return points
