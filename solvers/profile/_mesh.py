"""A wave on an uneven mesh, and how to move it to a better mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers._local import Coding
from solvers._types import Array
from solvers.profile import _stencils

# Neighbouring cells differ in length by at most this share.
GRADING = 0.16
# The artificial ends disturb this many mesh points.
EDGE = 6


@dataclass(frozen=True)
class Wave:
    """Coded states `y` at the points `xi`, one of which is ξ = 0. ln I has slope `decay` ahead."""

    xi: Array
    y: Array
    coding: Coding
    decay: float
    residual: float = np.nan

    @property
    def log_infected(self) -> Array:
        return self.y[self.coding.infected]

    @cached_property
    def spacing(self) -> Array:
        gaps = np.diff(self.xi)
        return (np.append(gaps[0], gaps) + np.append(gaps, gaps[-1])) / 2

    @property
    def last_slope(self) -> float:
        """The slope of ln I near the right end, if it is falling."""
        v = self.log_infected
        return min(0.0, float((v[-2] - v[-5]) / (self.xi[-2] - self.xi[-5])))

    def at(self, points: Array) -> Array:
        """Coded states at any points, by the interpolation that the equations use."""
        starts = np.array([0, len(points)])
        nodes = _stencils.interpolation(self.xi, np.zeros(1), starts, points)
        found = np.empty((3, len(points)))
        for k, z in enumerate(self.y):
            ends = (self.decay, self.last_slope) if k == self.coding.infected else (0.0, 0.0)
            own = z[np.searchsorted(self.xi, 0.0)][None]
            found[k] = own + _stencils.differences(nodes, np.ascontiguousarray(z), own, *ends)
        return found

    def roughly_at(self, points: Array) -> Array:
        """By straight lines, which cannot overshoot on a mesh that is too coarse."""
        found = np.array([np.interp(points, self.xi, z) for z in self.y])
        found[self.coding.infected] += self.decay * np.minimum(points - self.xi[0], 0)
        found[self.coding.infected] += self.last_slope * np.maximum(points - self.xi[-1], 0)
        return found

    def safely_at(self, points: Array) -> Array:
        """Accurately, but near the straight lines where the two differ wildly."""
        rough = self.roughly_at(points)
        inside = (points > self.xi[0]) & (points < self.xi[-1])
        leeway = 0.5 + 0.02 * (self.y.max(axis=1, keepdims=True) - rough)
        return rough + np.clip(self.at(points) - rough, -leeway, leeway) * inside

    def first_peak(self) -> float:
        """ln I at the first peak that it falls well below again, or else its largest value."""
        v = self.log_infected
        highest = np.maximum.accumulate(v)
        fallen = (v < highest - 0.5) & (highest > v.max() - 7)
        return float(highest[np.argmax(fallen)] if fallen.any() else highest[-1])

    def front(self) -> float:
        """Where I rises steeply, not far below its first peak: a firm place to pin the wave."""
        v, peak = self.log_infected, self.first_peak()
        count = min(max(2, int(np.argmax(v >= peak))), len(v) - 1)
        slopes = np.diff(v[: count + 1]) / np.diff(self.xi[: count + 1])
        return float(self.xi[np.argmax(slopes / (1 + np.abs(peak - 1 - v[:count]) / 3) ** 2)])

    def first_reaching(self, level: float) -> float:
        """Where ln I first reaches `level`, to within a small part of a cell."""
        v = self.log_infected
        i = max(1, int(np.argmax(v >= level)))
        return float(np.interp(level, v[i - 1 : i + 1], self.xi[i - 1 : i + 1]))

    @cached_property
    def weights(self) -> Array:
        """How much a change of each coded value matters: little where it is deep or far."""
        weights = np.empty_like(self.y)
        for k, z in enumerate(self.y):
            if k == self.coding.infected:
                weights[k] = 1 / (1 + (z.max() - z) / 3)
            elif self.coding.logged[k]:
                weights[k] = 1 / (1 + (z.max() - z) / 3) / min(max(z.max() - z.min(), 1e-7), 1)
            else:
                weights[k] = 1 / max(np.abs(z).max(), 1e-30)
        return weights


def wanted_spacing(wave: Wave, tolerance: float) -> Array:
    """The cell length at each point that would bring the sixth difference to `tolerance`."""
    v, spacing = wave.log_infected, wave.spacing
    table = np.vstack([wave.y, np.exp(v - v.max())])
    for order in range(1, 7):
        table = order * np.diff(table) / (wave.xi[order:] - wave.xi[:-order])
    table[:3] *= wave.weights[:, 3:-3]
    roughness = np.abs(table).max(axis=0) * spacing[3:-3] ** 6
    inner = roughness[EDGE - 3 : 3 - EDGE]
    # A sixth difference passes through zero even where the wave is rough.
    padded = np.concatenate([np.full(EDGE + 1, inner[0]), inner, np.full(EDGE + 1, inner[-1])])
    roughness = np.maximum(padded[1:-1], np.maximum(padded[:-2], padded[2:]))
    return spacing * np.clip((tolerance / (roughness + 1e-300)) ** (1 / 6), 0.35, 2.5)


def mesh(xi: Array, spacing: Array, left: float, right: float, grading: float = GRADING) -> Array:
    """Points from about `left` to `right`, through 0, spaced at most as given at `xi`."""
    places = np.union1d(xi, [left, 0.0, right])
    limit = np.interp(places, xi, spacing, left=np.inf, right=np.inf)
    slope = grading * places
    forward = np.minimum.accumulate(limit - slope) + slope
    backward = np.minimum.accumulate((limit + slope)[::-1])[::-1] - slope
    inside = (places >= left) & (places <= right)
    places, cell = places[inside], np.minimum(forward, backward)[inside]

    # With cell length linear in ξ, the count of cells is a logarithm.
    gaps = np.diff(places)
    rate = np.diff(cell) / gaps
    rate[np.abs(rate) < 1e-9] = 1e-9
    count = np.append(0.0, np.cumsum(np.log1p(rate * gaps / cell[:-1]) / rate))
    count -= count[np.searchsorted(places, 0.0)]
    wanted = np.arange(min(np.floor(count[0]), -2 * EDGE), max(np.ceil(count[-1]), 2 * EDGE) + 1)
    i = np.clip(np.searchsorted(count, wanted, side="right") - 1, 0, len(gaps) - 1)
    beyond = wanted - np.clip(wanted, count[0], count[-1])
    points = places[i] + cell[i] * np.expm1(rate[i] * (wanted - beyond - count[i])) / rate[i]
    points += beyond * np.where(beyond < 0, cell[0], cell[-1])
    points[wanted == 0] = 0.0
    return points
