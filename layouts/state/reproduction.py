"""Setting R₀ directly, by finding the parameter's value that gives it."""

import math

from solvers import Scenario, ScenarioError, speed_curve
from solvers.interface.models import system_of
from solvers.interface.theory import edge_of

_MOST_STEPS = 40


def r0_at(scenario: Scenario, field: str, value: float) -> float:
    return float(speed_curve(scenario, field, [value]).r0[0])


def transmission(scenario: Scenario) -> str | None:
    """The parameter that moves when R₀ is set."""
    if math.isnan(edge_of(system_of(scenario)).r0):
        return None
    names = (name for name in scenario.fields() if name.startswith("beta") or name == "gamma1")
    return min(names, key=len, default=None)


def value_for(scenario: Scenario, field: str, r0: float) -> float:
    """By secants in logarithms, where R₀ is nearly straight. NaN if no value gives it."""

    def miss(place: float) -> float:
        return math.log(r0_at(scenario, field, math.exp(place)) / r0)

    try:
        before = math.log(scenario.value(field) or scenario.fields()[field].high)
        place, missed = before + 0.1, miss(before)
        for _ in range(_MOST_STEPS):
            if abs(missing := miss(place)) < 1e-14:
                return float(f"{math.exp(place):.14g}")
            step = missing * (place - before) / (missed - missing)
            before, missed, place = place, missing, place + max(-5, min(step, 5))
    except (ArithmeticError, ValueError):
        pass
    return math.nan


def with_r0(scenario: Scenario, r0: float) -> Scenario:
    field = transmission(scenario)
    if field is None:
        raise ScenarioError("r0", "can be set only in a model that has it, and a parameter beta.")
    if not r0 > 0:
        raise ScenarioError("r0", f"must be positive, not {r0:g}.")
    value = value_for(scenario, field, r0)
    if math.isnan(value):
        symbol = scenario.fields()[field].symbol
        raise ScenarioError("r0", f"is {r0:g} at no value of {symbol} in this scenario.")
    return scenario.replace({field: value})
