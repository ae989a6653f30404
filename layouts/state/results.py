"""The solvers' results for a state, and the view options that the solvers are given."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from layouts.state.options import Choice, Number
from layouts.state.state import State
from solvers import Profile, Scenario, Simulation, Speed, Status
from solvers.interface.common import cache, remembered
from solvers.interface.models import Parameter, System, model_in, system_of
from solvers.interface.theory import Edge, LinearTerms, edge_of
from solvers.interface.waves import OUTBREAK as _OUTBREAK
from solvers.interface.waves import TOLERANCE, Reason, is_linearly_determined, is_sigmoidal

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
OUTBREAK = Number(replace(_OUTBREAK, meaning="outbreak, as a share of S"), optional=True)


def speed(state: State, scenario: Scenario | None = None) -> Speed:
    """The minimal speed of the state's scenario, or of another, such as the pinned one."""
    return state.once(cache.minimal_speed, scenario or state.scenario)


def measured_speed(state: State) -> Simulation | None:
    """The run from a spot, if theory gives no c* and the run's speed has settled."""
    found = speed(state)
    is_silent = found.status is Status.OUTSIDE_THEORY or found.reason is Reason.NOT_FOUND
    if not is_silent or found.reason is Reason.NEGATIVE_DENSITY or state[START] != "spot":
        return None
    run = simulation(state)
    return run if run.front_speed_error < TOLERANCE * abs(run.front_speed) else None


def edge(scenario: Scenario) -> Edge:
    """What linear theory says. Unlike `speed`, it is always quick."""
    return edge_of(system_of(scenario))


def profile(
    state: State, scenario: Scenario | None = None, speed_ratio: float | None = None
) -> Profile:
    """The wave's profile. By default it is that of the state's scenario, at the state's speed."""
    ratio = speed_ratio or state[SPEED_RATIO]
    return state.once(cache.wave_profile, scenario or state.scenario, ratio)


def simulation(state: State) -> Simulation:
    """The state's run, from the start that its options choose."""
    return state.once(cache.simulate, state.scenario, **simulation_arguments(state))


def simulation_arguments(state: State) -> dict[str, Any]:
    """The arguments for `simulate` that the state's options stand for."""
    start = state[START]
    arguments: dict[str, Any] = {"start": start}
    if start == "wave":
        arguments["speed_ratio"] = state[SPEED_RATIO]
    elif start == "tail":
        # Where there is no λ*, the ratio is the decay itself.
        critical = state.once(cache.minimal_speed, state.scenario).lambda_star
        arguments["decay"] = state[DECAY_RATIO] * (critical if math.isfinite(critical) else 1)
    elif size_matters(state.scenario) and not math.isnan(state[OUTBREAK]):
        arguments["outbreak"] = state[OUTBREAK]
    elif is_sigmoidal(state.scenario):
        arguments["outbreak"] = _OUTBREAK.default
    return arguments


def size_matters(scenario: Scenario) -> bool:
    """Whether a large outbreak may spread where a small one would not."""
    if not scenario.equations:
        return is_sigmoidal(scenario)
    return not (edge(scenario).growth_rate > 0 or is_surely_pulled(scenario))


def is_surely_pulled(scenario: Scenario) -> bool:
    """Whether the form of the rates shows that the leading edge alone sets the speed."""
    return is_linearly_determined(system_of(scenario))


def speed_column(scenario: Scenario, is_linear: bool) -> str:
    """A table's name for speeds that may be only linear. Built-in models keep the released one."""
    return "linear_speed" if is_linear and scenario.equations else "c_star"


def decay_column(scenario: Scenario, is_linear: bool) -> str:
    """A table's name for the decay rates that go with `speed_column`."""
    return "linear_decay" if is_linear and scenario.equations else "lambda_star"


def has_delay(scenario: Scenario) -> bool:
    """Whether τ plays any part in the equations."""
    return averages_over_delay(scenario) or names_tau(scenario)


def averages_over_delay(scenario: Scenario) -> bool:
    """Whether the model has a term in delayed(…), so that the delay's kind matters."""
    return model_in(scenario).averages_over_delay


def names_tau(scenario: Scenario) -> bool:
    """Whether the scenario's τ is used as a number, as in I(t - tau) or exp(-mu*tau)."""
    return model_in(scenario).names_tau


def without_delay(scenario: Scenario) -> Edge:
    """What linear theory would say if τ were 0."""
    return _without_delay(system_of(scenario))


@remembered()
def _without_delay(system: System) -> Edge:
    with suppress(ValueError):  # a typed model may divide by τ
        if system.tau > 0:
            return Edge(system, LinearTerms(system, "delay.tau", np.zeros(1)))
    return edge_of(system)


def generation(state: State) -> float:
    """About the time between one case and the next that it causes, with no delay; or 0."""
    undelayed = without_delay(state.pinned or state.scenario)
    growth = undelayed.speed * undelayed.decay
    # Growth is the excess of infections over removals, which vanishes at R₀ = 1.
    excess = 1 - 1 / undelayed.r0 if undelayed.r0 > 1 else 1
    return excess / growth if growth > 0 else 0


def natural_size(state: State, field: str) -> float:
    """What a field that is now 0 would be in this scenario's units, or 0 if that is not known."""
    scenario, found = state.scenario, edge(state.scenario)
    if field.startswith("incidence.") or (scenario.model, field) == ("saturated", "alpha"):
        return 1 / (float(system_of(scenario).ahead.sum()) or 1)
    growth = found.speed * found.decay
    if not growth > 0 or (scenario.equations and field != "delay.tau"):
        return 0
    if field in ("d1", "d2", "d3"):
        return max(map(scenario.value, ("d1", "d2", "d3")))
    if field == "delay.tau":
        return 1 / growth
    if field == "rho":
        return found.decay**-2
    return growth / 10  # any other field is a rate, which starts well below the outbreak's own
