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


class Start(NamedTuple):
    """`past` differs from the state ahead up to x = `extent`, and grew at `rate`.

    An `exact` past solves the equations, so it can start the multistep method as it is.
    """

    past: Past
    extent: float
    rate: float
    exact: bool
    # How far back the past is more than steady growth.
    age: float = 0.0


def spot(ahead: Array, heights: Array, width: float, rate: float, confined: bool) -> Start:
    """A Gaussian outbreak at x = 0, which had been growing at `rate`.

    Where nothing moves, a Gaussian's own tail would grow into a false advance, so it is `confined`.
    """
    extent = width * (3 if confined else 20)
    past = _growing(ahead, heights, rate, lambda x: np.exp(-0.5 * (x / width) ** 2) * (x <= extent))
    return Start(past, extent, rate, exact=False)


def tail(ahead: Array, heights: Array, decay: float, rate: float, exact: bool) -> Start:
    past = _growing(ahead, heights, rate, lambda x: np.exp(-decay * x))
    return Start(past, 620 / decay, rate, exact)


def plateau(ahead: Array, behind: Array, edge: float, width: float) -> Start:
    """The state `behind` up to about x = `edge`."""
    past = _growing(ahead, behind - ahead, 0.0, lambda x: (1 - np.tanh((x - edge) / width)) / 2)
    return Start(past, edge + 20 * width, 0.0, exact=False)


def _growing(ahead: Array, heights: Array, rate: float, shape: Callable[[Array], Array]) -> Past:
    def past(t: Array, x: Array) -> Array:
        share, u = np.exp(rate * t)[:, None] * shape(x), np.empty((len(ahead), len(t), len(x)))
        share[share <= TINY] = 0.0
        for row, level, height in zip(u, ahead.tolist(), heights.tolist(), strict=True):
            row[:] = level + height * share if height else level
        return u

    return past


def wave(profile: Sampled, origin: float) -> Start:
    """The profile, turned to move right, with its ξ = 0 at x = `origin`."""
    problem, xi = profile.problem, profile.xi
    spline = CubicSpline(xi, profile.y, axis=1)
    # At c* the edge is (k − ξ)·e^{λξ}: its slope tells k, and is taken clear of the window's end.
    at = min(len(xi) // 20 + 24, int(np.searchsorted(xi, 0.0)) // 2)
    shortfall = problem.decay - float(spline(xi[at], 1)[problem.pivot])
    bend = max(shortfall, 0.0) if profile.critical else 0.0

    def past(t: Array, x: Array) -> Array:
        places = origin - x + problem.c * t[:, None]
        y, beyond = spline(np.clip(places, xi[0], xi[-1])), np.maximum(xi[at] - places, 0)
        fall = np.log1p(bend * beyond) - problem.decay * beyond
        for k in np.flatnonzero(problem.leaders):
            y[k] = np.where(beyond > 0, profile.y[k, at] + fall, y[k])
        u = problem.coding.decode(y)
        return u * (u > TINY)

    age = (origin - xi[at]) / problem.c if problem.c > 0 else 0.0
    rate = problem.c * problem.decay * problem.has_leaders
    return Start(past, math.inf, float(rate), exact=True, age=float(age))


def settling_point(profile: Sampled) -> float:
    """The ξ behind which every compartment is within 0.1% of its last value."""
    u = profile.problem.coding.decode(profile.y)
    changing = np.abs(u - u[:, -1:]) > 1e-3 * np.ptp(u, axis=1)[:, None]
    return float(profile.xi[changing.any(axis=0)][-1])
