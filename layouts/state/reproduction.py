"""Setting R₀ directly, by finding the parameter's value that gives it."""

import math
from contextlib import suppress

from layouts.state.numbers import significant
from solvers import Scenario, ScenarioError, speed_curve
from solvers.interface.models import system_of
from solvers.interface.theory import edge_of

# The search takes a few steps where it succeeds at all.
_MOST_STEPS = 40
# Steps in the log of the value. Where R₀ is nearly level, a secant would leap out of range.
_FIRST_STEP = 0.1
_LONGEST_STEP = 5
# R₀ is matched to this many digits. Rounding the value to as many gives 3 for 2.9999999999999996.
_DIGITS = 14


def r0_at(scenario: Scenario, field: str, value: float) -> float:
    """What R₀ would be if the field had this value."""
    return float(speed_curve(scenario, field, [value]).r0[0])


def transmission(scenario: Scenario) -> str | None:
    """The parameter that moves when R₀ is set."""
    if math.isnan(edge_of(system_of(scenario)).r0):
        return None
    names = (name for name in scenario.fields() if name.startswith("beta") or name == "gamma1")
    return min(names, key=len, default=None)


def value_for(scenario: Scenario, field: str, r0: float) -> float:
    """The field's value that gives this R₀, or NaN if none does.

    It is found by the secant method on the logs of both, where R₀ is nearly a straight line.
    """

    def miss_at(log_value: float) -> float:
        return math.log(r0_at(scenario, field, math.exp(log_value)) / r0)

    # R₀ may be level or 0, or a value may be out of range. Then there is no answer.
    with suppress(ArithmeticError, ValueError):
        previous = math.log(scenario.value(field) or scenario.fields()[field].high)
        previous_miss = miss_at(previous)
        current = previous + _FIRST_STEP
        for _ in range(_MOST_STEPS):
            miss = miss_at(current)
            if abs(miss) < 10.0**-_DIGITS:
                return significant(math.exp(current), _DIGITS)
            step = miss * (current - previous) / (previous_miss - miss)
            previous, previous_miss = current, miss
            current += max(-_LONGEST_STEP, min(step, _LONGEST_STEP))
    return math.nan


def with_r0(scenario: Scenario, r0: float) -> Scenario:
    """The scenario with its transmission moved to give this R₀. Raises ScenarioError."""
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
