"""The leading edge: which compartments grow ahead of the front, and how fast that edge travels.

A block is a set of invaders that all act on one another (`blocks.py`). Here each is given as the
array of its compartments, and is known by the first of them.
"""

from functools import cached_property

import numpy as np

from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.results import Reason
from solvers.speed.blocks import Fading, partition_of, sign_patterns
from solvers.speed.findings import VERDICTS, judged
from solvers.speed.linearisation import Linearisation, Tangency
from solvers.speed.reproduction import Generations, generations
from solvers.speed.roots import Tangencies
from solvers.speed.terms import LinearTerms

# Blocks whose speeds agree to this many digits are equally fast.
_SPEED_DIGITS = 9


@remembered()
def edge_of(system: System) -> "Edge":
    """Return the same Edge for the same system, so that the solvers share what it works out."""
    return Edge(system)


class Edge:
    """Linear theory for one scenario.

    `status`, `reason`, `r0`, `sign`, `speed` and `decay` are its findings (`findings.py`).
    """

    def __init__(self, system: System, terms: LinearTerms | None = None) -> None:
        """Other `terms` may stand in for the system's own, as when kernels are compared."""
        self.system = system
        self.terms = terms or LinearTerms(system)
        self.blocks = partition_of(self.terms, sign_patterns(self.terms)[0])
        found, by_candidate = judged(self.terms, self.blocks)
        self.status, self.reason = VERDICTS[found.rank[0]]
        self.r0 = float(found.r0[0])
        self.sign = float(found.sign[0])
        self.speed = float(found.speed[0])
        self.decay = float(found.decay[0])

        # The blocks that grow from a trace, and λ* and c* of those that have a wave of their own.
        self.growing: list[Indices] = []
        self._tangencies: dict[int, Tangency] = {}
        if self.reason not in (Reason.NEGATIVE_FEEDBACK, Reason.FED_BY_RESIDENTS):
            self._note_growing_blocks(by_candidate)
        # λ* and ω* of each of those waves.
        self.edges = [(decay, decay * speed) for decay, speed in self._tangencies.values()]

        # The block that sets the pace, and the compartment in it that is tracked.
        self.leaders = self._leaders()
        shown = system.model.shown
        self.pivot = shown if shown in self.leaders else int(self.leaders[0])
        # Whether the leaders, left to themselves, would spread at a finite speed.
        self.has_wave = int(self.leaders[0]) in self._tangencies
        self.linear = self._new_linearisation(self.leaders)

    def _note_growing_blocks(self, by_candidate: list[Tangencies]) -> None:
        for candidate, own in zip(self.blocks.candidates, by_candidate, strict=False):
            if own.sign[0] > 0:
                self.growing.append(candidate.members)
            lam, omega = float(own.decay[0]), float(own.rate[0])
            if lam > 0:
                self._tangencies[int(candidate.members[0])] = Tangency(lam, omega / lam)

    def _growing_or_candidates(self) -> list[Indices]:
        return self.growing or [candidate.members for candidate in self.blocks.candidates]

    def _leaders(self) -> Indices:
        """Choose the fastest block, and of equals the one that holds or feeds what is shown."""
        system, choices = self.system, self._growing_or_candidates()
        if len(choices) == 1:
            return choices[0]
        if system.front:
            in_front = system.reached_from(system.front)
            choices = [block for block in choices if in_front[block[0]]] or choices
        shown = system.model.shown

        def preference(block: Indices) -> tuple[float, bool, bool]:
            speed = float(f"{self._speed_of_block(block):.{_SPEED_DIGITS}g}")
            return speed, shown in block, self.blocks.reaches[shown, block[0]]

        return max(choices, key=preference)

    def speed_of(self, compartment: int) -> float:
        """Return the linear speed of an invader's block, or 0 if that has none."""
        block = next(block for block in self.blocks.all if compartment in block)
        return self._speed_of_block(block)

    def _speed_of_block(self, block: Indices) -> float:
        tangency = self._tangencies.get(int(block[0]))
        return tangency.speed if tangency else 0.0

    @cached_property
    def brought(self) -> list[int]:
        """The compartments that an outbreak starts with.

        They are what grows from a trace, and what the text adds. If nothing grows, all that might.
        """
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
    def brought_blocks(self) -> list[Indices]:
        """The blocks that are brought, each of which might make a front of its own."""
        return [block for block in self.blocks.all if not set(block).isdisjoint(self.brought)]

    @cached_property
    def growth_rate(self) -> float:
        """The growth rate of a small outbreak that is the same everywhere."""
        if not abs(self.sign) > 0:
            return self.sign  # 0, or NaN outside the theory
        blocks = self._growing_or_candidates()
        return max(self.linearised(block).growth_rate(0.0) for block in blocks)

    def linearised(self, block: Indices) -> Linearisation:
        """Return the linearised equations of these compartments alone."""
        return self.linear if block is self.leaders else self._new_linearisation(block)

    def _new_linearisation(self, block: Indices) -> Linearisation:
        return Linearisation(self.terms.block(block), self._tangencies.get(int(block[0])))

    @cached_property
    def turnover(self) -> float:
        """The leaders' gains and losses added up, which near R₀ = 1 far exceed their growth."""
        by_coupling = self.terms.turnover[0]
        among_leaders = self.terms.structure.among(self.leaders)[: len(by_coupling)]
        return float(by_coupling[among_leaders].sum())

    @cached_property
    def generations(self) -> Generations:
        """The matrices F and V that R₀ comes from."""
        return generations(self.terms, self.blocks.members)

    def mode(self, lam: float, omega: float) -> Array:
        """Return the proportions in the edge e^{ωt − λx}: the pivot is 1, and non-leaders 0."""
        proportions = np.zeros(self.system.count)
        proportions[self.leaders] = self.linear.mode(lam, omega)
        return proportions / proportions[self.pivot]

    def decays_ahead(self, c: float, guess: float) -> Array:
        """Return how steeply each compartment dies away ahead of a wave of speed c.

        It is ∞ for those that grow, that stay empty, or that cannot get ahead of the wave.
        """
        decays = np.full(self.system.count, np.inf)
        moves = self.system.dispersal_rates + self.system.diffusivities > 0
        for fading in self.blocks.fading:
            members = fading.members
            grows = any(members is block for block in self.growing)
            if grows or not self.reached[members[0]] or (c > 0 and self._stays_put(fading, moves)):
                continue
            linear = Linearisation(self.terms.block(members, fading.terms))
            decays[members] = linear.fade(c, guess)
        return decays

    def _stays_put(self, fading: Fading, moves: Mask) -> bool:
        """Whether it is one compartment that neither moves nor reads another time or place."""
        if len(fading.members) > 1 or moves[fading.members[0]]:
            return False
        return not self.terms.structure.is_averaged[fading.terms].any()
