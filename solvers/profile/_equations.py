"""The wave equations c·u′ = d·D[u] + F(u, m) on a mesh, with their Jacobian.

A compartment stored as ln u has its equation divided by u. Its tails are then straight lines,
which a coarse mesh follows exactly, and it cannot turn negative.
"""

from dataclasses import dataclass

import numpy as np

from solvers._linear import Linearisation
from solvers._local import FLOOR, UNDERFLOW, Coding
from solvers._system import System
from solvers._types import Array
from solvers.profile import _operators, _stencils
from solvers.profile._operators import Average, Derivative
from solvers.profile._stencils import Band


class Problem:
    """A wave of speed c, with all dispersal scaled by θ. At θ = 0 it is the local epidemic."""

    def __init__(self, system: System, c: float, theta: float = 1.0) -> None:
        changes = {f"d{k + 1}": theta * d for k, d in enumerate(system.rates)}
        if system.model.smoothing:
            changes[system.model.smoothing] = theta * system.rho
        self.system = System(system.scenario, changes)
        self.c = c
        self.coding = Coding.of(system)
        linear = Linearisation(self.system)
        self.decay = linear.smaller_root(c)
        others = [k for k in range(3) if k != system.infected]
        # A fat tail has no decay rate; its reach is then left to the error estimate.
        fades = (max(linear.precursor_decay(k, c), 1e-8 * self.decay) for k in others)
        self.slowest_decay = min(self.decay, *fades)
        self.ahead = self.coding.encode(np.array(system.ahead))
        self.passive = [k for k in others if not system.feeds_back(k)]
        self.coupled = [k for k in range(3) if k not in self.passive]


@dataclass
class Linearised:
    """The residual at a state, and what its Jacobian is made of."""

    residual: Array
    local: Array
    by_memory: Array
    source_slopes: Array
    memory_shares: list[Array]
    movement: dict[int, tuple[Array, Array]]


class Equations:
    def __init__(self, problem: Problem, xi: Array, last_slope: float) -> None:
        """Right of the mesh ln I has the slope `last_slope`, and the rest is constant."""
        self.problem, self.xi = problem, xi
        system, decay = problem.system, problem.decay
        self.speed = problem.c
        self.boundary_scale = problem.c / (xi[1] - xi[0])
        self.tail_slopes = (decay, last_slope)
        self.advection = Derivative(xi, 1, upwind=True)
        self.jumps: Average | None = None
        if system.dispersal.density is None and system.dispersal.sites is None:
            self.gradient, self.curvature = Derivative(xi, 1), Derivative(xi, 2)
        elif any(system.rates):
            self.jumps = _operators.jumps(system, xi, decay)
        self.memory: list[Average] = []
        if system.rho > 0:
            self.memory.append(_operators.smoothing(system, xi, decay))
        if system.tau > 0:
            self.memory.append(_operators.memory(system, xi, decay, problem.c))
        self.defect = self._defect()
        self.node_count = len(xi) * 40 + sum(len(part.offsets) for part in self.memory)
        self.node_count += 2 * len(self.jumps.offsets) if self.jumps else 0

    def _defect(self) -> Array:
        """Δ(λ₁) as the quadrature sees it. At c* the least excess would make the tail oscillate."""
        system, decay = self.problem.system, self.problem.decay
        a, b, _ = system.linear
        d = system.rates[system.infected]
        moved = d * np.expm1(self.jumps.of_line(decay)) if self.jumps and d else d * decay**2
        delayed = b * np.exp(sum(part.of_line(decay) for part in self.memory))
        rate = self.problem.c * decay
        # Over thousands of e-foldings, interpolation error is excess enough: allow for that too.
        margin = 2e-5 * rate * (self.xi * decay < -200)
        return np.where(self.xi < 0, moved + (a + delayed) - rate + margin, 0.0)

    def at(self, y: Array, unknowns: list[int]) -> Linearised:
        """The residuals of the `unknowns`' equations. Column 0 is left for the boundary."""
        system, coding = self.problem.system, self.problem.coding
        infected, logged = coding.infected, coding.logged[:, None]

        log_q, source_slopes = self._log_source(y)
        log_m, memory_shares = self._remembered(log_q)

        u, shift = self._lifted(y, np.maximum(y[infected], log_m))
        m, units = np.exp(log_m + shift), np.where(logged, u, coding.size)
        rates, slopes = system.derivatives(u, m, np.vstack([units, m]))
        residual = rates / units
        local = slopes[:, :3] / units[:, None]
        movement = {}
        for k in unknowns:
            if coding.logged[k]:
                local[k, k] -= residual[k]
            ends = self.tail_slopes if k == infected else (0.0, 0.0)
            residual[k] -= self.speed * self.advection.of(y[k], ends)
            if system.rates[k] > 0:
                moved, movement[k] = self._movement(y[k], ends, bool(coding.logged[k]))
                residual[k] += system.rates[k] * moved
        residual[infected] -= self.defect
        by_memory = slopes[:, 3] / units
        return Linearised(
            residual[unknowns], local, by_memory, source_slopes, memory_shares, movement
        )

    def free_column(self, state: Linearised, unknowns: list[int]) -> Array:
        """The right-hand side whose solution is the effect of raising the tail."""
        column = np.zeros((len(unknowns), len(self.xi)))
        column[unknowns.index(self.problem.coding.infected), 0] = self.boundary_scale
        return column

    def _log_source(self, y: Array) -> tuple[Array, Array]:
        """ln q, and its derivatives in the coded state."""
        coding = self.problem.coding
        u, shift = self._lifted(y, y[coding.infected])
        units = np.where(coding.logged[:, None], u, coding.size)
        q, slopes = self.problem.system.source_derivatives(u, units)
        q = np.maximum(q, 1e-300)
        return np.log(q) - shift, slopes / q

    def _remembered(self, log_q: Array, tilts: Array | None = None) -> tuple[Array, list[Array]]:
        log_m, memory_shares = log_q, []
        for part in self.memory:
            change, shares = part.of_log(
                log_m, self.tail_slopes, tilts if part is self.memory[-1] else None
            )
            log_m = log_m + change
            memory_shares.append(shares)
        return log_m, memory_shares

    def _lifted(self, y: Array, level: Array) -> tuple[Array, Array]:
        shift = np.maximum(0.0, FLOOR - level)
        lifted = y.copy()
        lifted[self.problem.coding.infected] += shift
        return self.problem.coding.decode(np.maximum(lifted, UNDERFLOW)), shift

    def _movement(
        self, z: Array, ends: tuple[float, float], logged: bool
    ) -> tuple[Array, tuple[Array, Array]]:
        """D[u], over u if logged, and the row factors and node shares of its Jacobian."""
        if self.jumps is None:
            slope = self.gradient.of(z, ends) if logged else np.zeros_like(z)
            return self.curvature.of(z, ends) + slope**2, (2 * slope, slope)
        if not logged:
            return self.jumps.of_plain(z), (np.ones_like(z), self.jumps.weights)
        change, shares = self.jumps.of_log(z, ends)
        return np.expm1(change), (np.exp(change), shares)

    def jacobian(self, state: Linearised, unknowns: list[int]) -> tuple[Array, int, int]:
        """LAPACK's packed band form, transposed, and the numbers of lower and upper diagonals."""
        n, rates = len(self.xi), self.problem.system.rates
        ones = np.ones(n)
        identity = Band(np.ones((n, 1)), 0)
        memory = identity
        if any(state.source_slopes[k].any() for k in unknowns):
            for part, shares in zip(self.memory, state.memory_shares, strict=True):
                band = part.band(shares)
                memory = band if memory is identity else _stencils.product(band, memory)

        blocks = []
        for p, k in enumerate(unknowns):
            blocks.append((p, p, -self.speed * ones, self.advection.band, ones))
            for q, j in enumerate(unknowns):
                blocks.append((p, q, state.local[k, j], identity, ones))
                if state.by_memory[k].any() and state.source_slopes[j].any():
                    blocks.append((p, q, state.by_memory[k], memory, state.source_slopes[j]))
            if k in state.movement:
                rows, shares = rates[k] * state.movement[k][0], state.movement[k][1]
                if self.jumps is None:
                    blocks.append((p, p, rates[k] * ones, self.curvature.band, ones))
                    blocks.append((p, p, rows, self.gradient.band, ones))
                else:
                    blocks.append((p, p, rows, self.jumps.band(shares), ones))
                    blocks.append((p, p, -rows, identity, ones))

        size, bands = len(unknowns), [block[3] for block in blocks]
        lower = size * min(n, 1 + max(band.lower for band in bands)) - 1
        upper = size * min(n, max(band.values.shape[1] - band.lower for band in bands)) - 1
        packed = np.zeros((size * n, 2 * lower + upper + 1))
        for block in blocks:
            _stencils.add_block(packed, lower + upper, size, *block)
        packed[:size, lower + upper] = self.boundary_scale
        return packed, lower, upper
