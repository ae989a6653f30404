"""The model's text. assets/js/editor.js proposes it after a pause, and keeps what was typed."""

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Text
from layouts.state.numbers import exact
from layouts.state.state import State
from solvers.model.library import LIBRARY

_NOTATION = {
    "S' = d*D[S] - beta*S*I": "A compartment's equation. D[S] moves it, by the chosen dispersal.",
    "S -> I: beta*S*I": "A flow, taken from one equation and added to another.",
    "beta = 2 in [0.1, 10]  # label": "A parameter: its value, its slider's range and its label.",
    "N = S + I + R": "A definition. Functions too: f(S, I) = S*I/N.",
    "ahead: S = 1": "The steady state that the wave invades. The rest are 0.",
    "delayed(I)": "I averaged over the chosen delay, whose length is tau.",
    "I(t - T)": "I at a fixed time T ago.",
    "nearby(I), nearby(I, w)": "I averaged over the dispersal kernel, or a Gaussian of width w.",
    "show: E": "The compartment that marks the front.",
    "R0 = beta/gamma": "Your own formula, in place of the one derived.",
}


def _guide() -> Component:
    rows = [html.Tr([html.Td(html.Code(line)), html.Td(text)]) for line, text in _NOTATION.items()]
    more = (
        "Lines may come in any order, and # starts a comment. Write powers with ^, and use exp, "
        "log, sqrt, tanh, min and max. β is the same as beta. The limits are 16 compartments, 60 "
        "parameters and 8,000 characters."
    )
    return widgets.menu("Notation", [html.Table(html.Tbody(rows)), html.P(more)])


def _remarks(state: State) -> Children:
    """What the text alone would not tell its reader."""
    scenario, model = state.scenario, state.model
    remarks = [
        html.P(text[0].upper() + text[1:], className="unmet") for text in model.equations.warnings
    ]
    moved = [p for p in model.parameters if scenario.value(p.name) != p.default]
    if moved:
        values = ", ".join(f"{p.symbol} = {exact(scenario.value(p.name))}" for p in moved)
        write = widgets.edit_button("Write them in", {"copy": "on"}) if scenario.equations else None
        remarks.append(html.P([f"The sliders have {values}. ", write], className="muted"))
    return remarks


REMARKS = Text(id="remarks", lane="speed", write=_remarks)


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
                    _guide(),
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
