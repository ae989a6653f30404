"""What each result depends on, as a short name that is the same in every process."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from solvers.fronts.speeds import checked_values
from solvers.model.scenario import Scenario
from solvers.model.system import checked_scenario


def of_speed(scenario: Scenario) -> str:
    return _named("speed", checked_scenario(scenario).to_dict())


def of_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> str:
    """Whatever the present value of the field."""
    swept = checked_values(checked_scenario(scenario), parameter, values)
    data = scenario.to_dict()
    group, _, name = scenario._field(parameter).rpartition(".")
    del data[group or "parameters"][name]
    return _named("curve", data, parameter, hashlib.sha256(swept.tobytes()).hexdigest())


def of_call(solver: str, arguments: dict[str, object]) -> str | None:
    """For a result that depends on all its arguments. None if one is of no type a solver takes."""
    parts: list[object] = []
    for given in arguments.values():
        value = given.item() if isinstance(given, np.generic) else given
        if isinstance(value, Scenario):
            parts.append(value.to_dict())
        elif value is None or isinstance(value, bool | str):
            parts.append(value)
        elif isinstance(value, int | float) and abs(value) < 1e300:
            parts.append(float(value))
        else:
            return None
    return _named(solver, *parts)


def _named(kind: str, *parts: object) -> str:
    return f"{kind}:{hashlib.sha256(repr(parts).encode()).hexdigest()[:32]}"
