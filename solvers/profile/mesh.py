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
# Stands for a rate of 0, by which the formulas could not divide.
_LEVEL = 1e-9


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
    cells = np.interp(places, xi, spacing, np.inf, np.inf)
    rates, counts = np.empty((2, len(places)))
    _grade(places, cells, float(grading), rates, counts)
    first, zero, last = counts[places.searchsorted([left, 0.0, right])]
    ahead, behind = (
        max(math.ceil(count if count < _MOST_CELLS else _MOST_CELLS), 2 * EDGE)
        for count in (zero - first, last - zero)
    )
    points = np.arange(-ahead, behind + 1.0) + zero
    _place(places, cells, rates, counts, points)
    points[ahead] = 0.0
    return points


@compiled
def _grade(places: Array, cells: Array, grading: float, rates: Array, counts: Array) -> None:
    """Shorten cells that outgrow their neighbours. Then count the cells up to each place.

    Between places a cell's length changes at a steady rate, which makes the count a logarithm.
    """
    for i in range(1, len(places)):
        cells[i] = np.minimum(cells[i], cells[i - 1] + grading * (places[i] - places[i - 1]))
    for i in range(len(places) - 2, -1, -1):
        cells[i] = np.minimum(cells[i], cells[i + 1] + grading * (places[i + 1] - places[i]))
    for i in range(len(places)):
        cells[i] = np.maximum(cells[i], 1e-14 * abs(places[i]))
    counts[0], rates[-1] = 0.0, _LEVEL
    for i in range(len(places) - 1):
        gap = places[i + 1] - places[i]
        rate = (cells[i + 1] - cells[i]) / gap
        rates[i] = rate = _LEVEL if abs(rate) < _LEVEL else rate
        counts[i + 1] = counts[i] + np.log1p(rate * gap / cells[i]) / rate


@compiled
def _place(places: Array, cells: Array, rates: Array, counts: Array, points: Array) -> None:
    """Turn rising counts of cells, given in `points`, into the places that they reach."""
    i = 0
    for k in range(len(points)):
        while i + 1 < len(counts) and counts[i + 1] <= points[k]:
            i += 1
        within = points[k] - counts[i]
        rate = _LEVEL if within < 0 else rates[i]
        points[k] = places[i] + cells[i] * np.expm1(rate * within) / rate
