"""A wave on an uneven mesh: its values between the points, and its landmarks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.numerics.arrays import Array, Mask
from solvers.numerics.jit import compiled
from solvers.numerics.uneven import Mesh
from solvers.profile.problem import Problem

# Below this share of its peak, a compartment that is not stored as a log is only rounding noise.
NOISE = 1e-10
# The polynomials may leave the straight lines by this much, and by this share of the depth below
# the peak besides. More than that is an overshoot on too coarse a mesh.
_LEEWAY = 0.5
_LEEWAY_BY_DEPTH = 0.02
# In e-foldings: a peak counts once the wave has fallen this far from it, unless it is this far
# below the highest.
_FALL_AFTER_PEAK = 0.5
_LOWEST_PEAK = 7
# The best place for the pin is this many e-foldings below the peak. At this many more from there,
# a slope counts a quarter as much.
_PIN_DEPTH = 1
_PIN_RANGE = 3
# An error in a log counts half as much this many e-foldings below the compartment's peak.
_HALF_WEIGHT_DEPTH = 3
# Floors for a log's range and for a plain compartment's size, so that no weight is infinite.
_LEAST_LOG_RANGE = 1e-7
_LEAST_SIZE = 1e-30


@dataclass(frozen=True)
class Wave:
    """The states `y`, in the problem's coding, at the points `xi`. One of those is ξ = 0.

    `residual` is what Newton's method left of the equations, or NaN for a mere guess.
    """

    xi: Array
    y: Array
    problem: Problem
    residual: float = np.nan

    def on(self, xi: Array, y: Array) -> "Wave":
        """Return a wave of the same problem, with other points and states."""
        return Wave(xi, y, self.problem, self.residual)

    @cached_property
    def mesh(self) -> Mesh:
        """The points, prepared for interpolation."""
        return Mesh(self.xi)

    @cached_property
    def u(self) -> Array:
        """The densities, at [compartment, point]."""
        return self.problem.coding.decode(self.y)

    @cached_property
    def height(self) -> Array:
        """ln of the pivot. Where it is not stored so, without the noise far below its peak."""
        problem = self.problem
        if problem.coding.logged[problem.pivot]:
            return self.y[problem.pivot]
        u = self.u[problem.pivot]
        return np.log(np.maximum(u, 0) + NOISE * abs(u).max())

    @cached_property
    def spacing(self) -> Array:
        """The mean length of the cells beside each point."""
        cells = self.xi[1:] - self.xi[:-1]
        return np.concatenate([cells[:1], (cells[1:] + cells[:-1]) / 2, cells[-1:]])

    @cached_property
    def last_slope(self) -> float:
        """The slope of the height near the right end if it is falling, and otherwise 0."""
        return min(0.0, float(self._slope_near_right_end(self.height)))

    @cached_property
    def end_slopes(self) -> Array:
        """Each compartment's slope beyond the left end and beyond the right."""
        problem = self.problem
        slopes = np.empty((len(self.y), 2))
        slopes[:, 0] = problem.decay * problem.leaders
        slopes[:, 1] = np.minimum(self._slope_near_right_end(self.y), 0) * problem.falling
        return slopes

    def _slope_near_right_end(self, values: Array) -> Array:
        """It is taken over three cells, without the last point, which the end disturbs most."""
        return (values[..., -2] - values[..., -5]) / (self.xi[-2] - self.xi[-5])

    def at(self, points: Array) -> Array:
        """Return the coded states at any points, by the interpolation that the equations use."""
        return self.mesh.values_at(points, self.y, self.end_slopes)

    def roughly_at(self, points: Array) -> Array:
        """Interpolate by straight lines, which cannot overshoot on a mesh that is too coarse."""
        inside = np.array([np.interp(points, self.xi, row) for row in self.y])
        beyond = np.array([np.minimum(points - self.xi[0], 0), np.maximum(points - self.xi[-1], 0)])
        return inside + self.end_slopes @ beyond

    def safely_at(self, points: Array) -> Array:
        """Interpolate accurately, but stay near the straight lines where the two differ wildly."""
        rough = self.roughly_at(points)
        depth = self.y.max(axis=1)[:, None] - rough
        inside = (points > self.xi[0]) & (points < self.xi[-1])
        leeway = (_LEEWAY + _LEEWAY_BY_DEPTH * depth) * inside
        return rough + np.minimum(np.maximum(self.at(points) - rough, -leeway), leeway)

    def widened_to(self, points: Array) -> "Wave":
        """Move to a mesh that reaches farther ahead, where a tail −ξ·e^{λξ} keeps its factor −ξ."""
        problem = self.problem
        y = self.safely_at(points)
        # That factor shows as a slope that falls short of λ. The first point is the boundary.
        slope = (self.height[2] - self.height[1]) / (self.xi[2] - self.xi[1])
        shortfall = problem.decay - slope
        if problem.has_leaders and shortfall > 0:
            beyond = np.maximum(self.xi[1] - points, 0)
            exponential = self.y[problem.leaders, 1, None] - problem.decay * beyond
            tail = exponential + np.log1p(shortfall * beyond)
            y[problem.leaders] = np.where(beyond > 0, tail, y[problem.leaders])
        return self.on(points, y)

    def first_peak(self) -> float:
        """Return the height of the first peak that it falls well below, or else the greatest."""
        highest_yet = np.maximum.accumulate(self.height)
        has_fallen = self.height < highest_yet - _FALL_AFTER_PEAK
        past_a_peak = has_fallen & (highest_yet > highest_yet[-1] - _LOWEST_PEAK)
        return float(highest_yet[past_a_peak.argmax() if past_a_peak.any() else -1])

    def front(self) -> float:
        """Return a firm place to pin the wave: where it rises steeply, not far below its peak."""
        height, xi = self.height, self.xi
        peak = self.first_peak()
        top = max(int((height >= peak).argmax()), 2)
        slopes = (height[1 : top + 1] - height[:top]) / (xi[1 : top + 1] - xi[:top])
        off_best = np.abs(peak - _PIN_DEPTH - height[:top])
        return float(xi[(slopes / (1 + off_best / _PIN_RANGE) ** 2).argmax()])

    def first_reaching(self, height: float) -> float:
        """Return the ξ at which it first reaches this height, to within a small part of a cell."""
        i = max(1, int((self.height >= height).argmax()))
        return float(np.interp(height, self.height[i - 1 : i + 1], self.xi[i - 1 : i + 1]))

    def tilted(self, old_decay: float) -> "Wave":
        """Turn the leaders' tail from the slope `old_decay` to the problem's own.

        Each cell ahead is turned as far as its slope has reached the old one. The fourth power
        confines that to the tail, and leaves the rounded top of the wave as it is.
        """
        cells = self.xi[1:] - self.xi[:-1]
        reached = np.minimum(np.maximum(np.diff(self.height) / cells / old_decay, 0), 1)
        drops = (self.problem.decay - old_decay) * reached**4 * cells * (self.xi[:-1] < 0)
        y = self.y.copy()
        y[self.problem.leaders, :-1] -= drops[::-1].cumsum()[::-1]
        return self.on(self.xi, y)

    def weights(self) -> Array:
        """Return how much a change of each coded value matters, which is little deep in a tail."""
        problem = self.problem
        y = np.ascontiguousarray(self.y)
        weights = np.empty(y.shape)
        _weigh(y, problem.coding.logged, problem.leaders, problem.outbreak.least_ranges, weights)
        return weights


@compiled
def _weigh(y: Array, logged: Mask, leaders: Mask, least_ranges: Array, weights: Array) -> None:
    for k in range(len(y)):
        low = high = y[k, 0]
        for i in range(y.shape[1]):
            low = min(low, y[k, i])
            high = max(high, y[k, i])
        # A resident that hardly changes is measured against that small change.
        log_range = min(max(high - low, least_ranges[k], _LEAST_LOG_RANGE), 1.0)
        unit = 1.0 if leaders[k] else log_range
        for i in range(y.shape[1]):
            if logged[k]:
                scale = (1 + (high - y[k, i]) / _HALF_WEIGHT_DEPTH) * unit
            else:
                scale = max(high, -low, _LEAST_SIZE)
            weights[k, i] = 1 / scale
