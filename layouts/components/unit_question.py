"""The question that a change of units raises: convert the numbers, or only rename?

assets/js/notices.js puts it into the dialog, as text.
"""

import math
from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.sentences import speed_text
from layouts.state import measurements, results, unit_change
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import OBSERVED, UNITS, Units, observed, units
from solvers import ScenarioError
from solvers.interface.models import rescaled

# Of the numbers that change. More would turn the dialog into a table.
_MOST_LISTED = 6
_NO_BREAK = "\u00a0"


def layout() -> Component:
    """The dialog, empty until there is a question."""
    contents = [
        html.H2(id="question-title"),
        html.Div(id="question-choices"),
        widgets.action_button("Cancel", "close-dialog"),
    ]
    return html.Dialog(
        html.Div(contents, className="stack"),
        id="question",
        **widgets.attributes("aria", labelledby="question-title"),
    )


def question(state: State, changes: Mapping[str, str]) -> dict[str, Any] | None:
    """The dialog's title and choices, for an edit that would change what a number means.

    None for any other edit, and for one that already says how.
    """
    if not unit_change.is_one(changes) or unit_change.HOW in changes:
        return None
    new = unit_change.wanted(state, changes)
    renamed = unit_change.renamed(state, new)
    names = unit_change.changed_names(state, new)
    moves = ", and ".join(f"{old} to {name}" for old, name, factor in names if factor != 1)
    if not moves and not _data_converted(state, renamed):
        return None

    renaming = _about_renaming(state, renamed)
    if not moves:
        naming = _choice("Name the units", renaming, new, unit_change.RENAME)
        return {"title": "Your data are in other units", "choices": [naming]}
    choices = [_converting(state, new), _choice("Only rename", renaming, new, unit_change.RENAME)]
    return {"title": f"Change {moves}", "choices": choices}


def _choice(label: str, text: str, new: Units, how: str) -> dict[str, Any]:
    changes = {UNITS.name: f"{new.length}-{new.time}", unit_change.HOW: how}
    return {"label": label, "text": text, "changes": changes}


def _converting(state: State, new: Units) -> dict[str, Any]:
    """The choice to convert. Where that cannot be done it has no changes, and is disabled."""
    try:
        return _choice("Convert", _about_converting(state, new), new, unit_change.CONVERT)
    except ScenarioError as error:
        why = error.problem if error.field == UNITS.name else f"in those units {error}"
        return {"label": "Convert", "text": f"That is not possible: {why}", "changes": None}


def _about_converting(state: State, new: Units) -> str:
    after = unit_change.converted(state, new)
    before = state.scenario
    fields = before.fields()
    changed = [
        _NO_BREAK.join([fields[name].symbol, rounded(before.value(name)), "→", rounded(value)])
        for name in fields
        if (value := after.scenario.value(name)) != before.value(name)
    ]
    if len(changed) > _MOST_LISTED + 1:
        changed[_MOST_LISTED:] = [f"and {len(changed) - _MOST_LISTED} more"]
    listed = f": {'; '.join(changed)}" if changed else ""
    words = [f"The outbreak stays the same, and the numbers change{listed}.", _speed(after)]
    if tied := rescaled(before, unit_change.scale_to(state, new)).tied:
        *others, last = (fields[name].symbol if name in fields else name for name in tied)
        words.append(
            f"The equations do not say which of {', '.join(others)} and {last} has the unit, so "
            "check the one that changes. c* is the same either way."
        )
    words.append("Densities keep their own units, such as foxes per km².")
    if before.equations != after.scenario.equations:
        words.append("The values in the model's text are rewritten, but not its comments.")
    if state.pinned and not after.pinned:
        words.append("The pinned scenario cannot be converted, and is unpinned.")
    return " ".join(filter(None, words))


def _about_renaming(state: State, after: State) -> str:
    words = ["The model's numbers stay as they are, and are read in the new units.", _speed(after)]
    if converted := _data_converted(state, after):
        words.append(f"What came from data is converted: {', and '.join(converted)}.")
    if stranded := _data_stranded(after):
        words.append(f"What came from data cannot be converted, so check it: {stranded}.")
    return " ".join(filter(None, words))


def _speed(state: State) -> str:
    speed = results.speed(state).c_star
    return f"c* is then {speed_text(state, speed)}." if math.isfinite(speed) else ""


def _data_converted(before: State, after: State) -> list[str]:
    """A phrase for each thing that came from data, and has another value in the new units."""
    found = []
    for group, dimension in measurements.DIMENSION_OF.items():
        old = measurements.size_of(before.scenario.to_dict()[group])
        new = measurements.size_of(after.scenario.to_dict()[group])
        if new != old and math.isfinite(new):
            unit = measurements.true_unit(before, before.scenario, group)
            name = "the delay" if group == "delay" else "the dispersal kernel's size"
            found.append(
                f"{name} of {rounded(old)} {unit} becomes "
                f"{rounded(new)} {units(after).of(dimension)}"
            )
    seen, now = observed(before), observed(after)
    if seen and now and before[OBSERVED] != after[OBSERVED]:
        old_speed = f"{rounded(seen.best)} {measurements.observed_units(before).speed}".strip()
        new_speed = f"{rounded(now.best)} {measurements.observed_units(after).speed}".strip()
        found.append(f"the observed {old_speed} becomes {new_speed}")
    return found


def _data_stranded(state: State) -> str:
    """What is known to be in other units than the scenario's."""
    found = []
    for group, dimension in measurements.DIMENSION_OF.items():
        unit = measurements.true_unit(state, state.scenario, group)
        if unit and units(state).of(dimension) not in (unit, ""):
            found.append(f"the {group} is in {unit}")
    own = measurements.observed_units(state)
    if state[OBSERVED] and own.speed and own != units(state):
        found.append(f"the observed speed is in {own.speed}")
    return ", and ".join(found)
