"""The cell lengths that a wave needs, and a mesh that has them.

The method is of sixth order, so its error goes with the wave's sixth differences. Cells are sized
to make those the same everywhere. Then they are graded, because polynomials through cells of very
different lengths are inaccurate.
"""

import math

import numpy as np

from solvers.numerics.arrays import Array
from solvers.numerics.jit import compiled
from solvers.profile.wave import Wave

# The error falls as this power of the cells' length.
ORDER = 6
# Neighbouring cells differ in length by at most this share.
GRADING = 0.16
# The artificial ends disturb this many mesh points.
END_POINTS = 6
# The differences on one mesh say little about a very different one, so a cell's length changes by
# a factor between these at a time.
_MOST_SHRINKING = 0.35
_MOST_STRETCHING = 2.5
# Far more than can be solved on. A longer mesh is cut here, before it can fill the memory.
_MOST_CELLS = 1e4
# No cell is shorter than this share of |ξ|, or its ends could be the same double.
_LEAST_CELL = 1e-14
# Stands for a growth of 0, by which the formulas could not divide.
_NO_GROWTH = 1e-9


def wanted_spacing(wave: Wave, tolerance: float) -> Array:
    """Return the cell length at each point that would bring the sixth difference to `tolerance`."""
    xi, spacing = wave.xi, wave.spacing
    # The pivot itself must be resolved too, as well as its log.
    pivot = np.exp(wave.height - wave.height.max())
    curves = np.concatenate([wave.y, [pivot]])
    derivatives = np.zeros(len(xi) - 2 * END_POINTS)
    _largest_sixth_derivative(np.ascontiguousarray(xi), curves, wave.weights(), derivatives)
    differences = derivatives * spacing[END_POINTS:-END_POINTS] ** ORDER + 1e-300

    # A sixth difference passes through zero even where the wave is rough, so neighbours count too.
    neighbours = np.arange(len(xi)) + np.array([[-1], [0], [1]])
    roughness = differences.take(neighbours - END_POINTS, mode="clip").max(axis=0)
    factors = (tolerance / roughness) ** (1 / ORDER)
    return spacing * np.minimum(np.maximum(factors, _MOST_SHRINKING), _MOST_STRETCHING)


@compiled
def _largest_sixth_derivative(xi: Array, curves: Array, weights: Array, largest: Array) -> None:
    """Write the largest among the curves, at each point that is clear of the ends.

    The last curve has no weights. Divided differences overwrite the curves.
    """
    for k in range(len(curves)):
        for order in range(1, ORDER + 1):
            for i in range(len(xi) - order):
                curves[k, i] = (curves[k, i + 1] - curves[k, i]) * (order / (xi[i + order] - xi[i]))
        for i in range(len(largest)):
            weight = weights[k, END_POINTS + i] if k < len(weights) else 1.0
            centred = curves[k, END_POINTS + i - ORDER // 2]
            largest[i] = np.maximum(largest[i], abs(centred) * weight)


def mesh(xi: Array, spacing: Array, left: float, right: float, grading: float = GRADING) -> Array:
    """Return points from about `left` to `right`, through 0, spaced at most as given at `xi`."""
    left, right = min(left, 0.0), max(right, 0.0)
    places = np.unique(np.concatenate([xi, [left, 0.0, right]]))
    cells = np.interp(places, xi, spacing, left=np.inf, right=np.inf)
    growths, counts = np.empty((2, len(places)))
    _grade(places, cells, float(grading))
    _count_cells(places, cells, growths, counts)

    at_left, at_zero, at_right = counts[places.searchsorted([left, 0.0, right])]
    ahead = _whole_cells(at_zero - at_left)
    behind = _whole_cells(at_right - at_zero)
    wanted_counts = np.arange(-ahead, behind + 1.0) + at_zero
    points = np.empty(len(wanted_counts))
    _place_points(places, cells, growths, counts, wanted_counts, points)
    points[ahead] = 0.0
    return points


def _whole_cells(count: float) -> int:
    if not count < _MOST_CELLS:  # it may be NaN
        count = _MOST_CELLS
    return max(math.ceil(count), 2 * END_POINTS)


@compiled
def _grade(places: Array, cells: Array, grading: float) -> None:
    """Shorten the cells that outgrow their neighbours, on the left and then on the right."""
    for i in range(1, len(places)):
        cells[i] = np.minimum(cells[i], cells[i - 1] + grading * (places[i] - places[i - 1]))
    for i in range(len(places) - 2, -1, -1):
        cells[i] = np.minimum(cells[i], cells[i + 1] + grading * (places[i + 1] - places[i]))
    for i in range(len(places)):
        cells[i] = np.maximum(cells[i], _LEAST_CELL * abs(places[i]))


@compiled
def _count_cells(places: Array, cells: Array, growths: Array, counts: Array) -> None:
    """Write the count of cells up to each place, which is ∫ dξ/(cell length).

    From one place to the next the length grows by a steady amount for each unit of ξ, which is
    written to `growths`. That makes the integral a logarithm.
    """
    counts[0] = 0.0
    growths[-1] = _NO_GROWTH
    for i in range(len(places) - 1):
        gap = places[i + 1] - places[i]
        growth = (cells[i + 1] - cells[i]) / gap
        if abs(growth) < _NO_GROWTH:
            growth = _NO_GROWTH
        growths[i] = growth
        counts[i + 1] = counts[i] + np.log1p(growth * gap / cells[i]) / growth


@compiled
def _place_points(
    places: Array, cells: Array, growths: Array, counts: Array, wanted_counts: Array, points: Array
) -> None:
    """Write the ξ at which the count of cells reaches each of the increasing `wanted_counts`."""
    i = 0
    for k in range(len(points)):
        while i + 1 < len(counts) and counts[i + 1] <= wanted_counts[k]:
            i += 1
        further = wanted_counts[k] - counts[i]
        growth = _NO_GROWTH if further < 0 else growths[i]
        points[k] = places[i] + cells[i] * np.expm1(growth * further) / growth
