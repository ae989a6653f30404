"""The leading edge: which compartments grow ahead of the front, and how fast that edge travels."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.results import Reason, Status
from solvers.speed.blocks import Blocks, blocks_of, patterns
from solvers.speed.linearisation import Linearisation
from solvers.speed.reproduction import Generations, generations, spectral_radius
from solvers.speed.roots import tangencies
from solvers.speed.terms import Terms

# What can be found at a point. A curve is described by the first of these that it has.
VERDICTS: tuple[tuple[Status, Reason | None], ...] = (
    (Status.NOT_CONVERGED, Reason.OUT_OF_RANGE),
    (Status.OK, None),
    (Status.OUTSIDE_THEORY, Reason.NOT_SMOOTH),
    (Status.OUTSIDE_THEORY, Reason.NEGATIVE_FEEDBACK),
    (Status.OUTSIDE_THEORY, Reason.FED_BY_RESIDENTS),
    (Status.OUTSIDE_THEORY, Reason.UNSTABLE_AHEAD),
    (Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY),
    (Status.ACCELERATING, None),
    (Status.NO_SPREAD, None),
    (Status.NO_OUTBREAK, None),
)
RANK = {reason or status: rank for rank, (status, reason) in enumerate(VERDICTS)}


class Findings(NamedTuple):
    """At each point. `rank` is a place in VERDICTS, and `sign` is that of the growth rate."""

    rank: Indices
    r0: Array
    sign: Array
    speed: Array
    decay: Array


def findings(terms: Terms) -> Findings:
    count, signs = len(terms.numbers), np.nan_to_num(patterns(terms), nan=2)
    found = Findings(np.empty(count, dtype=np.int64), *np.empty((4, count)))
    waiting = np.ones(count, dtype=bool)
    while waiting.any():
        pattern = signs[waiting.argmax()]
        alike = (signs == pattern).all(axis=1)
        with np.errstate(all="ignore"):
            own, _ = _judged(terms, blocks_of(terms, pattern), alike)
        for column, values in zip(found, own, strict=True):
            column[alike] = values
        waiting &= ~alike
    return found


def _judged(terms: Terms, blocks: Blocks, points: Mask | slice) -> tuple[Findings, list[Array]]:
    """Also each candidate block's table of sign, λ* and ω*."""
    system, numbers, tables = terms.system, terms.numbers[points], []
    count = len(numbers)
    r0, sign, speed, decay = np.full((4, count), np.nan)
    if system.has_kink or not np.isfinite(numbers).all():
        return Findings(np.full(count, RANK[Reason.NOT_SMOOTH]), r0, sign, speed, decay), []

    growing = np.zeros(count)
    for members, within, diagonal, jumps in zip(
        blocks.candidates, blocks.within, blocks.diagonals, blocks.use_kernel, strict=True
    ):
        fat, own = jumps and system.dispersal.fat_tailed, numbers.compress(within, axis=1)
        block = terms.block(members, within)
        # The block's size times the least that a member gains and loses by itself.
        turnover = len(members) * (terms.turnover[points] @ diagonal).min(axis=1)
        if block.has_exit:
            turnover = terms.turnover[points] @ within[: len(diagonal)]
        tables.append(tangencies(block, own, turnover, not fat))
        own_sign, lam, omega = tables[-1].T
        own_speed = np.where(lam == 0, 0.0, np.inf if fat else omega / lam)
        faster = (own_sign > 0) & ~(own_speed <= speed)
        speed, decay = np.where(faster, own_speed, speed), np.where(faster, lam, decay)
        sign, growing = np.fmax(sign, own_sign), growing + (own_sign > 0)
    r0 = _r0(terms, blocks, points, sign)

    rank = np.where(growing, RANK[Reason.OUT_OF_RANGE], RANK[Status.NO_OUTBREAK])
    rank[speed > 0] = RANK[Status.OK]
    if rank.max() != RANK[Status.OK] or speed.max() == np.inf:
        rank[speed == 0] = RANK[Status.NO_SPREAD]
        rank[speed == np.inf] = RANK[Status.ACCELERATING]
        speed[speed == np.inf] = np.nan
        decay[~(speed > 0)] = np.nan
    if blocks.residents_may_grow:
        _, new, leaving = generations(terms, blocks.residents)
        top = np.linalg.eigvals((new - leaving)[points]).real.max(axis=1)
        rank[top > 1e-9 * terms.turnover[points].max(axis=1)] = RANK[Reason.UNSTABLE_AHEAD]
    silenced = np.zeros(count, dtype=bool)
    if blocks.opposed or len(blocks.averaged_losses):
        silenced |= terms.reach_afar(blocks.averaged_losses)[points].any(axis=1) | blocks.opposed
    if system.model.has_exit:
        silenced |= _exits_too_many(terms, blocks)[points]
    rank[silenced] = RANK[Reason.NEGATIVE_FEEDBACK]
    if blocks.fed_by_residents:
        silenced[:], rank[:] = True, RANK[Reason.FED_BY_RESIDENTS]
    for column in (r0, sign, speed, decay) if silenced.any() else ():
        column[silenced] = np.nan
    return Findings(rank, r0, sign, speed, decay), tables


def _r0(terms: Terms, blocks: Blocks, points: Mask | slice, sign: Array) -> Array:
    """NaN where it has no meaning, or would be on the wrong side of 1 for the growth's `sign`."""
    model = terms.system.model
    if model.equations.r0:
        r0 = terms.own_r0[points]
    elif model.counts_infections:
        _, infections, transitions = generations(terms, blocks.members)
        r0 = spectral_radius(Generations(blocks.members, infections[points], transitions[points]))
        if not model.infections.by_residents:
            # With no infection or no removal it is plain growth, as in Fisher's equation.
            r0[(r0 == 0) | (r0 == np.inf)] = np.nan
    else:
        return np.full(len(sign), np.nan)
    return np.where(sign * (r0 - 1) < -1e-6, np.nan, r0)


def _exits_too_many(terms: Terms, blocks: Blocks) -> Mask:
    """At each point: whether a delayed exit takes out more than came in, or before they did."""
    _, infections, transitions = generations(terms, blocks.members)
    between = 1 - np.eye(len(blocks.members))
    least = np.minimum(infections, -transitions * between).min(axis=(1, 2))
    return np.asarray(least < -1e-12 * terms.turnover.max(axis=1))


@remembered()
def edge_of(system: System) -> "Edge":
    return Edge(system)


class Edge:
    """Linear theory for one scenario.

    `leaders` is the block that sets the pace, and `pivot` the compartment in it that is tracked.
    """

    def __init__(self, system: System, terms: Terms | None = None) -> None:
        self.system, self.terms = system, terms or Terms(system)
        self.blocks = blocks = blocks_of(self.terms, patterns(self.terms)[0])
        with np.errstate(all="ignore"):
            found, tables = _judged(self.terms, blocks, slice(None))
        self.status, self.reason = VERDICTS[found.rank[0]]
        self.r0, self.sign, self.speed, self.decay = (float(column[0]) for column in found[1:])
        rows = [own[0] for own in tables]
        self.growing = [b for b, row in zip(blocks.candidates, rows, strict=False) if row[0] > 0]
        if self.reason in (Reason.NEGATIVE_FEEDBACK, Reason.FED_BY_RESIDENTS):
            self.growing = []
        # λ* and c* of each block that has a wave of its own, by its first compartment.
        self._tangencies = {
            int(block[0]): (float(lam), float(omega / lam))
            for block, (_, lam, omega) in zip(blocks.candidates, rows, strict=False)
            if lam > 0 and self.growing
        }
        self.edges = [(lam, lam * speed) for lam, speed in self._tangencies.values()]
        self.leaders = self._leaders()
        shown = system.model.shown
        self.pivot = shown if shown in self.leaders else int(self.leaders[0])
        # Whether the leaders, left to themselves, would spread at a finite speed.
        self.has_wave = int(self.leaders[0]) in self._tangencies
        self.linear = self._linearised(self.leaders)

    def _leaders(self) -> Indices:
        """The fastest block. Of equals, the one that holds the compartment shown, or feeds it."""
        system, choices = self.system, self.growing or self.blocks.candidates
        if len(choices) == 1:
            return choices[0]
        if system.front:
            in_front = system.reached_from(system.front)
            choices = [block for block in choices if in_front[block[0]]] or choices

        def rank(block: Indices) -> tuple[float, bool, bool]:
            _, speed = self._tangencies.get(int(block[0]), (0.0, 0.0))
            shown = system.model.shown
            return float(f"{speed:.9g}"), shown in block, self.blocks.reaches[shown, block[0]]

        return max(choices, key=rank)

    def speed_of(self, compartment: int) -> float:
        """The linear speed of its block, or 0 if that has none."""
        first = next(int(block[0]) for block in self.blocks.all if compartment in block)
        return self._tangencies.get(first, (0.0, 0.0))[1]

    @cached_property
    def brought(self) -> list[int]:
        """What grows from a trace, and what the text adds. If nothing grows, all that might."""
        system = self.system
        growing = [k for block in self.growing for k in block.tolist()]
        if not growing:
            return sorted({self.pivot, *(system.brought or system.model.infectious)})
        if not system.brought:
            return growing
        reached = system.reached_from(growing)
        return growing + [k for k in system.brought if not reached[k]]

    @property
    def has_partners(self) -> bool:
        """Whether something that would not grow by itself is brought beside what does."""
        return len(self.brought) > sum(map(len, self.growing)) > 0

    @cached_property
    def reached(self) -> Mask:
        """All but the compartments that stay 0 for ever."""
        return self.system.reached_from(self.brought)

    @cached_property
    def parties(self) -> list[Indices]:
        """The blocks that are brought, each of which might make a front of its own."""
        return [block for block in self.blocks.all if not set(block).isdisjoint(self.brought)]

    @cached_property
    def growth_rate(self) -> float:
        """Of a small outbreak that is the same everywhere."""
        if not abs(self.sign) > 0:
            return self.sign
        blocks = self.growing or self.blocks.candidates
        return max(self.linearised(block).growth_rate(0.0) for block in blocks)

    def linearised(self, block: Indices) -> Linearisation:
        return self.linear if block is self.leaders else self._linearised(block)

    def _linearised(self, block: Indices) -> Linearisation:
        return Linearisation(self.terms.block(block), self._tangencies.get(int(block[0])))

    @cached_property
    def turnover(self) -> float:
        """The leaders' gains and losses added up, which near R₀ = 1 far exceed their growth."""
        within = self.terms.shapes.among(self.leaders)[: self.terms.turnover.shape[1]]
        return float(self.terms.turnover[0, within].sum())

    @cached_property
    def generations(self) -> Generations:
        return generations(self.terms, self.blocks.members)

    def mode(self, lam: float, omega: float) -> Array:
        """The proportions in the edge e^{ωt − λx}: 1 for the pivot, 0 outside the leaders."""
        found = np.zeros(self.system.count)
        found[self.leaders] = self.linear.mode(lam, omega)
        return found / found[self.pivot]

    def fades(self, c: float, guess: float) -> Array:
        """How steeply each compartment that does not grow dies away ahead of a wave of speed c."""
        found = np.full(self.system.count, np.inf)
        moves = self.system.dispersal_rates + self.system.diffusivities > 0
        for members, chosen in self.blocks.fading:
            stands = c > 0 and len(members) == 1 and not moves[members[0]]
            stands = stands and not self.terms.shapes.averaged[chosen].any()
            if (
                self.reached[members[0]]
                and not stands
                and not any(members is block for block in self.growing)
            ):
                found[members] = Linearisation(self.terms.block(members, chosen)).fade(c, guess)
        return found
