"""A front with no edge that grows and moves: only the bulk of an outbreak can make one."""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.pushed import carried_from
from solvers.fronts.verdict import NOT_FOUND, Least, gone_negative, tried, wave_from
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.profile.problem import Problem
from solvers.profile.search import TOLERANCE, Search
from solvers.results import Front, Reason, Status
from solvers.simulation.experiment import Outcome
from solvers.simulation.plan import Request
from solvers.simulation.rivals import survivors_of
from solvers.speed.edge import edge_of

# The spots that are tried, as shares of the population.
_SPOTS = (0.5, 2.0)
# At this many times the linear speed, a front's tail is far from any other that it could have.
_FAR_FASTER = 1.5
# A retreating front may yet get this much faster than it was first measured to be.
_ROOM = 1.2


def without_an_edge(system: System) -> Least:
    """Try large outbreaks until one travels. The last is a plateau, which may also retreat."""
    outbreak, edge = outbreak_of(system), edge_of(system)
    if outbreak.endemic is None and outbreak.is_unbounded:
        return Least(edge.status, Reason.UNBOUNDED, None, edge.speed)
    starts = [] if system.invaders.all() else [Request(outbreak=share) for share in _SPOTS]
    starts += [Request("plateau")] if outbreak.endemic is not None else []
    verdict = Least(edge.status, Reason.NO_LINEAR_GROWTH, None, edge.speed)
    for start in starts or [Request(outbreak=_SPOTS[0])]:
        outcome = _tried_with_room(system, start)
        if negative := gone_negative(outcome):
            return negative
        if outcome.status is Status.NO_OUTBREAK:
            continue
        if outcome.status is Status.NO_SPREAD:
            verdict = Least(Status.NO_SPREAD, Reason.STALLED, Front.BISTABLE, 0.0, start=start)
            continue
        survivors = survivors_of(outcome.run) if outcome.run and not outcome.is_gained_on else ()
        if solved := _solved_for(system, start, outcome):
            lasted = tuple(k for k in edge.brought if k in survivors)
            company = lasted if len(lasted) < len(edge.brought) else ()
            # A spot can last long enough to show a slow retreat, but a longer run sees it vanish.
            lasting = starts[-1] if solved.speed < 0 and starts else start
            return replace(solved, start=lasting, survivors=survivors, company=company)
        # A longer run needs a wider plateau, or that would shrink away as if it had died out.
        speed = outcome.measured.speed
        sized = replace(start, speed=_ROOM * speed) if speed < 0 else start
        verdict = replace(NOT_FOUND, start=sized, survivors=survivors)
        # Failing again from a larger start would double what a built-in model costs.
        if not system.scenario.equations:
            break
    return verdict


def by_its_bulk(system: System) -> Least | None:
    """A front so much faster than its edge that a run on the edge's scales cannot follow it."""
    edge = edge_of(system)
    has_plateau = outbreak_of(system).endemic is not None
    start = Request("plateau", by_bulk=True) if has_plateau else Request(outbreak=2.0, by_bulk=True)
    outcome = tried(system, start)
    if not outcome.measured.speed > _FAR_FASTER * edge.speed:
        return None
    return _solved_for(system, start, outcome) or replace(NOT_FOUND, start=start)


def _tried_with_room(system: System, start: Request) -> Outcome:
    """A plateau that shrinks away before its front is measured is laid again, wider."""
    outcome = tried(system, start)
    if start.start != "plateau" or outcome.run is None:
        return outcome
    t, front = outcome.run.t, outcome.run.track.front
    seen = np.flatnonzero(np.isfinite(front))
    if len(seen) < 4 or front[-1] > front[0] / 5:
        return outcome
    early, late = seen[len(seen) // 4], seen[3 * len(seen) // 4]
    speed = float((front[late] - front[early]) / (t[late] - t[early]))
    return tried(system, replace(start, speed=_ROOM * speed)) if speed < 0 else outcome


def _solved_for(system: System, start: Request, outcome: Outcome) -> Least | None:
    """The steady wave that a simulated front was on its way to."""
    (speed, error), edge = outcome.measured, edge_of(system)
    if outcome.run is None or not math.isfinite(speed) or outcome.is_gained_on:
        return None
    if edge.growing and not start.by_bulk and (carried := carried_from(system, outcome)):
        return carried
    scale = outcome.run.stepping.scheme.decay
    search = Search(Problem(system, Front.BISTABLE, speed, scale))
    if (wave := wave_from(outcome.run, search)) is None:
        return None
    found = search.finished(wave)
    c = found.wave.problem.c
    # Newton's method can also land on an unstable wave, which no outbreak leads to.
    is_the_one_seen = abs(c - speed) < 0.1 * search.problem.knob_scale + 2 * error
    if not (found.error <= TOLERANCE and is_the_one_seen):
        return None
    decay = float(edge.fades(c, scale)[edge.pivot])
    if start.by_bulk:
        decay = edge.linear.larger_root(c)
    takes_hold = edge.sign > 0 or outbreak_of(system).creeps
    front = Front.PUSHED if takes_hold else Front.BISTABLE
    reason = Reason.RETREATS if c < 0 else None
    return Least(Status.OK, reason, front, c, decay if decay < math.inf else math.nan, found, start)
