"""The same scenario in other units of length and time."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from solvers.model.dimensions import Dimension, powers
from solvers.model.equations import Equations, read_equations
from solvers.model.scenario import Scenario, model_in
from solvers.model.statements import lines_of
from solvers.parameter import ScenarioError

DIMENSIONS: tuple[Dimension, ...] = ("length", "time")
# A converted number keeps many digits, unless it is within rounding of a short one. So a number
# that is converted and converted back is the one that was typed.
_MANY_DIGITS = 12
_FEW_DIGITS = 8
_ROUNDING = 3e-11
# The ends of a slider are only a convenience, so they stay short.
_DIGITS_OF_A_RANGE = 3


class Scale(NamedTuple):
    """What a length and a time are multiplied by: `time` is 1/7 from days to weeks."""

    length: float = 1.0
    time: float = 1.0

    @property
    def speed(self) -> float:
        return self.length / self.time


class Rescaled(NamedTuple):
    """A scenario in new units.

    The equations fix only a product of the `tied` parameters, so one was chosen to change.
    `factors` has what each of the model's parameters was multiplied by.
    """

    scenario: Scenario
    tied: tuple[str, ...]
    factors: Mapping[str, float]


def converted_value(value: float, factor: float) -> float:
    """The value times the factor, rounded so that converting it back gives what was typed."""
    if factor == 1:
        return value
    product = value * factor
    short = float(f"{product:.{_FEW_DIGITS}g}")
    is_short = abs(short - product) <= _ROUNDING * abs(product)
    return short if is_short else float(f"{product:.{_MANY_DIGITS}g}")


def rescaled(scenario: Scenario, scale: Scale) -> Rescaled:
    """The same outbreak in other units of length and time. Compartments keep their units.

    Raises ScenarioError if the scenario cannot be converted.
    """
    if scale.length != 1 and scenario._dispersal.sites:
        problem = "a lattice's sites are one unit of length apart, whatever that unit is."
        raise ScenarioError("units", problem)
    equations = model_in(scenario).equations
    factors = {parameter.name: 1.0 for parameter in equations.parameters}
    tied: tuple[str, ...] = ()
    for dimension, factor in zip(DIMENSIONS, scale, strict=True):
        if factor != 1:
            found = powers(equations, dimension, diffuses=scenario._dispersal.diffuses)
            factors = {name: factors[name] * factor**power for name, power in found.of.items()}
            tied += found.tied

    data = with_kernels_rescaled(scenario, scale).to_dict()
    for name, factor in factors.items():
        group = data["parameters"] if name in data["parameters"] else data["incidence"]
        group[name] = converted_value(group[name], factor)
    if scenario.equations:
        data["equations"] = _rewritten(equations, factors)
    converted = Scenario._validated(data)
    for field in scenario.fields():
        if scenario.value(field) and not converted.value(field):
            raise ScenarioError(field, "would be too small to tell from 0.")
    return Rescaled(converted, tuple(dict.fromkeys(tied)), factors)


def with_kernels_rescaled(scenario: Scenario, scale: Scale) -> Scenario:
    """The scenario with its delay and its dispersal kernel in other units, and nothing else."""
    data = scenario.to_dict()
    data["delay"]["tau"] = converted_value(data["delay"]["tau"], scale.time)
    for name, value in data["dispersal"].items():
        if name == "distances":
            data["dispersal"][name] = [
                converted_value(distance, scale.length) for distance in value
            ]
        elif isinstance(value, float):
            data["dispersal"][name] = converted_value(value, scale.length)
    return Scenario._validated(data)


def _rewritten(equations: Equations, factors: Mapping[str, float]) -> str:
    """The text with its own values converted, and its sliders' ranges."""
    # A range is only a convenience, so a text whose ranges cannot be rewritten keeps them.
    with suppress(ScenarioError):
        equations = read_equations(_with_ranges(equations, factors))
    values = {p.name: converted_value(p.default, factors[p.name]) for p in equations.parameters}
    return equations.with_values(values)


def _with_ranges(equations: Equations, factors: Mapping[str, float]) -> str:
    lines, changes = lines_of(equations.text), []
    for parameter in equations.parameters:
        limits = equations.declarations.definitions[parameter.name].limits
        if limits and factors[parameter.name] != 1:
            low, high = (
                f"{float(f'{end * factors[parameter.name]:.{_DIGITS_OF_A_RANGE}g}'):g}"
                for end in (parameter.low, parameter.high)
            )
            changes.append((limits.place, f"{low}, {high}"))
    for place, ends in sorted(changes, reverse=True):
        line = lines[place.line - 1]
        inside, closed, rest = line[place.column :].partition("]")
        if line[place.column - 1 : place.column] == "[" and closed and "[" not in inside:
            lines[place.line - 1] = f"{line[: place.column]}{ends}]{rest}"
    return "\n".join(lines)
