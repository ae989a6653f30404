"""Changes to the state, as controls, files and lessons make them."""

import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any
from uuid import uuid4

from dash import set_props

from layouts.state import links, measurements, reproduction, scenario_fields, unit_change
from layouts.state.options import OPTIONS, Choice, Field, ParameterValue
from layouts.state.state import State
from layouts.state.units import OBSERVED, OBSERVED_UNITS, STEADY, UNITS, matching_preset, observed
from solvers import Scenario, ScenarioError
from solvers.interface.models import CUSTOM, Scale, editable_copy

HOLD = Choice("hold", "When γ changes, hold", {"beta": "β", "r0": "R₀"}, "beta")


def _tidy_back(link: str, _scenario: Scenario) -> str:
    fields = {name: text for name, text in links.fields(link).items() if name != "back"}
    return links.write(links.state_of(fields), short=True)


# The visitor's own page, as a link, while a lesson shows another.
BACK = Field("back", _tidy_back)


def apply(state: State, changes: Mapping[str, str]) -> State:
    """The state after `changes`, which are fields of a link, as text.

    `preset` and `model` start the scenario afresh before the other changes. `pin` is "on" to pin
    the resulting scenario, "before" to pin the one that is being left, or "off". `back=here`
    keeps the page that is being left. `units.length` and `units.time` change one of the two names.
    Where only units change, `units.change` is "convert" or, by default, "rename".
    `copy` turns the model into typed text, with the present values written in.
    """
    if unit_change.is_one(changes):
        return unit_change.applied(state, changes)
    fields = dict(changes)
    pin = fields.pop("pin", None)
    pinned = links.take_pinned(fields) or state.pinned
    fields = _spelled_out(state, fields)
    is_afresh = "model" in fields
    if is_afresh:
        fields = _options_for_a_new_model(fields["model"]) | fields
    fields = _about_observed(state, fields) | fields

    options = {name: fields.pop(name) for name in OPTIONS if name in fields}
    scenario = scenario_fields.read(fields) if is_afresh else _changed(state.scenario, fields)
    holds_r0 = options.get(HOLD.name, state[HOLD]) == "r0" and can_hold_r0(scenario)
    if holds_r0 and "gamma" in fields and not (is_afresh or fields.keys() & {"beta", "r0"}):
        scenario = _with_r0_held(scenario, state.scenario.value("gamma"))

    pins = {None: pinned, "on": scenario, "before": state.scenario, "off": None}
    if pin not in pins:
        raise ScenarioError("pin", "must be on, before or off.")
    kept = _options_valid_for(scenario, state)
    after = State(scenario, pins[pin], links.tidy_options(kept | options, scenario))
    if is_afresh and unit_change.MAP in kept.keys() - options.keys():
        after = unit_change.with_map_carried(state, after)
    for name in kept.keys() - options.keys():
        option = OPTIONS[name]
        if isinstance(option, ParameterValue) and (
            is_afresh or after.named(option.chooser) != state.named(option.chooser)
        ):
            after = after.without(name)
    return after


def _spelled_out(state: State, changes: Mapping[str, str]) -> dict[str, str]:
    """The changes, with each shorthand replaced by the fields that it stands for."""
    fields = dict(changes)
    if fields.get("model") == CUSTOM and scenario_fields.text_in(fields) is None:
        del fields["model"]
        fields |= {"copy": "on", "view": "equations"}
    if fields.get(BACK.name) == "here":
        fields[BACK.name] = state[BACK] or links.write(state, short=True)
    if fields.keys() & {"units.length", "units.time"}:
        named = unit_change.wanted(state, fields)
        fields = {name: text for name, text in fields.items() if not name.startswith("units.")}
        fields[UNITS.name] = named.text
    if "preset" in fields:
        fields = links.preset_fields(links.preset_named(fields.pop("preset"))) | fields
    return fields


def _options_for_a_new_model(model: str) -> dict[str, str]:
    """The old model's units and data say nothing of a new one, which may have its own units."""
    forgotten = (UNITS, OBSERVED, *measurements.RECORDS.values())
    return {option.name: "" for option in forgotten} | links.library_units(model)


def _with_r0_held(scenario: Scenario, gamma_before: float) -> Scenario:
    """The scenario with its transmission moved, so that R₀ is what it was before γ changed."""
    r0 = reproduction.r0_at(scenario, "gamma", gamma_before)
    return reproduction.with_r0(scenario, r0) if 0 < r0 < math.inf else scenario


def _about_observed(state: State, fields: Mapping[str, str]) -> dict[str, str]:
    """A new observed speed has nothing of the old one, and one that stays follows the units."""
    if OBSERVED.name in fields:
        return {OBSERVED_UNITS.name: "", STEADY.name: STEADY.default}
    if UNITS.name in fields and state[OBSERVED] and (seen := observed(state)):
        return measurements.observed_carried(
            state, seen, unit_change.wanted(state, fields), Scale()
        )
    return {}


def _changed(scenario: Scenario, given: Mapping[str, str]) -> Scenario:
    fields = dict(given)
    if fields.pop("copy", None):
        scenario = editable_copy(scenario)
    if (text := fields.pop(scenario_fields.TEXT, None)) is not None:
        scenario = scenario_fields.retyped(scenario, text)
    return scenario_fields.changed(scenario, fields)


def going_to(target: State, keeping: Collection[str] = ()) -> dict[str, str]:
    """Changes that lead to `target` from anywhere, but leave the options in `keeping` alone."""
    changes = {name: option.default for name, option in OPTIONS.items()} | links.fields_of(target)
    if not target.pinned:
        changes["pin"] = "off"
    return {name: text for name, text in changes.items() if name not in ("v", *keeping)}


def propose(changes: Mapping[str, str]) -> None:
    """Have the page make `changes`, as a control would. Call this from within a callback."""
    set_props("proposal", {"data": {"changes": dict(changes), "once": uuid4().hex}})


def saved_options(state: State) -> dict[str, Any]:
    """What a scenario file keeps of the view."""
    options = state.options.items()
    return {name: OPTIONS[name].to_file(text) for name, text in options if OPTIONS[name].saved}


def opening(scenario: Scenario, saved: Mapping[str, Any]) -> dict[str, str]:
    """The changes that open a file's scenario and saved options in the present view."""
    options = {name: option for name, option in OPTIONS.items() if option.saved}
    if unknown := [name for name in saved if name not in options]:
        raise ScenarioError(f"page.{unknown[0][:40]}", "is not a field of a scenario file.")
    preset = matching_preset(scenario)
    changes = {name: option.default for name, option in options.items()}
    changes |= links.preset_fields(preset) if preset else scenario_fields.written(scenario)
    texts = {name: options[name].from_file(data) for name, data in saved.items()}
    return changes | {name: options[name].tidy(text, scenario) for name, text in texts.items()}


def can_hold_r0(scenario: Scenario) -> bool:
    """Whether the scenario has a β that could make up for a change of γ."""
    return {"beta", "gamma"} <= scenario.fields().keys()


def _options_valid_for(scenario: Scenario, state: State) -> dict[str, str]:
    """An option that the new scenario lacks, such as its compartment P, returns to its default."""
    kept: dict[str, str] = {}
    for name, text in state.options.items():
        with suppress(ScenarioError):
            kept |= links.tidy_options({name: text}, scenario)
    return kept
