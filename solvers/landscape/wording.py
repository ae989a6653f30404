"""Sizes as a map's messages give them: in plain figures, and with the scenario's units."""

from typing import NamedTuple

import numpy as np

from solvers.model.library import LIBRARY
from solvers.model.scenario import Scenario, from_library
from solvers.presets import PRESETS

# Outside this range a number would have too many zeros to count, and gets a power of ten.
_SMALLEST_PLAIN = 1e-5
_LARGEST_PLAIN = 1e9
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(number: float, digits: int = 6) -> str:
    """Write a number to so many significant digits, as in 760 or 3.2×10⁻⁷, never as 7.6e+02."""
    if not np.isfinite(number):
        return str(number)
    if number == 0 or _SMALLEST_PLAIN <= abs(number) < _LARGEST_PLAIN:
        return np.format_float_positional(number, digits, fractional=False, trim="-")
    mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


class Wording(NamedTuple):
    """Writes lengths and times with the names of their units. A name is empty if there is none."""

    length_unit: str = ""
    time_unit: str = ""

    @classmethod
    def of(cls, scenario: Scenario) -> "Wording":
        """Take the units of the preset or library model that is exactly this scenario, if any."""
        for preset in PRESETS.values():
            if preset.scenario == scenario:
                return cls(preset.length_unit, preset.time_unit)
        for name, model in LIBRARY.items():
            if model.text == scenario.equations and from_library(name) == scenario:
                return cls(*model.settings.get("units", ()))
        return cls()

    def length(self, number: float, digits: int) -> str:
        return f"{figure(number, digits)} {self.length_unit}".strip()

    def time(self, number: float, digits: int) -> str:
        return f"{figure(number, digits)} {self.time_unit or 'units of time'}"


NO_UNITS = Wording()
