"""The scenario's controls, derived from the chosen model and its kinds of kernel."""

import json

from dash import html
from dash.development.base_component import Component

from layouts.components import sketches, widgets
from layouts.components.parts import Children
from layouts.components.sketches import KINDS
from layouts.state import reproduction, results, scenario_fields
from layouts.state.edits import HOLD, can_hold_r0
from layouts.state.state import State
from layouts.state.units import units
from solvers.interface.models import CUSTOM, LIBRARY, MODELS, PRESETS, kinds_of

# The fields whose sliders are always in sight. A model with no γ shows its numbered ones instead.
_MAIN = ("delay.tau", "beta", "gamma", "gamma1", "gamma2", "d1", "d2", "d3")
# Of a typed model's parameters. More would push the kernels off a laptop's screen.
_MOST_MAIN = 7
_LONGEST_TITLE = 60

PARTS = tuple(sketches.PARTS.values())


def layout() -> Component:
    """The sidebar with its regions empty. `regions` fills them."""
    presets = {"": "Your own scenario"} | {name: preset.label for name, preset in PRESETS.items()}
    fields = {name: scenario_fields.written(preset.scenario) for name, preset in PRESETS.items()}
    choosers = [
        widgets.chooser("preset", "Preset", presets, presets=json.dumps(fields)),
        widgets.region("model-chooser"),
    ]
    kernels = [
        html.Div(
            [
                widgets.region(f"{group}-chooser"),
                widgets.text_slot(sketches.PARTS[group]),
                widgets.region(f"{group}-sliders", "group"),
            ],
            className="kernel",
        )
        for group in KINDS
    ]
    more = [html.Summary("More, and units"), widgets.region("more-sliders", "group")]
    return html.Aside(
        [
            html.Div(choosers, className="group scenarios"),
            widgets.region("main-sliders", "group main-sliders"),
            html.Div(kernels, className="group"),
            html.Details(more, id="more"),
        ],
        id="sidebar",
        className="controls",
        **widgets.attributes("aria", label="Scenario"),
    )


def regions(state: State) -> dict[str, Children]:
    """The sidebar's controls for this scenario, by the name of their region."""
    main = _main_fields(state)
    others = [name for name in state.scenario.fields() if name not in main]
    if not results.has_delay(state.scenario):
        others = [name for name in others if not name.startswith("delay.")]

    contents: dict[str, Children] = {
        "model-chooser": widgets.chooser("model", "Model", _models(state)),
        "main-sliders": _main_sliders(state, main) or None,
        "more-sliders": [
            *(slider(state, name) for name in others if "." not in name),
            widgets.box("units.length", "Unit of length", units(state).length, "km"),
            widgets.box("units.time", "Unit of time", units(state).time, "day"),
        ],
    }
    for group in KINDS:
        sliders = [slider(state, name) for name in others if name.startswith(f"{group}.")]
        contents[f"{group}-chooser"] = kind_chooser(state, group)
        contents[f"{group}-sliders"] = sliders or None
    return contents


def kind_chooser(state: State, group: str) -> Component | None:
    """The chooser of the dispersal, the delay or the incidence, if the model has a use for it."""
    if group == "delay" and not results.has_delay(state.scenario):
        return None
    kinds = KINDS[group]
    names = state.model.incidences if group == "incidence" else kinds
    labels = {name: kinds[name].label for name in names}
    # A measured kernel is on offer only while it is in use.
    if in_use := kinds_of(state.scenario).get(group):
        labels[in_use.name] = in_use.label
    return widgets.chooser(group, group.title(), labels) if labels else None


def slider(state: State, name: str, place: str = "") -> Component:
    """The slider of one of the scenario's fields. `place` tells it from the sidebar's own."""
    scenario = state.scenario
    value = scenario.value(name)
    # A typed model may refuse a value within a slider's range.
    coupled = bool(scenario.equations) or (name == "gamma" and state[HOLD] == "r0")
    return widgets.slider(
        scenario_fields.link_name(name),
        scenario.fields()[name],
        value,
        size=0 if value else results.natural_size(state, name),
        coupled=coupled,
        place=place,
    )


def _models(state: State) -> dict[str, str]:
    titles = {name: model.title for name, model in (MODELS | LIBRARY).items()}
    if not state.scenario.equations:
        return titles | {CUSTOM: "Type your own…"}
    title = state.model.title[:_LONGEST_TITLE]
    is_from_library = any(state.model.text == model.text for model in LIBRARY.values())
    if title != "Typed model" and not is_from_library:
        title = f"Your {title}"
    return {CUSTOM: title} | titles


def _main_fields(state: State) -> list[str]:
    scenario = state.scenario
    if not scenario.equations:
        return [name for name in _MAIN if name in scenario.fields()]
    # The familiar names are picked first, but the sliders keep the order of the text.
    names = [parameter.name for parameter in state.model.parameters]
    picked = sorted(names, key=lambda name: name not in _MAIN)[:_MOST_MAIN]
    main = [name for name in names if name in picked]
    return ["delay.tau", *main] if results.has_delay(scenario) else main


def _main_sliders(state: State, names: list[str]) -> list[Component]:
    scenario = state.scenario
    controls = []
    for name in names:
        controls.append(slider(state, name))
        if name == reproduction.transmission(scenario):
            label = f"or set R₀, by moving {scenario.fields()[name].symbol}"
            controls.append(html.Div(widgets.box("r0", label, ""), className="minor"))
        if name == "gamma" and can_hold_r0(scenario):
            controls.append(html.Div(widgets.control(HOLD, state), className="minor"))
    return controls
