"""The equations linearised ahead of the front: Δ(λ, c), its roots, and the scales they set."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq

from solvers import _tangency
from solvers._system import System
from solvers.kernels import DELAY, DISPERSAL
from solvers.numerics.arrays import Array


@lru_cache(maxsize=64)
def _dispersal_part(name: str, width: float) -> tuple[float, float, Array, Array, Array]:
    kind = DISPERSAL[name]
    if kind.rational:
        return 1.0, float(kind.density is not None), np.empty(0), np.empty(0), np.empty(0)
    jumps, logs = kind.jumps(width)
    return 0.0, 0.0, jumps, logs, np.exp(logs)


@lru_cache(maxsize=64)
def _delay_part(name: str, shape: tuple[float, ...]) -> tuple[Array, Array, Array]:
    lags, weights = DELAY[name].lags(shape)
    powers = np.vander(lags, _tangency.MOMENTS + 2, increasing=True)
    return lags, weights, np.cumsum(weights[:, None] * powers, axis=0)


def transforms(system: System) -> _tangency.Transforms:
    # A lattice's width changes its shape; any other width only scales the kernel.
    width = system.width if system.dispersal.sites else 1.0
    return _tangency.Transforms(
        *_dispersal_part(system.dispersal.name, width),
        *_delay_part(system.delay.name, system.delay_shape),
    )


def points(system: System, count: int) -> Array:
    """One row of Δ's coefficients for each value of a swept field."""
    a, b, _ = system.linear
    scale = 1.0 if system.dispersal.sites else system.width
    values = (system.rates[system.infected], a, b, system.rho, scale, system.tau)
    if not system.swept:
        return np.array([values] * count, dtype=float)
    table = np.empty((count, len(values)))
    for column, value in enumerate(values):
        table[:, column] = value
    return table


def _rising_root(function: Callable[[float], float], start: float) -> float:
    """The root of a function that is negative below it and positive, or infinite, above."""
    low = high = start
    while function(high) < 0:
        low, high = high, 2 * high
    while not function(low) < 0 and low > 1e-200:
        low, high = low / 2, low
    if not function(low) < 0:
        return low
    return float(
        brentq(lambda x: min(function(x), 1e300), low, high, xtol=1e-300, rtol=1e-15, maxiter=500)
    )


class Linearisation:
    """For one scenario with R₀ > 1, something that moves infection, and a thin tail."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._transforms = transforms(system)
        self._point = points(system, 1)[0]

    @cached_property
    def tangency(self) -> tuple[float, float]:
        """λ* and c*."""
        lam, omega = _tangency.next_tangency(self._transforms, self._point, np.empty((0, 2)))
        return lam, omega / lam

    def delta(self, lam: float, c: float) -> float:
        return self.slopes(lam, lam * c)[0]

    def slopes(self, lam: float, omega: float) -> tuple[float, ...]:
        """Δ and its derivatives in λ, ω, λλ, λω and ωω, where ω = λc."""
        return _tangency.characteristic(self._transforms, self._point, float(lam), float(omega))

    def growth_rate(self, lam: float) -> float:
        """The rate ω at which e^{−λx} grows. Its front moves at c(λ) = ω/λ."""
        return _tangency.growth_rate(self._transforms, self._point, float(lam))

    def diffusivity(self, lam: float) -> float:
        """½·ω″(λ): how fast the leading edge forgets its start."""
        _, g_l, g_w, g_ll, g_lw, g_ww = self.slopes(lam, self.growth_rate(lam))
        drift = -g_l / g_w
        return -(g_ll + 2 * g_lw * drift + g_ww * drift**2) / (2 * g_w)

    def smaller_root(self, c: float) -> float:
        """λ₁, which is λ* at c*."""
        lam_star, c_star = self.tangency
        if c <= c_star or not self.delta(lam_star, c) < 0:
            return lam_star
        return _rising_root(lambda lam: -self.delta(lam, c), lam_star)

    def larger_root(self, c: float) -> float:
        """λ₂, which is λ* at c*."""
        lam_star, c_star = self.tangency
        if c <= c_star or not self.delta(lam_star, c) < 0:
            return lam_star
        return _rising_root(lambda lam: self.delta(lam, c), lam_star)

    def precursor_decay(self, compartment: int, c: float) -> float:
        """How steeply an uninfected compartment's own disturbance fades ahead of a wave."""
        d = self.system.rates[compartment]
        if d == 0:
            return math.inf
        relaxation = self.system.relaxation[compartment]
        variance = self.system.dispersal.variance(self.system.width)
        start = min(2 * c / (d * variance), 1 / math.sqrt(variance))
        scale = self._point[_tangency.SCALE]
        return _tangency.precursor_decay(self._transforms, scale, d, c, relaxation, start)
