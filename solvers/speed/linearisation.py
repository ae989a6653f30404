"""One block of the linearised equations: its roots, and the scales that they set."""

import math
from functools import cached_property

import numpy as np

from solvers.numerics.arrays import Array
from solvers.speed import roots
from solvers.speed.characteristic import Block, Jet, characteristic, matrix


class Linearisation:
    def __init__(self, block: Block, tangency: tuple[float, float] | None = None) -> None:
        self.block = block
        if tangency:
            self.tangency = tangency

    @cached_property
    def tangency(self) -> tuple[float, float]:
        """λ* and c*, for a block that grows and moves."""
        block = self.block
        turnover = np.full(1, self.growth_rate(0.0) if block.has_exit else 0.0)
        _, lam, omega = roots.tangencies(block, block.numbers[None], turnover, True)[0]
        return float(lam), float(omega / lam) if lam else 0.0

    @cached_property
    def moves(self) -> bool:
        """Whether a block that grows has a wave of its own."""
        return self.tangency[0] > 0

    def matrix(self, lam: float, omega: float) -> Array:
        return matrix(self.block, float(lam), float(omega))[:, :, 0]

    def delta(self, lam: float, c: float) -> float:
        """M's top eigenvalue, less cλ."""
        if self.block.size == 1:
            return self.slopes(lam, lam * c)[0]
        m = self.matrix(lam, lam * c)
        return (
            float(np.linalg.eigvals(m).real.max()) - c * lam if np.isfinite(m).all() else math.inf
        )

    def slopes(self, lam: float, omega: float) -> Jet:
        """Of a function with the sign and the roots of `delta`, in λ and ω = λc."""
        return characteristic(self.block, float(lam), float(omega))

    def growth_rate(self, lam: float) -> float:
        """The rate ω at which e^{−λx} grows. Its front moves at c(λ) = ω/λ."""
        return roots.growth_rate(self.block, float(lam))

    def mode(self, lam: float, omega: float) -> Array:
        """The compartments' proportions in the edge e^{ωt − λx}, with the largest at 1."""
        size = self.block.size
        if size == 1:
            return np.ones(1)
        # Inverse iteration keeps even the least of them positive, which an eigensolver may not.
        m, vector = self.matrix(lam, omega), np.ones(size)
        top = np.linalg.eigvals(m).real.max()
        shifted = (top + 1e-9 * (abs(top) + np.abs(m.diagonal()).min()) + 1e-300) * np.eye(size) - m
        for _ in range(3):
            vector = np.abs(np.linalg.solve(shifted, vector))
            vector /= vector.max()
        return np.maximum(vector, 1e-100)

    def drift(self, lam: float) -> float:
        """ω′(λ): the speed at which a disturbance travels in the edge."""
        _, g_l, g_w, *_ = self.slopes(lam, self.growth_rate(lam))
        return -g_l / g_w

    def diffusivity(self, lam: float) -> float:
        """½·ω″(λ): how fast the leading edge forgets its start."""
        _, g_l, g_w, g_ll, g_lw, g_ww = self.slopes(lam, self.growth_rate(lam))
        drift = -g_l / g_w
        return -(g_ll + 2 * g_lw * drift + g_ww * drift**2) / (2 * g_w)

    def smaller_root(self, c: float) -> float:
        """λ₁, which is λ* at c*."""
        return self._root(c, -1.0)

    def larger_root(self, c: float) -> float:
        """λ₂, which is λ* at c*."""
        return self._root(c, 1.0)

    def _root(self, c: float, sign: float) -> float:
        lam_star, c_star = self.tangency
        if c <= c_star or not self.slopes(lam_star, lam_star * c)[0] < 0:
            return lam_star
        return roots.root_at_speed(self.block, float(c), lam_star, sign)

    def fade(self, c: float, guess: float) -> float:
        """How steeply a block that does not grow dies away ahead of a wave of speed c."""
        return roots.root_at_speed(self.block, float(c), float(guess), 1.0)
