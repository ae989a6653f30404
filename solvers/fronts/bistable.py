"""A front with no edge that grows and moves: only the bulk of an outbreak can make one.

Large outbreaks are simulated until one travels. Its last frame then starts Newton's method for the
steady wave, with the speed as an unknown. That wave is accepted only if its speed is the one that
the run showed. A wave that none of the starts leads to is missed.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.pushed import carried_from
from solvers.fronts.trials import gone_negative, trial_run, wave_from
from solvers.fronts.verdict import NOT_FOUND, LeastFront
from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.profile.problem import Problem
from solvers.profile.search import TOLERANCE, Search
from solvers.results import Front, Reason, Status
from solvers.simulation.experiment import Outcome
from solvers.simulation.forecast import Request
from solvers.simulation.rivals import survivors_of
from solvers.speed.edge import edge_of

# The starts that are tried. A spot's height is a share of the population.
_SPOT = Request(outbreak=0.5)
_HIGH_SPOT = Request(outbreak=2.0)
_PLATEAU = Request(start="plateau")
# At this many times the linear speed, a front's tail is far from any other that it could have.
_FAR_FASTER = 1.5
# A retreating front may yet get this much faster than it was first measured to be.
_ROOM = 1.2
# A plateau that has shrunk by this factor is too near the mirror for its front to be measured. It
# takes so many frames to tell how fast it shrank.
_SHRUNK = 5
_FEWEST_FRAMES = 4
# A wave is the one that a rough run showed if their speeds agree to this share and so many errors.
_SAME_WAVE = 0.1
_SAME_WAVE_ERRORS = 2


def without_an_edge(system: System) -> LeastFront:
    """Try large outbreaks until one travels. The last is a plateau, which may also retreat."""
    outbreak, edge = outbreak_of(system), edge_of(system)
    if outbreak.endemic is None and outbreak.is_unbounded:
        return LeastFront(edge.status, Reason.UNBOUNDED, speed=edge.speed)
    starts = _large_outbreaks(system)
    verdict = LeastFront(edge.status, Reason.NO_LINEAR_GROWTH, speed=edge.speed)
    for start in starts:
        outcome = _trial_with_room(system, start)
        if negative := gone_negative(outcome):
            return negative
        if outcome.status is Status.NO_OUTBREAK:
            continue
        if outcome.status is Status.NO_SPREAD:
            verdict = LeastFront(
                Status.NO_SPREAD, Reason.STALLED, Front.BISTABLE, speed=0.0, start=start
            )
            continue
        survivors = survivors_of(outcome.run) if outcome.run and not outcome.is_gained_on else ()
        if solved := _steady_wave(system, start, outcome):
            lasted = tuple(k for k in edge.brought if k in survivors)
            return replace(
                solved,
                # A spot can last long enough to show a slow retreat, but then vanishes.
                start=starts[-1] if solved.speed < 0 else start,
                survivors=survivors,
                made_by=lasted if len(lasted) < len(edge.brought) else (),
            )
        # A longer run needs a wider plateau, or that would shrink away as if it had died out.
        roomier = _with_room(start, outcome.measured.speed)
        verdict = replace(NOT_FOUND, start=roomier, survivors=survivors)
        # Failing again from a larger start would double what a built-in model costs.
        if not system.is_typed:
            break
    return verdict


def by_its_bulk(system: System) -> LeastFront | None:
    """A front so much faster than its edge that a run on the edge's scales cannot follow it.

    None if the model has no such front.
    """
    has_endemic_state = outbreak_of(system).endemic is not None
    start = replace(_PLATEAU if has_endemic_state else _HIGH_SPOT, by_bulk=True)
    outcome = trial_run(system, start)
    if not outcome.measured.speed > _FAR_FASTER * edge_of(system).speed:
        return None
    return _steady_wave(system, start, outcome) or replace(NOT_FOUND, start=start)


def _large_outbreaks(system: System) -> list[Request]:
    """With nobody ahead, a spot's height is a share of nothing, and a plateau says more."""
    has_endemic_state = outbreak_of(system).endemic is not None
    if system.invaders.all():
        return [_PLATEAU] if has_endemic_state else [_SPOT]
    return [_SPOT, _HIGH_SPOT, _PLATEAU] if has_endemic_state else [_SPOT, _HIGH_SPOT]


def _with_room(start: Request, speed: float) -> Request:
    """The same start, laid far enough out for a front of this speed to retreat."""
    return replace(start, speed=_ROOM * speed) if speed < 0 else start


def _trial_with_room(system: System, start: Request) -> Outcome:
    """A plateau that shrinks away before its front is measured is laid again, wider."""
    outcome = trial_run(system, start)
    if start.start != "plateau" or outcome.run is None:
        return outcome
    t, front = outcome.run.t, outcome.run.track.front
    seen = np.flatnonzero(np.isfinite(front))
    if len(seen) < _FEWEST_FRAMES or front[-1] > front[0] / _SHRUNK:
        return outcome
    # Take its speed over the middle half of the time for which it was seen.
    early, late = seen[len(seen) // 4], seen[3 * len(seen) // 4]
    speed = float((front[late] - front[early]) / (t[late] - t[early]))
    return trial_run(system, _with_room(start, speed)) if speed < 0 else outcome


def _steady_wave(system: System, start: Request, outcome: Outcome) -> LeastFront | None:
    """The steady wave that a simulated front was on its way to."""
    edge = edge_of(system)
    speed, error = outcome.measured
    if outcome.run is None or not math.isfinite(speed) or outcome.is_gained_on:
        return None
    if edge.growing and not start.by_bulk and (carried := carried_from(system, outcome)):
        return carried
    rough_decay = outcome.run.stepping.scheme.decay
    search = Search(Problem(system, Front.BISTABLE, speed, rough_decay))
    wave = wave_from(outcome.run, search)
    if wave is None:
        return None
    found = search.finished(wave)
    c = found.wave.problem.c
    # Newton's method can also land on an unstable wave, which no outbreak leads to.
    allowed = _SAME_WAVE * search.problem.parameter_scale + _SAME_WAVE_ERRORS * error
    if not (found.error <= TOLERANCE and abs(c - speed) < allowed):
        return None

    if start.by_bulk:
        decay = edge.linear.larger_root(c)
    else:
        decay = float(edge.decays_ahead(c, rough_decay)[edge.pivot])
    trace_takes_hold = edge.sign > 0 or outbreak_of(system).creeps
    return LeastFront(
        Status.OK,
        reason=Reason.RETREATS if c < 0 else None,
        front=Front.PUSHED if trace_takes_hold else Front.BISTABLE,
        speed=c,
        decay=decay if decay < math.inf else math.nan,
        profile=found,
        start=start,
    )
