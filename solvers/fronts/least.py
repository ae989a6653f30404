"""The slowest front that a model has: whether it is pulled, pushed or bistable, and its speed."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.local.outbreak import outbreak_of
from solvers.model.system import System
from solvers.numerics.memo import per_scenario
from solvers.profile.problem import Problem
from solvers.profile.search import TOLERANCE, Found, Search
from solvers.profile.wave import Wave
from solvers.results import Front, Reason, Status
from solvers.simulation.experiment import Experiment, Outcome
from solvers.simulation.plan import Plan, Request, invaders_move
from solvers.simulation.run import Run
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of


@dataclass(frozen=True)
class Least:
    """`found` is its profile, unless it is pulled. `start` is an outbreak that leads to it."""

    status: Status
    reason: Reason | None = None
    front: Front | None = None
    speed: float = math.nan
    decay: float = math.nan
    found: Found | None = None
    start: Request = Request()  # noqa: RUF009
    negative: int | None = None


@per_scenario
def least_front(system: System) -> Least:
    edge = edge_of(system)
    if edge.reason is not None:
        return Least(edge.status, edge.reason)
    with np.errstate(all="ignore"):
        outbreak = outbreak_of(system)
        if outbreak.grows and outbreak.negative is not None:
            return Least(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, negative=outbreak.negative)
        if edge.status is Status.OK and outbreak.is_unbounded:
            return Least(Status.OK, Reason.UNBOUNDED, None, edge.speed, edge.decay)
        if edge.status is Status.ACCELERATING or is_linearly_determined(system):
            return _pulled(system)
        if edge.status is Status.OK:
            return _pulled_or_pushed(system)
        return _without_an_edge(system) if invaders_move(system) else _pulled(system)


def _pulled(system: System) -> Least:
    edge = edge_of(system)
    front = Front.PULLED if edge.status in (Status.OK, Status.ACCELERATING) else None
    return Least(edge.status, None, front, edge.speed, edge.decay)


def _pulled_or_pushed(system: System) -> Least:
    """A wave at the linear speed, with the tail −ξ·e^{λξ}, shows that the front is pulled."""
    edge = edge_of(system)
    search = Search(Problem(system, Front.PULLED, edge.speed))
    if (wave := search.direct()) and (judged := _judged_by_its_tail(wave)):
        return judged
    outcome = _tried(system, Request())
    if outcome.reason is Reason.NEGATIVE_DENSITY and outcome.run:
        return Least(outcome.status, outcome.reason, negative=outcome.run.negative)
    speed = outcome.measured.speed
    if outcome.run and speed > edge.speed:
        pushed = Search(Problem(system, Front.PUSHED, edge.linear.larger_root(speed)))
        wave = _from_run(pushed, outcome.run)
        if wave and (judged := _judged_as_pushed(pushed, wave)):
            return judged
    if not speed > 1.05 * edge.speed:
        if (wave := search.walked()) and (judged := _judged_by_its_tail(wave)):
            return judged
        # A wake that never settles has no profile, yet its front may plainly keep to the edge.
        careful = Experiment(Plan(system, Request()), None, None).outcome()
        if (
            careful.status is Status.OK
            and careful.measured.speed < edge.speed + careful.measured.error
        ):
            return _pulled(system)
    return Least(Status.NOT_CONVERGED, Reason.NOT_FOUND)


def _judged_by_its_tail(wave: Wave) -> Least | None:
    """On a finite window the tail (k + ξ)·e^{λξ} also passes, which means a slight push."""
    problem, (far, near) = wave.problem, wave.xi.searchsorted(wave.xi[0] * np.array([0.8, 0.6]))
    slope = float((wave.height[near] - wave.height[far]) / (wave.xi[near] - wave.xi[far]))
    if slope < problem.decay:
        return _pulled(problem.system)
    pushed = Search(Problem(problem.system, Front.PUSHED, min(slope, 1.3 * problem.decay)))
    steeper = pushed.solved(Wave(wave.xi, wave.y, pushed.problem))
    return _judged_as_pushed(pushed, steeper) if steeper else None


def _judged_as_pushed(search: Search, wave: Wave) -> Least | None:
    """A pure exponential tail that is shallower than λ* belongs to an ordinary, faster wave."""
    found = search.finished(wave)
    problem = found.wave.problem
    if problem.decay <= problem.edge.decay:
        return _pulled(problem.system)
    if not found.error <= TOLERANCE:
        return None
    return Least(Status.OK, None, Front.PUSHED, problem.c, problem.decay, found)


def _without_an_edge(system: System) -> Least:
    """Nothing grows and spreads from a trace, so try large outbreaks until one travels."""
    outbreak, edge = outbreak_of(system), edge_of(system)
    if outbreak.endemic is None and outbreak.is_unbounded:
        return Least(edge.status, Reason.UNBOUNDED, None, edge.speed)
    starts = [Request(outbreak=0.5), Request(outbreak=2.0)] if not system.invaders.all() else []
    starts += [Request("plateau")] if outbreak.endemic is not None else []
    verdict = Least(edge.status, Reason.NO_LINEAR_GROWTH, None, edge.speed)
    for start in starts or [Request(outbreak=0.5)]:
        outcome = _tried(system, start)
        if outcome.reason is Reason.NEGATIVE_DENSITY and outcome.run:
            return Least(outcome.status, outcome.reason, negative=outcome.run.negative)
        if outcome.status is Status.NO_OUTBREAK:
            continue
        if outcome.status is Status.NO_SPREAD:
            verdict = Least(Status.NO_SPREAD, Reason.STALLED, Front.BISTABLE, 0.0, start=start)
            continue
        return _solved_for(system, start, outcome) or Least(
            Status.NOT_CONVERGED, Reason.NOT_FOUND, start=start
        )
    return verdict


def _solved_for(system: System, start: Request, outcome: Outcome) -> Least | None:
    """The steady wave that a simulated front was on its way to."""
    (speed, error), edge = outcome.measured, edge_of(system)
    if outcome.run is None or not math.isfinite(speed):
        return None
    scale = outcome.run.stepping.scheme.decay
    search = Search(Problem(system, Front.BISTABLE, speed, scale))
    if (wave := _from_run(search, outcome.run)) is None:
        return None
    found = search.finished(wave)
    c = found.wave.problem.c
    # Newton's method can also land on an unstable wave, which no outbreak leads to.
    if not (
        found.error <= TOLERANCE and abs(c - speed) < 0.1 * search.problem.knob_scale + 2 * error
    ):
        return None
    decay = float(edge.fades(c, scale)[edge.pivot])
    front = Front.BISTABLE if edge.sign < 0 else Front.PUSHED
    reason = Reason.RETREATS if c < 0 else None
    return Least(Status.OK, reason, front, c, decay if decay < math.inf else math.nan, found, start)


def _from_run(search: Search, run: Run) -> Wave | None:
    """From the last frame or, where a lattice is too coarse for that, from one site's history."""
    wave, c = search.from_field(run.last, run.stepping.scheme.dx), search.problem.c
    halfway = run.track.front[len(run.t) // 2]
    if wave or not (search.problem.system.dispersal.sites and c > 0 and halfway < run.x[-1]):
        return wave
    return search.from_field(run.fields[:, ::-1, run.x.searchsorted(halfway)], c * run.t[1])


def _tried(system: System, start: Request) -> Outcome:
    return Experiment(Plan(system, start), None, None).outcome(rough=True)
