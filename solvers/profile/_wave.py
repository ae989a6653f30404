"""A wave on an uneven mesh: its values between the points, and its landmarks."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._coding import Coding
from solvers._jit import helper, kernel
from solvers.numerics.arrays import Array
from solvers.profile._stencils import differences, interpolate, new_nodes, windows_on


@dataclass(frozen=True)
class Wave:
    """Coded states `y` at the points `xi`, one of which is ξ = 0. ln I has slope `decay` ahead."""

    xi: Array
    y: Array
    coding: Coding
    decay: float
    residual: float = np.nan

    def on(self, xi: Array, y: Array) -> "Wave":
        return Wave(xi, y, self.coding, self.decay, self.residual)

    @property
    def log_infected(self) -> Array:
        return self.y[self.coding.infected]

    @property
    def spacing(self) -> Array:
        return _spacing(self.xi)

    @property
    def last_slope(self) -> float:
        """The slope of ln I near the right end, if it is falling."""
        v = self.log_infected
        return min(0.0, float((v[-2] - v[-5]) / (self.xi[-2] - self.xi[-5])))

    def at(self, points: Array) -> Array:
        """Coded states at any points, by the interpolation that the equations use."""
        return self._at(points, math.inf)

    def roughly_at(self, points: Array) -> Array:
        """By straight lines, which cannot overshoot on a mesh that is too coarse."""
        return self._at(points, 0.0)

    def safely_at(self, points: Array) -> Array:
        """Accurately, but near the straight lines where the two differ wildly."""
        return self._at(points, 0.5)

    def _at(self, points: Array, leeway: float) -> Array:
        ends = (float(self.decay), self.last_slope)
        return _values(self.xi, self.y, self.coding.infected, ends, points, leeway)

    def first_peak(self) -> float:
        """ln I at the first peak that it falls well below again, or else its largest value."""
        return _first_peak(self.log_infected)

    def front(self) -> float:
        """Where I rises steeply, not far below its first peak: a firm place to pin the wave."""
        return _front(self.xi, self.log_infected)

    def first_reaching(self, level: float) -> float:
        """Where ln I first reaches `level`, to within a small part of a cell."""
        v = self.log_infected
        i = max(1, int((v >= level).argmax()))
        return float(np.interp(level, v[i - 1 : i + 1], self.xi[i - 1 : i + 1]))

    def with_decay(self, decay: float) -> "Wave":
        """Tilt the tail to a new slope, as far as it has reached the old one."""
        y = self.y.copy()
        _tilt(self.xi, y[self.coding.infected], float(self.decay), float(decay))
        return Wave(self.xi, y, self.coding, decay, self.residual)


@helper
def extremes(values: Array) -> tuple[float, float]:
    low = high = values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    return low, high


@helper
def cell_length(xi: Array, i: int) -> float:
    before, after = max(i - 1, 0), min(i + 1, len(xi) - 1)
    return float(xi[after] - xi[before]) / (after - before)


@helper
def weigh(coding: Coding, y: Array, weights: Array) -> None:
    """How much a change of each coded value matters: little where it is deep or far."""
    for k in range(3):
        low, high = extremes(y[k])
        span = 1.0 if k == coding.infected else min(max(high - low, 1e-7), 1.0)
        for i in range(y.shape[1]):
            depth = (1 + (high - y[k, i]) * (1 / 3)) * span
            weights[k, i] = 1 / (depth if coding.logged[k] else max(high, -low, 1e-30))


@kernel
def _spacing(xi: Array) -> Array:
    spacing = np.empty(len(xi))
    for i in range(len(xi)):
        spacing[i] = cell_length(xi, i)
    return spacing


@kernel
def _values(
    xi: Array, y: Array, infected: int, ends: tuple[float, float], points: Array, leeway: float
) -> Array:
    """Interpolated, but within `leeway` of straight lines, or within more where y is low."""
    n, count = len(xi), len(points)
    found, zero = np.empty((3, count)), np.zeros(1)
    nodes, starts = new_nodes(count if leeway else 0), np.empty(2, np.int64)
    starts[0], starts[1] = 0, len(nodes.first)
    if leeway:
        interpolate(windows_on(xi), zero, starts, points, nodes)
    for k in range(3):
        z, (left, right) = y[k], ends if k == infected else (0.0, 0.0)
        top, j = extremes(z)[1], 0
        differences(nodes, starts, z, z[n // 2 :], (left, right), found[k])
        for i in range(len(nodes.first)):
            found[k, i] += z[n // 2]
        for i in range(count if leeway < math.inf else 0):
            x = min(max(points[i], xi[0]), xi[-1])
            while j > 0 and x < xi[j]:
                j -= 1
            while j < n - 2 and x >= xi[j + 1]:
                j += 1
            rough = z[j] + (z[j + 1] - z[j]) * ((x - xi[j]) / (xi[j + 1] - xi[j]))
            rough += (points[i] - x) * (left if points[i] < x else right)
            if leeway and xi[0] < x < xi[-1]:
                most = leeway + 0.02 * (top - rough)
                rough += min(max(found[k, i] - rough, -most), most)
            found[k, i] = rough
    return found


@kernel
def _first_peak(v: Array) -> float:
    top, highest = extremes(v)[1], -math.inf
    for value in v:
        highest = max(highest, value)
        if value < highest - 0.5 and highest > top - 7:
            break
    return highest


@kernel
def _front(xi: Array, v: Array) -> float:
    peak, best, place = _first_peak(v), -math.inf, xi[0]
    for i in range(len(v) - 1):
        if i >= 2 and max(v[i], v[0], v[1]) >= peak:
            break
        distance = 1 + abs(peak - 1 - v[i]) / 3
        firmness = (v[i + 1] - v[i]) / (xi[i + 1] - xi[i]) / (distance * distance)
        if firmness > best:
            best, place = firmness, xi[i]
    return float(place)


@kernel
def _tilt(xi: Array, v: Array, old: float, new: float) -> None:
    change = 0.0
    for i in range(len(xi) - 2, -1, -1):
        if xi[i] < 0:
            gap = xi[i + 1] - xi[i]
            reached = min(max((v[i + 1] + change - v[i]) / gap / old, 0.0), 1.0)
            change += (new - old) * (reached * reached) * (reached * reached) * gap
            v[i] -= change
