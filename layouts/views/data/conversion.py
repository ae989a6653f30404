"""From a table's units to the scenario's, always with a sentence that says what was done."""

import math
from dataclasses import dataclass

import numpy as np

from layouts.state import numbers
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.data.analysis import Summary
from solvers import Scenario
from solvers.data.fits import Kernel, rescaled
from solvers.data.units import DAYS, METRES, factor, recognised

GROUPS = {"periods": "delay", "distances": "dispersal"}
# The powers of length and time in what each kind of table gives.
POWERS = {"periods": {"time": 1}, "distances": {"length": 1}, "arrivals": {"length": 1, "time": -1}}
DIGITS = 6


@dataclass(frozen=True)
class Conversion:
    """Unless `certain`, a unit is unnamed on one side, and the two were taken to agree."""

    factor: float
    sentence: str
    certain: bool


def conversion(kind: str, summary: Summary, state: State) -> Conversion:
    own, named = summary["units"], units(state)
    wanted = {"length": recognised(named.length, METRES), "time": recognised(named.time, DAYS)}
    powers = POWERS[kind]
    known = [name for name in powers if own[name] and wanted[name]]
    size = math.prod(factor(own[name], wanted[name]) ** powers[name] for name in known)
    words = [
        f"{name.capitalize()}s are converted from {own[name]} to the scenario's {wanted[name]}."
        if own[name] != wanted[name]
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


def link_fields(group: str, kernel: Kernel) -> dict[str, str]:
    """The changes that adopt a kernel."""

    def text(value: float | list[float]) -> str:
        if isinstance(value, list):
            return ",".join(numbers.exact(float(f"{each:.10g}")) for each in value)
        return numbers.exact(float(f"{value:.{DIGITS}g}"))

    sizes = {f"{group}.{name}": text(value) for name, value in kernel.items() if name != "kind"}
    return {group: kernel["kind"]} | sizes


def kernels(summary: Summary, size: float) -> list[Kernel]:
    """Each fit, and last the sample itself if it is a kernel, in the scenario's units."""
    found = [fit["kernel"] for fit in summary["fits"]] + [summary.get("measured")]
    return [rescaled(kernel, size) for kernel in found if kernel]


def is_adopted(scenario: Scenario, group: str, kernel: Kernel) -> bool:
    present = scenario.to_dict().get(group, {})
    if present.keys() != kernel.keys() or present["kind"] != kernel["kind"]:
        return False
    return all(
        np.shape(present[name]) == np.shape(value)
        and np.allclose(present[name], value, rtol=10.0 ** (1 - DIGITS), atol=0)
        for name, value in kernel.items()
        if name != "kind"
    )
