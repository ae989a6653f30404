"""The names of the scenario's units, and an observed speed to compare with."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from layouts.state import numbers
from layouts.state.options import Choice, Field
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.interface.models import (
    PRESETS,
    Dimension,
    Preset,
    quoted,
    typed_number,
)
from solvers.interface.tables import DAYS, METRES, recognised

LENGTHS = ("mm", "cm", "m", "km", "mi")
TIMES = ("h", "day", "week", "month", "yr")

_NAME = re.compile(r"(\w([\w .]{0,14}\w)?)?")


@dataclass(frozen=True)
class UnitNames(Choice):
    """The option that names a length and a time, joined by a hyphen.

    Any short names are valid. The choices are only the usual ones.
    """

    saved = True

    def tidy(self, text: str, scenario: Scenario) -> str:
        names = [" ".join(name.split()) for name in text.split("-")]
        if text and (len(names) != 2 or not all(map(_NAME.fullmatch, names))):
            problem = "must name a length and a time, as in km-day, each in up to 16 letters or"
            raise ScenarioError(self.name, f"{problem} digits, not {quoted(text)}.")
        return "-".join(names) if any(names) else ""


UNITS = UnitNames(
    "units",
    "Units",
    {"": "None"}
    | {f"{length}-{time}": f"{length} and {time}" for length in LENGTHS for time in TIMES},
    "",
)


@dataclass(frozen=True)
class Units:
    """Names of units, each empty where the scenario has none."""

    length: str = ""
    time: str = ""

    def of(self, dimension: Dimension) -> str:
        return self.length if dimension == "length" else self.time

    @property
    def text(self) -> str:
        """Both names as a link holds them, as in km-day."""
        return f"{self.length}-{self.time}"

    @property
    def speed(self) -> str:
        """The unit of speed, or nothing unless both of its parts are named."""
        time = f"({self.time})" if " " in self.time else self.time
        return f"{self.length}/{time}" if self.length and self.time else ""

    @property
    def per_length(self) -> str:
        return f"per {self.length}" if self.length else ""


def units(state: State) -> Units:
    """The names of the state's units."""
    return Units(*state[UNITS].split("-"))


def size_of_unit(name: str, dimension: Dimension) -> float:
    """The size of a unit such as "km" or "weeks", in metres or days. It is 0 if not known."""
    sizes = METRES if dimension == "length" else DAYS
    return sizes.get(recognised(name, sizes), 0.0)


def factor_between(old: str, new: str, dimension: Dimension) -> float | None:
    """What a number in `old` is multiplied by to be in `new`. None if that is not known."""
    if old and old == new:
        return 1.0
    old_size, new_size = size_of_unit(old, dimension), size_of_unit(new, dimension)
    return old_size / new_size if old_size and new_size else None


class Observed(NamedTuple):
    """A speed seen in the field. `speed` is NaN where only a range is known.

    `high` may be infinite.
    """

    low: float
    speed: float
    high: float

    @property
    def best(self) -> float:
        """The speed or, where only a range is known, its middle."""
        return (self.low + self.high) / 2 if math.isnan(self.speed) else self.speed


def observed_text(speeds: Iterable[float]) -> str:
    """The three speeds as a link holds them. The middle is empty where only a range is known."""
    return ",".join("" if math.isnan(speed) else numbers.exact(speed) for speed in speeds)


def _tidy_observed(text: str, _scenario: Scenario) -> str:
    words = {"inf": math.inf, "": math.nan}
    parts = [part.strip() for part in text.split(",")]
    speeds = [words[part] if part in words else typed_number(part, "observed") for part in parts]
    seen = Observed(*speeds) if len(speeds) == 3 else None
    if not (seen and 0 <= seen.low <= seen.best <= seen.high and seen.best < math.inf):
        raise ScenarioError("observed", "must be three rising speeds, as in 30,45,60.")
    return observed_text(seen)


def _tidy_observed_units(text: str, scenario: Scenario) -> str:
    try:
        return UNITS.tidy(text, scenario) or "-"
    except ScenarioError as error:
        raise ScenarioError("observed.units", error.problem) from None


@dataclass(frozen=True)
class Steadiness(Choice):
    """The option that says whether the observed front was steady. Scenario files keep it."""

    saved = True


OBSERVED = Field("observed", _tidy_observed, saved=True)
# Only where they differ from the scenario's, as when one side names none.
OBSERVED_UNITS = Field("observed.units", _tidy_observed_units, saved=True)
_DOUBTS = {"yes": "", "no": "not a steady front", "unknown": "perhaps not a steady front"}
STEADY = Steadiness("observed.steady", "A steady front", _DOUBTS, "yes")


def observed_doubt(state: State) -> str:
    """The words that go wherever the observed speed is used. Empty for a steady front."""
    return _DOUBTS[state[STEADY]] if state[OBSERVED] else ""


def observed(state: State) -> Observed | None:
    """The observed speed: the link's own, or else that of the `observing_preset`."""
    if state[OBSERVED]:
        return Observed(*(float(part or "nan") for part in state[OBSERVED].split(",")))
    preset = observing_preset(state)
    if preset is None or preset.observed_speed is None:
        return None
    return Observed(preset.observed_speed[0], math.nan, preset.observed_speed[1])


def observing_preset(state: State) -> Preset | None:
    """The preset that has an observed speed, and the state's model and units, if any has."""
    for preset in PRESETS.values():
        same_units = units(state) == Units(preset.length_unit, preset.time_unit)
        if preset.observed_speed and same_units and preset.scenario.model == state.scenario.model:
            return preset
    return None


def matching_preset(scenario: Scenario) -> Preset | None:
    """The preset that is exactly this scenario. Printed figures hold for no other."""
    return next((preset for preset in PRESETS.values() if preset.scenario == scenario), None)
