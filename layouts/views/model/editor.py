"""The model's text. assets/js/editor.js proposes it after a pause, and keeps what was typed."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children
from layouts.state.state import State
from layouts.views.model import guide
from layouts.views.model.remarks import REMARKS
from solvers.interface.models import LIBRARY


def is_from_library(state: State) -> bool:
    return any(state.scenario.equations == model.text for model in LIBRARY.values())


def tools(state: State) -> Children:
    """The text of a built-in model rides here, since the link does not hold it."""
    if state.scenario.equations and not is_from_library(state):
        return None
    source = widgets.attributes("data", source=state.model.equations.text)
    return widgets.edit_button("Edit a copy", {"copy": "on"}, primary=True, **source)


def card(state: State) -> Component:
    text = dcc.Textarea(
        id="editor",
        value=state.model.equations.text,
        readOnly=not state.scenario.equations,
        spellCheck=False,
    )
    return html.Section(
        [
            html.Header(
                [
                    html.H2(html.Label("The model as text", htmlFor="editor")),
                    widgets.region("editor", "", tools(state)),
                    guide.menu(),
                ]
            ),
            html.Div(
                html.Div([html.Div(id="editor-lines"), text], className="sheaf"),
                className="editing",
            ),
            html.P(id="editor-problem", role="alert"),
            widgets.text_slot(REMARKS, "remarks"),
            html.Select(id="drafts", **widgets.attributes("aria", label="Texts typed earlier")),
        ],
        className="card editor",
    )
