"""The slowest front that a model has: whether it is pulled, pushed, carried or bistable.

1. Where the invaders nowhere gain more than linear theory gives them, the front is pulled.
2. Otherwise, if an edge grows and moves, linear theory gives only a lower bound on the speed.
   `pushed` then finds whether the bulk of the outbreak drives the front faster.
3. With no such edge, `bistable` tries whether a large outbreak travels.

An outbreak with several invaders may part into several fronts, and this is about the leading one.
Each invader is therefore also solved alone. If the start would decide which of them leads, no speed
is given. docs/methods.md has the steps in full.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.fronts.bistable import by_its_bulk, without_an_edge
from solvers.fronts.pushed import pulled_or_pushed
from solvers.fronts.trials import ERRORS_ALLOWED, trial_run
from solvers.fronts.verdict import LeastFront, by_linear_theory
from solvers.local.outbreak import outbreak_of
from solvers.memo import remembered
from solvers.model.scenario import Scenario
from solvers.model.system import System, system_of
from solvers.results import Front, Reason, Status
from solvers.simulation.forecast import Request, invaders_move
from solvers.simulation.scales import quickening
from solvers.speed.carrying import carried_front
from solvers.speed.determinacy import is_linearly_determined
from solvers.speed.edge import edge_of

# Two fronts whose speeds differ by less than this share travel together, as far as we can tell.
_SAME_SPEED = 1e-3
# Two speeds from linear theory that differ by less than this share are one and the same.
_ROUNDING = 1e-9
# An outbreak that quickens this many times, as a flame does, has little to do with its edge.
_IGNITES = 20.0
# An outbreak of this share of the population is small enough for the edges to race first.
_SMALL_OUTBREAK = 1e-3


class _Invader(NamedTuple):
    """The compartments of one invader, and the front that it makes if it is brought alone."""

    compartments: tuple[int, ...]
    alone: LeastFront


@remembered()
def least_front(system: System) -> LeastFront:
    """Find the kind and the speed of the model's slowest front, or why it has none."""
    edge = edge_of(system)
    if edge.reason is not None:
        return LeastFront(edge.status, edge.reason)
    with np.errstate(all="ignore"):
        outbreak = outbreak_of(system)
        if outbreak.grows and (negative := outbreak.negative) is not None:
            return LeastFront(Status.OUTSIDE_THEORY, Reason.NEGATIVE_DENSITY, negative=negative)
        if edge.status is Status.OK and outbreak.is_unbounded:
            return LeastFront(Status.OK, Reason.UNBOUNDED, speed=edge.speed, decay=edge.decay)
        if edge.status is Status.ACCELERATING or is_linearly_determined(system):
            return by_linear_theory(system)
        if edge.status is Status.OK:
            return _with_an_edge(system)
        if not invaders_move(system):
            return by_linear_theory(system)
        if system.model.has_exit:
            # A large outbreak cannot be started in a timed stage: its cases would have no past.
            return LeastFront(Status.NOT_CONVERGED, Reason.NO_LINEAR_GROWTH)
        least = without_an_edge(system)
        return _outrun_by_a_large_seed(system, least) or least


def front_of(system: System) -> int:
    """The compartment that marks the leading front. It is found at once for a single invader."""
    has_rivals = len(edge_of(system).brought_blocks) > 1
    with np.errstate(all="ignore"):
        followed = least_front(system).followed(system) if has_rivals else system
        return outbreak_of(followed).shown


def front_compartment(scenario: Scenario) -> str:
    """The name of the compartment that marks the leading front."""
    system = system_of(scenario)
    return system.equations.compartments[front_of(system)]


def _with_an_edge(system: System) -> LeastFront:
    bound = _lower_bound(system)
    if bound.status is Status.ACCELERATING:
        return bound
    is_one_pulled_front = bound.front is Front.PULLED and not bound.made_by
    ignites = is_one_pulled_front and system.is_typed and quickening(outbreak_of(system)) > _IGNITES
    if ignites and (flame := by_its_bulk(system)):
        return flame

    candidates = [bound]
    for compartments, alone in _invaders_alone(system, growing=True):
        if alone.status is Status.OK and alone.speed > bound.speed * (1 + _ROUNDING):
            candidates.append(replace(alone, made_by=alone.made_by or compartments))
    # A pushed front that would lead by itself may be held back by a rival, so each is tried.
    for candidate in sorted(candidates, key=lambda candidate: -candidate.speed):
        least = pulled_or_pushed(system, candidate)
        if least.reason is not Reason.NOT_FOUND:
            break
    return _beaten_from_a_trace(system, least) or _outrun_by_a_large_seed(system, least) or least


def _lower_bound(system: System) -> LeastFront:
    """No front is slower than the linear one, or than one that a roaming compartment carries."""
    pulled = by_linear_theory(system)
    carried = carried_front(edge_of(system))
    if not carried:
        return pulled
    if carried.speed == math.inf:
        return LeastFront(Status.ACCELERATING, front=Front.CARRIED)
    return LeastFront(
        Status.OK,
        front=Front.CARRIED,
        speed=carried.speed,
        decay=carried.decay,
        made_by=tuple(carried.block.tolist()) if pulled.made_by else (),
        carrier=carried.carrier,
    )


def _beaten_from_a_trace(system: System, least: LeastFront) -> LeastFront | None:
    """A pushed front leads by its bulk. From a trace, a rival's faster edge may win instead."""
    by_edge = by_linear_theory(system)
    has_outrun_rival = least.made_by and not set(by_edge.made_by) <= set(least.made_by)
    if least.front is not Front.PUSHED or not has_outrun_rival:
        return None
    outcome = trial_run(by_edge.followed(system), Request(outbreak=_SMALL_OUTBREAK), rough=False)
    speed, error = outcome.measured
    is_slower = speed + ERRORS_ALLOWED * error < least.speed * (1 - _SAME_SPEED)
    if is_slower and not outcome.is_gained_on:
        return _depends_on_the_start(rival=least.made_by[0])
    return None


def _outrun_by_a_large_seed(system: System, least: LeastFront) -> LeastFront | None:
    """If an invader needs a large start, and would then lead, the speed depends on the start."""
    if least.reason is Reason.NOT_FOUND and edge_of(system).growing:
        return None
    fastest = least.speed if math.isfinite(least.speed) else 0.0
    rival = None
    for compartments, alone in _invaders_alone(system, growing=False):
        # One that was brought in force, and lasted, has had its chance to run ahead.
        if compartments[0] in least.survivors or alone.status is not Status.OK:
            continue
        if alone.speed > fastest + _SAME_SPEED * abs(fastest):
            fastest, rival = alone.speed, compartments[0]
    return None if rival is None else _depends_on_the_start(rival)


def _depends_on_the_start(rival: int) -> LeastFront:
    return LeastFront(Status.OUTSIDE_THEORY, Reason.SEVERAL_BLOCKS, rival=rival)


def _invaders_alone(system: System, *, growing: bool) -> list[_Invader]:
    """The front of each invader that grows, or of each that does not, without the others."""
    edge = edge_of(system)
    if len(edge.brought_blocks) <= 1:
        return []
    invaders = []
    for block in edge.brought_blocks:
        if any(block is each for each in edge.growing) != growing:
            continue
        compartments = tuple(block.tolist())
        # One that gives rise to all the others is never alone.
        if system.reached_from(compartments).sum() < edge.reached.sum():
            alone = least_front(system.seeded(brought=compartments))
            invaders.append(_Invader(compartments, alone))
    return invaders
