"""The scenario's controls, derived from the chosen model and kinds."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from urllib.parse import quote

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state import reproduction, results, scenario_fields
from layouts.state.edits import HOLD, can_hold_r0
from layouts.state.state import State
from layouts.state.units import units
from solvers.interface.common import remembered
from solvers.interface.models import (
    CUSTOM,
    DELAY,
    DISPERSAL,
    INCIDENCE,
    LIBRARY,
    MODELS,
    PRESETS,
    Delay,
    Dispersal,
    Incidence,
    kinds_of,
)

Kind = Dispersal | Delay | Incidence

_KINDS: dict[str, Mapping[str, Kind]] = {
    "dispersal": DISPERSAL,
    "delay": DELAY,
    "incidence": INCIDENCE,
}
# A model with no β or γ shows its numbered ones in their place.
_MAIN = ("delay.tau", "beta", "gamma", "gamma1", "gamma2", "d1", "d2", "d3")
_MOST_MAIN = 7


def _sketch(group: str, state: State) -> Children:
    kind = kinds_of(state.scenario).get(group)
    if not isinstance(kind, Kind):
        return None
    values = state.scenario.to_dict()[group]
    # τ stretches a delay, which the sketch does not show.
    values |= {"tau": 1} if values.get("tau") else {}
    return _mask(group, kind.name, json.dumps(values))


@remembered(last=256)
def _mask(group: str, kind_name: str, values: str) -> Component:
    """The kernel's shape as a mask, so that it takes the theme's colour."""
    kind = _KINDS[group][kind_name]
    sketch = kind.sketch(json.loads(values))
    left = min(sketch.x.min(), 0)
    span = sketch.x.max() * (1.25 if sketch.spikes and group == "delay" else 1) - left
    x = 3 + 54 * (sketch.x - left) / span if span else np.full(1, 3 if group == "delay" else 30)
    y = 29 - 26 * sketch.y / sketch.y.max()
    if sketch.spikes:
        path = "".join(f"M{a:.0f} 29V{b:.0f}" for a, b in zip(x[:200], y[:200], strict=True))
    else:
        path = "M3 29L" + " ".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True)) + "V29"
    svg = (
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 60 32' stroke='#000'>"
        f"<path d='{path}' fill-opacity='.25' stroke-width='1.6'/><path d='M0 29H60'/></svg>"
    )
    name = f"Shape of the {group}: {kind.label}"
    return html.Div(
        className="sketch",
        role="img",
        title=name,
        style={"maskImage": f'url("data:image/svg+xml,{quote(svg, safe=" /=:")}")'},
        **widgets.attributes("aria", label=name),
    )


SKETCHES = {
    group: Text(id=f"{group}-sketch", lane="speed", write=partial(_sketch, group))
    for group in _KINDS
}
PARTS = tuple(SKETCHES.values())


def layout() -> Component:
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
                widgets.text_slot(SKETCHES[group]),
                widgets.region(f"{group}-sliders", "group"),
            ],
            className="kernel",
        )
        for group in _KINDS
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
    fields = state.scenario.fields()
    main = _main_fields(state)
    others = [name for name in fields if name not in main]
    if not results.has_delay(state.scenario):
        others = [name for name in others if not name.startswith("delay.")]

    def sliders(names: Iterable[str]) -> list[Component]:
        return [_slider(state, name) for name in names]

    contents: dict[str, Children] = {
        "model-chooser": widgets.chooser("model", "Model", _models(state)),
        "main-sliders": _main_sliders(state, main),
        "more-sliders": [
            *sliders(name for name in others if "." not in name),
            widgets.box("units.length", "Unit of length", units(state).length, "km"),
            widgets.box("units.time", "Unit of time", units(state).time, "day"),
        ],
    }
    for group, kinds in _KINDS.items():
        names = state.model.incidences if group == "incidence" else kinds
        labels = {name: kinds[name].label for name in names}
        # A measured kernel is on offer only while it is in use.
        labels |= {kind.name: kind.label for kind in [kinds_of(state.scenario).get(group)] if kind}
        if group == "delay" and not results.has_delay(state.scenario):
            labels = {}
        contents[f"{group}-chooser"] = labels and widgets.chooser(group, group.title(), labels)
        contents[f"{group}-sliders"] = sliders(n for n in others if n.startswith(f"{group}."))
    return {name: children or None for name, children in contents.items()}


def _models(state: State) -> dict[str, str]:
    titles = {name: model.title for name, model in (MODELS | LIBRARY).items()}
    if not state.scenario.equations:
        return titles | {CUSTOM: "Type your own…"}
    is_own_title = state.model.title != "Typed model" and not any(
        state.model.text == model.text for model in LIBRARY.values()
    )
    return {CUSTOM: "Your " * is_own_title + state.model.title[:60]} | titles


def _main_fields(state: State) -> list[str]:
    scenario = state.scenario
    if not scenario.equations:
        return [name for name in _MAIN if name in scenario.fields()]
    names = [parameter.name for parameter in state.model.parameters]
    first = sorted(names, key=lambda name: name not in _MAIN)[:_MOST_MAIN]
    return ["delay.tau"] * results.has_delay(scenario) + [name for name in names if name in first]


def _slider(state: State, name: str) -> Component:
    scenario, value = state.scenario, state.scenario.value(name)
    # A typed model may refuse a value within a slider's range.
    coupled = bool(scenario.equations) or (name == "gamma" and state[HOLD] == "r0")
    size = 0 if value else results.natural_size(state, name)
    field = scenario_fields.link_name(name)
    return widgets.slider(field, scenario.fields()[name], value, size=size, coupled=coupled)


def _main_sliders(state: State, names: list[str]) -> list[Component]:
    scenario = state.scenario
    controls = []
    for name in names:
        controls.append(_slider(state, name))
        if name == reproduction.transmission(scenario):
            label = f"or set R₀, by moving {scenario.fields()[name].symbol}"
            controls.append(html.Div(widgets.box("r0", label, ""), className="minor"))
        if name == "gamma" and can_hold_r0(scenario):
            controls.append(html.Div(widgets.control(HOLD, state), className="minor"))
    return controls
