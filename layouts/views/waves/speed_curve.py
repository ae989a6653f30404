"""The minimal speed against the delay."""

import math
from typing import Any

import numpy as np

from layouts.components import figures, observed
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.waves import speed_along
from solvers import Scenario, SpeedCurve, Status
from solvers.interface.common import Array, cache
from solvers.interface.waves import Front

TAU = "delay.tau"

_GENERATIONS = 16
# The curve is steepest near 0, so the points are closest there.
_THOUSANDTHS = np.r_[0:20:2, 20:200:5, 200:1001:10]
_DOT: dict[str, Any] = {"hoverinfo": "skip", "meta": {"on_paper": True}}


def delays(state: State) -> Array:
    """Round values of τ up to a round end, which stays put while τ moves below it."""
    natural = _GENERATIONS * results.generation(state)
    held = [scenario.value(TAU) for scenario in (state.scenario, state.pinned) if scenario]
    end = round_up(max(natural, *held) or 10, (1, 3))
    return _THOUSANDTHS * end / 1000


def _curve(state: State, scenario: Scenario) -> SpeedCurve:
    return cache.speed_curve(scenario, TAU, delays(state))


def _draw(state: State) -> Drawing:
    if not results.has_delay(state.scenario):
        return speed_along.draw(state)
    curve = _curve(state, state.scenario)
    is_linear = speed_along.is_linear(curve)
    speed = results.speed(state)
    if not np.any(curve.c_star > 0):
        return Drawing(None, _why_none(state, speed.status))
    tau = state.scenario.value(TAU)
    name = "linear speed" if is_linear else "c*"
    hover = f"τ = %{{x}}<br>{name} = %{{y:.6~g}}<extra>click to set τ</extra>"
    traces = [
        figures.line(curve.values, curve.c_star, f"{name}(τ)", figures.ACCENT, hovertemplate=hover),
        figures.dots([tau], [speed.c_star], "this scenario", figures.ACCENT, **_DOT),
    ]
    top = float(np.nanmax([*curve.c_star, speed.c_star]))
    if state.pinned:
        ghost = _curve(state, state.pinned)
        pin = [state.pinned.value(TAU)], [results.speed(state, state.pinned).c_star]
        traces[:0] = [
            figures.line(
                ghost.values, ghost.c_star, "pinned", figures.GHOST, "dot", hoverinfo="skip"
            ),
            figures.dots(*pin, "pinned τ", figures.GHOST, **_DOT),
        ]
        top = np.nanmax([top, *ghost.c_star])
    top = round_up(1.02 * max(top, observed.highest(state)), (1, 1.5, 2, 3, 5, 7))
    unit = units(state)
    meaning = state.scenario.fields()[TAU].meaning.removeprefix("the ")
    figure = figures.figure(
        traces,
        figures.axis(f"{meaning} τ", unit.time, range=[0, curve.values[-1]], fixedrange=True),
        figures.axis(
            # With its unit, the full name is longer than a short graph is tall.
            "speed" if is_linear else "speed c*" if unit.speed else "minimal speed c*",
            unit.speed,
            range=[0, top],
            fixedrange=True,
        ),
        annotations=[_marker_label(tau, speed.c_star, curve)] * math.isfinite(speed.c_star),
        showlegend=state.pinned is not None,
        margin={} if state.pinned else {"t": "1.7em"},
        shapes=observed.shapes(state, top),
        hovermode="x",
        meta={"click": {"x": TAU}},
    )
    if is_linear:
        return Drawing(figure, speed_along.LINEAR_ONLY)
    note = speed_along.PINNED_LINEAR_ONLY if state.pinned and speed_along.is_linear(ghost) else ""
    return judged(figure, curve.status, curve.message, note)


def _marker_label(tau: float, c_star: float, curve: SpeedCurve) -> dict[str, object]:
    side = "left" if tau < 0.75 * curve.values[-1] else "right"
    place = {"xref": "x", "yref": "y", "xanchor": side, "yanchor": "bottom", "yshift": 4}
    return figures.label(
        f" τ = {rounded(tau)} ", tau, c_star, font={"color": figures.ACCENT}, **place
    )


def _why_none(state: State, status: Status) -> str:
    if results.speed(state).front is Front.BISTABLE:
        return "Linear theory gives no c* for a bistable front, at any delay."
    return {
        Status.NO_OUTBREAK: "An outbreak dies out at each of these delays, so there is no c*.",
        Status.NO_SPREAD: "Nothing carries the infection, so c* = 0 at every delay.",
        Status.ACCELERATING: "The front accelerates at every delay, so there is no c*.",
    }.get(status, results.speed(state).message)


def _title(state: State) -> str:
    if results.has_delay(state.scenario):
        return "Speed against delay"
    return f"Speed against {state.scenario.fields()[speed_along.ALONG.field(state)].symbol}"


def _table(state: State) -> Table:
    if not results.has_delay(state.scenario):
        return speed_along.table(state)
    curve = _curve(state, state.scenario)
    table: dict[str, Any] = {
        "tau": curve.values,
        **speed_along.column(state.scenario, curve),
        results.decay_column(state.scenario, speed_along.is_linear(curve)): curve.lambda_star,
    }
    if state.pinned:
        table |= speed_along.column(state.pinned, _curve(state, state.pinned), "pinned_")
        table["pinned_tau"] = state.pinned.value(TAU)
    table["scenario_tau"] = state.scenario.value(TAU)
    table["scenario_c_star"] = results.speed(state).c_star
    return table | observed.columns(state)


GRAPH = Graph(
    id="speed-curve",
    lane="speed",
    title="Speed against delay",
    how_to_read="The curve is the slowest speed c* at which a wave can travel, for each delay τ "
    "(or another parameter, in a model with no delay), and the dot is this scenario. Click the "
    "curve to move there.",
    retitle=_title,
    draw=_draw,
    table=_table,
)
