"""The names of the scenario's units, and an observed speed to compare with."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from layouts.state import numbers
from layouts.state.options import Choice, Field
from layouts.state.state import State
from solvers import Scenario, ScenarioError
from solvers.parameter import quoted
from solvers.presets import PRESETS, Preset

LENGTHS = ("mm", "cm", "m", "km", "mi")
TIMES = ("h", "day", "week", "month", "yr")

_NAME = re.compile(r"(\w([\w .]{0,14}\w)?)?")


@dataclass(frozen=True)
class UnitNames(Choice):
    """A length and a time joined by a hyphen. The choices are only the usual ones."""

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
    {"": "None"} | {f"{x}-{t}": f"{x} and {t}" for x in LENGTHS for t in TIMES},
    "",
)


@dataclass(frozen=True)
class Units:
    """Names of units, each empty where the scenario has none."""

    length: str = ""
    time: str = ""

    @property
    def speed(self) -> str:
        time = f"({self.time})" if " " in self.time else self.time
        return f"{self.length}/{time}" if self.length and self.time else ""

    @property
    def per_length(self) -> str:
        return self.length and f"per {self.length}"


def units(state: State) -> Units:
    return Units(*state[UNITS].split("-"))


class Observed(NamedTuple):
    """`speed` is NaN where only a range is known, and `high` may be infinite."""

    low: float
    speed: float
    high: float


def _tidy_observed(text: str, _scenario: Scenario) -> str:
    parts = [part.strip() for part in text.split(",")]
    speeds = [math.inf if part == "inf" else numbers.parse(part, "observed") for part in parts]
    if len(speeds) != 3 or not 0 <= speeds[0] <= speeds[1] <= speeds[2] or math.isinf(speeds[1]):
        raise ScenarioError("observed", "must be three rising speeds, as in 30,45,60.")
    return ",".join(map(numbers.exact, speeds))


OBSERVED = Field("observed", _tidy_observed, saved=True)


def observed(state: State) -> Observed | None:
    """The link's own or else a preset's, while the scenario has that preset's model and units."""
    if state[OBSERVED]:
        return Observed(*map(float, state[OBSERVED].split(",")))
    preset = observing_preset(state)
    if preset is None or preset.observed_speed is None:
        return None
    return Observed(preset.observed_speed[0], math.nan, preset.observed_speed[1])


def observing_preset(state: State) -> Preset | None:
    for preset in PRESETS.values():
        same_units = units(state) == Units(preset.length_unit, preset.time_unit)
        if preset.observed_speed and same_units and preset.scenario.model == state.scenario.model:
            return preset
    return None


def matching_preset(scenario: Scenario) -> Preset | None:
    """The preset that is exactly this scenario. Printed figures hold for no other."""
    return next((preset for preset in PRESETS.values() if preset.scenario == scenario), None)
