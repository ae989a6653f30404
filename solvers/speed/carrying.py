"""A front that another compartment carries faster than any block's own linear speed.

Ahead of a front at speed c, each block can fall away no more steeply than its own equations allow,
nor than whatever feeds it. A block that grows also needs a certain steepness, or it would outrun c.
So a far-roaming compartment that feeds a growing one can force c up, until the two steepnesses
meet. It need not grow itself, and may be made only where the outbreak is dense (Holzer, arXiv
1409.8641; Faye, Holzer & Scheel 2017).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.speed.edge import Edge

# Two small shares of the population, between which a feed's power is read off.
_TRACES = np.array([1e-7, 1e-6])
# A front this many times faster than its edge has no speed at all: a fat tail carries it.
_ACCELERATES = 1e6
# An excess over the linear speed that is only rounding.
_ROUNDING = 1e-9
# The carried speed is found to this share of itself.
_SPEED_ACCURACY = 1e-13
# A power that is read off is rounded to this many decimals, so that u² gives exactly 2.
_POWER_DECIMALS = 2
# In place of a block's number: its own long jumps are what feeds it most shallowly.
_OWN_JUMPS = -1


class Carried(NamedTuple):
    """The growing `block` travels at `speed`, with the `decay` that `carrier` imposes on it.

    `carrier` is None where the block's own long jumps carry it.
    """

    speed: float
    decay: float
    block: Indices
    carrier: int | None


def carried_front(edge: Edge) -> Carried | None:
    """Return the front that is carried faster than the edge's linear speed, if there is one."""
    tails = _Tails(edge)
    if not tails.is_fed or tails.margin(edge.speed * (1 + _ROUNDING)) >= 0:
        return None
    fast = 2 * edge.speed
    while tails.margin(fast) < 0:
        fast *= 2
        if fast > _ACCELERATES * edge.speed:
            return Carried(math.inf, math.nan, edge.leaders, None)
    speed = brentq(tails.margin, edge.speed, fast, xtol=1e-300, rtol=_SPEED_ACCURACY)
    return tails.tightest(speed)


class Tail(NamedTuple):
    """How steeply the block `carrier` falls away ahead of a front."""

    decay: float
    carrier: Indices


def shallower_tail(edge: Edge, c: float) -> Tail | None:
    """Return the tail of a block that feeds the leaders, if at speed c it is the shallower."""
    feeding = [
        block
        for block in edge.blocks.all
        if edge.reached[block[0]] and edge.blocks.reaches[edge.pivot, block[0]]
    ]
    own = edge.linear.larger_root(c) if edge.has_wave else math.inf
    decays_ahead = edge.decays_ahead(c, edge.linear.growth_rate(0.0) / c)
    tails = [Tail(float(decays_ahead[block[0]]), block) for block in feeding]
    shallowest = min(tails, key=lambda tail: tail.decay)
    return shallowest if shallowest.decay < own else None


class _Tails:
    """How steeply each block that bears on the growing ones can fall away, at a given speed.

    Here k and j number those blocks.
    """

    def __init__(self, edge: Edge) -> None:
        self._edge = edge
        acts_on = edge.system.model.acts_on
        matters = np.asarray(acts_on[np.concatenate(edge.growing)].any(axis=0))
        self._blocks = [
            block for block in edge.blocks.all if edge.reached[block[0]] and matters[block[0]]
        ]
        self._growing = [
            k
            for k, block in enumerate(self._blocks)
            if any(block is growing for growing in edge.growing)
        ]
        self._powers = _feeding_powers(edge, self._blocks)
        self._jump_limits = _jump_limits(edge, self._blocks)
        has_feed = np.isfinite(self._powers).any(axis=1) | np.isfinite(self._jump_limits)
        # Whether anything feeds a block that grows.
        self.is_fed = bool(has_feed[self._growing].any())

    def margin(self, c: float) -> float:
        """Return a number, at most 1, that is negative if a growing block is fed too shallowly."""
        imposed, _ = self._imposed(c)
        return min(1.0, *(imposed[k] / self._needed(k, c) - 1 for k in self._growing))

    def tightest(self, c: float) -> Carried:
        """Return the front of the growing block that has the least margin."""
        imposed, feeders = self._imposed(c)
        k = min(self._growing, key=lambda k: imposed[k] / self._needed(k, c))
        carrier = None if feeders[k] == _OWN_JUMPS else int(self._blocks[feeders[k]][0])
        return Carried(c, self._needed(k, c), self._blocks[k], carrier)

    def _needed(self, k: int, c: float) -> float:
        """Return the least decay at which a growing block does not outrun c."""
        linear = self._edge.linearised(self._blocks[k])
        return linear.smaller_root(c) if linear.moves else linear.growth_rate(0.0) / c

    def _imposed(self, c: float) -> tuple[Array, Indices]:
        """Return the steepest decay that each block's feeds allow, and the block that sets it."""
        edge = self._edge
        # The steepest decay that each block's own equations allow.
        own = edge.decays_ahead(c, edge.decay)[[block[0] for block in self._blocks]]
        for k in self._growing:
            linear = edge.linearised(self._blocks[k])
            own[k] = linear.larger_root(c) if linear.moves else math.inf
        imposed = self._jump_limits
        # One pass for each link of the longest possible chain of feeds.
        for _ in self._blocks:
            # If u falls away with a decay λ, then a feed uᵖ does so with p·λ.
            offered = self._powers * np.minimum(own, imposed)
            offered[np.isnan(offered)] = math.inf  # ∞·0, where there is no feed
            imposed = np.minimum(self._jump_limits, offered.min(axis=1))
        return imposed, np.where(imposed < self._jump_limits, offered.argmin(axis=1), _OWN_JUMPS)


def _feeding_powers(edge: Edge, blocks: list[Indices]) -> Array:
    """Return p at [fed, feeding] if a trace u of one feeds the other at a rate ∝ uᵖ, and else ∞."""
    system = edge.system
    powers = np.full((len(blocks), len(blocks)), math.inf)
    for j, feeding in enumerate(blocks):
        states = system.ahead[:, None].repeat(len(_TRACES), axis=1)
        states[feeding] = system.size * _TRACES
        rates = system.reaction(states)
        for k, fed in enumerate(blocks):
            less, more = rates[fed].max(axis=0)
            if k != j and 0 < less < more:
                power = math.log(more / less) / math.log(_TRACES[1] / _TRACES[0])
                powers[k, j] = max(round(power, _POWER_DECIMALS), 1.0)
    return powers


def _jump_limits(edge: Edge, blocks: list[Indices]) -> Array:
    """What `nearby(…)` feeds can fall away no more steeply than the kernel itself."""
    system, kernel = edge.system, edge.system.dispersal
    limits = np.full(len(blocks), math.inf)
    # Only the Laplace kernel and the fat tails fall away as slowly as an exponential.
    if kernel.diffuses or not (kernel.rational or kernel.fat_tailed):
        return limits
    invaded = np.where(system.invaders, edge.reached * system.size / 2, system.ahead)
    _, _, averages = system.balance(np.column_stack([system.ahead, invaded]))
    for j, average in enumerate(system.averages):
        ahead, in_outbreak = averages[j]
        if average.over is Over.KERNEL and ahead == 0 and in_outbreak > 0:
            slopes = system.jacobian_ahead[: system.count, system.count + j]
            fed = np.array([(slopes[block] > 0).any() for block in blocks])
            limits[fed] = 0.0 if kernel.fat_tailed else 1 / system.width
    return limits
