"""What a preset adds to its scenario: units, and the figures that its source prints."""

from dataclasses import dataclass

from layouts.state.options import Choice
from layouts.state.state import State
from solvers import Scenario
from solvers.presets import PRESETS, Preset

_WITH_UNITS = {f"{p.length_unit}-{p.time_unit}": p for p in PRESETS.values() if p.length_unit}

UNITS = Choice(
    "units",
    "Units",
    {"": "None"} | {key: f"{p.length_unit} and {p.time_unit}" for key, p in _WITH_UNITS.items()},
    "",
)


@dataclass(frozen=True)
class Units:
    """Names of units, all empty where the scenario has none."""

    length: str = ""
    time: str = ""
    speed: str = ""
    per_length: str = ""


def units(state: State) -> Units:
    if preset := preset_of_units(state):
        length, time = preset.length_unit, preset.time_unit
        return Units(length, time, f"{length}/{time}", f"per {length}")
    return Units()


def preset_of_units(state: State) -> Preset | None:
    return _WITH_UNITS.get(state[UNITS])


def matching_preset(scenario: Scenario) -> Preset | None:
    """The preset that is exactly this scenario. Printed figures hold for no other."""
    return next((preset for preset in PRESETS.values() if preset.scenario == scenario), None)
