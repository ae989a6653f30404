"""What linear theory finds at each point of a curve: R₀, the speed, and whether there is a wave.

Each block that could grow is solved alone, and the fastest gives the speed. The answer is withheld
where the model breaks an assumption of the theory.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices, Mask
from solvers.results import Reason, Status
from solvers.speed.blocks import Candidate, Partition, partition_of, sign_patterns
from solvers.speed.reproduction import generations, spectral_radius
from solvers.speed.roots import Tangencies, tangencies
from solvers.speed.terms import LinearTerms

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
# A verdict's place in that list, by its reason or else by its status.
RANK = {reason or status: rank for rank, (status, reason) in enumerate(VERDICTS)}

# A NaN in a pattern of signs becomes this, so that the pattern equals itself.
_NO_SIGN = 2
# R₀ may lie this far on the wrong side of 1 and still agree with the sign of the growth rate.
_R0_LEEWAY = 1e-6
# Up to these shares of the largest gain plus loss, the residents' growth and an exit's excess over
# its entries are only rounding.
_RESIDENTS_ROUNDING = 1e-9
_EXIT_ROUNDING = 1e-12


class Findings(NamedTuple):
    """What was found, with an entry for each point. A number that has no meaning there is NaN."""

    # The verdict, as a place in VERDICTS.
    rank: Indices
    r0: Array
    # The sign of a small outbreak's growth rate.
    sign: Array
    # c* and λ*.
    speed: Array
    decay: Array


def findings(terms: LinearTerms) -> Findings:
    """Judge every point of a curve. Those that have the same blocks are judged together."""
    patterns = np.nan_to_num(sign_patterns(terms), nan=_NO_SIGN)
    found = Findings(np.empty(len(patterns), dtype=np.int64), *np.empty((4, len(patterns))))
    waiting = np.ones(len(patterns), dtype=bool)
    while waiting.any():
        pattern = patterns[waiting.argmax()]
        alike = (patterns == pattern).all(axis=1)
        some, _ = judged(terms.at(alike), partition_of(terms, pattern))
        for whole, part in zip(found, some, strict=True):
            whole[alike] = part
        waiting &= ~alike
    return found


def judged(terms: LinearTerms, blocks: Partition) -> tuple[Findings, list[Tangencies]]:
    """Judge points that all have these blocks. Also returns each candidate's own tangencies.

    That list is empty if the equations have no linearisation.
    """
    with np.errstate(all="ignore"):
        if terms.system.has_kink or not terms.are_finite():
            return _not_smooth(len(terms.numbers)), []
        by_candidate = [_tangencies_of(terms, candidate) for candidate in blocks.candidates]
        sign, speed, decay = _fastest(terms, blocks, by_candidate)
        found = Findings(_ranked(sign, speed), _r0(terms, blocks, sign), sign, speed, decay)
        # Only a front that travels at a steady speed has a speed and a decay to report.
        speed[speed == np.inf] = np.nan
        decay[~(speed > 0)] = np.nan
        _mark_outside_theory(terms, blocks, found)
    return found, by_candidate


def _not_smooth(points: int) -> Findings:
    return Findings(np.full(points, RANK[Reason.NOT_SMOOTH]), *np.full((4, points), np.nan))


def _has_fat_tail(terms: LinearTerms, candidate: Candidate) -> bool:
    return candidate.uses_kernel and terms.system.dispersal.fat_tailed


def _tangencies_of(terms: LinearTerms, candidate: Candidate) -> Tangencies:
    block = terms.block(candidate.members, candidate.terms)
    if block.has_exit:
        turnover = terms.turnover @ candidate.terms[: terms.turnover.shape[1]]
    else:
        # The block's size times the least that a member gains and loses by itself.
        turnover = block.size * (terms.turnover @ candidate.own_couplings).min(axis=1)
    numbers = terms.numbers.compress(candidate.terms, axis=1)
    return tangencies(block, numbers, turnover, thin_tailed=not _has_fat_tail(terms, candidate))


def _fastest(
    terms: LinearTerms, blocks: Partition, by_candidate: list[Tangencies]
) -> tuple[Array, Array, Array]:
    """Return the greatest sign of growth, and the speed and decay of the fastest block that grows.

    The speed is 0 for a block that does not move, and ∞ for one with a fat tail.
    """
    sign, speed, decay = np.full((3, len(terms.numbers)), np.nan)
    for candidate, own in zip(blocks.candidates, by_candidate, strict=True):
        if_moving = np.inf if _has_fat_tail(terms, candidate) else own.rate / own.decay
        own_speed = np.where(own.decay == 0, 0.0, if_moving)
        is_faster = (own.sign > 0) & ~(own_speed <= speed)
        speed = np.where(is_faster, own_speed, speed)
        decay = np.where(is_faster, own.decay, decay)
        sign = np.fmax(sign, own.sign)
    return sign, speed, decay


def _ranked(sign: Array, speed: Array) -> Indices:
    """Where something grows but no speed was found, the numbers were out of range."""
    rank = np.where(sign > 0, RANK[Reason.OUT_OF_RANGE], RANK[Status.NO_OUTBREAK])
    rank[speed > 0] = RANK[Status.OK]
    rank[speed == 0] = RANK[Status.NO_SPREAD]
    rank[speed == np.inf] = RANK[Status.ACCELERATING]
    return rank


def _r0(terms: LinearTerms, blocks: Partition, sign: Array) -> Array:
    """It is NaN where it has no meaning, or would be on the wrong side of 1 for the growth."""
    model = terms.system.model
    if model.equations.r0:
        r0 = terms.own_r0
    elif model.counts_infections:
        r0 = spectral_radius(generations(terms, blocks.members))
        if not model.infections.by_residents:
            # With no infection or no removal it is plain growth, as in Fisher's equation.
            r0[(r0 == 0) | (r0 == np.inf)] = np.nan
    else:
        return np.full(len(sign), np.nan)
    return np.where(sign * (r0 - 1) < -_R0_LEEWAY, np.nan, r0)


def _mark_outside_theory(terms: LinearTerms, blocks: Partition, found: Findings) -> None:
    """Change the verdicts where an assumption fails. A later failure overrides an earlier one."""
    if blocks.residents_may_grow:
        found.rank[_residents_grow(terms, blocks)] = RANK[Reason.UNSTABLE_AHEAD]
    if blocks.has_loss_to_others:
        _withhold(found, slice(None), Reason.NEGATIVE_FEEDBACK)
    if len(blocks.averaged_losses):
        has_distant_loss = terms.reach_afar(blocks.averaged_losses).any(axis=1)
        _withhold(found, np.asarray(has_distant_loss), Reason.NEGATIVE_FEEDBACK)
    if terms.system.model.has_exit:
        _withhold(found, _exits_too_many(terms, blocks), Reason.NEGATIVE_FEEDBACK)
    if blocks.fed_by_residents:
        _withhold(found, slice(None), Reason.FED_BY_RESIDENTS)


def _withhold(found: Findings, points: Mask | slice, reason: Reason) -> None:
    found.rank[points] = RANK[reason]
    for numbers in (found.r0, found.sign, found.speed, found.decay):
        numbers[points] = np.nan


def _residents_grow(terms: LinearTerms, blocks: Partition) -> Mask:
    """At each point: whether the state ahead is unstable even without the invaders."""
    _, gains, losses = generations(terms, blocks.residents)
    top = np.linalg.eigvals(gains - losses).real.max(axis=1)
    return np.asarray(top > _RESIDENTS_ROUNDING * terms.turnover.max(axis=1))


def _exits_too_many(terms: LinearTerms, blocks: Partition) -> Mask:
    """At each point: whether a delayed exit takes out more than came in, or before they did."""
    _, infections, transitions = generations(terms, blocks.members)
    off_diagonal = 1 - np.eye(len(blocks.members))
    least_flow = np.minimum(infections, -transitions * off_diagonal).min(axis=(1, 2))
    return np.asarray(least_flow < -_EXIT_ROUNDING * terms.turnover.max(axis=1))
