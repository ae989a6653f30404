"""The model's text. assets/js/editor.js proposes it after a pause, and keeps what was typed."""

import json

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children
from layouts.state.state import State
from layouts.views.model import guide
from layouts.views.model.remarks import REMARKS
from solvers.interface.models import LIBRARY


def _is_from_library(state: State) -> bool:
    return any(state.scenario.equations == model.text for model in LIBRARY.values())


def tools(state: State) -> Children:
    """What changes in the card's header with the model: its names, and the way to edit a copy."""
    names = {
        "compartments": state.model.compartments,
        "parameters": [parameter.name for parameter in state.model.parameters],
    }
    for_colours = html.Span(hidden=True, **widgets.attributes("data", names=json.dumps(names)))
    if state.scenario.equations and not _is_from_library(state):
        return [for_colours]
    # The link does not hold a built-in model's text, so the button brings it.
    source = widgets.attributes("data", source=state.model.equations.text)
    return [for_colours, widgets.edit_button("Edit a copy", {"copy": "on"}, primary=True, **source)]


def _text_box(state: State) -> Component:
    """The textarea, with the places where assets/js/editor-lines.js draws numbers and colours."""
    text = dcc.Textarea(
        id="editor",
        value=state.model.equations.text,
        readOnly=not state.scenario.equations,
        spellCheck=False,
        wrap="off",
    )
    unspoken = widgets.attributes("aria", hidden="true")
    numbers = html.Div(id="editor-numbers", **unspoken)
    overlaid = html.Div([html.Div(id="editor-lines", **unspoken), text], className="overlaid")
    return html.Div(html.Div([numbers, overlaid], className="numbered"), className="editing")


def card(state: State) -> Component:
    """The editor, above any mistake, the remarks and the menu of drafts."""
    return html.Section(
        [
            html.Header(
                [
                    html.H2(html.Label("The model as text", htmlFor="editor")),
                    widgets.region("editor", "", tools(state)),
                    guide.menu(),
                ]
            ),
            _text_box(state),
            html.P(id="editor-problem", role="alert"),
            widgets.text_slot(REMARKS, "remarks"),
            html.Select(id="drafts", **widgets.attributes("aria", label="Texts typed earlier")),
        ],
        className="card editor",
    )
