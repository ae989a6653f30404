"""The solvers' results for a state, and the view options that the solvers are given."""

import math
from dataclasses import replace
from typing import Any

from layouts.state.options import Choice, Number
from layouts.state.state import State
from solvers import Profile, Scenario, Simulation, Speed, cache, equilibria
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


def linear_speed(state: State, scenario: Scenario) -> float:
    return speed(state, scenario).c_star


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


def natural_size(state: State, field: str) -> float:
    """What a field that is now 0 would be in this scenario's units, or 0 if that is not known."""
    scenario, found = state.scenario, speed(state)
    if field.startswith("incidence.") or (scenario.model, field) == ("saturated", "alpha"):
        return 1 / (sum(equilibria(scenario).disease_free.values()) or 1)
    if not (found.c_star > 0 and found.lambda_star > 0):
        return 0
    growth = found.c_star * found.lambda_star
    if field == "delay.tau":
        return 1 / growth
    if scenario.model == "custom":
        return 0
    if field in ("d1", "d2", "d3"):
        return max(map(scenario.value, ("d1", "d2", "d3")))
    return found.lambda_star**-2 if field == "rho" else growth / 10


def generation(state: State) -> float:
    """About the time between one case and the next that it causes, with no delay; or 0."""
    prompt = speed(state, (state.pinned or state.scenario).replace({"delay.tau": 0}))
    growth = prompt.c_star * prompt.lambda_star
    # Growth is the excess of infections over removals, which vanishes at R₀ = 1.
    excess = 1 - 1 / prompt.r0 if prompt.r0 > 1 else 1
    return excess / growth if growth > 0 else 0
