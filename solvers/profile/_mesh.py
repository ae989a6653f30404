"""The cell lengths that a wave needs, and a mesh that has them."""

import math

import numpy as np

from solvers._coding import Coding
from solvers._jit import kernel
from solvers.numerics.arrays import Array
from solvers.profile._wave import Wave, cell_length, extremes, weigh

# Neighbouring cells differ in length by at most this share.
GRADING = 0.16
# The artificial ends disturb this many mesh points.
EDGE = 6
# Far more than can be solved on. A longer mesh is cut here, before it can fill the memory.
_MOST_CELLS = 1e5


def wanted_spacing(wave: Wave, tolerance: float) -> Array:
    """The cell length at each point that would bring the sixth difference to `tolerance`."""
    return _wanted_spacing(wave.xi, wave.y, wave.coding, tolerance)


def mesh(xi: Array, spacing: Array, left: float, right: float, grading: float = GRADING) -> Array:
    """Points from about `left` to `right`, through 0, spaced at most as given at `xi`."""
    return _mesh(xi, spacing, (float(left), 0.0, float(right)), grading)


@kernel
def _wanted_spacing(xi: Array, y: Array, coding: Coding, tolerance: float) -> Array:
    n, v = len(xi), y[coding.infected]
    table, weights, roughness = np.empty((4, n)), np.empty((3, n)), np.zeros(n)
    top = extremes(v)[1]
    weigh(coding, y, weights)
    for k in range(4):
        row = table[k]
        for i in range(n):
            row[i] = y[k, i] if k < 3 else math.exp(v[i] - top)
        for order in range(1, 7):
            for i in range(n - order):
                row[i] = order * (row[i + 1] - row[i]) / (xi[i + order] - xi[i])
        for i in range(EDGE, n - EDGE):
            roughness[i] = max(roughness[i], abs(row[i - 3]) * (weights[k, i] if k < 3 else 1.0))
    for i in range(n):
        square = cell_length(xi, i) * cell_length(xi, i)
        roughness[i] *= square * square * square
    wanted = np.empty(n)
    for i in range(n):
        # A sixth difference passes through zero even where the wave is rough.
        near = 1e-300
        for j in range(i - 1, i + 2):
            near = max(near, roughness[min(max(j, EDGE), n - EDGE - 1)])
        wanted[i] = cell_length(xi, i) * min(max(math.pow(tolerance / near, 1 / 6), 0.35), 2.5)
    return wanted


@kernel
def _mesh(xi: Array, spacing: Array, marks: tuple[float, float, float], grading: float) -> Array:
    left, _, right = marks
    table = np.empty((4, len(xi) + 3))
    places, cell, rate, count = table[0], table[1], table[2], table[3]
    n = i = 0
    place = -math.inf
    while True:
        before, place = place, xi[i] if i < len(xi) else math.inf
        for mark in marks:
            if before < mark < place:
                place = mark
        if not place < math.inf:
            break
        places[n], cell[n] = place, math.inf
        if i < len(xi) and place == xi[i]:
            cell[n], i = spacing[i], i + 1
        elif 0 < i < len(xi):
            share = (place - xi[i - 1]) / (xi[i] - xi[i - 1])
            cell[n] = spacing[i - 1] + share * (spacing[i] - spacing[i - 1])
        n += 1
    for i in range(1, n):
        cell[i] = min(cell[i], cell[i - 1] + grading * (places[i] - places[i - 1]))
    first, last = n - 1, 0
    for i in range(n - 1, -1, -1):
        if i < n - 1:
            cell[i] = min(cell[i], cell[i + 1] + grading * (places[i + 1] - places[i]))
        if min(left, 0.0) <= places[i] <= max(right, 0.0):
            first, last = i, max(last, i)

    # With cell length linear in ξ, the count of cells is a logarithm.
    count[first] = zero = 0.0
    for i in range(first, last):
        gap = places[i + 1] - places[i]
        rate[i] = (cell[i + 1] - cell[i]) / gap
        rate[i] = 1e-9 if abs(rate[i]) < 1e-9 else rate[i]
        count[i + 1] = count[i] + math.log1p(rate[i] * gap / cell[i]) / rate[i]
        if places[i + 1] == 0:
            zero = count[i + 1]
    ahead = max(math.ceil(zero if zero < _MOST_CELLS else _MOST_CELLS), 2 * EDGE)
    behind = count[last] - zero
    points = np.empty(
        ahead + max(math.ceil(behind if behind < _MOST_CELLS else _MOST_CELLS), 2 * EDGE) + 1
    )
    i = first
    for j in range(len(points)):
        wanted = zero + (j - ahead)
        while i < last and count[i + 1] <= wanted:
            i += 1
        cells = wanted - count[i]
        within = cells > 0 and i < last
        points[j] = places[i] + cell[i] * (
            math.expm1(rate[i] * cells) / rate[i] if within else cells
        )
    points[ahead] = 0.0
    return points
