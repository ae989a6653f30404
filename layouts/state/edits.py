"""Changes to the state, as controls, files and lessons make them."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from dash import set_props

from layouts.state import links
from layouts.state.options import OPTIONS, Choice
from layouts.state.state import State
from layouts.state.units import UNITS, matching_preset
from solvers import Scenario, ScenarioError, cache

HOLD = Choice("hold", "When γ changes, hold", {"beta": "β", "r0": "R₀"}, "beta")


def apply(state: State, changes: Mapping[str, str]) -> State:
    """The state after `changes`, which are fields of a link, as text.

    `preset` and `model` start the scenario afresh before the other changes. `pin` is "on" to pin
    the resulting scenario, "before" to pin the one that is being left, or "off".
    """
    fields = dict(changes)
    pin = fields.pop("pin", None)
    scenario = state.scenario
    if "preset" in fields:
        preset = links.preset_named(fields.pop("preset"))
        scenario = preset.scenario
        fields.setdefault(UNITS.name, links.preset_fields(preset)[UNITS.name])
    if "model" in fields:
        scenario = Scenario.from_dict({"model": fields.pop("model")})
        fields.setdefault(UNITS.name, UNITS.default)
    options = {name: fields.pop(name) for name in OPTIONS if name in fields}
    kinds = {group: fields.pop(group) for group in links.KINDS if group in fields}
    scenario = links.with_numbers(scenario.replace(kinds), fields)
    if changes.keys() == {"gamma"} and state[HOLD] == "r0":
        scenario = _with_r0_of(state.scenario, scenario)

    pins = {None: state.pinned, "on": scenario, "before": state.scenario, "off": None}
    if pin not in pins:
        raise ScenarioError("pin", "must be on, before or off.")
    kept = _options_valid_for(scenario, state)
    return State(scenario, pins[pin], links.tidy_options(kept | options, scenario))


def propose(changes: Mapping[str, str]) -> None:
    """From within a callback: have the page make `changes`, as a control would."""
    set_props("proposal", {"data": {"changes": dict(changes), "once": uuid4().hex}})


def saved_options(state: State) -> dict[str, Any]:
    """What a scenario file keeps of the view."""
    options = state.options.items()
    return {name: OPTIONS[name].to_file(text) for name, text in options if OPTIONS[name].saved}


def opening(scenario: Scenario, saved: Mapping[str, Any]) -> dict[str, str]:
    """The changes that open a file's scenario and saved options in the present view."""
    options = {name: option for name, option in OPTIONS.items() if option.saved}
    for name in saved.keys() - options.keys():
        raise ScenarioError(f"page.{name[:40]}", "is not a field of a scenario file.")
    preset = matching_preset(scenario)
    changes = {name: option.default for name, option in options.items()}
    changes |= links.preset_fields(preset) if preset else links.scenario_fields(scenario)
    texts = {name: options[name].from_file(data) for name, data in saved.items()}
    return changes | {name: options[name].tidy(text, scenario) for name, text in texts.items()}


def can_hold_r0(scenario: Scenario) -> bool:
    return {"beta", "gamma"} <= scenario.fields().keys()


def _with_r0_of(old: Scenario, new: Scenario) -> Scenario:
    # R₀ is proportional to β in every model that has one.
    wanted, found = cache.minimal_speed(old).r0, cache.minimal_speed(new).r0
    if not found > 0:
        return new
    return new.replace({"beta": float(f"{new.value('beta') * wanted / found:.14g}")})


def _options_valid_for(scenario: Scenario, state: State) -> dict[str, str]:
    """An option that the new scenario lacks, such as its compartment P, returns to its default."""
    kept: dict[str, str] = {}
    for name, text in state.options.items():
        with suppress(ScenarioError):
            kept |= links.tidy_options({name: text}, scenario)
    return kept
