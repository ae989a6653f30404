"""The inequalities that make the bounds upper and lower solutions, and the constants in them."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import figures
from layouts.components.parts import Children, Drawing, Graph, Text
from layouts.export.files import Table
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory.drawing import ZERO_LINE
from layouts.views.theory.proof import shared
from solvers.interface.theory import ROUNDING, Inequality, NotApplicableError, Pair


@shared.or_why_not
def _draw(state: State) -> Drawing:
    pair, inequalities = shared.checked_pair(state)
    traces = [
        figures.line(
            each.xi,
            100 * each.margin,
            each.name,
            figures.colour(each.compartment),
            "dash" if each.upper else "dot",
        )
        for each in inequalities
    ]
    left = pair.corners[0] - (pair.corners[-1] - pair.corners[0]) / 4 - 5 / pair.slowest
    ends = left, max(float(each.xi[-1]) for each in inequalities)
    y_axis = figures.axis("margin, % of the terms", range=[-8, 104]) | ZERO_LINE
    note = "A lower solution's curve ends where it reaches its floor, and holds trivially."
    return Drawing(figures.figure(traces, shared.xi_axis(state, ends), y_axis), note)


def _table(state: State) -> Table:
    _, inequalities = shared.checked_pair(state)
    names = [f"{each.compartment}_{'upper' if each.upper else 'lower'}" for each in inequalities]
    return {
        "bound": np.repeat(names, [len(each.xi) for each in inequalities]),
        "xi": np.concatenate([each.xi for each in inequalities]),
        "margin": np.concatenate([each.margin for each in inequalities]),
    }


def _shape(pair: Pair, inequality: Inequality) -> str:
    """The bound's formula, as docs/theory.md gives it, for `shared.formula`."""
    name = inequality.compartment
    if name == "R":
        return "M·e^{ε_Rξ}"
    if name != "I":
        depth = "(S₊ − σ)" if name == "S" and "P" in pair.deficits else f"{name}₊"
        return f"{name}₊ − {depth}·min(e^{{ε_{name}(ξ − ξ_{name})}}, 1)"
    if pair.critical:
        return "−Lξe^{λ*ξ}, then Ī" if inequality.upper else "L(−ξ − √(−Tξ))e^{λ*ξ}, then 0"
    if inequality.upper:
        return "min(e^{λ₁ξ}, Ī)" if "Ī" in pair.constants else "e^{λ₁ξ}"
    return "e^{λ₁ξ}·max(1 − e^{η(ξ − ξ_I)}, 0)"


def _percentage(margin: float) -> str:
    return "0" if abs(margin) < ROUNDING else rounded(round(100 * margin, 7), 3)


def _row(pair: Pair, inequality: Inequality) -> list[Component]:
    least = _percentage(inequality.least)
    most = _percentage(float(inequality.margin.max()))
    return [
        html.Th(shared.formula(f"{inequality.name} = {_shape(pair, inequality)}"), scope="row"),
        html.Td("N ≤ 0" if inequality.upper else "N ≥ 0"),
        html.Td(
            "holds as N = 0" if most == "0" else f"holds by {least} to {most}%", className="met"
        ),
    ]


def _credit(pair: Pair) -> str:
    if pair.equations.model == "saturated" and not pair.critical:
        return "The shapes are the other papers' (Cheng et al. treat c* only), the constants ours."
    return "The shapes are the paper's, and the constants ours."


def _write(state: State) -> Children:
    try:
        pair, inequalities = shared.checked_pair(state)
    except NotApplicableError:
        return html.P("There is no pair here, and so no constants.")
    constants = [
        html.Li(shared.formula(f"{name} = {rounded(value, 6)}"))
        for name, value in pair.constants.items()
    ]
    points = sum(len(each.xi) for each in inequalities)
    return [
        html.P("N = d·D[u] − c·u′ + F is 0 on a wave. On a bound it must keep one sign."),
        shared.table(("Bound", "Needs", "Check"), [_row(pair, each) for each in inequalities]),
        html.Ul(constants, className="constants"),
        html.P(
            f"{_credit(pair)} The inequalities were checked at {points} points, to "
            f"{rounded(ROUNDING)} of N's terms; far ahead most tend to equalities. A numerical "
            "check is not a proof.",
            className="muted",
        ),
    ]


GRAPH = Graph(
    id="margins",
    lane="profile",
    title="The inequalities hold",
    how_to_read="Each bound is put into its equation, with the other compartments at whichever of "
    "their bounds is worst for it. What is left over, as a share of the equation's terms, must "
    "never fall below 0.",
    draw=_draw,
    table=_table,
)
CONSTANTS = Text(id="constants", lane="profile", title="Shapes and constants", write=_write)
