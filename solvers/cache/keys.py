"""What each result depends on, as a short name that is the same in every process."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from solvers.fronts.speeds import checked_values
from solvers.model.scenario import Scenario
from solvers.model.system import checked_scenario

# A much larger whole number could not be turned into a float.
_LARGEST_NUMBER = 1e300
# In hexadecimal digits. With 128 bits, no two keys will be the same by chance.
_DIGEST_LENGTH = 32


def of_speed(scenario: Scenario) -> str:
    """The key of a scenario's minimal speed."""
    return _named("speed", checked_scenario(scenario).to_dict())


def of_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> str:
    """The key of a speed curve, which does not depend on the varied field's present value."""
    swept = checked_values(checked_scenario(scenario), parameter, values)
    data = scenario.to_dict()
    group, _, name = scenario._field(parameter).rpartition(".")
    del data[group or "parameters"][name]
    return _named("curve", data, parameter, hashlib.sha256(swept.tobytes()).hexdigest())


def of_call(solver: str, arguments: dict[str, object]) -> str | None:
    """The key of a result that depends on all its arguments, or None if one has a wrong type."""
    parts: list[object] = []
    for given in arguments.values():
        value = given.item() if isinstance(given, np.generic) else given
        if isinstance(value, Scenario):
            parts.append(value.to_dict())
        elif value is None or isinstance(value, bool | str):
            parts.append(value)
        elif isinstance(value, int | float) and abs(value) < _LARGEST_NUMBER:
            parts.append(float(value))
        else:
            return None
    return _named(solver, *parts)


def _named(kind: str, *parts: object) -> str:
    return f"{kind}:{hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_LENGTH]}"
