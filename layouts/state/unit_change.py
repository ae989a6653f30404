"""A change of the scenario's units: converting every number, or only renaming."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from layouts.state import links, measurements, numbers
from layouts.state.options import OPTIONS, ParameterValue
from layouts.state.state import State
from layouts.state.units import OBSERVED, UNITS, Units, factor_between, observed, units
from solvers import Scenario, ScenarioError
from solvers.interface.models import DIMENSIONS, Scale, converted_value, rescaled
from solvers.interface.tables import front_speed

# The field of an edit that says which of the two is meant.
HOW = "units.change"
CONVERT = "convert"
RENAME = "rename"
_FIELDS = {UNITS.name, "units.length", "units.time"}
# The views' options that have a unit: the moment in Play, and the jump in Kernels.
_OPTIONS_IN = {"time": "time", "jump": "length"}
MAP = "map"
_LENGTHS_ON_A_MAP = {"width", "height", "x", "y", "centre", "radius", "points"}
# Looser than the error of a pushed front's speed, and far tighter than any wrong power of a unit.
_SAME_SPEED = 2e-3


def is_one(changes: Mapping[str, str]) -> bool:
    """Whether an edit changes the units and nothing else."""
    return bool(changes.keys() & _FIELDS) and changes.keys() <= {*_FIELDS, HOW}


def wanted(state: State, changes: Mapping[str, str]) -> Units:
    """The units that an edit asks for. `units.length` and `units.time` each change one name."""
    text = changes.get(UNITS.name, state[UNITS])
    if changes.keys() & {"units.length", "units.time"}:
        length = changes.get("units.length", units(state).length)
        text = f"{length}-{changes.get('units.time', units(state).time)}"
    return Units(*UNITS.tidy(text, state.scenario).split("-"))


def applied(state: State, changes: Mapping[str, str]) -> State:
    """The state after an edit that changes only its units."""
    how = changes.get(HOW, RENAME)
    if how not in (CONVERT, RENAME):
        raise ScenarioError(HOW, f"must be {CONVERT} or {RENAME}.")
    new = wanted(state, changes)
    return converted(state, new) if how == CONVERT else renamed(state, new)


def renamed(state: State, new: Units) -> State:
    """The state with the same numbers under new names. Only what came from data is converted."""
    return _in_units(state, state.scenario, state.pinned, new, Scale())


def converted(state: State, new: Units) -> State:
    """The same outbreak in other units. A pinned scenario that cannot follow is unpinned."""
    scale = scale_to(state, new)
    pinned = None
    if state.pinned:
        with suppress(ScenarioError):
            pinned = _checked(state.pinned, scale)
    return _in_units(state, _checked(state.scenario, scale), pinned, new, scale)


def changed_names(state: State, new: Units) -> list[tuple[str, str, float | None]]:
    """For length and for time: the names before and after, and the factor if it is known.

    To name a unit for the first time, or to take its name away, changes no number.
    """
    pairs = [(units(state).of(each), new.of(each), each) for each in DIMENSIONS]
    return [
        (old, name, factor_between(old, name, dimension) if old and name else 1.0)
        for old, name, dimension in pairs
    ]


def scale_to(state: State, new: Units) -> Scale:
    """What lengths and times are multiplied by. A unit of unknown size raises ScenarioError."""
    factors = []
    for old, name, factor in changed_names(state, new):
        if factor is None:
            raise ScenarioError(
                UNITS.name,
                f"epifront does not know how many “{name}” make one “{old}”. It knows mm, cm, m, "
                "km and mi, and h, day, week, month and yr.",
            )
        factors.append(factor)
    return Scale(*factors)


def _checked(scenario: Scenario, scale: Scale) -> Scenario:
    """The scenario converted. It is refused unless its c* is the old one in the new units."""
    found = rescaled(scenario, scale).scenario
    expected, speed = front_speed(scenario) * scale.speed, front_speed(found)
    if not (math.isnan(expected + speed) or math.isclose(speed, expected, rel_tol=_SAME_SPEED)):
        raise ScenarioError(UNITS.name, "this model would have another speed in those units.")
    return found


def _in_units(
    state: State, scenario: Scenario, pinned: Scenario | None, new: Units, scale: Scale
) -> State:
    """The state with its options in the new units too.

    `scenario` and `pinned` are the state's, already multiplied by `scale`.
    """
    scenario, records = measurements.kernels_carried(state, state.scenario, scenario, new, scale)
    if state.pinned and pinned:
        pinned, _ = measurements.kernels_carried(state, state.pinned, pinned, new, scale)
    options = {**state.options, **records, UNITS.name: new.text}
    # A preset's observed speed belongs to its numbers, so it follows only a conversion.
    if (seen := observed(state)) and (state[OBSERVED] or scale != Scale()):
        options |= measurements.observed_carried(state, seen, new, scale)
    if scale != Scale():
        options |= _view_options_converted(state, scale)
    return State(scenario, pinned, links.tidy_options(options, scenario))


def _view_options_converted(state: State, scale: Scale) -> dict[str, str]:
    """The options that hold a length, a time or a parameter's value, in the new units."""
    factors = rescaled(state.scenario, scale).factors
    found = {}
    for name, text in state.options.items():
        option = OPTIONS[name]
        if name in _OPTIONS_IN:
            factor = getattr(scale, _OPTIONS_IN[name])
            found[name] = numbers.exact(converted_value(float(text), factor))
        elif isinstance(option, ParameterValue):
            parameter = state.named(option.chooser)
            found[name] = numbers.exact(converted_value(float(text), factors.get(parameter, 1)))
            # In the new units, the default might be another parameter.
            found[option.chooser.name] = parameter
        elif name == MAP:
            drawn = _stretched(json.loads(text), scale.length)
            for patch in drawn.get("patches", []):
                for parameter, value in (patch.get("values") or {}).items():
                    patch["values"][parameter] = converted_value(value, factors.get(parameter, 1))
            found[name] = json.dumps(drawn)
    return found


def with_map_carried(before: State, after: State) -> State:
    """`after`, which has another preset or model, with the drawing of `before` in its units.

    Lengths are converted where both units are known. A value that a shape sets keeps its proportion
    to the land around it, since in other units the same number could make a barrier a hot spot.
    """
    factor = factor_between(units(before).length, units(after).length, "length")
    drawn = _stretched(json.loads(before.options[MAP]), factor or 1)
    old, new = before.scenario, after.scenario
    for patch in drawn.get("patches", []):
        for name, value in (patch.get("values") or {}).items():
            if name in old.fields() and name in new.fields() and old.value(name) * new.value(name):
                patch["values"][name] = converted_value(value, new.value(name) / old.value(name))
    options = links.tidy_options({**after.options, MAP: json.dumps(drawn)}, new)
    return State(new, after.pinned, options)


def _stretched(drawn: Any, factor: float, is_length: bool = False) -> Any:
    """A map's JSON with every length multiplied. A parameter may be named as a length is."""
    if isinstance(drawn, dict):
        return {
            name: value
            if name in ("scale", "values")
            else _stretched(value, factor, name in _LENGTHS_ON_A_MAP)
            for name, value in drawn.items()
        }
    if isinstance(drawn, list):
        return [_stretched(value, factor, is_length) for value in drawn]
    return converted_value(drawn, factor) if is_length else drawn
