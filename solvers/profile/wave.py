"""A wave on an uneven mesh: its values between the points, and its landmarks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.numerics.arrays import Array, Mask
from solvers.numerics.jit import compiled
from solvers.numerics.uneven import Mesh
from solvers.profile.problem import Problem


@dataclass(frozen=True)
class Wave:
    """Coded states `y` at the points `xi`, one of which is ξ = 0."""

    xi: Array
    y: Array
    problem: Problem
    residual: float = np.nan

    def on(self, xi: Array, y: Array) -> "Wave":
        return Wave(xi, y, self.problem, self.residual)

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh(self.xi)

    @cached_property
    def u(self) -> Array:
        return self.problem.coding.decode(self.y)

    @cached_property
    def height(self) -> Array:
        """ln of the pivot. Where it is not stored so, without the noise far below its peak."""
        problem = self.problem
        if problem.coding.logged[problem.pivot]:
            return self.y[problem.pivot]
        u = self.u[problem.pivot]
        return np.log(np.maximum(u, 0) + 1e-10 * abs(u).max())

    @cached_property
    def spacing(self) -> Array:
        cells = self.xi[1:] - self.xi[:-1]
        return np.concatenate([cells[:1], (cells[1:] + cells[:-1]) / 2, cells[-1:]])

    @cached_property
    def last_slope(self) -> float:
        """The slope of the height near the right end, if it is falling."""
        return min(0.0, float((self.height[-2] - self.height[-5]) / (self.xi[-2] - self.xi[-5])))

    @cached_property
    def end_slopes(self) -> Array:
        """Each compartment's slope beyond the left end and beyond the right."""
        problem, slopes = self.problem, np.empty((len(self.y), 2))
        last = (self.y[:, -2] - self.y[:, -5]) / (self.xi[-2] - self.xi[-5])
        slopes[:, 0], slopes[:, 1] = (
            problem.decay * problem.leaders,
            np.minimum(last, 0) * problem.falling,
        )
        return slopes

    def at(self, points: Array) -> Array:
        """Coded states at any points, by the interpolation that the equations use."""
        return self.mesh.values_at(points, self.y, self.end_slopes)

    def roughly_at(self, points: Array) -> Array:
        """By straight lines, which cannot overshoot on a mesh that is too coarse."""
        beyond = np.array([np.minimum(points - self.xi[0], 0), np.maximum(points - self.xi[-1], 0)])
        return np.array([np.interp(points, self.xi, z) for z in self.y]) + self.end_slopes @ beyond

    def safely_at(self, points: Array) -> Array:
        """Accurately, but near the straight lines where the two differ wildly."""
        rough, inside = self.roughly_at(points), (points > self.xi[0]) & (points < self.xi[-1])
        leeway = (0.5 + 0.02 * (self.y.max(axis=1)[:, None] - rough)) * inside
        return rough + np.minimum(np.maximum(self.at(points) - rough, -leeway), leeway)

    def widened_to(self, points: Array) -> "Wave":
        """On a mesh that reaches farther ahead, where a tail −ξ·e^{λξ} keeps its slow factor."""
        y, problem, (first, second) = self.safely_at(points), self.problem, self.xi[1:3]
        shortfall = problem.decay - (self.height[2] - self.height[1]) / (second - first)
        if problem.has_leaders and shortfall > 0:
            beyond = np.maximum(first - points, 0)
            tail = (
                self.y[problem.leaders, 1, None]
                - problem.decay * beyond
                + np.log1p(shortfall * beyond)
            )
            y[problem.leaders] = np.where(beyond > 0, tail, y[problem.leaders])
        return self.on(points, y)

    def first_peak(self) -> float:
        """The height at the first peak that it falls well below again, or else the greatest."""
        highest = np.maximum.accumulate(self.height)
        fallen = (self.height < highest - 0.5) & (highest > highest[-1] - 7)
        return float(highest[fallen.argmax() if fallen.any() else -1])

    def front(self) -> float:
        """Where it rises steeply, not far below its first peak: a firm place to pin the wave."""
        v, xi, peak = self.height, self.xi, self.first_peak()
        top = max(int((v >= peak).argmax()), 2)
        slopes = (v[1 : top + 1] - v[:top]) / (xi[1 : top + 1] - xi[:top])
        return float(xi[(slopes / (1 + np.abs(peak - 1 - v[:top]) / 3) ** 2).argmax()])

    def first_reaching(self, height: float) -> float:
        """To within a small part of a cell."""
        v = self.height
        i = max(1, int((v >= height).argmax()))
        return float(np.interp(height, v[i - 1 : i + 1], self.xi[i - 1 : i + 1]))

    def tilted(self, old_decay: float) -> "Wave":
        """With its tail turned to the problem's slope, as far as it has reached the old one."""
        gaps, y = self.xi[1:] - self.xi[:-1], self.y.copy()
        reached = np.minimum(np.maximum(np.diff(self.height) / gaps / old_decay, 0), 1)
        turns = (self.problem.decay - old_decay) * reached**4 * gaps * (self.xi[:-1] < 0)
        y[self.problem.leaders, :-1] -= turns[::-1].cumsum()[::-1]
        return self.on(self.xi, y)

    def weights(self) -> Array:
        """How much a change of each coded value matters: little where it is deep or far."""
        y, weights = np.ascontiguousarray(self.y), np.empty(self.y.shape)
        problem = self.problem
        _weigh(y, problem.coding.logged, problem.leaders, problem.outbreak.least_ranges, weights)
        return weights


@compiled
def _weigh(y: Array, logged: Mask, leaders: Mask, least_ranges: Array, weights: Array) -> None:
    for k in range(len(y)):
        low = high = y[k, 0]
        for i in range(y.shape[1]):
            low, high = min(low, y[k, i]), max(high, y[k, i])
        span = 1.0 if leaders[k] else min(max(high - low, least_ranges[k], 1e-7), 1.0)
        for i in range(y.shape[1]):
            scale = (1 + (high - y[k, i]) / 3) * span if logged[k] else max(high, -low, 1e-30)
            weights[k, i] = 1 / scale
