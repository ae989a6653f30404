"""The linearised equations fall into strongly connected blocks, which are judged one by one.

The top eigenvalue of the whole matrix can overstate the speed (Holzer, arXiv 1409.8641).
"""

import numpy as np

from solvers.memo import remembered
from solvers.model.derived import closure
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.speed import characteristic as table
from solvers.speed.terms import Shapes, Terms


def patterns(terms: Terms) -> Array:
    """For each point, what decides its blocks: the signs of its terms and of its levels ahead, and
    where the outbreak could get.
    """
    columns = [terms.numbers[..., table.FACTOR], terms.ahead.T, terms.possible]
    return np.sign(np.concatenate(columns, axis=1))


def blocks_of(terms: Terms, pattern: Array) -> "Blocks":
    return _remembered(terms.shapes, pattern.tobytes())


@remembered(last=128)
def _remembered(shapes: Shapes, pattern: bytes) -> "Blocks":
    return Blocks(shapes, np.frombuffer(pattern))


class Blocks:
    """`all` the blocks of invaders; and the `candidates` that could grow, with their `members`."""

    def __init__(self, shapes: Shapes, pattern: Array) -> None:
        model = shapes.model
        signs, levels, possible = np.split(pattern, [-2 * model.count, -model.count])
        self.invaders = levels == 0
        rows, columns, movement, _, kernels = shapes.table.T
        direct = np.eye(model.count, dtype=bool)
        direct[rows[signs != 0], columns[signs != 0]] = True
        self.reaches = closure(direct & self.invaders & self.invaders[:, None])
        together = self.reaches & self.reaches.T
        self.all = [
            np.flatnonzero(row) for k, row in enumerate(together) if row[k] and row.argmax() == k
        ]
        still = movement == table.STILL
        gains = shapes.gains | ((signs > 0) & still)
        in_reach = [block for block in self.all if possible[block[0]]]
        self.candidates: list[Indices] = (
            [block for block in in_reach if (gains & shapes.among(block)).any()]
            or [block for block in in_reach if model.infectious[0] in block]
            or in_reach[:1]
        )
        self.members = np.sort(np.concatenate(self.candidates))

        self.within: list[Mask] = [shapes.among(block) & (signs != 0) for block in self.candidates]
        # For each candidate, the couplings by which a member acts on itself, as (coupling, member).
        itself = (rows == columns)[: len(model.couplings), None]
        self.diagonals = [1.0 * itself * (rows[: len(itself), None] == b) for b in self.candidates]
        jumps = (movement == table.JUMPING) | (kernels > 0)
        self.use_kernel = [bool((within & jumps).any()) for within in self.within]
        # Losses within a block that come from another compartment, or from another time or place.
        # Leaving a stage after a delay is no such loss, as it takes only those who came in.
        losses = np.any(self.within, axis=0) & (signs < 0) & ~shapes.exits
        self.opposed = bool((losses & (rows != columns)).any())
        self.averaged_losses = np.flatnonzero(losses & shapes.averaged)
        self.residents = np.flatnonzero(~self.invaders)
        # A resident's shortfall, as in I' = β·S·(1 − S), would be part of the leading edge too.
        feeds_members = np.asarray(self.reaches[self.members].any(axis=0))
        from_residents = (signs != 0) & feeds_members[rows] & ~self.invaders[columns]
        self.fed_by_residents = bool(from_residents.any())
        # One block that feeds another can carry it along: see carrying.py.
        firsts = [block[0] for block in self.candidates]
        self.feed_each_other = self.reaches[np.ix_(firsts, firsts)].sum() > len(firsts)
        between = (signs > 0) | ((signs != 0) & (rows != columns))
        self.residents_may_grow = bool((shapes.among(self.residents) & still & between).any())
        # What sets how steeply each fades ahead. Others may hold a resident in check, so of its
        # own terms only the plain losses count.
        fading = ~still | ((signs < 0) & ~shapes.averaged)
        self.fading = [(block, shapes.among(block)) for block in self.all]
        self.fading += [(k, shapes.among(k) & fading) for k in self.residents[:, None]]
