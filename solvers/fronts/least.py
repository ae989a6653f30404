"""The slowest front that a model has: whether it is pulled, pushed, carried or bistable.

Where an outbreak parts into several fronts, it is the leading one.
"""

import math
from dataclasses import replace

import numpy as np

from solvers.fronts.bistable import by_its_bulk, without_an_edge
from solvers.fronts.pushed import pulled_or_pushed
from solvers.fronts.verdict import NOT_FOUND, Least, pulled, tried
from solvers.local.outbreak import outbreak_of
from solvers.memo import remembered
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.results import Front, Reason, Status
from solvers.simulation.plan import Request, invaders_move
from solvers.simulation.scales import quickening
from solvers.speed.carrying import carried_front
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

# Two fronts whose speeds differ by less than this share travel together, as far as we can tell.
_SAME_SPEED = 1e-3
# An outbreak that quickens this many times has little to do with its leading edge.
_IGNITES = 20.0
# An outbreak of this share of the population is small enough for the edges to race first.
_TRACE = 1e-3


@remembered()
def least_front(system: System) -> Least:
    edge = edge_of(system)
    if edge.reason is not None:
        return Least(edge.status, edge.reason)
    with np.errstate(all="ignore"):
        outbreak = outbreak_of(system)
        if outbreak.grows and outbreak.negative is not None:
            return Least(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, culprit=outbreak.negative)
        if edge.status is Status.OK and outbreak.is_unbounded:
            return Least(Status.OK, Reason.UNBOUNDED, None, edge.speed, edge.decay)
        if edge.status is Status.ACCELERATING or is_linearly_determined(system):
            return pulled(system)
        if edge.status is Status.OK:
            return _with_an_edge(system)
        if not invaders_move(system):
            return pulled(system)
        if system.model.has_exit:
            return replace(NOT_FOUND, reason=Reason.NO_LINEAR_GROWTH)
        least = without_an_edge(system)
        return _outrun_by_a_large_seed(system, least) or least


def front_of(system: System) -> int:
    """The compartment that marks the leading front. It is found at once for a single invader."""
    has_rivals = len(edge_of(system).parties) > 1
    with np.errstate(all="ignore"):
        return outbreak_of(least_front(system).followed(system) if has_rivals else system).shown


def front_compartment(scenario: Scenario) -> str:
    system = system_of(scenario)
    return system.equations.compartments[front_of(system)]


def _with_an_edge(system: System) -> Least:
    """No front is slower than the linear one, or a carried one."""
    edge, floor = edge_of(system), pulled(system)
    if carried := carried_front(edge):
        if carried.speed == math.inf:
            return Least(Status.ACCELERATING, None, Front.CARRIED)
        company = tuple(carried.block.tolist()) if floor.company else ()
        floor = Least(Status.OK, None, Front.CARRIED, carried.speed, carried.decay)
        floor = replace(floor, company=company, culprit=carried.carrier)
    is_plain = floor.front is Front.PULLED and not floor.company and bool(system.scenario.equations)
    if is_plain and quickening(outbreak_of(system)) > _IGNITES and (bulk := by_its_bulk(system)):
        return bulk
    floors = [floor]
    for party, own in _parties_alone(system, growing=True):
        if own.status is Status.OK and own.speed > floor.speed * (1 + 1e-9):
            floors.append(replace(own, company=own.company or party))
    # A pushed front that would lead by itself may be held back by a rival, so each is tried.
    for each in sorted(floors, key=lambda each: -each.speed):
        least = pulled_or_pushed(system, each)
        if least.reason is not Reason.NOT_FOUND:
            break
    return _smothered(system, least) or _outrun_by_a_large_seed(system, least) or least


def _smothered(system: System, least: Least) -> Least | None:
    """A pushed front leads by its bulk. From a trace, a rival's faster edge may win."""
    by_edge = pulled(system)
    has_outrun_rival = least.company and not set(by_edge.company) <= set(least.company)
    if least.front is not Front.PUSHED or not has_outrun_rival:
        return None
    outcome = tried(by_edge.followed(system), Request(outbreak=_TRACE), rough=False)
    speed, error = outcome.measured
    if outcome.is_gained_on or not speed + 3 * error < least.speed * (1 - _SAME_SPEED):
        return None
    return Least(Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS, culprit=least.company[0])


def _outrun_by_a_large_seed(system: System, least: Least) -> Least | None:
    """If a party needs a large start, and would then lead, the speed depends on the start."""
    if least.reason is Reason.NOT_FOUND and edge_of(system).growing:
        return None
    speed, verdict = least.speed if math.isfinite(least.speed) else 0.0, None
    for party, own in _parties_alone(system, growing=False):
        # One that was brought in force, and lasted, has had its chance to run ahead.
        if party[0] in least.survivors or own.status is not Status.OK:
            continue
        if own.speed > speed + _SAME_SPEED * abs(speed):
            speed = own.speed
            verdict = Least(Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS, culprit=party[0])
    return verdict


def _parties_alone(system: System, *, growing: bool) -> list[tuple[tuple[int, ...], Least]]:
    """The front of each party that grows, or of each that does not, without the others."""
    edge, found = edge_of(system), []
    for block in edge.parties if len(edge.parties) > 1 else ():
        party = tuple(block.tolist())
        is_growing = any(block is each for each in edge.growing)
        if is_growing == growing and system.reached_from(party).sum() < edge.reached.sum():
            found.append((party, least_front(system.seeded(brought=party))))
    return found
