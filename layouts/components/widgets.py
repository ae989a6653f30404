"""Controls that stand for fields of the link. assets/js/controls.js keeps the two in step."""

import json
import math
from collections.abc import Mapping
from typing import Any

from dash import dcc, html, remount
from dash.development.base_component import Component

from layouts.components.parts import Children, Part, Text
from layouts.state import numbers
from layouts.state.options import Choice, Labels, Number
from layouts.state.state import State
from solvers.interface.models import Parameter


def attributes(prefix: str, **values: str) -> dict[str, Any]:
    """HTML attributes such as `data-field` or `aria-label`, as keyword arguments."""
    return {f"{prefix}-{name.replace('_', '-')}": value for name, value in values.items()}


def meaning(parameter: Parameter) -> str:
    """Empty for a typed parameter with no comment, whose meaning is only its name."""
    return "" if parameter.meaning == parameter.name else parameter.meaning


def described(parameter: Parameter, separator: str = ", ") -> str:
    """A parameter's symbol with its meaning, as in "β, transmission rate"."""
    return separator.join(filter(None, (parameter.symbol, meaning(parameter))))


def slider(
    field: str,
    parameter: Parameter,
    value: float,
    *,
    size: float = 0,
    coupled: bool = False,
    place: str = "",
) -> Component:
    """A slider through round values, and a box for exact ones.

    A `coupled` field moves others, so the server sees each change first. `place` tells apart two
    sliders of one field on one tab. `size` is what a value that is now 0 might be.
    """
    stops = numbers.stops(numbers.around(parameter, value or size))
    nearest = min(range(len(stops)), key=lambda index: abs(stops[index] - value))
    name = "-".join(filter(None, (field.replace(".", "-"), place)))
    return html.Div(
        [
            html.Span(
                meaning(parameter), className="name", **attributes("data", symbol=parameter.symbol)
            ),
            dcc.Input(
                str(nearest), "range", id=f"slider-{name}", min=0, max=len(stops) - 1, step=1
            ),
            dcc.Input(
                numbers.exact(value),
                id=f"box-{name}",
                className="box",
                debounce=True,
                spellCheck=False,
            ),
        ],
        id=f"field-{name}",
        className="slider",
        **attributes(
            "data",
            field=field,
            name=described(parameter),
            stops=" ".join(map(numbers.exact, stops)),
            coupled="yes" if coupled else "",
        ),
    )


def box(field: str, label: str, text: str, placeholder: str = "") -> Component:
    """A box with no slider. Enter, or leaving it, makes the change."""
    entry = dcc.Input(
        text,
        id=f"box-{field.replace('.', '-')}",
        className="box",
        debounce=True,
        placeholder=placeholder,
    )
    return html.Label(
        [html.Span(label), entry], className="chooser", **attributes("data", field=field)
    )


def chooser(field: str, label: str, labels: Labels, **data: str) -> Component:
    """The browser's own menu: `dcc.Dropdown` takes no label, and hides a focusable input.

    Its options are not components, since every mounted component slows every update.
    """
    marks = attributes("data", field=field, options=json.dumps(list(labels.items())), **data)
    return html.Label([html.Span(label), html.Select(name=field, **marks)], className="chooser")


def control(option: Choice | Number, state: State, place: str = "") -> Component:
    """The chooser or slider of a view option."""
    if isinstance(option, Number):
        value = state.peek(option)
        if math.isnan(value):
            value = option.parameter.default
        return slider(option.name, option.parameter, value, place=place or "option")
    labels = dict(option.labels(state.scenario))
    # A link may hold a value that the menu does not otherwise offer.
    chosen = state.peek(option)
    labels.setdefault(chosen, chosen)
    return chooser(option.name, option.label, labels)


def edit_button(
    label: Children,
    changes: Mapping[str, str],
    *,
    primary: bool = False,
    pressed: bool | None = None,
    **more: Any,
) -> Component:
    """A button that makes `changes`, as `edits.apply` reads them, in one history entry."""
    more |= attributes("data", edit=json.dumps({"changes": dict(changes)}))
    if pressed is not None:
        more |= attributes("aria", pressed=str(pressed).lower())
    return html.Button(label, className="primary" if primary else "", **more)


def switch(option: Choice, labels: Labels, state: State) -> list[Component]:
    """Buttons of which one is pressed."""
    return [
        edit_button(text, {option.name: value}, pressed=state[option] == value, value=value)
        for value, text in labels.items()
    ]


def action_button(
    label: str, action: str, value: str = "", *, primary: bool = False, **more: Any
) -> Component:
    """A button that runs one of assets/js/actions.js."""
    data = attributes("data", action=action)
    return html.Button(label, value=value, className="primary" if primary else "", **data, **more)


def icon_button(name: str, action: str, value: str, *, hint: str = "") -> Component:
    """An action's button that shows only an icon. `name` is what a screen reader hears."""
    marks = attributes("data", action=action) | attributes("aria", label=name)
    return html.Button(value=value, className="icon", title=hint or name, **marks)


def copyable(id: str, text: str, label: str) -> list[Component]:
    """A block of text, and the button that copies it."""
    return [html.Pre(text, id=id), action_button(label, "copy-text", id)]


def typeset(markdown: str) -> Component:
    """Markdown with LaTeX between dollar signs, for a `Text` that has `math=True`."""
    # Kept in place, dcc.Markdown would keep its old formulas.
    return remount(dcc.Markdown(markdown, mathjax=True))


def menu(label: Children, children: Children, name: str = "") -> Component:
    """A label that opens a small sheet. `name` is what a screen reader hears, if that differs."""
    summary = html.Summary(label, **(attributes("aria", label=name) if name else {}))
    return html.Details([summary, html.Div(children, className="sheet")], className="menu")


def region(name: str, classes: str = "", children: Children = None) -> Component:
    """A place for controls, which are made afresh after each edit."""
    return html.Div(children, id={"region": name}, className=classes)


def part_marks(part: Part) -> dict[str, Any]:
    """What tells assets/js/parts.js that a part is on the page."""
    needs = {"math": "yes"} if isinstance(part, Text) and part.math else {}
    return attributes("data", part=part.id, lane=part.lane, **needs)


def text_slot(part: Text, classes: str = "") -> Component:
    """A `Text` with no card around it."""
    marks = part_marks(part) | attributes("data", text=part.id)
    return html.Div(id={"text": part.id, "lane": part.lane}, className=f"text {classes}", **marks)
