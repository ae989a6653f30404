"""The plane's dispersal kernels: for each J on the line, the radial k(r) whose marginal it is.

A straight front in the plane then travels at the line's c*. By Abel's inversion, with x² = r² + u²,

    k(r) = −(1/π) ∫₀^∞ J′(x)/x du,    and the share of jumps longer than r is 2 ∫₀^∞ J(x) du.

Everything here is for width 1. For width w the density is k(r/w)/w².
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from solvers.kernels.base import log_bump
from solvers.memo import remembered
from solvers.numerics.arrays import Array

Curve = Callable[[Array], Array]

NEAREST = 1e-150
POINTS = 512


@dataclass(frozen=True)
class Radial:
    """The logs of k and of the share beyond, for 0 < r < `reach`. No jump is longer than that."""

    inner_log_density: Curve
    inner_log_beyond: Curve
    reach: float = np.inf

    def log_density(self, r: ArrayLike) -> Array:
        """ln k(r), where ∫ 2πr·k(r) dr = 1. Several kinds have an integrable pole at r = 0."""
        return self._within_reach(self.inner_log_density, r)

    def log_beyond(self, r: ArrayLike) -> Array:
        """The log of the share of jumps longer than r. It is bounded, so use it for cell masses."""
        return np.minimum(self._within_reach(self.inner_log_beyond, r), 0)

    def _within_reach(self, curve: Curve, r: ArrayLike) -> Array:
        radii = np.asarray(r, dtype=float)
        inside = radii < self.reach
        return np.where(inside, curve(np.where(inside, np.maximum(radii, NEAREST), 0.5)), -np.inf)


@remembered()
def radial(kind: str) -> Radial:
    """For a dispersal kind in RADIAL_KINDS: those that have a density on the line."""
    return BUILDERS[kind]()


def gaussian() -> Radial:
    return Radial(lambda r: -(r**2) / 2 - np.log(2 * np.pi), lambda r: -(r**2) / 2)


def laplace() -> Radial:
    return Radial(
        lambda r: np.log(special.k0e(r) / (2 * np.pi)) - r, lambda r: np.log(r * special.k1e(r)) - r
    )


def uniform() -> Radial:
    def log_beyond(r: Array) -> Array:
        return (np.log1p(-r) + np.log1p(r)) / 2

    return Radial(lambda r: -log_beyond(r) - np.log(2 * np.pi), log_beyond, reach=1)


def triangular() -> Radial:
    def log_beyond(r: Array) -> Array:
        chord = np.sqrt((1 - r) * (1 + r))
        # The difference cancels at the edge, where its series takes over.
        share = np.where(chord < 1e-3, 2 / 3 * chord**3, chord - r**2 * np.arcsinh(chord / r))
        return np.log(share)

    return Radial(
        lambda r: np.log(np.arcsinh(np.sqrt((1 - r) * (1 + r)) / r) / np.pi), log_beyond, reach=1
    )


def bump() -> Radial:
    r = special.expit(np.arange(-28, 8, 0.02))[:, None]
    steps = np.sqrt(1 - r**2) / POINTS
    x = np.hypot(r, steps * (np.arange(POINTS) + 0.5))
    return tabulated(r[:, 0], log_bump(x) + np.log(steps), 2 / (1 - x**2) ** 2, reach=1)


def stretched_exponential() -> Radial:
    r = np.exp(np.arange(-28, 16, 0.04))[:, None]
    x, steps = hyperbolic_nodes(r, (np.sqrt(r) + 45) ** 2)
    return tabulated(r[:, 0], np.log(steps) - np.sqrt(x), x**-1.5 / 2)


def power_law() -> Radial:
    r = np.exp(np.arange(-28, 28, 0.04))[:, None]
    x, steps = hyperbolic_nodes(r, 1e6 * (1 + r))
    return tabulated(r[:, 0], np.log(steps) - 4 * np.log1p(x), 4 / (x * (1 + x)))


def hyperbolic_nodes(r: Array, far: Array) -> tuple[Array, Array]:
    """x and du for the midpoint rule in t, where x = r·cosh t runs from r to `far`."""
    step = np.arccosh(far / r) / POINTS
    x = r * np.cosh(step * (np.arange(POINTS) + 0.5))
    return x, x * step


def tabulated(r: Array, log_masses: Array, decay: Array, reach: float = np.inf) -> Radial:
    """From ln(J du), up to a constant, and −J′/(xJ), each with one row of nodes for each r."""
    from scipy.interpolate import CubicSpline  # slow to import, and few scenarios come here

    stretch = np.log if reach == np.inf else special.logit

    def through(radii: Array, values: Array) -> Curve:
        knots = stretch(radii)
        spline = CubicSpline(knots, values)
        first_slope, last_slope = spline(knots[[0, -1]], 1)

        def curve(at: Array) -> Array:
            z = stretch(at)
            inside = np.clip(z, knots[0], knots[-1])
            return spline(inside) + (z - inside) * np.where(z < inside, first_slope, last_slope)

        return curve

    log_beyond = special.logsumexp(log_masses, axis=1)
    log_density = special.logsumexp(log_masses, b=decay, axis=1) - log_beyond[0] - np.log(2 * np.pi)
    # ln(−ln share) is nearly straight at both ends, and keeps a small share within r accurate.
    hazard = log_beyond[0] - log_beyond
    log_hazard = through(r[hazard > 1e-9], np.log(hazard[hazard > 1e-9]))
    return Radial(through(r, log_density), lambda at: -np.exp(log_hazard(at)), reach)


BUILDERS: dict[str, Callable[[], Radial]] = {
    "bump": bump,
    "uniform": uniform,
    "triangular": triangular,
    "gaussian": gaussian,
    "laplace": laplace,
    "stretched-exponential": stretched_exponential,
    "power-law": power_law,
}
RADIAL_KINDS = tuple(BUILDERS)
