"""The scales of each kind of land on a map: how steep a front is, and how fast it changes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.fronts.least import least_front
from solvers.fronts.waves import solved_wave
from solvers.landscape.land import Scale
from solvers.local.outbreak import outbreak_of
from solvers.memo import remembered
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.results import Front, Status
from solvers.simulation import scales
from solvers.simulation.plan import Outlook, Plan, Request
from solvers.speed.edge import edge_of

# A front that its bulk pushes needs that bulk resolved, not only its edge.
PUSHED_STEEPNESS = 1.4
SAMPLES = 24


class Place(NamedTuple):
    """Its front is e^{rate·t − decay·x}. Where none `spreads`, `decay` is how infection fades.

    `steepness` is what a grid has to resolve, and `dt` the step that follows an outbreak, which
    `lasts` so long at one spot and passes through `states`.
    """

    system: System
    scale: Scale
    spreads: bool
    decay: float
    steepness: float
    rate: float
    speed: float
    dt: float
    lasts: float
    states: Array


@remembered()
def place_of(base: System, scale: Scale = ()) -> Place:
    """The land on which `scale` multiplies the parameters."""
    system = scaled(base, scale)
    edge = edge_of(system)
    if scale and not edge.growing and edge_of(base).growing:
        fade = fading_rate(system, place_of(base).decay)
        states = system.ahead[:, None]
        return Place(system, scale, False, fade, 0.6 * fade, 0.0, 0.0, math.inf, 0.0, states)

    least = None if scale else least_front(system)
    pushed = least is not None and least.front in (Front.PUSHED, Front.BISTABLE)
    plan = Plan(system, least.request if least else Request())
    spreads = plan.outlook is Outlook.FRONT or (
        plan.outlook is Outlook.OPEN and (least is None or least.status is not Status.NO_OUTBREAK)
    )
    decay = max(plan.decay, least.decay if least and pushed and least.decay > 0 else 0.0)
    steepness = decay * (PUSHED_STEEPNESS if pushed or plan.outlook is Outlook.OPEN else 1)
    outbreak = plan.outbreak
    path = np.maximum(outbreak.coding.decode(outbreak.path.y), 0)
    path = path[:, path[outbreak.pivot] <= 1e3 * plan.swings[outbreak.pivot]]
    states = np.column_stack([system.ahead, path[:, :: 1 + path.shape[1] // SAMPLES]])
    lasts = scales.course(outbreak).lasts if outbreak.grows else 10 / plan.rate
    speed = max(abs(plan.speed), 0.2 * plan.rate / plan.decay)
    steepness *= bool(spreads or not scale)
    return Place(system, scale, spreads, decay, steepness, plan.rate, speed, plan.dt, lasts, states)


def scaled(base: System, scale: Scale) -> System:
    changes = {name: base.numbers[name] * factor for name, factor in scale}
    return base.changed(changes) if scale else base


def fading_rate(system: System, guess: float) -> float:
    """How steeply a steady source of infection dies away, or 0 if it does not get in at all."""
    rate = edge_of(system).linear.fade(0.0, guess)
    return rate if 0 < rate < math.inf else 0.0


def reaction_rates(places: Sequence[Place], states: Array) -> tuple[float, float]:
    """The fastest rate of the reactions in any place, and the fastest that acts through a delay."""
    fastest = delayed = 0.0
    for place in places:
        system = place.system
        jacobians = system.jacobians(states)
        jacobians[~np.isfinite(jacobians)] = 0.0
        in_time = np.array([a.over.in_time for a in system.averages], bool) & (system.sizes > 0)
        whole, prompt, local = (
            system.chained(jacobians, np.asarray(factors, dtype=float))
            for factors in (np.ones(len(in_time)), ~in_time, system.sizes == 0)
        )
        radii = np.abs(np.linalg.eigvals(np.array([whole, prompt, local, whole - prompt])))
        fastest, delayed = max(fastest, radii[:3].max()), max(delayed, radii[3].max())
    return float(fastest), float(delayed)


@remembered()
def wave_peak(base: System, scale: Scale) -> float:
    """Of the compartment shown. Where there is no wave, the outbreak without space stands in."""
    if not scale and (peak := solved_wave(base, 1.0)[0].peak) > 0:
        return peak
    outbreak = outbreak_of(place_of(base, scale).system)
    if outbreak.grows and not outbreak.is_unbounded:
        return float(outbreak.coding.decode(outbreak.path.y)[outbreak.shown].max())
    return math.nan
