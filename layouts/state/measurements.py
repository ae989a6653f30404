"""What a scenario has taken from data, and the units that those numbers are really in.

Renaming the scenario's units must not make 4.53 days into 4.53 weeks. So a link records the size
and the unit of each adopted kernel. The record holds only while the kernel still has that size.
"""

import math
from dataclasses import replace

from layouts.state import numbers
from layouts.state.options import Field
from layouts.state.state import State
from layouts.state.units import (
    OBSERVED,
    OBSERVED_UNITS,
    UNITS,
    Observed,
    Units,
    factor_between,
    observed_text,
    units,
)
from solvers import Scenario, ScenarioError
from solvers.interface.models import (
    DIMENSIONS,
    MEASURED,
    Dimension,
    Scale,
    converted_value,
    quoted,
    typed_number,
    with_kernels_rescaled,
)
from solvers.interface.tables import Kernel

DIMENSION_OF: dict[str, Dimension] = {"delay": "time", "dispersal": "length"}
# A recorded size has as many digits as an adopted kernel, and matches it within their rounding.
_DIGITS_RECORDED = 6
_SAME_SIZE = 1e-5


def _record_field(group: str) -> Field:
    """The option that records the size and the unit of the group's adopted kernel."""
    name = f"fitted.{group}"

    def tidy(text: str, scenario: Scenario) -> str:
        size, comma, unit = text.partition(",")
        problem = f"must be a size and its unit, as in 4.5,day, not {quoted(text)}."
        if not comma:
            raise ScenarioError(name, problem)
        try:
            # A unit's name is checked as the length of a pair that has no time.
            unit = UNITS.tidy(f"{unit}-", scenario).removesuffix("-")
        except ScenarioError:
            raise ScenarioError(name, problem) from None
        return f"{numbers.exact(typed_number(size, name))},{unit}"

    return Field(name, tidy, saved=True)


RECORDS = {group: _record_field(group) for group in DIMENSION_OF}


def size_of(kernel: Kernel) -> float:
    """τ, the width, or the longest distance of a measured kernel. NaN if it has none."""
    if "distances" in kernel:
        return float(max(kernel["distances"]))
    return float(kernel["tau"] if "tau" in kernel else kernel.get("width", math.nan))


def record(group: str, kernel: Kernel, unit: str) -> dict[str, str]:
    """The field of a link that says that this kernel is from data, and in this unit."""
    size = numbers.significant(size_of(kernel), _DIGITS_RECORDED)
    return {RECORDS[group].name: f"{numbers.exact(size)},{unit}"}


def true_unit(state: State, scenario: Scenario, group: str) -> str | None:
    """The unit of a kernel from data, which is empty if its table named none.

    It is None for a kernel that is not from data.
    """
    kernel = scenario.to_dict()[group]
    size, _, unit = state[RECORDS[group]].partition(",")
    if size and math.isclose(float(size), size_of(kernel), rel_tol=_SAME_SIZE):
        return unit
    return units(state).of(DIMENSION_OF[group]) if kernel["kind"] == MEASURED else None


def observed_units(state: State) -> Units:
    """The units that the observed speed is in: its own if it has any, or else the scenario's."""
    return Units(*state[OBSERVED_UNITS].split("-")) if state[OBSERVED_UNITS] else units(state)


def carried(own: str, new: str, dimension: Dimension, otherwise: float) -> tuple[float, str]:
    """What a number from data is multiplied by, and the unit that it is then in.

    Where either unit is unknown, it goes as the rest of the scenario does, by `otherwise`.
    """
    if factor := factor_between(own, new, dimension):
        return factor, new
    return otherwise, own if otherwise == 1 else ""


def kernels_carried(
    state: State, before: Scenario, after: Scenario, new: Units, scale: Scale
) -> tuple[Scenario, dict[str, str]]:
    """The scenario with its kernels from data in the `new` units, and the records of them.

    `after` is `before` times `scale`, which is right only for a kernel that was in the scenario's
    own units.
    """
    corrections, now_in = {}, {}
    for group, dimension in DIMENSION_OF.items():
        if (unit := true_unit(state, before, group)) is not None:
            applied = getattr(scale, dimension)
            factor, now_in[group] = carried(unit, new.of(dimension), dimension, applied)
            corrections[dimension] = factor / applied
    after = with_kernels_rescaled(after, Scale(**corrections))
    records = {field.name: "" for field in RECORDS.values()}
    for group, unit in now_in.items():
        records |= record(group, after.to_dict()[group], unit)
    return after, records


def observed_carried(state: State, seen: Observed, new: Units, scale: Scale) -> dict[str, str]:
    """The fields of a link for the observed speed in the `new` units."""
    factors, now_in = Scale(), observed_units(state)
    for dimension, applied in zip(DIMENSIONS, scale, strict=True):
        factor, unit = carried(now_in.of(dimension), new.of(dimension), dimension, applied)
        factors = factors._replace(**{dimension: factor})
        now_in = replace(now_in, **{dimension: unit})
    return {
        OBSERVED.name: observed_text([converted_value(speed, factors.speed) for speed in seen]),
        OBSERVED_UNITS.name: "" if now_in == new else now_in.text,
    }
