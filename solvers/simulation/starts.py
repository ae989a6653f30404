"""The ways to start a run, each with the past that a delay looks back on."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from solvers.numerics.arrays import Array
from solvers.profile.sampling import Sampled
from solvers.simulation.stepper import TINY

# The state at some times ≤ 0 and some places, as (compartment, time, place).
Past = Callable[[Array, Array], Array]

# A spot or a plateau is cut off this many widths out, where the cut is too faint to start a front.
_WIDTHS = 20
_CONFINED_WIDTHS = 3
# A tail falls to TINY in about this many e-foldings, and is 0 beyond.
_TAIL_FOLDINGS = 620
# The end of a profile's window bends its edge. So the edge is read one part in so many of the
# points in from that end, and so many points more.
_BENT_PART = 20
_BENT_POINTS = 24
# A wake has settled where it is within this share of each compartment's range from its last value.
_SETTLED = 1e-3


class Start(NamedTuple):
    """The state of a run at t = 0 and before."""

    past: Past
    # It differs from the state ahead only up to this x.
    extent: float
    # How fast it grew.
    rate: float
    # Whether it solves the equations, so that it can start the multistep method as it is.
    exact: bool
    # How far back the past is more than steady growth.
    age: float = 0.0


def spot(ahead: Array, heights: Array, width: float, rate: float, confined: bool) -> Start:
    """A Gaussian outbreak at x = 0, which had been growing at `rate`.

    Where nothing moves, a Gaussian's own tail would grow into a false advance, so it is `confined`.
    """
    extent = width * (_CONFINED_WIDTHS if confined else _WIDTHS)

    def shape(x: Array) -> Array:
        return np.where(x <= extent, np.exp(-0.5 * (x / width) ** 2), 0.0)

    return Start(_growing(ahead, heights, rate, shape), extent, rate, exact=False)


def tail(ahead: Array, heights: Array, decay: float, rate: float, exact: bool) -> Start:
    """An outbreak that falls off as e^{−decay·x}, and had been growing at `rate`."""
    past = _growing(ahead, heights, rate, lambda x: np.exp(-decay * x))
    return Start(past, _TAIL_FOLDINGS / decay, rate, exact)


def plateau(ahead: Array, behind: Array, edge: float, width: float) -> Start:
    """The state `behind` up to about x = `edge`, where it gives way to that ahead over `width`."""
    past = _growing(ahead, behind - ahead, 0.0, lambda x: (1 - np.tanh((x - edge) / width)) / 2)
    return Start(past, edge + _WIDTHS * width, 0.0, exact=False)


def _growing(ahead: Array, heights: Array, rate: float, shape: Callable[[Array], Array]) -> Past:
    """The past ahead + heights·e^{rate·t}·shape(x)."""

    def past(t: Array, x: Array) -> Array:
        share = np.exp(rate * t)[:, None] * shape(x)
        share[share <= TINY] = 0.0
        u = np.empty((len(ahead), len(t), len(x)))
        for row, level, height in zip(u, ahead.tolist(), heights.tolist(), strict=True):
            row[:] = level + height * share if height else level
        return u

    return past


def wave(profile: Sampled, origin: float) -> Start:
    """The profile, turned to move right, with its ξ = 0 at x = `origin`.

    The line reaches far ahead of the profile's window. There the edge goes on in the form that
    theory gives it: e^{λξ}, or (k − ξ)·e^{λξ} at c*.
    """
    problem, xi = profile.problem, profile.xi
    spline = CubicSpline(xi, profile.y, axis=1)
    # The point at which the theory's edge takes over. It is at most halfway to the front.
    join = min(len(xi) // _BENT_PART + _BENT_POINTS, int(np.searchsorted(xi, 0.0)) // 2)
    # At c* the slope of the edge's logarithm falls short of λ by 1/(k − ξ), which tells k.
    shortfall = 0.0
    if profile.critical:
        shortfall = max(problem.decay - float(spline(xi[join], 1)[problem.pivot]), 0.0)

    def past(t: Array, x: Array) -> Array:
        places = origin - x + problem.c * t[:, None]
        y = spline(np.clip(places, xi[0], xi[-1]))
        beyond = np.maximum(xi[join] - places, 0)
        fall = np.log1p(shortfall * beyond) - problem.decay * beyond
        for k in np.flatnonzero(problem.leaders):
            y[k] = np.where(beyond > 0, profile.y[k, join] + fall, y[k])
        u = problem.coding.decode(y)
        return u * (u > TINY)

    age = (origin - xi[join]) / problem.c if problem.c > 0 else 0.0
    rate = problem.c * problem.decay if problem.has_leaders else 0.0
    return Start(past, math.inf, float(rate), exact=True, age=float(age))


def settling_point(profile: Sampled) -> float:
    """The ξ behind which every compartment has all but reached its last value."""
    u = profile.problem.coding.decode(profile.y)
    changing = np.abs(u - u[:, -1:]) > _SETTLED * np.ptp(u, axis=1)[:, None]
    return float(profile.xi[changing.any(axis=0)][-1])
