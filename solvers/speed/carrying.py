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

from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices
from solvers.speed.edge import Edge

# Two small shares of the population, between which a feed's power is read off.
_TRACES = np.array([1e-7, 1e-6])
# A front this many times faster than its edge has no speed at all: a fat tail carries it.
_ACCELERATES = 1e6
# An excess over the linear speed that is only rounding.
_ROUNDING = 1e-9


class Carried(NamedTuple):
    """The growing `block` travels at `speed`, with the `decay` that `carrier` imposes on it.

    `carrier` is None where the block's own long jumps carry it.
    """

    speed: float
    decay: float
    block: Indices
    carrier: int | None


def carried_front(edge: Edge) -> Carried | None:
    """For an edge with a linear speed. None if nothing carries the front any faster."""
    tails = _Tails(edge)
    if not tails.is_fed or tails.margin(edge.speed * (1 + _ROUNDING)) >= 0:
        return None
    fast = 2 * edge.speed
    while tails.margin(fast) < 0:
        fast *= 2
        if fast > _ACCELERATES * edge.speed:
            return Carried(math.inf, math.nan, edge.leaders, None)
    speed = brentq(tails.margin, edge.speed, fast, xtol=1e-300, rtol=1e-13)
    return tails.tightest(speed)


class Tail(NamedTuple):
    decay: float
    carrier: Indices


def shallower_tail(edge: Edge, c: float) -> Tail | None:
    """That of a block which feeds the leaders, if at this speed it is shallower than their own."""
    feeding = [
        block
        for block in edge.blocks.all
        if edge.reached[block[0]] and edge.blocks.reaches[edge.pivot, block[0]]
    ]
    own = edge.linear.larger_root(c) if edge.has_wave else math.inf
    fades = edge.fades(c, edge.linear.growth_rate(0.0) / c)
    tails = [Tail(float(fades[block[0]]), block) for block in feeding]
    shallowest = min(tails, key=lambda tail: tail.decay)
    return shallowest if shallowest.decay < own else None


class _Tails:
    """How steeply each block that the outbreak reaches can fall away, at a given speed."""

    def __init__(self, edge: Edge) -> None:
        self._edge, system = edge, edge.system
        acting = np.asarray(system.model.acts_on[np.concatenate(edge.growing)].any(axis=0))
        self._blocks = [b for b in edge.blocks.all if edge.reached[b[0]] and acting[b[0]]]
        self._growing = [
            k for k, block in enumerate(self._blocks) if any(block is b for b in edge.growing)
        ]
        self._powers = _powers(edge, self._blocks)
        self._jump_limits = _jump_limits(edge, self._blocks)
        feeds = np.isfinite(self._powers).any(axis=1) | np.isfinite(self._jump_limits)
        self.is_fed = bool(feeds[self._growing].any())

    def margin(self, c: float) -> float:
        """Negative if some growing block is fed more shallowly than it needs; at most 1."""
        imposed, _ = self._imposed(c)
        return min(1.0, *(imposed[k] / self._needed(k, c) - 1 for k in self._growing))

    def tightest(self, c: float) -> Carried:
        imposed, sources = self._imposed(c)
        k = min(self._growing, key=lambda k: imposed[k] / self._needed(k, c))
        carrier = None if sources[k] < 0 else int(self._blocks[sources[k]][0])
        return Carried(c, self._needed(k, c), self._blocks[k], carrier)

    def _needed(self, k: int, c: float) -> float:
        linear = self._edge.linearised(self._blocks[k])
        return linear.smaller_root(c) if linear.moves else linear.growth_rate(0.0) / c

    def _imposed(self, c: float) -> tuple[Array, Indices]:
        """The steepest decay that each block's feeds allow, and the block that sets it, or −1."""
        edge = self._edge
        own = edge.fades(c, edge.decay)[[block[0] for block in self._blocks]]
        for k in self._growing:
            linear = edge.linearised(self._blocks[k])
            own[k] = linear.larger_root(c) if linear.moves else math.inf
        imposed = self._jump_limits
        # One pass for each link of the longest possible chain of feeds.
        for _ in self._blocks:
            offered = np.nan_to_num(self._powers * np.minimum(own, imposed), nan=math.inf)
            imposed = np.minimum(self._jump_limits, offered.min(axis=1))
        return imposed, np.where(imposed < self._jump_limits, offered.argmin(axis=1), -1)


def _powers(edge: Edge, blocks: list[Indices]) -> Array:
    """At [fed, feeding]: p, if a trace u of the one feeds the other at a rate ∝ uᵖ; else ∞."""
    system, powers = edge.system, np.full((len(blocks), len(blocks)), math.inf)
    for j, feeding in enumerate(blocks):
        states = system.ahead[:, None].repeat(len(_TRACES), axis=1)
        states[feeding] = system.size * _TRACES
        rates = system.reaction(states)
        for k, fed in enumerate(blocks):
            less, more = rates[fed].max(axis=0)
            if k != j and 0 < less < more:
                power = math.log(more / less) / math.log(_TRACES[1] / _TRACES[0])
                powers[k, j] = max(round(power, 2), 1.0)
    return powers


def _jump_limits(edge: Edge, blocks: list[Indices]) -> Array:
    """What `nearby(…)` feeds can fall away no more steeply than the kernel itself."""
    system: System = edge.system
    kernel, limits = system.dispersal, np.full(len(blocks), math.inf)
    if kernel.diffuses or not (kernel.rational or kernel.fat_tailed):
        return limits
    filled = np.where(system.invaders, edge.reached * system.size / 2, system.ahead)
    sources = system.balance(np.column_stack([system.ahead, filled]))[2]
    for j, average in enumerate(system.averages):
        if average.over is Over.KERNEL and sources[j, 0] == 0 and sources[j, 1] > 0:
            slopes = system.jacobian_ahead[: system.count, system.count + j]
            fed = np.array([(slopes[block] > 0).any() for block in blocks])
            limits[fed] = 0.0 if kernel.fat_tailed else 1 / system.width
    return limits
