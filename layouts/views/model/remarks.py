"""Under the editor: what the text alone would not tell its reader, and clicks that act on it."""

from collections.abc import Iterator

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state.numbers import exact, rounded
from layouts.state.state import State
from solvers.interface.models import System, steady_ahead, system_of, warnings_about, with_line
from solvers.interface.waves import hosts_ahead, listed, never_reached, seed_line


def _remarks(state: State) -> Children:
    system = system_of(state.scenario)
    remarks: list[Component] = [
        html.P(text[0].upper() + text[1:], className="unmet")
        for text in warnings_about(state.scenario)
    ]
    if state.scenario.equations:
        remarks += [*_about_the_unreached(system), *_about_the_state_ahead(system)]
    return [*remarks, *_about_the_sliders(state)]


def _write(label: str, text: str) -> Component:
    """A button that puts `text` in the editor."""
    return widgets.action_button(label, "write-text", text)


def _about_the_unreached(system: System) -> Iterator[Component]:
    if not (absent := never_reached(system)):
        return
    equations = system.equations
    stay = "it stays" if len(absent) == 1 else "they stay"
    yield html.P(f"The outbreak never reaches {listed(absent)}, so {stay} at 0.", className="unmet")
    if not (line := seed_line(system)):
        return
    yield html.P(["To bring more, write ", _write(line, with_line(equations.text, line))])
    if ahead := hosts_ahead(system):
        yield html.P([f"To invade {ahead.in_words}, write ", _write(ahead.line, ahead.text)])


def _about_the_state_ahead(system: System) -> Iterator[Component]:
    equations = system.equations
    levels = system.levels(system.ahead)
    if not equations.solved_ahead:
        return
    found = ", ".join(f"{name} = {rounded(levels[name], 6)}" for name in equations.solved_ahead)
    words: list[str | Component] = [f"The state ahead is worked out: {found}."]
    if equations.fills_up:
        words = [f"With no ahead line, the empty land fills up to {found}. "]
        if ahead := steady_ahead(equations, system.values[:, None]):
            words.append(_write("Write it in", ahead.text))
    yield html.P(words, className="muted")


def _about_the_sliders(state: State) -> Iterator[Component]:
    scenario = state.scenario
    moved = [each for each in state.model.parameters if scenario.value(each.name) != each.default]
    if moved:
        values = ", ".join(f"{each.symbol} = {exact(scenario.value(each.name))}" for each in moved)
        write = widgets.edit_button("Write them in", {"copy": "on"}) if scenario.equations else None
        yield html.P([f"The sliders have {values}. ", write], className="muted")


REMARKS = Text(id="remarks", lane="speed", write=_remarks)
