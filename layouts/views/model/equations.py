"""The model typeset: its equations, R₀ with its matrices, its kernels and its source."""

import math
from collections.abc import Mapping

import numpy as np
from dash import html

import solvers
from layouts.components import comparisons, compartments, widgets
from layouts.components.parts import Children, Text
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import matching_preset
from solvers.interface.common import Array
from solvers.interface.models import kinds_of, latex_name, latex_rows, latex_sum, system_of

# MathJax refuses a longer formula, and would take seconds over it.
_LONGEST_FORMULA = 4500


def _kernel_rows(state: State) -> list[str]:
    kinds = kinds_of(state.scenario)
    rows = []
    if kinds["dispersal"].name != "diffusion":
        lattice = kinds["dispersal"].name.startswith("lattice")
        spread = r"\sum_i J(i)\, u(x-i,t)" if lattice else r"\int J(y)\, u(x-y,t)\, dy"
        rows.append(f"D[u] = {spread} - u(x,t)")
    rows.append(kinds["dispersal"].latex)
    if results.has_delay(state.scenario):
        rows.append(kinds["delay"].latex)
    return rows


def _aligned(rows: list[str]) -> str:
    def at_relation(row: str) -> str:
        place = min((row.index(sign) for sign in ("=", r"\propto") if sign in row), default=0)
        return f"{row[:place]}&{row[place:]}"

    return "\\begin{aligned}\n" + " \\\\\n".join(map(at_relation, rows)) + "\n\\end{aligned}"


def _displayed(rows: list[str]) -> Children:
    """One block if that is short enough, and else a block for each row."""
    blocks = [rows] if len(_aligned(rows)) < _LONGEST_FORMULA else [[row] for row in rows]
    formulas = [
        f"$$\n{formula}\n$$"
        if len(formula) < _LONGEST_FORMULA
        else "One line is too long to typeset."
        for formula in map(_aligned, blocks)
    ]
    return widgets.typeset("\n\n".join(formulas))


def _equations(state: State) -> Children:
    names = state.model.compartments
    key = [f"{name}: {text}" for name in names if (text := compartments.meaning(state, name))]
    return [
        html.Div(_displayed(latex_rows(state.model.equations)), id="typeset"),
        html.P("; ".join(key), className="muted") if key else None,
    ]


def _number(value: float) -> str:
    if not math.isfinite(value):
        return r"\infty" if value > 0 else "?"
    mantissa, _, exponent = f"{value + 0.0:.4g}".partition("e")
    return rf"{mantissa}{{\times}}10^{{{int(exponent)}}}" if exponent else mantissa


def _matrix(values: Array) -> str:
    rows = r"\\".join("&".join(map(_number, row)) for row in values.tolist())
    return rf"\begin{{pmatrix}}{rows}\end{{pmatrix}}"


def _reproduction(state: State) -> Children:
    edge = results.edge(state.scenario)
    if math.isnan(edge.r0):
        rate = rounded(edge.growth_rate) if math.isfinite(edge.growth_rate) else "not defined"
        return html.P(
            "These equations do not split into new infections and their removal, so there is no "
            f"R₀. The growth rate of a small outbreak decides instead, and it is {rate}."
        )
    members, infections, transitions = edge.generations
    names = [state.model.compartments[k] for k in members]
    r0 = rf"R_0 = \rho(FV^{{-1}}) = {_number(edge.r0)}"
    words = f"In {', '.join(names)}, ahead of the wave: F holds new infections, V all other change"
    if state.model.equations.r0:
        r0 = f"R_0 = {_number(edge.r0)}"
        words = f"R₀ is the text's own formula. {words}."
    else:
        words += ", and ρ is the largest eigenvalue."
    rows = [f"F = {_matrix(infections[0])}", f"V = {_matrix(transitions[0])}", r0]
    if not np.any(infections):
        rows = [r0]
        words = "A few cases cause no new infections."
    return [
        # Apart, so that a narrow card wraps them, and never cuts R₀ = 10 down to R₀ = 1.
        html.Div([html.Div(_displayed([row])) for row in rows], id="matrices"),
        html.P(words, className="muted"),
        *_counted(state, members.tolist()),
    ]


def _counted(state: State, members: list[int]) -> Children:
    """Which terms are new infections is a convention, so the reader must be able to check it."""
    system = system_of(state.scenario)
    parts = system.counted_terms(members)
    if not parts:
        return []
    rows = [
        rf"\mathcal{{F}}_{{{latex_name(name)}}} = {latex_sum(terms, system.equations)}"
        for k, name in enumerate(state.model.compartments)
        if (terms := [part.term for part in parts if part.row == k])
    ]
    rule = "hold someone who is there ahead"
    if not system.model.infections.by_residents:
        rule = "no other invader loses"
    words = f"Counted as new infections, being gains that {rule}:"
    return [html.P(words, className="muted"), html.Div(_displayed(rows), id="counted")]


def _kernels(state: State) -> Children:
    source = _aligned(latex_rows(state.model.equations) + _kernel_rows(state))
    code, button = widgets.copyable("latex-code", f"\\[\n{source}\n\\]", "Copy as LaTeX")
    steady = solvers.equilibria(state.scenario)
    order = ", ".join(state.model.compartments)

    def listed(values: Mapping[str, float]) -> str:
        return f"({', '.join(rounded(value, 6) for value in values.values())})"

    endemic = f"The other steady state is E* = {listed(steady.endemic)}." if steady.endemic else ""
    return [
        _displayed(_kernel_rows(state)),
        html.P("D moves a compartment in space. Kernels are scaled to mass 1.", className="muted"),
        html.P(f"Ahead of the wave, ({order}) = {listed(steady.disease_free)}. {endemic}"),
        button,
        html.Details([html.Summary("Show the LaTeX"), code]),
    ]


def citation(state: State) -> str:
    """The model's source as one sentence, with its DOI's address if it has one."""
    model = state.model
    return f"{model.source.rstrip('.')}." + (f" https://doi.org/{model.doi}" if model.doi else "")


def _source(state: State) -> Children:
    if not state.model.source:
        return html.P("To name one, add a line that starts with “# source:”.", className="muted")
    children = [
        html.P(citation(state), id="citation"),
        widgets.action_button("Copy the citation", "copy-text", "citation"),
    ]
    preset = matching_preset(state.scenario)
    if preset and preset.printed:
        children += [html.H3(preset.label), *comparisons.published(state, preset)]
    return children


EQUATIONS = Text(id="equations", lane="speed", title="Equations", math=True, write=_equations)
REPRODUCTION = Text(id="reproduction", lane="speed", title="R₀", math=True, write=_reproduction)
KERNELS = Text(
    id="values", lane="speed", title="Kernels and steady states", math=True, write=_kernels
)
SOURCE = Text(id="source", lane="speed", title="Source", write=_source)
