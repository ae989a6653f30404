"""The leading edge: which compartments grow ahead of the front, and how fast that edge travels.

The linearised equations fall into strongly connected blocks, which are judged one by one. The top
eigenvalue of the whole matrix can overstate the speed (Holzer, arXiv 1409.8641).
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solvers.model.derived import closure
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.results import Reason, Status
from solvers.speed import characteristic as table
from solvers.speed.linearisation import Linearisation
from solvers.speed.reproduction import Generations, generations, spectral_radius
from solvers.speed.roots import tangencies
from solvers.speed.terms import Terms

# What linear theory can find at a point. A curve is described by the first of these that it has.
VERDICTS: tuple[tuple[Status, Reason | None], ...] = (
    (Status.NOT_CONVERGED, Reason.OUT_OF_RANGE),
    (Status.OK, None),
    (Status.OUTSIDE_THEORY, Reason.NOT_SMOOTH),
    (Status.OUTSIDE_THEORY, Reason.NEGATIVE_FEEDBACK),
    (Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS),
    (Status.OUTSIDE_THEORY, Reason.UNSTABLE_AHEAD),
    (Status.ACCELERATING, None),
    (Status.NO_SPREAD, None),
    (Status.NO_OUTBREAK, None),
)
_RANK = {reason or status: rank for rank, (status, reason) in enumerate(VERDICTS)}


class Findings(NamedTuple):
    """At each point. `rank` is a place in VERDICTS, and `sign` is that of the growth rate."""

    rank: Indices
    r0: Array
    sign: Array
    speed: Array
    decay: Array


class Blocks:
    """The structure that points share when the same terms, and levels ahead, are 0 at each."""

    def __init__(self, terms: Terms, point: int) -> None:
        model, shapes = terms.system.model, terms.shapes
        factors, self.invaders = terms.numbers[point, :, table.FACTOR], terms.ahead[:, point] == 0
        direct = np.eye(model.count, dtype=bool)
        direct[shapes[factors != 0, table.ROW], shapes[factors != 0, table.COLUMN]] = True
        self.reaches = closure(direct & self.invaders & self.invaders[:, None])
        together = self.reaches & self.reaches.T
        self.all = [
            np.flatnonzero(row) for k, row in enumerate(together) if row[k] and row.argmax() == k
        ]
        gains = terms.gains | ((factors > 0) & (shapes[:, table.MOVEMENT] == table.STILL))
        self.candidates = [block for block in self.all if (gains & terms.among(block)).any()] or [
            block for block in self.all if model.infectious[0] in block
        ]
        self.members = np.sort(np.concatenate(self.candidates))


def findings(terms: Terms) -> Findings:
    count = len(terms.numbers)
    found = Findings(np.empty(count, dtype=np.int64), *np.full((4, count), np.nan))
    pattern = np.hstack([np.sign(terms.numbers[..., table.FACTOR]), np.sign(terms.ahead.T)])
    pattern[np.isnan(pattern)] = 2
    waiting = np.ones(count, dtype=bool)
    while waiting.any():
        first = int(waiting.argmax())
        alike = (pattern == pattern[first]).all(axis=1)
        with np.errstate(all="ignore"):
            for column, values in zip(
                found, _judged(terms, Blocks(terms, first), alike)[0], strict=True
            ):
                column[alike] = values
        waiting &= ~alike
    return found


def _judged(terms: Terms, blocks: Blocks, points: Mask) -> tuple[Findings, list[Array]]:
    """Also each candidate block's table of sign, λ* and ω*."""
    system, shapes, numbers = terms.system, terms.shapes, terms.numbers[points]
    count, factors = len(numbers), numbers[..., table.FACTOR]
    rank = np.full(count, _RANK[Status.NO_OUTBREAK])
    r0, speed, decay = np.full((3, count), np.nan)
    if system.model.has_kink or not np.isfinite(factors).all():
        rank[:] = _RANK[Reason.NOT_SMOOTH]
        return Findings(rank, r0, r0, speed, decay), []

    jumps = (shapes[:, table.MOVEMENT] == table.JUMPING) | (shapes[:, table.KERNELS] > 0)
    acts_afar = (shapes[:, table.ROW] != shapes[:, table.COLUMN]) | terms.averaged()[points]
    tables, opposed = [], np.zeros(count, dtype=bool)
    for members in blocks.candidates:
        chosen = terms.among(members)
        opposed |= ((factors < 0) & acts_afar & chosen).any(axis=1)
        fat = system.dispersal.fat_tailed and bool((chosen & jumps & (factors[0] != 0)).any())
        own = np.ascontiguousarray(numbers[:, chosen])
        tables.append(found := tangencies(terms.block(members, chosen), own, not fat))
        sign, lam, omega = found.T
        own_speed = np.where(lam == 0, 0.0, np.inf if fat else omega / lam)
        faster = (sign > 0) & ~(own_speed <= speed)
        speed[faster], decay[faster] = own_speed[faster], lam[faster]
    signs = np.array([found[:, 0] for found in tables])
    growing = (signs > 0).sum(axis=0)
    rank[growing > 0] = _RANK[Reason.OUT_OF_RANGE]
    rank[speed > 0] = _RANK[Status.OK]
    rank[speed == 0] = _RANK[Status.NO_SPREAD]
    rank[speed == np.inf] = _RANK[Status.ACCELERATING]
    rank[growing > 1] = _RANK[Reason.SEVERAL_BLOCKS]
    rank[_residents_grow(terms, blocks, points)] = _RANK[Reason.UNSTABLE_AHEAD]
    rank[opposed] = _RANK[Reason.NEGATIVE_FEEDBACK]
    speed[opposed | (speed == np.inf)] = np.nan
    decay[~(speed > 0)] = np.nan

    if system.equations.r0:
        r0 = terms.own_r0[points]
    elif system.model.counts_infections:
        _, infections, transitions = generations(terms, blocks.members)
        r0 = spectral_radius(Generations(blocks.members, infections[points], transitions[points]))
        r0[opposed] = np.nan
    return Findings(rank, r0, signs.max(axis=0), speed, decay), tables


def _residents_grow(terms: Terms, blocks: Blocks, points: Mask) -> Mask:
    """Whether the state ahead would leave its rest even without invaders."""
    residents = np.flatnonzero(~blocks.invaders)
    if not len(residents):
        return np.zeros(points.sum(), dtype=bool)
    _, new, leaving = generations(terms, residents)
    m = (new - leaving)[points]
    top = m[:, 0, 0] if len(residents) == 1 else np.linalg.eigvals(m).real.max(axis=1)
    return np.asarray(top > 1e-9 * terms.numbers[points][..., table.TURNOVER].max(axis=1))


@lru_cache(maxsize=32)
def edge_of(system: System) -> "Edge":
    return Edge(system)


class Edge:
    """Linear theory for one scenario.

    `leaders` is the block that sets the pace, and `pivot` the compartment in it that is tracked.
    """

    def __init__(self, system: System, terms: Terms | None = None) -> None:
        self.system, self.terms = system, terms or Terms(system)
        self.blocks = blocks = Blocks(self.terms, 0)
        with np.errstate(all="ignore"):
            found, tables = _judged(self.terms, blocks, np.ones(1, dtype=bool))
        self.status, self.reason = VERDICTS[found.rank[0]]
        self.r0, self.sign, self.speed, self.decay = (float(column[0]) for column in found[1:])
        rows = [own[0] for own in tables]
        self.growing = [b for b, row in zip(blocks.candidates, rows, strict=False) if row[0] > 0]
        if self.reason is Reason.NEGATIVE_FEEDBACK:
            self.growing, self.sign = [], math.nan
        # λ* and ω* of each block that has a wave of its own.
        self.edges = [(float(lam), float(omega)) for _, lam, omega in rows if lam > 0]
        shown = system.model.shown
        # Of several that grow, the one that holds the compartment shown, or else feeds it.
        self.leaders = max(
            self.growing or blocks.candidates,
            key=lambda block: (shown in block, blocks.reaches[shown, block[0]]),
        )
        self.pivot = shown if shown in self.leaders else int(self.leaders[0])
        own = [row for b, row in zip(blocks.candidates, rows, strict=False) if b is self.leaders]
        _, lam, omega = own[0].tolist() if own and self.growing else (math.nan,) * 3
        # Whether the leaders, left to themselves, would spread at a finite speed.
        self.has_wave = lam > 0
        tangency = (lam, omega / lam) if self.has_wave else None
        self.linear = Linearisation(self.terms.block(self.leaders), tangency)

    @cached_property
    def growth_rate(self) -> float:
        """Of a small outbreak that is the same everywhere."""
        if not abs(self.sign) > 0:
            return self.sign
        blocks = self.growing or self.blocks.candidates
        return max(Linearisation(self.terms.block(block)).growth_rate(0.0) for block in blocks)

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
        system, terms = self.system, self.terms
        found = np.full(system.count, np.inf)
        growing = [int(k) for block in self.growing for k in block]
        alone = [np.array([k]) for k in np.flatnonzero(~system.invaders)]
        for members in (*self.blocks.all, *alone):
            if members[0] not in growing:
                chosen = terms.among(members)
                # A resident that others hold in check may grow by itself; only its movement counts.
                if not system.invaders[members[0]]:
                    stable = (terms.numbers[0, :, table.FACTOR] < 0) & ~terms.averaged()[0]
                    chosen &= stable | (terms.shapes[:, table.MOVEMENT] != table.STILL)
                found[members] = Linearisation(terms.block(members, chosen)).fade(c, guess)
        return found
