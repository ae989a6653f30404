"""The shapes of the upper and lower solutions. Each is smooth but for one corner.

They are known by their logarithms, since a lower solution can lie where e^{λξ} underflows.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array

# A shape is clipped at e to this power, far above any density, so that 0·u is never 0·∞.
_LOG_HIGHEST = 300


@dataclass(frozen=True)
class Shape(ABC):
    """A function of ξ that falls away ahead like e^{rate·ξ}, and changes its form at the corner."""

    rate: float
    corner: float
    log_factor: float

    @abstractmethod
    def log(self, xi: Array) -> Array:
        """ln u, which is −∞ where u is 0."""

    @abstractmethod
    def derivatives(self, xi: Array) -> tuple[Array, Array]:
        """u′/u and u″/u, where u > 0."""

    def __call__(self, xi: Array) -> Array:
        return np.exp(np.minimum(self.log(xi), _LOG_HIGHEST))


@dataclass(frozen=True)
class Ramp(Shape):
    """I₊ above c*, R₊ and the deficits.

    It is factor·e^{rate·ξ} up to the corner, which may be at infinity, and level beyond.
    """

    def log(self, xi: Array) -> Array:
        return self.log_factor + self.rate * np.minimum(xi, self.corner)

    def derivatives(self, xi: Array) -> tuple[Array, Array]:
        slope = np.where(xi < self.corner, self.rate, 0.0)
        return slope, slope**2


@dataclass(frozen=True)
class Hump(Shape):
    """I₋ above c*: factor·e^{rate·ξ}·(1 − e^{η(ξ − corner)}) up to the corner, and 0 beyond."""

    eta: float

    def log(self, xi: Array) -> Array:
        with np.errstate(divide="ignore"):
            log_bracket = np.log(np.abs(np.expm1(self.eta * np.minimum(xi - self.corner, 0))))
        return self.log_factor + self.rate * xi + log_bracket

    def derivatives(self, xi: Array) -> tuple[Array, Array]:
        exponent = self.eta * (xi - self.corner)
        # The bracket's derivative, over the bracket.
        slope = self.eta * np.exp(exponent) / np.expm1(exponent)
        return self.rate + slope, self.rate**2 + (2 * self.rate + self.eta) * slope


@dataclass(frozen=True)
class CriticalRamp(Shape):
    """I₊ at c*: factor·(−ξ)·e^{rate·ξ} up to the corner, and level beyond."""

    def log(self, xi: Array) -> Array:
        xi = np.minimum(xi, self.corner)
        return self.log_factor + np.log(-xi) + self.rate * xi

    def derivatives(self, xi: Array) -> tuple[Array, Array]:
        rising = xi < self.corner
        inverse = 1 / np.minimum(xi, self.corner)
        return rising * (self.rate + inverse), rising * self.rate * (self.rate + 2 * inverse)


@dataclass(frozen=True)
class CriticalHump(Shape):
    """I₋ at c*: factor·(−ξ − √(corner·ξ))·e^{rate·ξ} up to the corner, and 0 beyond."""

    def log(self, xi: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.log_factor + np.log(self._bracket(xi)) + self.rate * xi

    def derivatives(self, xi: Array) -> tuple[Array, Array]:
        root = np.sqrt(self.corner / xi)
        bracket = self._bracket(xi)
        # The bracket's first and second derivatives, over the bracket.
        slope = (root / 2 - 1) / bracket
        bend = root / (-4 * xi * bracket)
        return self.rate + slope, self.rate**2 + 2 * self.rate * slope + bend

    def _bracket(self, xi: Array) -> Array:
        xi = np.minimum(xi, self.corner)
        return -xi * (1 - np.sqrt(self.corner / xi))


def ramp_to(level: float, rate: float, corner: float) -> Ramp:
    """The ramp that reaches `level` at `corner`."""
    return Ramp(rate, corner, math.log(level) - rate * corner)
