"""Draw a scenario as if each slider had been dropped at a random place."""

import math

import numpy as np

import solvers
from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.models import MODELS
from solvers.parameter import Parameter

R0_RANGE = (0.2, 50.0)
SPEED_RATIOS = (1.0, 1.0, 1.0, 1.1, 2.0, 5.0)
_AT_ZERO = 0.06
_AT_AN_END = 0.04


def draw(seed: int, index: int) -> tuple[solvers.Scenario, float]:
    """A scenario and a value of c/c*. Models take turns; R₀ is uniform on a log scale."""
    random = np.random.default_rng([seed, index])
    model = list(MODELS.values())[index % len(MODELS)]
    kinds = {"dispersal": random.choice(list(DISPERSAL)), "delay": random.choice(list(DELAY))}
    if model.incidences:
        kinds["incidence"] = random.choice(model.incidences)
    base = solvers.Scenario.from_dict({"model": model.name}).replace(
        {group: str(kind) for group, kind in kinds.items()}
    )
    r0 = math.exp(random.uniform(*np.log(R0_RANGE)))
    fields = base.fields()
    lever = "beta" if "beta" in fields else "delta"
    while True:
        scenario = base.replace({name: _on_slider(p, random) for name, p in fields.items()})
        if scenario.incidence and not INCIDENCE[scenario.incidence].sublinear:
            break
        at_one = solvers.minimal_speed(scenario.replace({lever: 1.0})).r0
        needed = r0 / at_one if lever == "beta" else at_one / r0
        if fields[lever].low <= needed <= fields[lever].high:
            scenario = scenario.replace({lever: needed})
            break
    return scenario, float(random.choice(SPEED_RATIOS))


def _on_slider(parameter: Parameter, random: np.random.Generator) -> float:
    chance, place = random.random(2)
    if parameter.zero_allowed and chance < _AT_ZERO:
        return 0.0
    if chance > 1 - _AT_AN_END:
        return float(parameter.low if place < 0.5 else parameter.high)
    if parameter.log:
        return float(parameter.low * (parameter.high / parameter.low) ** place)
    value = parameter.low + (parameter.high - parameter.low) * place
    return float(round(value) if parameter.whole else value)
