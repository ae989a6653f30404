"""Draw a scenario: with the sliders dropped at random, with a real disease's rates, or typed."""

import math

import numpy as np

import solvers
from benchmarks.sweep.diseases import DISEASES, TYPED, rates_of
from solvers.kernels import DELAY, DISPERSAL
from solvers.model.library import LIBRARY, MODELS
from solvers.model.scenario import from_library
from solvers.parameter import Parameter

R0_RANGE = (0.2, 50.0)
SPEED_RATIOS = (1.0, 1.0, 1.0, 1.1, 2.0, 5.0)
_FAMILIES = ("sliders", "diseases", "sliders", "typed")
_AT_ZERO = 0.06
_AT_AN_END = 0.04


def family_of(index: int) -> str:
    return _FAMILIES[index % len(_FAMILIES)]


def draw(seed: int, index: int) -> tuple[solvers.Scenario, float]:
    """A scenario and a value of c/c*."""
    random = np.random.default_rng([seed, index])
    drawn = {"sliders": _on_sliders, "diseases": _disease, "typed": _typed}[family_of(index)]
    scenario, ratio = drawn(random), float(random.choice(SPEED_RATIOS))
    # Without a leading edge there is only the one wave.
    return scenario, ratio if solvers.speed_curve(scenario, "delay.tau", [0]).c_star[0] > 0 else 1.0


def _kernels(random: np.random.Generator) -> dict[str, str]:
    return {
        "dispersal": str(random.choice(list(DISPERSAL))),
        "delay": str(random.choice(list(DELAY))),
    }


def _on_sliders(random: np.random.Generator) -> solvers.Scenario:
    """A built-in model, with R₀ uniform on a log scale."""
    model, kinds = MODELS[random.choice(list(MODELS))], _kernels(random)
    if model.incidences:
        kinds["incidence"] = str(random.choice(model.incidences))
    base = solvers.Scenario.from_dict({"model": model.name}).replace(kinds)
    r0, fields = math.exp(random.uniform(*np.log(R0_RANGE))), base.fields()
    lever = "beta" if "beta" in fields else "delta"
    while True:
        scenario = base.replace({name: _on_slider(p, random) for name, p in fields.items()})
        at_one = solvers.speed_curve(scenario, lever, [1.0]).r0[0]
        if at_one == 0:
            return scenario
        needed = r0 / at_one if lever == "beta" else at_one / r0
        if fields[lever].low <= needed <= fields[lever].high:
            return scenario.replace({lever: needed})


def _disease(random: np.random.Generator) -> solvers.Scenario:
    """In people, km and days."""
    data = rates_of(DISEASES[random.choice(list(DISEASES))], random)
    scenario = solvers.Scenario.from_dict(data).replace(_kernels(random))
    if "dispersal.width" in scenario.fields():
        return scenario.replace({"dispersal.width": 10 ** random.uniform(0, 1)})
    return scenario


def _typed(random: np.random.Generator) -> solvers.Scenario:
    """Each parameter within a factor of three of the text's, and a delay of up to 3."""
    name = str(random.choice([*LIBRARY, *TYPED]))
    base = (
        from_library(name)
        if name in LIBRARY
        else solvers.Scenario.from_dict({"model": "custom", "equations": TYPED[name]})
    )
    kinds = _kernels(random)
    if name == "kendall" and kinds["dispersal"] == "diffusion":
        del kinds["dispersal"]
    fields = {field: about for field, about in base.fields().items() if "." not in field}
    numbers = {
        field: float(np.clip(about.default * 3 ** random.uniform(-1, 1), about.low, about.high))
        for field, about in fields.items()
    }
    return base.replace({**kinds, **numbers, "delay.tau": random.uniform(0, 3)})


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
