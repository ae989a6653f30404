"""The linearised equations fall into strongly connected blocks, which are judged one by one.

The top eigenvalue of the whole matrix can overstate the speed (Holzer, arXiv 1409.8641).

Invaders are the compartments that are empty ahead of the front, and residents are the others. A
block is a largest set of invaders that all act on one another, directly or through each other.
"""

from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.derived import closure
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.speed.characteristic import JUMPING, STILL
from solvers.speed.terms import LinearTerms, Structure


def sign_patterns(terms: LinearTerms) -> Array:
    """Return a row for each point, such that points with equal rows have the same blocks.

    It holds the signs of the terms, those of the levels ahead, and where the outbreak could get.
    """
    parts = [terms.numbers["factor"], terms.ahead, terms.reachable]
    return np.sign(np.concatenate(parts, axis=1))


def partition_of(terms: LinearTerms, pattern: Array) -> "Partition":
    """Return the blocks for one of the terms' `sign_patterns`."""
    return _partition_of(terms.structure, pattern.tobytes())


@remembered(last=128)
def _partition_of(structure: Structure, pattern: bytes) -> "Partition":
    count = structure.model.count
    signs, levels, reachable = np.split(np.frombuffer(pattern), [-2 * count, -count])
    return Partition(structure, signs, invaders=levels == 0, reachable=reachable != 0)


class Candidate(NamedTuple):
    """A block that could grow."""

    members: Indices
    # The terms among its members that are not 0.
    terms: Mask
    # At [coupling, member]: 1 if the member acts on itself by that coupling, and otherwise 0.
    own_couplings: Array
    # Whether any of its terms goes through the dispersal kernel.
    uses_kernel: bool


class Fading(NamedTuple):
    """A block or one resident, with the terms that set how steeply it fades ahead of a wave."""

    members: Indices
    terms: Mask


class Partition:
    """A model's blocks, and what the signs of its terms alone say about them."""

    def __init__(self, structure: Structure, signs: Array, invaders: Mask, reachable: Mask) -> None:
        self._structure = structure
        self._signs = signs
        self._is_reaction = structure.forms["movement"] == STILL
        self.residents = np.flatnonzero(~invaders)
        # At [k, j]: whether the invader j acts on the invader k, in any number of steps.
        self.reaches = self._reaches(invaders)
        together = self.reaches & self.reaches.T
        # Every block, as its members in increasing order.
        self.all = [
            np.flatnonzero(row) for k, row in enumerate(together) if row[k] and row.argmax() == k
        ]

        self.candidates = [self._candidate(block) for block in self._could_grow(reachable)]
        # The compartments of all the candidates.
        self.members = np.sort(np.concatenate([each.members for each in self.candidates]))
        # One block that feeds another can carry it along: see carrying.py.
        firsts = [each.members[0] for each in self.candidates]
        self.feed_each_other = self.reaches[np.ix_(firsts, firsts)].sum() > len(firsts)

        # Linear theory fails if a candidate's loss comes from another compartment, or from another
        # time or place. Leaving a stage after a delay is no such loss: it takes those who came in.
        in_candidates = np.any([each.terms for each in self.candidates], axis=0)
        losses = in_candidates & (signs < 0) & ~structure.is_exit
        self.has_loss_to_others = bool((losses & (structure.rows != structure.columns)).any())
        self.averaged_losses = np.flatnonzero(losses & structure.is_averaged)

        self.fed_by_residents = self._is_fed_by_residents(invaders)
        self.residents_may_grow = self._residents_may_grow()
        self.fading = self._fading()

    def _reaches(self, invaders: Mask) -> Mask:
        structure, acts = self._structure, self._signs != 0
        direct = np.eye(len(invaders), dtype=bool)
        direct[structure.rows[acts], structure.columns[acts]] = True
        return closure(direct & invaders & invaders[:, None])

    def _could_grow(self, reachable: Mask) -> list[Indices]:
        """Return the blocks with a gain of their own, or else one block to report on."""
        structure = self._structure
        gains = structure.is_gain | ((self._signs > 0) & self._is_reaction)
        blocks = [block for block in self.all if reachable[block[0]]]
        return (
            [block for block in blocks if (gains & structure.among(block)).any()]
            or [block for block in blocks if structure.model.infectious[0] in block]
            or blocks[:1]
        )

    def _candidate(self, members: Indices) -> Candidate:
        structure = self._structure
        terms = structure.among(members) & (self._signs != 0)
        couplings = len(structure.model.couplings)
        rows, columns = structure.rows[:couplings, None], structure.columns[:couplings, None]
        own_couplings = ((rows == columns) & (rows == members)).astype(float)
        jumps = (structure.forms["movement"] == JUMPING) | (structure.forms["kernels"] > 0)
        return Candidate(members, terms, own_couplings, bool((terms & jumps).any()))

    def _is_fed_by_residents(self, invaders: Mask) -> bool:
        """A resident's shortfall, as in I' = β·S·(1 − S), would be part of the leading edge too."""
        structure = self._structure
        feeds_members = np.asarray(self.reaches[self.members].any(axis=0))
        from_residents = (self._signs != 0) & ~invaders[structure.columns]
        return bool((from_residents & feeds_members[structure.rows]).any())

    def _residents_may_grow(self) -> bool:
        """The state ahead is surely stable if each resident's only reactions are its own losses."""
        structure, signs = self._structure, self._signs
        destabilising = (signs > 0) | ((signs != 0) & (structure.rows != structure.columns))
        return bool((structure.among(self.residents) & self._is_reaction & destabilising).any())

    def _fading(self) -> list[Fading]:
        structure = self._structure
        blocks = [Fading(block, structure.among(block)) for block in self.all]
        # Others may hold a resident in check, so of its own reactions only the plain losses count.
        counted = ~self._is_reaction | ((self._signs < 0) & ~structure.is_averaged)
        residents = [Fading(one, structure.among(one) & counted) for one in self.residents[:, None]]
        return blocks + residents
