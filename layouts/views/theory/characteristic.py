"""Δ(λ, c) against λ: its roots are the leading edges that a wave of speed c can have."""

from typing import Any

import numpy as np

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Graph
from layouts.components.sentences import speed_text
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.theory.drawing import ZERO_LINE, outruns_its_edge, tag, without_speed
from solvers.interface.common import Array
from solvers.interface.theory import Characteristic, theory
from solvers.interface.waves import Front

# Δ soars past λ₂, and Plotly misdraws a segment that ends this many heights outside the picture.
_FAR_OUTSIDE = 100


def _curves(state: State) -> Characteristic | None:
    return state.once(theory.characteristic, state.scenario, state[results.SPEED_RATIO])


def _draw(state: State) -> Drawing:
    curves = _curves(state)
    if curves is None:
        return without_speed(state, "tangency to show")
    top = 1.25 * curves.delta[curves.decays <= curves.lambda_star].max()
    bottom = min(1.15 * curves.delta.min(), -0.25 * top)

    def line(delta: Array, name: str, colour: str, dash: str) -> dict[str, Any]:
        drawn = np.where(delta < _FAR_OUTSIDE * (top - bottom), delta, np.nan)
        return figures.line(curves.decays, drawn, name, colour, dash)

    star = curves.lambda_star
    is_faster = outruns_its_edge(state)
    critical = state[results.SPEED_RATIO] == 1 and not is_faster
    at_c_star = f"{'linear speed' if is_faster else 'c*'} = {rounded(curves.c_star)}"
    touch = "λ₀" if is_faster else "λ*"
    if critical:
        traces = [line(curves.delta, f"c = {at_c_star}", figures.ACCENT, "solid")]
    else:
        traces = [
            line(curves.delta, f"c = {rounded(curves.c)}", figures.ACCENT, "solid"),
            line(curves.delta_at_c_star, at_c_star, figures.GHOST, "dash"),
        ]
    traces.append(figures.dots([star], [0], touch, figures.ACCENT if critical else figures.GHOST))
    labels = [tag(touch, star, 0, yanchor="top", yshift=-6)]
    if curves.roots and not critical:
        traces.append(figures.dots(curves.roots, [0, 0], "λ₁, λ₂", figures.ACCENT))
        first, second = curves.roots
        labels += [
            tag("λ₁ ", first, 0, figures.ACCENT, xanchor="right", yanchor="top", yshift=-6),
            tag(" λ₂", second, 0, figures.ACCENT, xanchor="left", yanchor="top", yshift=-6),
        ]
    figure = figures.figure(
        traces,
        figures.axis("decay rate λ", units(state).per_length, range=[0, 1.06 * curves.decays[-1]]),
        figures.axis("Δ(λ, c)", range=[bottom, top]) | ZERO_LINE,
        annotations=labels,
        showlegend=True,
    )
    return Drawing(figure, _note(state, curves, critical))


def _note(state: State, curves: Characteristic, critical: bool) -> str:
    speed = speed_text(state, curves.c)
    star = rounded(curves.lambda_star)
    if critical:
        return f"At c* the curve just touches 0, at λ* = {star}. Move c/c* to either side of 1."
    if not curves.roots:
        return f"At c = {speed} the curve misses 0: no leading edge fits, so no wave is this slow."
    first, second = map(rounded, curves.roots)
    if results.speed(state).front is Front.PUSHED:
        return (
            f"Roots λ₁ = {first} and λ₂ = {second}. This front is pushed: its slowest wave has the "
            f"steeper root, and none goes down to the linear speed, where they meet at λ₀ = {star}."
        )
    if results.speed(state).front is Front.CARRIED:
        return (
            f"Roots λ₁ = {first} and λ₂ = {second}. This front is carried: the tail of what feeds "
            "it falls away too slowly for any wave below c*."
        )
    return f"Roots λ₁ = {first} and λ₂ = {second}. As c falls to c*, they meet at λ* = {star}."


def _table(state: State) -> Table:
    curves = _curves(state)
    assert curves is not None
    is_faster = outruns_its_edge(state)
    table: dict[str, Any] = {
        "lambda": curves.decays,
        "delta": curves.delta,
        f"delta_at_{results.speed_column(state.scenario, is_faster)}": curves.delta_at_c_star,
        results.decay_column(state.scenario, is_faster): curves.lambda_star,
    }
    return table | dict(zip(("lambda_1", "lambda_2"), curves.roots or (), strict=False))


GRAPH = Graph(
    id="characteristic",
    lane="speed",
    title="Why there is a least speed",
    size="tall",
    how_to_read="A wave of speed c can have a leading edge that decays at rate λ only where this "
    "curve is 0. Slowing the wave lifts the curve, and c* is the last speed at which it still "
    "touches.",
    draw=_draw,
    table=_table,
    controls=lambda state: [widgets.control(results.SPEED_RATIO, state)],
)
