"""One block of the linearised equations: its roots, and the scales that they set."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array
from solvers.speed import roots
from solvers.speed.characteristic import Block, characteristic, matrix
from solvers.speed.jets import Jet

# Inverse iteration is shifted this share above the top eigenvalue. Each of its steps then gains
# about as many digits, so a few are enough.
_SHIFT = 1e-9
_INVERSE_ITERATIONS = 3
# No compartment's share of a mode is less than this, so that each has a logarithm.
_LEAST_SHARE = 1e-100


class Tangency(NamedTuple):
    """The slowest edge of a block: λ* and c*. Both are 0 if the block does not move."""

    decay: float
    speed: float


class Linearisation:
    """Answers questions about the edges e^{ωt − λx} of one block."""

    def __init__(self, block: Block, tangency: Tangency | None = None) -> None:
        """Give the `tangency` if it is known already."""
        self.block = block
        if tangency:
            self.tangency = tangency

    @cached_property
    def tangency(self) -> Tangency:
        """λ* and c*, for a block that grows."""
        block = self.block
        turnover = np.full(1, self.growth_rate(0.0) if block.has_exit else 0.0)
        found = roots.tangencies(block, block.numbers[None], turnover, thin_tailed=True)
        lam, omega = found.decay[0], found.rate[0]
        return Tangency(float(lam), float(omega / lam) if lam else 0.0)

    @cached_property
    def moves(self) -> bool:
        """Whether a block that grows has a wave of its own."""
        return self.tangency.decay > 0

    def matrix(self, lam: float, omega: float) -> Array:
        """Return M(λ, ω), the equations with every operator replaced by its transform."""
        return matrix(self.block, float(lam), float(omega))

    def delta(self, lam: float, c: float) -> float:
        """Return M's top eigenvalue less cλ, which has the sign and the roots of Δ(λ, cλ)."""
        if self.block.size == 1:
            return self.slopes(lam, lam * c).value
        entries = self.matrix(lam, lam * c)
        if not np.isfinite(entries).all():
            return math.inf
        return float(np.linalg.eigvals(entries).real.max()) - c * lam

    def slopes(self, lam: float, omega: float) -> Jet:
        """Return Δ(λ, ω) with its first and second derivatives."""
        return characteristic(self.block, float(lam), float(omega))

    def growth_rate(self, lam: float) -> float:
        """Return the rate ω at which e^{−λx} grows. Its front moves at c(λ) = ω/λ."""
        return roots.growth_rate(self.block, float(lam))

    def mode(self, lam: float, omega: float) -> Array:
        """Return the compartments' proportions in the edge e^{ωt − λx}, with the largest at 1."""
        size = self.block.size
        if size == 1:
            return np.ones(1)
        # Inverse iteration keeps even the least of them positive, which an eigensolver may not.
        entries = self.matrix(lam, omega)
        top = np.linalg.eigvals(entries).real.max()
        scale = abs(top) + np.abs(entries.diagonal()).min()
        shifted = (top + _SHIFT * scale + 1e-300) * np.eye(size) - entries
        vector = np.ones(size)
        for _ in range(_INVERSE_ITERATIONS):
            vector = np.abs(np.linalg.solve(shifted, vector))
            vector /= vector.max()
        return np.maximum(vector, _LEAST_SHARE)

    def drift(self, lam: float) -> float:
        """Return ω′(λ): the speed at which a disturbance travels in the edge."""
        delta = self.slopes(lam, self.growth_rate(lam))
        return -delta.by_lam / delta.by_omega

    def diffusivity(self, lam: float) -> float:
        """Return ½·ω″(λ): how fast the leading edge forgets its start."""
        delta = self.slopes(lam, self.growth_rate(lam))
        drift = -delta.by_lam / delta.by_omega
        second = delta.by_lam_lam + 2 * delta.by_lam_omega * drift + delta.by_omega_omega * drift**2
        return -second / (2 * delta.by_omega)

    def smaller_root(self, c: float) -> float:
        """Return λ₁, the shallower of the two edges that travel at c. Up to c* it is λ*."""
        return self._root(c, -1.0)

    def larger_root(self, c: float) -> float:
        """Return λ₂, the steeper of the two edges that travel at c. Up to c* it is λ*."""
        return self._root(c, 1.0)

    def _root(self, c: float, sign: float) -> float:
        lam_star, c_star = self.tangency
        if c <= c_star or not self.slopes(lam_star, lam_star * c).value < 0:
            return lam_star
        return roots.root_at_speed(self.block, float(c), lam_star, sign)

    def fade(self, c: float, guess: float) -> float:
        """Return how steeply a block that does not grow dies away ahead of a wave of speed c."""
        return roots.root_at_speed(self.block, float(c), float(guess), 1.0)
