"""Sizes as a map's messages give them: in plain figures, and with the scenario's units."""

from typing import NamedTuple

import numpy as np

from solvers.model.scenario import Scenario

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
        """Take the units that the scenario was loaded with, if any."""
        return cls(*scenario._units)

    def length(self, number: float, digits: int) -> str:
        return f"{figure(number, digits)} {self.length_unit}".strip()

    def time(self, number: float, digits: int) -> str:
        return f"{figure(number, digits)} {self.time_unit or 'units of time'}"


NO_UNITS = Wording()
