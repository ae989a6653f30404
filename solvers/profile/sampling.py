"""A wave that has been found, on a grid fine enough to draw and to integrate."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from solvers.numerics.arrays import Array
from solvers.profile.mesh import END_POINTS, ORDER
from solvers.profile.problem import Problem
from solvers.profile.search import Found

# Enough that straight lines between the points are as accurate as the wave.
_POINTS_A_CELL = 8
# To find the peak, the way between its two neighbours is cut into this many parts. This many are
# left out at each end, so that no interval becomes tiny.
_PEAK_PARTS = 40
_PARTS_LEFT_OUT = 5
# In e-foldings below its peak, a compartment that is not stored as a log is still accurate. Its
# tail's slope is read over this many e-foldings above there.
_ACCURATE_DEPTH = 11.0
_SLOPE_E_FOLDINGS = 2


class Sampled(NamedTuple):
    """A wave on a fine grid, on which the compartment shown is half its peak at ξ = 0."""

    xi: Array
    # The states, in the problem's coding.
    y: Array
    # ln of the compartment shown.
    log_shown: Array
    problem: Problem
    # Whether the tail is −ξ·e^{λξ}, as at the linear speed.
    critical: bool


def sampled(found: Found, critical: bool) -> Sampled:
    """Sample the part of a wave that can be trusted."""
    wave, problem = found.wave, found.wave.problem
    shown = problem.outbreak.shown
    last_cell = np.searchsorted(wave.xi, found.end)
    cells = np.arange(END_POINTS // 2, last_cell + 1e-9, 1 / _POINTS_A_CELL)
    xi = np.interp(cells, np.arange(len(wave.xi)), wave.xi)
    # A spline, unlike the pieces that the equations use, has no jumps for a derivative to find.
    spline = make_interp_spline(wave.xi, wave.y, k=ORDER + 1, axis=1, check_finite=False)
    y = np.ascontiguousarray(spline(xi))
    _move_a_point_onto_the_peak(xi, y, spline, shown)

    if problem.coding.logged[shown]:
        log_shown = y[shown]
    else:
        log_shown = np.log(np.maximum(y[shown] * problem.coding.size, 1e-300))
        if not problem.has_leaders:
            log_shown = _with_straight_tail(xi, log_shown)
    return Sampled(xi - _first_at_half_peak(xi, log_shown), y, log_shown, problem, critical)


def _move_a_point_onto_the_peak(xi: Array, y: Array, spline: BSpline, shown: int) -> None:
    top = int(np.argmax(y[shown]))
    if 0 < top < len(xi) - 1:
        parts = np.arange(_PARTS_LEFT_OUT, _PEAK_PARTS - _PARTS_LEFT_OUT + 1)
        places = xi[top - 1] + (xi[top + 1] - xi[top - 1]) * parts / _PEAK_PARTS
        states = spline(places)
        best = states[shown].argmax()
        xi[top] = places[best]
        y[:, top] = states[:, best]


def _first_at_half_peak(xi: Array, logs: Array) -> float:
    half_peak = logs.max() - math.log(2)
    i = max(1, int(np.argmax(logs > half_peak)))
    return float(np.interp(half_peak, logs[i - 1 : i + 1], xi[i - 1 : i + 1]))


def _with_straight_tail(xi: Array, logs: Array) -> Array:
    """Farther ahead the mesh does not resolve it, so its log goes on at the slope that it had."""
    first = int(np.argmax(logs > logs.max() - _ACCURATE_DEPTH))
    later = int(np.argmax(logs > logs.max() - (_ACCURATE_DEPTH - _SLOPE_E_FOLDINGS)))
    if not 0 < first < later:
        return logs
    slope = (logs[later] - logs[first]) / (xi[later] - xi[first])
    return np.where(xi < xi[first], logs[first] + slope * (xi - xi[first]), logs)
