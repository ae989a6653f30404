"""The solvers' results for a state, and the view options that the solvers are given."""

import math
from dataclasses import replace
from typing import Any

from layouts.state.options import Choice, Number
from layouts.state.state import State
from solvers import Profile, Scenario, Simulation, Speed, cache
from solvers.fronts.outbreaks import OUTBREAK as _OUTBREAK
from solvers.kernels import INCIDENCE
from solvers.parameter import Parameter

SPEED_RATIO = Number(
    Parameter("speed_ratio", "c/c*", "wave speed", 1, 0.5, 5, log=False, least=1e-3, most=1e3)
)
START = Choice(
    "start",
    "Start",
    {"spot": "Outbreak at x = 0", "tail": "Exponential tail", "wave": "Travelling wave"},
    "spot",
)
DECAY_RATIO = Number(
    Parameter("decay_ratio", "λ/λ*", "decay of the tail", 0.5, 0.1, 2, least=0.01, most=100)
)
OUTBREAK = Number(replace(_OUTBREAK, meaning="outbreak, as a share of S"))


def speed(state: State, scenario: Scenario | None = None) -> Speed:
    return state.once(cache.minimal_speed, scenario or state.scenario)


def profile(
    state: State, scenario: Scenario | None = None, speed_ratio: float | None = None
) -> Profile:
    ratio = speed_ratio or state[SPEED_RATIO]
    return state.once(cache.wave_profile, scenario or state.scenario, ratio)


def simulation(state: State) -> Simulation:
    return state.once(cache.simulate, state.scenario, **simulation_arguments(state))


def simulation_arguments(state: State) -> dict[str, Any]:
    start = state[START]
    arguments: dict[str, Any] = {"start": start}
    if start == "wave":
        arguments["speed_ratio"] = state[SPEED_RATIO]
    elif start == "tail":
        # Where there is no λ*, the ratio is the decay itself.
        critical = speed(state).lambda_star
        arguments["decay"] = state[DECAY_RATIO] * (critical if math.isfinite(critical) else 1)
    elif size_matters(state.scenario):
        arguments["outbreak"] = state[OUTBREAK]
    return arguments


def size_matters(scenario: Scenario) -> bool:
    """Whether linear theory is silent, so that only a large enough outbreak spreads."""
    return scenario.incidence is not None and not INCIDENCE[scenario.incidence].sublinear
