"""The view of the chosen model: its equations, its parameters and its source."""

from dash import html

import solvers
from layouts.components import comparisons, widgets
from layouts.components.parts import Children, Text, View
from layouts.components.sidebar import kinds_of
from layouts.state.numbers import exact, rounded
from layouts.state.state import State
from layouts.state.units import matching_preset
from solvers.model.typeset import latex_rows


def latex(state: State) -> str:
    """The equations with the chosen kernels, as one LaTeX environment."""
    kinds = kinds_of(state.scenario)
    rows = latex_rows(state.model.equations)
    if kinds["dispersal"].name != "diffusion":
        lattice = kinds["dispersal"].name.startswith("lattice")
        spread = r"\sum_i J(i)\, u(x-i,t)" if lattice else r"\int J(y)\, u(x-y,t)\, dy"
        rows.append(f"D[u] = {spread} - u(x,t)")
    rows += [kinds[group].latex for group in ("dispersal", "delay")]
    return "\\begin{aligned}\n" + " \\\\\n".join(map(_aligned, rows)) + "\n\\end{aligned}"


def _aligned(row: str) -> str:
    place = min(row.index(relation) for relation in ("=", r"\propto") if relation in row)
    return f"{row[:place]}&{row[place:]}"


def citation(state: State) -> str:
    model = state.model
    return model.source + (f". https://doi.org/{model.doi}" if model.doi else ".")


def _equations(state: State) -> Children:
    model = state.model
    source = latex(state)
    names = zip(model.compartments, model.compartment_names, strict=True)
    key = "; ".join(f"{symbol}: {name}" for symbol, name in names)
    code, button = widgets.copyable("latex-code", f"\\[\n{source}\n\\]", "Copy as LaTeX")
    return [
        html.P([html.B(f"{model.title}. "), model.summary]),
        html.Div(widgets.typeset(f"$$\n{source}\n$$"), id="typeset"),
        html.P(
            f"{key}. D moves a compartment in space, and ∗ averages over a kernel. "
            "The kernels J and h are scaled to mass 1.",
            className="muted",
        ),
        button,
        html.Details([html.Summary("Show the LaTeX"), code]),
    ]


def _source(state: State) -> Children:
    children = [
        html.P(citation(state), id="citation"),
        widgets.action_button("Copy the citation", "copy-text", "citation"),
    ]
    preset = matching_preset(state.scenario)
    if preset and preset.printed:
        children += [html.H3(preset.label), *comparisons.published(state, preset)]
    return children


def _values(state: State) -> Children:
    scenario = state.scenario
    rows = [
        (parameter.symbol, parameter.meaning, exact(scenario.value(name)))
        for name, parameter in scenario.fields().items()
    ]
    steady = solvers.equilibria(scenario)
    order = ", ".join(state.model.compartments)
    for symbol, name, values in (
        ("E₀", "disease-free", steady.disease_free),
        ("E*", "endemic", steady.endemic),
    ):
        text = f"({', '.join(rounded(value, 6) for value in values.values())})"
        rows.append((symbol, f"{name} state ({order})", text if values else "none"))
    return html.Table(
        html.Tbody(
            [
                html.Tr([html.Th(symbol, scope="row", className="symbol"), *map(html.Td, cells)])
                for symbol, *cells in rows
            ]
        )
    )


VIEW = View(
    "equations",
    "Model",
    (
        Text(
            id="equations",
            lane="speed",
            title="Equations",
            size="tall",
            math=True,
            write=_equations,
        ),
        Text(id="source", lane="speed", title="Source", write=_source),
        Text(id="values", lane="speed", title="Parameters and steady states", write=_values),
    ),
)
