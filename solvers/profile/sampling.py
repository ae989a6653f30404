"""A wave that has been found, on a grid fine enough to draw and to integrate."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from solvers.numerics.arrays import Array
from solvers.profile.mesh import EDGE
from solvers.profile.problem import Problem
from solvers.profile.search import Found

# Enough that straight lines between the points are as accurate as the wave.
_POINTS_A_CELL = 8
# In e-foldings below its peak, a compartment that is not stored as a log is still accurate.
_ACCURATE = 11.0


class Sampled(NamedTuple):
    """Coded states `y`, and ln of the compartment shown, which is half its peak at ξ = 0."""

    xi: Array
    y: Array
    log_shown: Array
    problem: Problem
    critical: bool


def sampled(found: Found, critical: bool) -> Sampled:
    wave, problem = found.wave, found.wave.problem
    shown = problem.outbreak.shown

    def log_shown(y: Array) -> Array:
        if problem.coding.logged[shown]:
            return y[shown]
        return np.log(np.maximum(y[shown] * problem.coding.size, 1e-300))

    cells = np.arange(EDGE // 2, np.searchsorted(wave.xi, found.end) + 1e-9, 1 / _POINTS_A_CELL)
    xi = np.interp(cells, np.arange(len(wave.xi)), wave.xi)
    # A spline, unlike the pieces that the equations use, has no jumps for a derivative to find.
    spline = make_interp_spline(wave.xi, wave.y, k=7, axis=1, check_finite=False)
    y = np.ascontiguousarray(spline(xi))
    top = int(np.argmax(y[shown]))
    if 0 < top < len(xi) - 1:
        # One point sits on the peak itself.
        near = xi[top - 1] + (xi[top + 1] - xi[top - 1]) * np.arange(5, 36) / 40
        around = spline(near)
        xi[top], y[:, top] = near[around[shown].argmax()], around[:, around[shown].argmax()]
    v = log_shown(y)
    if not problem.has_leaders and not problem.coding.logged[shown]:
        v = _with_straight_tail(xi, v)
    half = max(1, int(np.argmax(v > v.max() - math.log(2))))
    origin = np.interp(v.max() - math.log(2), v[half - 1 : half + 1], xi[half - 1 : half + 1])
    return Sampled(xi - origin, y, v, problem, critical)


def _with_straight_tail(xi: Array, v: Array) -> Array:
    """Farther ahead the mesh does not resolve it, so its log goes on at the slope that it had."""
    first, later = (int(np.argmax(v > v.max() - depth)) for depth in (_ACCURATE, _ACCURATE - 2))
    if not 0 < first < later:
        return v
    slope = (v[later] - v[first]) / (xi[later] - xi[first])
    return np.where(xi < xi[first], v[first] + slope * (xi - xi[first]), v)
