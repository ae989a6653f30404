"""From a table's units to the scenario's, always with a sentence that says what was done."""

import math
from dataclasses import dataclass

import numpy as np

from layouts.state import measurements, numbers
from layouts.state.state import State
from layouts.state.units import (
    OBSERVED,
    OBSERVED_UNITS,
    STEADY,
    Units,
    observed_text,
    size_of_unit,
    units,
)
from layouts.views.data.analysis import Summary
from solvers import Scenario
from solvers.interface.models import DIMENSIONS, Dimension
from solvers.interface.tables import TOO_FEW, Kernel, scaled_kernel

# The kernel of a scenario that each kind of table gives.
GROUPS = {"periods": "delay", "distances": "dispersal"}
# The powers of length and time in what each kind of table gives.
POWERS: dict[str, dict[Dimension, int]] = {
    "periods": {"time": 1},
    "distances": {"length": 1},
    "arrivals": {"length": 1, "time": -1},
}
# An adopted kernel goes into the link with these digits, far more than any fit settles.
DIGITS = 6
DIGITS_OF_A_SAMPLE = 10


@dataclass(frozen=True)
class Conversion:
    """The factor from a table's units to the scenario's, and a sentence on it.

    Unless `certain`, a unit is unnamed on one side, and the two were taken to agree.
    """

    factor: float
    sentence: str
    certain: bool


def conversion(kind: str, summary: Summary, state: State) -> Conversion:
    """How what this kind of table gives is brought into the scenario's units."""
    own, named = summary["units"], units(state)
    wanted = {
        each: named.of(each) if size_of_unit(named.of(each), each) else "" for each in DIMENSIONS
    }
    powers = POWERS[kind]
    known = [name for name in powers if own[name] and wanted[name]]
    factors = {
        name: size_of_unit(own[name], name) / size_of_unit(wanted[name], name) for name in known
    }
    size = math.prod(factor ** powers[name] for name, factor in factors.items())
    words = [
        f"{name.capitalize()}s are converted from {own[name]} to the scenario's {wanted[name]}."
        if factors[name] != 1
        else f"The table and the scenario both have {name}s in {own[name]}."
        for name in known
    ]
    if unknown := [name for name in powers if name not in known]:
        sides = {"the table's": own, "the scenario's": wanted}
        unnamed = " and ".join(side for side in sides if not all(map(sides[side].get, unknown)))
        words.append(
            f"Units of {' and '.join(unknown)} are not converted: this is right only if they "
            f"are the same in the table and the scenario. Choose {unnamed} to be sure."
        )
    return Conversion(size, " ".join(words), certain=not unknown)


def units_adopted(summary: Summary, state: State) -> Units:
    """What a table's numbers are in once adopted: the scenario's units, if they convert."""
    own, named = summary["units"], units(state)
    return Units(
        *(
            named.of(each) if own[each] and size_of_unit(named.of(each), each) else own[each]
            for each in DIMENSIONS
        )
    )


def kernel_changes(kind: str, kernel: Kernel, summary: Summary, state: State) -> dict[str, str]:
    """The changes that adopt a kernel, and record that it is from data."""
    group = GROUPS[kind]
    unit = units_adopted(summary, state).of(measurements.DIMENSION_OF[group])
    return link_fields(group, kernel) | measurements.record(group, kernel, unit)


def speed_changes(band: list[float], summary: Summary, state: State) -> dict[str, str]:
    """The changes that adopt an observed speed, with its units and any doubt of its steadiness."""
    own = units_adopted(summary, state)
    is_untested = TOO_FEW in summary["notes"][0]
    doubt = "unknown" if is_untested else "no"
    return {
        OBSERVED.name: observed_text(band),
        OBSERVED_UNITS.name: "" if own == units(state) else own.text,
        STEADY.name: "yes" if summary["steady"] else doubt,
    }


def link_fields(group: str, kernel: Kernel) -> dict[str, str]:
    """A kernel as the fields of a link."""

    def text(value: float | list[float]) -> str:
        if isinstance(value, list):
            return ",".join(
                numbers.exact(numbers.significant(each, DIGITS_OF_A_SAMPLE)) for each in value
            )
        return numbers.exact(numbers.significant(value, DIGITS))

    sizes = {f"{group}.{name}": text(value) for name, value in kernel.items() if name != "kind"}
    return {group: kernel["kind"]} | sizes


def kernels(summary: Summary, size: float) -> list[Kernel]:
    """Each fit, and last the sample itself if it is a kernel, in the scenario's units."""
    found = [fit["kernel"] for fit in summary["fits"]] + [summary.get("measured")]
    return [scaled_kernel(kernel, size) for kernel in found if kernel]


def is_adopted(scenario: Scenario, group: str, kernel: Kernel) -> bool:
    """Whether the scenario has this kernel, to the digits that a link keeps."""
    present = scenario.to_dict().get(group, {})
    if present.keys() != kernel.keys() or present["kind"] != kernel["kind"]:
        return False
    return all(
        np.shape(present[name]) == np.shape(value)
        and np.allclose(present[name], value, rtol=10.0 ** (1 - DIGITS), atol=0)
        for name, value in kernel.items()
        if name != "kind"
    )
