"""A front with a growing edge, where the bulk of the outbreak may yet push it faster.

A wave is first sought at the linear speed, and its tail tells a pulled front from a pushed one. For
one compartment, or a built-in model, that settles it. In other models a wave may exist and yet not
be the one that an outbreak makes, so an outbreak is simulated too. If its front is faster, the last
frame starts Newton's method with the speed as an unknown. No speed is given that a run contradicts.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.trials import ERRORS_ALLOWED, gone_negative, trial_run, wave_from
from solvers.fronts.verdict import NOT_FOUND, LeastFront, by_linear_theory
from solvers.model.system import System
from solvers.profile.problem import Problem
from solvers.profile.search import TOLERANCE, Search
from solvers.profile.wave import Wave
from solvers.results import Front, Status
from solvers.simulation.experiment import Outcome
from solvers.simulation.rivals import has_kept_up
from solvers.simulation.run import Run
from solvers.speed.carrying import shallower_tail
from solvers.speed.edge import edge_of

# A run contradicts a speed if it is off by more than its errors allow, and by this share besides.
_LEEWAY = 2e-3
# A carrier also pushes a little, so its speed from theory is held to a closer match.
_CARRIED_LEEWAY = 2e-4
# A weakly pushed front takes long to reach its speed, so a run may fall short by this share.
_STILL_TO_COME = 0.02
# A tail's slope is read between these shares of the way from the front to the window's end, where
# neither the bulk nor that end bends it.
_TAIL_BETWEEN = np.array([0.8, 0.6])
# The first guess at a slightly pushed front's steepness is at most this many times λ*.
_STEEPEST_GUESS = 1.3


def pulled_or_pushed(system: System, bound: LeastFront) -> LeastFront:
    """The true front, which is either `bound`, the fastest one known so far, or is pushed."""
    search = by_tail = None
    if bound.front is Front.PULLED and not bound.made_by:
        search = Search(Problem(system, Front.PULLED, bound.speed))
        by_tail = _judged_by_its_tail(search, search.direct())
    if by_tail and (system.count == 1 or not system.is_typed):
        return by_tail

    best = by_tail or bound
    outcome = trial_run(best.followed(system), best.request)
    if negative := gone_negative(outcome):
        return negative
    if by_tail and not _contradicts(outcome, by_tail):
        return by_tail
    if pushed := _pushed_past(best, system, outcome):
        return pushed
    if search and not by_tail and not _contradicts(outcome, bound):
        # The run allows the linear speed, so look harder for a wave there.
        by_tail = _judged_by_its_tail(search, search.walked())
        if by_tail and not _contradicts(outcome, by_tail):
            return by_tail

    # A wake that never settles has no profile, yet its front may plainly keep to a known speed.
    outcome = trial_run(best.followed(system), best.request, rough=False)
    if _confirms(outcome, best):
        return _with_those_who_kept_up(best, system, outcome)
    return _pushed_past(best, system, outcome) or replace(NOT_FOUND, made_by=best.made_by)


def carried_from(system: System, outcome: Outcome) -> LeastFront | None:
    """The front of those who grow but stay put, while those whom they make when crowded roam."""
    assert outcome.run
    problem = _with_carriers_tail(system, outcome.measured.speed)
    found = _solved_from(outcome.run, problem) if problem else None
    return found if found and not _contradicts(outcome, found) else None


def _contradicts(outcome: Outcome, least: LeastFront) -> bool:
    """A speed from linear theory is a lower bound, so a run that lags behind it shows nothing."""
    speed, error = outcome.measured
    is_carried_bound = least.front is Front.CARRIED and not least.profile
    leeway = _CARRIED_LEEWAY if is_carried_bound else _LEEWAY
    is_faster = speed - ERRORS_ALLOWED * error > least.speed * (1 + leeway)
    is_slower = speed + ERRORS_ALLOWED * error < least.speed * (1 - _STILL_TO_COME)
    return outcome.is_gained_on or is_faster or (is_slower and least.profile is not None)


def _confirms(outcome: Outcome, least: LeastFront) -> bool:
    """A run that has not settled will do, if it is plainly not much faster."""
    speed, error = outcome.measured
    is_measured = outcome.status is Status.OK or speed + error < least.speed * (1 + _STILL_TO_COME)
    return is_measured and not _contradicts(outcome, least)


def _with_those_who_kept_up(least: LeastFront, system: System, outcome: Outcome) -> LeastFront:
    """A partner that rides on the front is part of its wave, even if it does not speed it up."""
    if not least.made_by or outcome.run is None:
        return least
    edge = edge_of(system)
    growing = {k for block in edge.growing for k in block.tolist()}
    is_pushed = outcome.measured.speed > least.speed * (1 + _LEEWAY)
    # A rival that grows by itself can be nearly as fast, and still be no part of this front.
    may_join = [k for k in edge.brought if is_pushed or k not in growing]
    joined = [k for k in may_join if has_kept_up(outcome.run, k)]
    return replace(least, made_by=tuple(sorted({*least.made_by, *joined})))


def _pushed_past(best: LeastFront, system: System, outcome: Outcome) -> LeastFront | None:
    """The steady wave that a run faster than `best` was on its way to."""
    speed = outcome.measured.speed
    if outcome.run is None or not speed > best.speed or math.isinf(speed):
        return None
    # Whatever has kept up with the front helps to push it.
    best = _with_those_who_kept_up(best, system, outcome)
    found = _solved_from(outcome.run, _with_steepest_tail(best.alone(system), speed))
    if found is None or found.speed < best.speed or _contradicts(outcome, found):
        return None
    return best if found.front is Front.PULLED else replace(found, made_by=best.made_by)


def _with_steepest_tail(system: System, c: float) -> Problem:
    """A pushed front has the steepest tail that it can: its own, or that of what feeds it."""
    if system.is_typed and (carried := _with_carriers_tail(system, c)):
        return carried
    return Problem(system, Front.PUSHED, edge_of(system).linear.larger_root(c))


def _with_carriers_tail(system: System, c: float) -> Problem | None:
    """None unless, at this speed, something that feeds the front reaches farther ahead than it."""
    tail = shallower_tail(edge_of(system), c)
    return Problem(system, Front.PUSHED, tail.decay, carrier=tail.carrier) if tail else None


def _solved_from(run: Run, problem: Problem) -> LeastFront | None:
    search = Search(problem)
    wave = wave_from(run, search)
    return _judged_as_pushed(search, wave) if wave else None


def _judged_by_its_tail(search: Search, wave: Wave | None) -> LeastFront | None:
    """A wave at the linear speed with the tail −ξ·e^{λξ} shows that the front is pulled.

    On a finite window the tail (k + ξ)·e^{λξ} also passes, which means a slight push. The first is
    a little shallower than e^{λξ}, and the second a little steeper.
    """
    if wave is None:
        return None
    system, decay = wave.problem.system, wave.problem.decay
    far, near = wave.xi.searchsorted(wave.xi[0] * _TAIL_BETWEEN)
    slope = float((wave.height[near] - wave.height[far]) / (wave.xi[near] - wave.xi[far]))
    if slope < decay:
        # On a mesh that is too coarse for a steep bulk, Newton's method finds waves that are none.
        is_trusted = not system.is_typed or search.finished(wave).error <= TOLERANCE
        return by_linear_theory(system) if is_trusted else None
    pushed = Search(Problem(system, Front.PUSHED, min(slope, _STEEPEST_GUESS * decay)))
    steeper = pushed.solved(Wave(wave.xi, wave.y, pushed.problem))
    return _judged_as_pushed(pushed, steeper) if steeper else None


def _judged_as_pushed(search: Search, wave: Wave) -> LeastFront | None:
    """Say what kind of front a wave with a purely exponential tail is; None if it is inaccurate."""
    found = search.finished(wave)
    problem = found.wave.problem
    system, linear = problem.system, problem.edge.linear
    is_accurate = found.error <= TOLERANCE
    lambda_star, _ = linear.tangency
    if problem.carrier is None and problem.decay <= lambda_star:
        # A tail that is shallower than λ* belongs to an ordinary, faster wave: nothing pushes.
        return by_linear_theory(system) if is_accurate or not system.is_typed else None
    if not is_accurate:
        return None
    # With a tail steeper than λ*, a carrier alone could not have outrun the edge.
    is_pushed = problem.carrier is None or (linear.moves and problem.decay > lambda_star)
    return LeastFront(
        Status.OK,
        front=Front.PUSHED if is_pushed else Front.CARRIED,
        speed=problem.c,
        decay=problem.decay,
        profile=found,
        carrier=None if problem.carrier is None else int(problem.carrier[0]),
    )
