"""The three ways to start a run, each with the past that the delay looks back on."""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.results import Profile
from solvers.simulation._blocks import TINY
from solvers.simulation._scheme import Past, Start


def spot(system: System, height: float, width: float, rate: float, confined: bool) -> Start:
    """A Gaussian outbreak at x = 0, which had been growing at `rate`.

    Where nothing moves, a Gaussian's own tail would grow into a false advance, so it is `confined`.
    """
    extent = width * (3 if confined else 20)

    def shape(x: Array) -> Array:
        found, near = np.zeros(len(x)), x <= extent
        found[near] = height * np.exp(-0.5 * np.square(x[near] / width))
        return found

    return Start(_growing(system, rate, shape), extent, rate, exact=False)


def tail(system: System, height: float, decay: float, rate: float, exact: bool) -> Start:
    past = _growing(system, rate, lambda x: height * np.exp(-decay * x))
    return Start(past, 620 / decay, rate, exact)


def _growing(system: System, rate: float, shape: Callable[[Array], Array]) -> Past:
    ahead = np.array(system.ahead)[:, None, None]

    def past(t: Array, x: Array) -> Array:
        u = np.empty((3, len(t), len(x)))
        u[:] = ahead
        infected = np.multiply(np.exp(rate * t)[:, None], shape(x), out=u[system.infected])
        infected[infected <= TINY] = 0.0
        return u

    return past


def wave(system: System, profile: Profile, origin: float) -> Start:
    """The profile, turned to move right, with its ξ = 0 at x = `origin`."""
    table = np.array(list(profile.values.values()))
    table[system.infected] = profile.log_infected
    spline = CubicSpline(profile.xi, table, axis=1)
    v, xi = profile.log_infected, profile.xi
    # At c* the edge is (k − ξ)·e^{λξ}: its slope tells k, and is taken clear of the window's end.
    at = min(len(xi) // 20 + 24, int(np.searchsorted(xi, 0.0)) // 2)
    shortfall = profile.decay - float(spline(xi[at], 1)[system.infected])
    bend = max(shortfall, 0.0) if profile.critical else 0.0

    def past(t: Array, x: Array) -> Array:
        places = origin - x + profile.c * t[:, None]
        u = spline(np.clip(places, xi[0], xi[-1]))
        beyond = np.maximum(xi[at] - places, 0)
        edge = v[at] - profile.decay * beyond + np.log1p(bend * beyond)
        infected = np.exp(np.where(beyond > 0, edge, u[system.infected]))
        u[system.infected] = np.where(infected > TINY, infected, 0.0)
        return np.maximum(u, 0)

    age = (origin - xi[at]) / profile.c
    return Start(past, math.inf, profile.c * profile.decay, exact=True, age=float(age))


def settling_point(profile: Profile) -> float:
    """The ξ behind which every compartment is within 0.1% of its last value."""
    table = np.array(list(profile.values.values()))
    changing = np.abs(table - table[:, -1:]) > 1e-3 * np.ptp(table, axis=1)[:, None]
    return float(profile.xi[changing.any(axis=0)][-1])
