"""The headline's small print: our figures beside a source's, an observed range's or a pin's."""

import math

from dash import html
from dash.development.base_component import Component

import solvers
from layouts.components import sentences, widgets
from layouts.components.parts import Children
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import OBSERVED, matching_preset, observed, observed_doubt, units
from solvers import Scenario
from solvers.interface.common import remembered
from solvers.interface.models import PRESETS, Preset, kinds_of, model_in

# These keep the line about a pin short enough to read at a glance.
_MOST_DIFFERENCES = 4
_LONGEST_TITLE = 60
# Two values get as few digits, within this range, as tell them apart. 17 always do.
_DIGITS = range(4, 18)

_steady_states = remembered(last=len(PRESETS))(solvers.equilibria)


def aside(state: State) -> Children:
    """The line under the headline's sentence: a comparison, or else what the wave leaves behind."""
    if state.pinned:
        unpin = widgets.edit_button("Unpin", {"pin": "off"})
        return html.Span([_against_pin(state, state.pinned), " ", unpin], className="since-pin")
    preset = matching_preset(state.scenario)
    if preset and preset.printed:
        return [
            f"Published c*: {preset.printed['c*']}. Ours: {_ours(state)['c*']}. ",
            *_about_observed(state),
            widgets.menu("Compare", published(state, preset)),
        ]
    return _about_observed(state) or sentences.about_wake(state)


def _about_observed(state: State) -> list[str]:
    seen = observed(state)
    if not seen:
        return []
    what = "Observed" if state[OBSERVED] else "Observed in fox rabies"
    if math.isfinite(seen.high):
        speeds = f"{rounded(seen.low)}–{rounded(seen.high)}"
    else:
        speeds = f"at least {rounded(seen.low)}"
    words = [f"{what}: {speeds} {units(state).speed}".strip() + ". "]
    if doubt := observed_doubt(state):
        words.append(f"{doubt} ")
    return words


def published(state: State, preset: Preset) -> list[Component]:
    """A table of a preset's printed figures beside ours, and its note."""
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
    before = results.speed(state, pinned).c_star
    after = results.speed(state).c_star
    speeds = " → ".join(rounded(c) if math.isfinite(c) else "none" for c in (before, after))
    if before > 0 and math.isfinite(after):
        # Three digits, but written out: +1230%, and not 1.23×10³%.
        percent = float(f"{100 * (after / before - 1):.3g}")
        sign = "+" if percent > 0 else ""
        speeds += f" ({sign}{rounded(percent, 6)}%)"
    return f"Since the pin: {', '.join(changes)}; c* {speeds}."


def differences(old: Scenario, new: Scenario) -> list[str]:
    """A few words for each way in which two scenarios differ."""
    old_title = model_in(old).title[:_LONGEST_TITLE]
    new_title = model_in(new).title[:_LONGEST_TITLE]
    if old_title != new_title:
        return [f"{old_title} → {new_title}"]
    if old.model != new.model:
        return [f"{old_title} → {new_title} as typed"]

    found = ["the text edited"] if old.equations != new.equations else []
    old_kinds = kinds_of(old)
    for group, kind in kinds_of(new).items():
        if kind.name != old_kinds[group].name:
            found.append(f"{group} {old_kinds[group].label.lower()} → {kind.label.lower()}")
    for name, parameter in new.fields().items():
        if name in old.fields() and old.value(name) != new.value(name):
            found.append(f"{parameter.symbol} {_change(old.value(name), new.value(name))}")
    if not found and old != new:
        return ["another measured kernel"]
    return found


def _change(old: float, new: float) -> str:
    digits = next(count for count in _DIGITS if rounded(old, count) != rounded(new, count))
    return f"{rounded(old, digits)} → {rounded(new, digits)}"
