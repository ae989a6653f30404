"""The headline's small print: our figures beside a source's, an observed range's or a pin's."""

import math

from dash import html
from dash.development.base_component import Component

import solvers
from layouts.components import sentences, widgets
from layouts.components.parts import Children
from layouts.state import results
from layouts.state.numbers import exact, rounded
from layouts.state.state import State
from layouts.state.units import OBSERVED, matching_preset, observed, observed_doubt, units
from solvers import Scenario
from solvers.interface.common import remembered
from solvers.interface.models import PRESETS, Preset, kinds_of, model_in

_MOST_DIFFERENCES = 4

_steady_states = remembered(last=len(PRESETS))(solvers.equilibria)


def aside(state: State) -> Children:
    if state.pinned:
        unpin = widgets.edit_button("Unpin", {"pin": "off"})
        return html.Span([_against_pin(state, state.pinned), " ", unpin], className="since-pin")
    words: list[str | Component] = []
    preset = matching_preset(state.scenario)
    if preset and preset.printed:
        ours = _ours(state)["c*"]
        words.append(f"Published c*: {preset.printed['c*']}. Ours: {ours}. ")
    if seen := observed(state):
        what = "Observed" if state[OBSERVED] else "Observed in fox rabies"
        ends = f"{rounded(seen.low)}–{rounded(seen.high)}"
        ends = ends if math.isfinite(seen.high) else f"at least {rounded(seen.low)}"
        words.append(f"{what}: {ends} {units(state).speed}".strip() + ". ")
        if doubt := observed_doubt(state):
            words.append(f"{doubt} ")
    if preset and preset.printed:
        words.append(widgets.menu("Compare", published(state, preset)))
    if not words:
        return sentences.about_wake(state)
    return words


def published(state: State, preset: Preset) -> list[Component]:
    ours = _ours(state)
    rows = [
        html.Tr([html.Th(name, scope="row"), html.Td(printed), html.Td(ours[name])])
        for name, printed in preset.printed.items()
    ]
    heading = html.Tr([html.Th(name, scope="col") for name in ("Figure", "Published", "Ours")])
    return [html.Table([html.Thead(heading), html.Tbody(rows)]), html.P(preset.note)]


def _ours(state: State) -> dict[str, str]:
    speed = results.speed(state)
    endemic = _steady_states(state.scenario).endemic
    return {
        "c*": f"{rounded(speed.c_star, 7)} {units(state).speed}".strip(),
        "λ*": rounded(speed.lambda_star, 7),
        "R₀": rounded(speed.r0, 7),
        "E*": f"({', '.join(rounded(value, 5) for value in endemic.values())})",
    }


def _against_pin(state: State, pinned: Scenario) -> str:
    changes = differences(pinned, state.scenario)
    if not changes:
        return "Pinned. Change something to compare with this scenario."
    if len(changes) > _MOST_DIFFERENCES:
        changes[_MOST_DIFFERENCES:] = [f"and {len(changes) - _MOST_DIFFERENCES} more"]
    before, after = results.speed(state, pinned).c_star, results.speed(state).c_star
    speeds = " → ".join(rounded(c) if math.isfinite(c) else "none" for c in (before, after))
    if before > 0 and math.isfinite(after):
        change = float(f"{100 * (after / before - 1):.3g}")
        speeds += f" ({'+' * (change > 0)}{rounded(change, 6)}%)"
    return f"Since the pin: {', '.join(changes)}; c* {speeds}."


def differences(old: Scenario, new: Scenario) -> list[str]:
    titles = [model_in(each).title[:60] for each in (old, new)]
    if old.model != new.model or titles[0] != titles[1]:
        return [f"{titles[0]} → {titles[1]}{' as typed' * (titles[0] == titles[1])}"]
    old_kinds, new_kinds = kinds_of(old), kinds_of(new)
    found = ["the text edited"] * (old.equations != new.equations) + [
        f"{group} {old_kinds[group].label.lower()} → {kind.label.lower()}"
        for group, kind in new_kinds.items()
        if kind.name != old_kinds[group].name
    ]
    return found + [
        f"{parameter.symbol} {exact(old.value(name))} → {exact(new.value(name))}"
        for name, parameter in new.fields().items()
        if name in old.fields() and old.value(name) != new.value(name)
    ] or ["another measured kernel"] * (old != new)
