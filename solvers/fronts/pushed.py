"""A front with a growing edge, where the bulk of the outbreak may yet push it faster."""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.verdict import NOT_FOUND, Least, gone_negative, pulled, tried, wave_from
from solvers.model.system import System
from solvers.profile.problem import Problem
from solvers.profile.search import TOLERANCE, Search
from solvers.profile.wave import Wave
from solvers.results import Front, Status
from solvers.simulation.experiment import Outcome
from solvers.simulation.rivals import has_kept_up
from solvers.speed.carrying import shallower_tail
from solvers.speed.edge import edge_of

# A run contradicts a speed if it is off by three of its own errors and by this share besides.
_LEEWAY = 2e-3
# A carrier also pushes a little, so its speed from theory is held to a closer match.
_CARRIED_LEEWAY = 2e-4
# A weakly pushed front takes long to reach its speed, so a run may fall short by this share.
_STILL_TO_COME = 0.02


def pulled_or_pushed(system: System, floor: Least) -> Least:
    """`floor` is the fastest front known so far. The true one is that, or is pushed.

    With one compartment, the wave at the linear speed settles which. With more, a wave may exist
    and yet not be the one that an outbreak makes, so a run has the last word.
    """
    is_one_front = floor.front is Front.PULLED and not floor.company
    search = Search(Problem(system, Front.PULLED, floor.speed)) if is_one_front else None
    by_wave = _judged_by_its_tail(search, search.direct()) if search else None
    if by_wave and (system.count == 1 or not system.scenario.equations):
        return by_wave

    best = by_wave or floor
    outcome = tried(best.followed(system), best.request)
    if negative := gone_negative(outcome):
        return negative
    if by_wave and not _contradicts(outcome, by_wave):
        return by_wave
    if pushed := _pushed_past(best, system, outcome):
        return pushed
    if search and not by_wave and not _contradicts(outcome, floor):
        by_wave = _judged_by_its_tail(search, search.walked())
        if by_wave and not _contradicts(outcome, by_wave):
            return by_wave

    # A wake that never settles has no profile, yet its front may plainly keep to a known speed.
    outcome = tried(best.followed(system), best.request, rough=False)
    if _bears_out(outcome, best):
        return _with_those_who_kept_up(best, system, outcome)
    return _pushed_past(best, system, outcome) or replace(NOT_FOUND, company=best.company)


def _contradicts(outcome: Outcome, least: Least) -> bool:
    """A speed from linear theory is a lower bound, so a run that lags behind it shows nothing."""
    speed, error = outcome.measured
    leeway = _CARRIED_LEEWAY if least.front is Front.CARRIED and not least.found else _LEEWAY
    if outcome.is_gained_on or speed - 3 * error > least.speed * (1 + leeway):
        return True
    return least.found is not None and speed + 3 * error < least.speed * (1 - _STILL_TO_COME)


def _bears_out(outcome: Outcome, least: Least) -> bool:
    speed, error = outcome.measured
    is_measured = outcome.status is Status.OK or speed + error < least.speed * (1 + _STILL_TO_COME)
    return is_measured and not _contradicts(outcome, least)


def _with_those_who_kept_up(least: Least, system: System, outcome: Outcome) -> Least:
    """A partner that rides on the front is part of its wave, even if it does not speed it up."""
    if not least.company or outcome.run is None:
        return least
    edge, run = edge_of(system), outcome.run
    growing = {k for block in edge.growing for k in block.tolist()}
    is_pushed = outcome.measured.speed > least.speed * (1 + _LEEWAY)
    # A rival that grows by itself can be nearly as fast, and still be no part of this front.
    joins = (k for k in edge.brought if (is_pushed or k not in growing) and has_kept_up(run, k))
    return replace(least, company=tuple(sorted({*least.company, *joins})))


def _pushed_past(best: Least, system: System, outcome: Outcome) -> Least | None:
    """The steady wave that a run faster than `best` was on its way to."""
    speed = outcome.measured.speed
    if outcome.run is None or not speed > best.speed or math.isinf(speed):
        return None
    # Whatever has kept up with the front helps to push it.
    best = _with_those_who_kept_up(best, system, outcome)
    company = best.company
    together = best.alone(system)
    search = Search(_steepest(together, speed))
    wave = wave_from(outcome.run, search)
    found = _judged_as_pushed(search, wave) if wave else None
    if found is None or found.speed < best.speed or _contradicts(outcome, found):
        return None
    return best if found.front is Front.PULLED else replace(found, company=company)


def carried_from(system: System, outcome: Outcome) -> Least | None:
    """The front of those who grow but stay put, while those whom they make when crowded roam."""
    assert outcome.run
    tail = shallower_tail(edge_of(system), outcome.measured.speed)
    if tail is None:
        return None
    search = Search(Problem(system, Front.PUSHED, tail.decay, carrier=tail.carrier))
    wave = wave_from(outcome.run, search)
    found = _judged_as_pushed(search, wave) if wave else None
    return found if found and not _contradicts(outcome, found) else None


def _steepest(system: System, c: float) -> Problem:
    """A pushed front has the steepest tail that it can: its own, or that of what feeds it."""
    edge = edge_of(system)
    if system.scenario.equations and (tail := shallower_tail(edge, c)):
        return Problem(system, Front.PUSHED, tail.decay, carrier=tail.carrier)
    return Problem(system, Front.PUSHED, edge.linear.larger_root(c))


def _judged_by_its_tail(search: Search, wave: Wave | None) -> Least | None:
    """A wave at the linear speed with the tail −ξ·e^{λξ} shows that the front is pulled.

    On a finite window the tail (k + ξ)·e^{λξ} also passes, which means a slight push.
    """
    if wave is None:
        return None
    problem, (far, near) = wave.problem, wave.xi.searchsorted(wave.xi[0] * np.array([0.8, 0.6]))
    slope = float((wave.height[near] - wave.height[far]) / (wave.xi[near] - wave.xi[far]))
    if slope < problem.decay:
        # On a mesh that is too coarse for a steep bulk, Newton's method finds waves that are none.
        is_sound = not problem.system.scenario.equations or search.finished(wave).error <= TOLERANCE
        return pulled(problem.system) if is_sound else None
    pushed = Search(Problem(problem.system, Front.PUSHED, min(slope, 1.3 * problem.decay)))
    steeper = pushed.solved(Wave(wave.xi, wave.y, pushed.problem))
    return _judged_as_pushed(pushed, steeper) if steeper else None


def _judged_as_pushed(search: Search, wave: Wave) -> Least | None:
    """A pure exponential tail that is shallower than λ* belongs to an ordinary, faster wave."""
    found = search.finished(wave)
    problem = found.wave.problem
    is_sound = found.error <= TOLERANCE
    if problem.carrier is None and problem.decay <= problem.edge.linear.tangency[0]:
        return pulled(problem.system) if is_sound or not problem.system.scenario.equations else None
    if not is_sound:
        return None
    if problem.carrier is None:
        return Least(Status.OK, None, Front.PUSHED, problem.c, problem.decay, found)
    # If the tail were steeper than λ*, the carrier alone could not have outrun the edge.
    linear = problem.edge.linear
    front = Front.PUSHED if linear.moves and problem.decay > linear.tangency[0] else Front.CARRIED
    culprit = int(problem.carrier[0])
    return Least(Status.OK, None, front, problem.c, problem.decay, found, culprit=culprit)
