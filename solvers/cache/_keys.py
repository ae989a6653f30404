"""What each result depends on, as a short name that is the same in every process."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from solvers._system import System
from solvers.scenario import Scenario
from solvers.speed import _checked_values, speed_key


def of_speed(scenario: Scenario) -> str:
    return _named("speed", speed_key(scenario))


def of_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> str:
    System(scenario)  # refuses what is not a scenario
    swept = _checked_values(scenario, parameter, values)
    first = swept[0] if len(swept) else scenario.value(parameter)
    along = [swept]
    if not parameter.startswith(("delay.", "dispersal.")):
        # Two scenarios with one c* at the first value can part further along.
        linear = System(scenario, {parameter: swept}).linear
        along += [np.broadcast_to(part, swept.shape) for part in linear]
    start = speed_key(scenario.replace({parameter: first}))
    return _named("curve", start, parameter, hashlib.sha256(np.array(along).data).hexdigest())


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
