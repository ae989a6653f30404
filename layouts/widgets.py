"""Controls. They carry no values: assets/js binds them to the link by their data attributes."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts import numbers
from layouts.options import Choice, Labels, Number
from layouts.parts import Children, Text
from layouts.state import State
from solvers.parameter import Parameter


def attributes(prefix: str, **values: str) -> dict[str, Any]:
    """HTML attributes such as `data-field` or `aria-label`, as keyword arguments."""
    return {f"{prefix}-{name.replace('_', '-')}": value for name, value in values.items()}


def slider(field: str, parameter: Parameter, *, coupled: bool = False) -> Component:
    """A slider and a box. A `coupled` field moves others, so the server sees each change first."""
    name = [
        html.Span(parameter.symbol, className="symbol"),
        html.Span(parameter.meaning, className="meaning"),
    ]
    return html.Div(
        [html.Div(name, className="name"), html.Div(className="inputs")],
        className="slider",
        **attributes(
            "data",
            field=field,
            name=f"{parameter.symbol}, {parameter.meaning}",
            stops=" ".join(map(numbers.exact, numbers.stops(parameter))),
            coupled="yes" if coupled else "",
        ),
    )


def chooser(field: str, label: str, labels: Labels) -> Component:
    return select(field, label, [html.Option(text, value=value) for value, text in labels.items()])


def select(field: str, label: str, options: list[Any]) -> Component:
    menu = html.Select(options, name=field, **attributes("data", field=field))
    return html.Label([html.Span(label), menu], className="chooser")


def control(option: Choice | Number, state: State) -> Component:
    """The chooser or slider of a view option."""
    if isinstance(option, Number):
        return slider(option.name, option.parameter)
    return chooser(option.name, option.label, option.labels(state.scenario))


def switch(option: Choice, labels: Labels) -> list[Component]:
    """Buttons of which one is pressed. They act at once, with no word to the server."""
    return [
        html.Button(text, value=value, **attributes("data", choose=option.name))
        for value, text in labels.items()
    ]


def edit_button(label: str, changes: Mapping[str, str], *, primary: bool = False) -> Component:
    """A button that makes `changes`, as `edits.apply` reads them, in one history entry."""
    edit = json.dumps({"changes": dict(changes)})
    return html.Button(label, className="primary" * primary, **attributes("data", edit=edit))


def action_button(label: str, action: str, value: str = "", *, primary: bool = False) -> Component:
    """A button that runs one of assets/js/actions.js."""
    data = attributes("data", action=action)
    return html.Button(label, value=value, className="primary" * primary, **data)


def copyable(id: str, text: str, label: str) -> list[Component]:
    return [html.Pre(text, id=id), action_button(label, "copy-text", id)]


def typeset(markdown: str) -> Component:
    """Markdown with LaTeX between dollar signs. The first use loads MathJax, 0.7 MB."""
    # dcc.Markdown keeps its old formulas when its text changes, unless its id changes too.
    return dcc.Markdown(markdown, mathjax=True, id=f"math-{zlib.crc32(markdown.encode())}")


def menu(label: str, children: Children, name: str = "") -> Component:
    """A label that opens a small sheet. `name` is what a screen reader hears, if that differs."""
    summary = html.Summary(label, **attributes("aria", label=name or label))
    return html.Details([summary, html.Div(children, className="sheet")], className="menu")


def region(id: str, classes: str = "") -> Component:
    """A place for controls that depend on the scenario."""
    return html.Div(id=id, className=f"region {classes}")


def text_slot(part: Text, classes: str = "") -> Component:
    data = attributes("data", part=part.id, lane=part.lane)
    return html.Div(id=part.id, className=f"region text {classes}", **data)
