"""The plane's dispersal kernels: for each J on the line, the radial k(r) whose marginal it is.

A straight front in the plane then travels at the line's c*. By Abel's inversion, with x² = r² + u²,

    k(r) = −(1/π) ∫₀^∞ J′(x)/x du,    and the share of jumps longer than r is 2 ∫₀^∞ J(x) du.

Four kinds have closed forms. For the others the integrals are tabulated, and splines join them.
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

# Several densities have a pole at r = 0, so a smaller radius counts as this one. Its square is
# still a double.
_LEAST_RADIUS = 1e-150
# The nodes of the midpoint rule for each integral over u.
_NODES = 512
# Tables begin at ln r = −28, or about 10⁻¹². No jump is taken to be shorter, in normalising them.
_FIRST_LOG_RADIUS = -28
# Where √(1 − r²) is below this, the triangular kernel's share cancels, and its series takes over.
_SERIES_CHORD = 1e-3
# A smaller share of jumps within r is mostly rounding error, and is left out of the table.
_LEAST_SHARE_WITHIN = 1e-9


@dataclass(frozen=True)
class Radial:
    """A kernel in the plane. No jump is longer than `reach`.

    The two inner curves are the logs of k and of the share of jumps beyond r, for 0 < r < `reach`.
    """

    inner_log_density: Curve
    inner_log_beyond: Curve
    reach: float = np.inf

    def log_density(self, r: ArrayLike) -> Array:
        """Return ln k(r), where ∫ 2πr·k(r) dr = 1. Several kinds have a pole at r = 0."""
        return self._within_reach(self.inner_log_density, r)

    def log_beyond(self, r: ArrayLike) -> Array:
        """Return ln of the share of jumps longer than r. It has no pole, so use it for cells."""
        return np.minimum(self._within_reach(self.inner_log_beyond, r), 0)

    def _within_reach(self, curve: Curve, r: ArrayLike) -> Array:
        radii = np.asarray(r, dtype=float)
        inside = radii < self.reach
        # Beyond its reach a curve may have no value, so it is given a radius that every kind has.
        safe = np.where(inside, np.maximum(radii, _LEAST_RADIUS), 0.5)
        return np.where(inside, curve(safe), -np.inf)


@remembered()
def radial(kind: str) -> Radial:
    """Return the plane's kernel for one of RADIAL_KINDS, the kinds with a density on the line."""
    return _BUILDERS[kind]()


def _gaussian() -> Radial:
    return Radial(lambda r: -(r**2) / 2 - np.log(2 * np.pi), lambda r: -(r**2) / 2)


def _laplace() -> Radial:
    return Radial(
        lambda r: np.log(special.k0e(r) / (2 * np.pi)) - r, lambda r: np.log(r * special.k1e(r)) - r
    )


def _uniform() -> Radial:
    def log_beyond(r: Array) -> Array:
        return (np.log1p(-r) + np.log1p(r)) / 2

    return Radial(lambda r: -log_beyond(r) - np.log(2 * np.pi), log_beyond, reach=1)


def _triangular() -> Radial:
    def log_density(r: Array) -> Array:
        chord = np.sqrt((1 - r) * (1 + r))
        return np.log(np.arcsinh(chord / r) / np.pi)

    def log_beyond(r: Array) -> Array:
        chord = np.sqrt((1 - r) * (1 + r))
        exact = chord - r**2 * np.arcsinh(chord / r)
        return np.log(np.where(chord < _SERIES_CHORD, 2 / 3 * chord**3, exact))

    return Radial(log_density, log_beyond, reach=1)


def _bump() -> Radial:
    # These radii crowd towards both 0 and 1.
    r = special.expit(np.arange(_FIRST_LOG_RADIUS, 8, 0.02))[:, None]
    du = np.sqrt(1 - r**2) / _NODES
    x = np.hypot(r, du * (np.arange(_NODES) + 0.5))
    return _tabulated(r[:, 0], log_bump(x) + np.log(du), 2 / (1 - x**2) ** 2, reach=1)


def _stretched_exponential() -> Radial:
    r = np.exp(np.arange(_FIRST_LOG_RADIUS, 16, 0.04))[:, None]
    # The integrals stop where J has fallen by 45 e-foldings from J(r).
    x, du = _hyperbolic_nodes(r, far=(np.sqrt(r) + 45) ** 2)
    return _tabulated(r[:, 0], np.log(du) - np.sqrt(x), x**-1.5 / 2)


def _power_law() -> Radial:
    r = np.exp(np.arange(_FIRST_LOG_RADIUS, 28, 0.04))[:, None]
    # The integrals stop where about 10⁻¹⁸ of them is left.
    x, du = _hyperbolic_nodes(r, far=1e6 * (1 + r))
    return _tabulated(r[:, 0], np.log(du) - 4 * np.log1p(x), 4 / (x * (1 + x)))


def _hyperbolic_nodes(r: Array, far: Array) -> tuple[Array, Array]:
    """Return x and du for the midpoint rule in t, where x = r·cosh t runs from r to `far`."""
    dt = np.arccosh(far / r) / _NODES
    x = r * np.cosh(dt * (np.arange(_NODES) + 0.5))
    return x, x * dt


def _tabulated(r: Array, log_masses: Array, decay: Array, reach: float = np.inf) -> Radial:
    """Sum Abel's two integrals at each radius, and join the results by splines.

    `log_masses` is ln(J du) up to a constant, and `decay` is −J′/(xJ). Each has one row of nodes
    for each radius.
    """
    log_beyond = special.logsumexp(log_masses, axis=1)
    log_whole = log_beyond[0]
    log_density = special.logsumexp(log_masses, b=decay, axis=1) - log_whole - np.log(2 * np.pi)
    # The hazard is −ln(share beyond). Its log is nearly straight at both ends, and keeps a small
    # share within r accurate.
    hazard = log_whole - log_beyond
    accurate = hazard > _LEAST_SHARE_WITHIN
    log_hazard = _spline(r[accurate], np.log(hazard[accurate]), reach)
    return Radial(_spline(r, log_density, reach), lambda at: -np.exp(log_hazard(at)), reach)


def _spline(radii: Array, values: Array, reach: float) -> Curve:
    """Return a spline in ln r, or in logit r for a finite reach, that goes on straight outside."""
    from scipy.interpolate import CubicSpline  # slow to import, and few scenarios come here

    stretch = np.log if reach == np.inf else special.logit
    knots = stretch(radii)
    spline = CubicSpline(knots, values)
    first_slope, last_slope = spline(knots[[0, -1]], 1)

    def curve(at: Array) -> Array:
        z = stretch(at)
        inside = np.clip(z, knots[0], knots[-1])
        return spline(inside) + (z - inside) * np.where(z < inside, first_slope, last_slope)

    return curve


_BUILDERS: dict[str, Callable[[], Radial]] = {
    "bump": _bump,
    "uniform": _uniform,
    "triangular": _triangular,
    "gaussian": _gaussian,
    "laplace": _laplace,
    "stretched-exponential": _stretched_exponential,
    "power-law": _power_law,
}
RADIAL_KINDS = tuple(_BUILDERS)
