"""The linearised equations fall into strongly connected blocks, which are judged one by one.

The top eigenvalue of the whole matrix can overstate the speed (Holzer, arXiv 1409.8641).
"""

from functools import lru_cache

import numpy as np

from solvers.model.derived import closure
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.speed import characteristic as table
from solvers.speed.terms import Shapes, Terms


def patterns(terms: Terms) -> Array:
    """For each point, the signs of its terms and of its levels ahead, which decide its blocks."""
    return np.sign(np.concatenate([terms.numbers[..., table.FACTOR], terms.ahead.T], axis=1))


def blocks_of(terms: Terms, pattern: Array) -> "Blocks":
    return _remembered(terms.shapes, pattern.tobytes())


@lru_cache(maxsize=128)
def _remembered(shapes: Shapes, pattern: bytes) -> "Blocks":
    return Blocks(shapes, np.frombuffer(pattern))


class Blocks:
    """`all` the blocks of invaders; and the `candidates` that could grow, with their `members`."""

    def __init__(self, shapes: Shapes, pattern: Array) -> None:
        model = shapes.model
        signs, self.invaders = pattern[: -model.count], pattern[-model.count :] == 0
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
        self.candidates: list[Indices] = [
            block for block in self.all if (gains & shapes.among(block)).any()
        ] or [block for block in self.all if model.infectious[0] in block]
        self.members = np.sort(np.concatenate(self.candidates))

        self.within: list[Mask] = [shapes.among(block) & (signs != 0) for block in self.candidates]
        # For each candidate, the couplings by which a member acts on itself, as (coupling, member).
        itself = (rows == columns)[: len(model.couplings), None]
        self.diagonals = [1.0 * itself * (rows[: len(itself), None] == b) for b in self.candidates]
        jumps = (movement == table.JUMPING) | (kernels > 0)
        self.use_kernel = [bool((within & jumps).any()) for within in self.within]
        # Losses within a block that come from another compartment, or from another time or place.
        losses = np.any(self.within, axis=0) & (signs < 0)
        self.opposed = bool((losses & (rows != columns)).any())
        self.averaged_losses = np.flatnonzero(losses & shapes.averaged)
        self.residents = np.flatnonzero(~self.invaders)
        between = (signs > 0) | ((signs != 0) & (rows != columns))
        self.residents_may_grow = bool((shapes.among(self.residents) & still & between).any())
        # What sets how steeply each fades ahead. Others may hold a resident in check, so of its
        # own terms only the plain losses count.
        fading = ~still | ((signs < 0) & ~shapes.averaged)
        self.fading = [(block, shapes.among(block)) for block in self.all]
        self.fading += [(k, shapes.among(k) & fading) for k in self.residents[:, None]]
