"""The notation in brief, beside the editor. docs/notation.md has all of it."""

from dash import html
from dash.development.base_component import Component

from layouts.components import widgets

_NOTATION = {
    "S' = d*D[S] - beta*S*I": "A compartment's equation. D[S] moves it, by the chosen dispersal.",
    "I_xx, ∂²I/∂x², ∇²I, ΔI": "Plain diffusion, whichever dispersal is chosen.",
    "S -> I: beta*S*I": "A flow, taken from one equation and added to another.",
    "beta = 2 in [0.1, 10]  # label": "A parameter: its value, its slider's range and its label.",
    "N = S + I + R": "A definition. Functions too: f(S, I) = S*I/N.",
    "ahead: S = 1": "The steady state that the wave invades. The rest are 0.",
    "ahead: S, V": "The same, with the levels that have no value worked out.",
    "seed: u, v": "What the outbreak brings, where several invade together.",
    "delayed(I)": "I averaged over the chosen delay, whose length is tau.",
    "I(t - T), I(x, t - T)": "I at a fixed time T ago.",
    "nearby(I), nearby(I, w)": "I averaged over the dispersal kernel, or a Gaussian of width w.",
    "show: E": "The compartment that marks the front.",
    "R0 = beta/gamma": "Your own formula, in place of the one derived.",
}
_PASTING = (
    "Type a model, or paste it from a paper, as LaTeX or text, and add its parameters' values. "
    "Write J*u - u as D[u]."
)
_DETAILS = (
    "Lines may come in any order, and # starts a comment. Write powers with ^, and use exp, "
    "log, sqrt, tanh, min and max. β is the same as beta. The limits are 16 compartments, 60 "
    "parameters and 8,000 characters."
)


def menu() -> Component:
    """The button that opens the notation's summary."""
    rows = [html.Tr([html.Td(html.Code(line)), html.Td(text)]) for line, text in _NOTATION.items()]
    return widgets.menu(
        "Notation", [html.P(_PASTING), html.Table(html.Tbody(rows)), html.P(_DETAILS)]
    )
