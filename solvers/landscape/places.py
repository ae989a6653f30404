"""The scales of each kind of land on a map: how steep a front is, and how fast it changes.

Each kind is treated as if it filled the plane, so the theory of the line gives its scales. They
only size the grid and the step, and decide nothing about what the run finds.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.waves import solved_wave
from solvers.landscape.land import Changes, Scale
from solvers.local.outbreak import outbreak_of
from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.results import Front, Status
from solvers.simulation import scales
from solvers.simulation.plan import Outlook, Request, RunPlan
from solvers.speed.edge import edge_of

# Factors on an edge's decay that give the steepness to resolve. A front that its bulk pushes needs
# that bulk resolved too. Infection that only fades sets no speed, so it may be resolved less well.
_PUSHED_STEEPNESS = 1.4
_FADING_STEEPNESS = 0.6
# About this many states along an outbreak stand for all of it.
_SAMPLES = 24
# States past this many times an outbreak's usual swing are running away, and would shrink the step.
_RUNAWAY = 1e3
# In e-foldings of time: how long an outbreak is taken to last if a small one does not grow.
_ASSUMED_COURSE = 10
# A front that nearly stands is given this share of its edge's speed, so that its run has an end.
_LEAST_SPEED = 0.2
# Land on which a lowered parameter makes the reactions this many times faster counts as sparse.
_SPARSE_RATE = 20


class Place(NamedTuple):
    """One kind of land, on which `changes` to the parameters give `system`.

    Its front's leading edge is e^{rate·t − decay·x}, and moves at `speed`. Where no front
    `spreads`, `decay` is how steeply infection fades. `steepness` is what a grid has to resolve,
    and `dt` the step that follows an outbreak. That `lasts` so long at one spot, and passes
    through `states`, one to a column.
    """

    system: System
    changes: Changes
    spreads: bool
    decay: float
    steepness: float
    rate: float
    speed: float
    dt: float
    lasts: float
    states: Array


class ReactionRates(NamedTuple):
    """The fastest rate of the reactions, and the fastest that acts through a delay."""

    fastest: float
    delayed: float


@remembered()
def place_of(base: System, changes: Changes = ()) -> Place:
    """Find the scales of the land on which the parameters have these values."""
    system = changed(base, changes)
    if changes and not edge_of(system).growing and edge_of(base).growing:
        return _fading_place(system, changes, place_of(base).decay)

    # Finding a pushed front takes a simulation, so only the unpainted land gets one.
    least = None if changes else least_front(system)
    plan = RunPlan(system, least.request if least else Request())
    is_open = plan.outlook is Outlook.OPEN
    dies_out = least is not None and least.status is Status.NO_OUTBREAK
    spreads = plan.outlook is Outlook.FRONT or (is_open and not dies_out)

    if least is not None and least.front in (Front.PUSHED, Front.BISTABLE):
        decay = max(plan.decay, least.decay if least.decay > 0 else 0.0)
        steepness = decay * _PUSHED_STEEPNESS
    else:
        decay = plan.decay
        steepness = decay * _PUSHED_STEEPNESS if is_open else decay
    grows = plan.outbreak.grows
    return Place(
        system=system,
        changes=changes,
        spreads=spreads,
        decay=decay,
        steepness=steepness if spreads or not changes else 0.0,
        rate=plan.rate,
        speed=max(abs(plan.speed), _LEAST_SPEED * plan.rate / plan.decay),
        dt=plan.dt,
        lasts=scales.course(plan.outbreak).lasts if grows else _ASSUMED_COURSE / plan.rate,
        states=_sampled_states(system, plan),
    )


def _fading_place(system: System, changes: Changes, decay_outside: float) -> Place:
    """Land on which infection that comes from outside only fades."""
    fade = fading_rate(system, decay_outside)
    return Place(
        system=system,
        changes=changes,
        spreads=False,
        decay=fade,
        steepness=_FADING_STEEPNESS * fade,
        rate=0.0,
        speed=0.0,
        dt=math.inf,
        lasts=0.0,
        states=system.ahead[:, None],
    )


def _sampled_states(system: System, plan: RunPlan) -> Array:
    outbreak = plan.outbreak
    path = np.maximum(outbreak.coding.decode(outbreak.path.y), 0)
    path = path[:, path[outbreak.pivot] <= _RUNAWAY * plan.swings[outbreak.pivot]]
    stride = 1 + path.shape[1] // _SAMPLES
    return np.column_stack([system.ahead, path[:, ::stride]])


def changed(base: System, changes: Changes) -> System:
    """Give the same system with these values for its parameters. Raises ScenarioError."""
    return base.changed(dict(changes)) if changes else base


def scaled(base: System, scale: Scale) -> System:
    """Give the same system with these parameters multiplied. Raises ScenarioError."""
    return changed(base, changes_by(base, scale))


def changes_by(base: System, scale: Scale, values: Changes = ()) -> Changes:
    """Give the parameters of land on which `values` are set, and then `scale` multiplies."""
    found = dict(values)
    for name, factor in scale:
        found[name] = found.get(name, base.numbers[name]) * factor
    return tuple(found.items())


def fading_rate(system: System, guess: float) -> float:
    """Find how steeply a steady source of infection dies away, or 0 if none gets in at all."""
    rate = edge_of(system).linear.fade(0.0, guess)
    return rate if 0 < rate < math.inf else 0.0


def reaction_rates(places: Sequence[Place], states: Array) -> ReactionRates:
    """Find the fastest rates that any of these states would have in any of these places.

    The first place is the unpainted land. Sparse land is left to sparse.py: where it divides by a
    small capacity, the crowded states of other land would be very fast, but never occur.
    """
    usual = places[0].system
    rates = [_rates_in(place.system, states) for place in places]
    is_lowered = [
        any(abs(value) < abs(usual.numbers[name]) for name, value in place.changes)
        for place in places
    ]
    pairs = list(zip(rates, is_lowered, strict=True))
    limit = _SPARSE_RATE * max(each.fastest for each, lowered in pairs if not lowered)
    kept = [each for each in rates if each.fastest <= limit]
    return ReactionRates(max(each.fastest for each in kept), max(each.delayed for each in kept))


def _rates_in(system: System, states: Array) -> ReactionRates:
    jacobians = system.jacobians(states)
    jacobians[~np.isfinite(jacobians)] = 0.0
    in_time = np.array([average.over.in_time for average in system.averages], bool)
    is_delay = in_time & (system.sizes > 0)
    # Terms may cancel, so the rate is also taken without the delays, and without any average.
    whole = system.chained(jacobians, np.ones(len(is_delay)))
    undelayed = system.chained(jacobians, (~is_delay).astype(float))
    local = system.chained(jacobians, (system.sizes == 0).astype(float))
    return ReactionRates(
        fastest=_spectral_radius(np.array([whole, undelayed, local])),
        delayed=_spectral_radius(whole - undelayed),
    )


def _spectral_radius(matrices: Array) -> float:
    return float(np.abs(np.linalg.eigvals(matrices)).max())


@remembered()
def wave_peak(base: System, changes: Changes) -> float:
    """Find the peak of the compartment shown, or NaN.

    On painted land, and where there is no wave, the outbreak without space stands in.
    """
    if not changes and (peak := solved_wave(base, 1.0)[0].peak) > 0:
        return peak
    outbreak = outbreak_of(place_of(base, changes).system)
    if outbreak.grows and not outbreak.is_unbounded:
        return float(outbreak.coding.decode(outbreak.path.y)[outbreak.shown].max())
    return math.nan
