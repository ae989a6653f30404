"""The minimal speed against the delay."""

import math
from typing import Any

import numpy as np

from layouts.components import clearance, figures, observed
from layouts.components.clearance import Curve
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

# The axis spans this many generations of cases, by when the curve has flattened.
_GENERATIONS = 16
# The curve is steepest near 0, so the points are closest there.
_THOUSANDTHS = np.r_[0:20:2, 20:200:5, 200:1001:10]
_ROUND_TOPS = (1, 1.5, 2, 3, 5, 7)
# Past this share of the axis, the dot's label turns to the left to stay in the picture.
_LABEL_TURNS = 0.75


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
    traces = []
    heights = [curve.c_star]
    note = ""
    if state.pinned:
        pinned_curve = _curve(state, state.pinned)
        pinned_speed = results.speed(state, state.pinned).c_star
        traces += [
            speed_along.pinned_line(pinned_curve),
            speed_along.dot(state.pinned.value(TAU), pinned_speed, "pinned τ", figures.GHOST),
        ]
        heights.append(pinned_curve.c_star)
        if speed_along.is_linear(pinned_curve):
            note = speed_along.PINNED_LINEAR_ONLY
    traces.append(
        figures.line(curve.values, curve.c_star, f"{name}(τ)", figures.ACCENT, hovertemplate=hover)
    )

    end = curve.values[-1]
    fastest = float(np.nanmax(np.append(heights, speed.c_star)))
    top = round_up(1.02 * max(fastest, observed.highest(state)), _ROUND_TOPS)
    labels = []
    dots = []
    in_the_way = [Curve(curve.values / end, each / top) for each in heights]
    if 0 <= speed.c_star < math.inf:
        dots.append(
            figures.dot_shape(tau / end, speed.c_star / top, "this scenario", figures.ACCENT)
        )
        labels.append(_dot_label(tau, speed.c_star, end))
        in_the_way.append(_extent(state, labels[0], end, top))

    unit = units(state)
    meaning = state.scenario.fields()[TAU].meaning.removeprefix("the ")
    figure = figures.figure(
        traces,
        figures.axis(f"{meaning} τ", unit.time, range=[0, end], fixedrange=True),
        figures.axis(_speed_title(state, is_linear), unit.speed, range=[0, top], fixedrange=True),
        annotations=labels,
        showlegend=state.pinned is not None,
        margin={} if state.pinned else {"t": "1.7em"},
        shapes=observed.shapes(state, top, in_the_way) + dots,
        hovermode="x",
        meta={"click": {"x": TAU}},
    )
    # A drag of τ moves only the dot and its label.
    figure = figures.with_lasting_traces(figure)
    if is_linear:
        return Drawing(figure, speed_along.LINEAR_ONLY)
    return judged(figure, curve.status, curve.message, note)


def _speed_title(state: State, is_linear: bool) -> str:
    if is_linear:
        return "speed"
    # With its unit, the full name is longer than a short graph is tall.
    return "speed c*" if units(state).speed else "minimal speed c*"


def _dot_label(tau: float, c_star: float, end: float) -> dict[str, Any]:
    return figures.label(
        f" τ = {rounded(tau)} ",
        tau,
        c_star,
        xref="x",
        yref="y",
        xanchor="left" if tau < _LABEL_TURNS * end else "right",
        yanchor="bottom",
        yshift=4,
        font={"color": figures.ACCENT},
    )


def _extent(state: State, label: dict[str, Any], end: float, top: float) -> Curve:
    """The diagonal of the dot's label, which another label must keep clear of."""
    size = clearance.label_size(label["text"], state.look)
    left = label["x"] / end - (size.width if label["xanchor"] == "right" else 0)
    bottom = label["y"] / top
    return Curve(np.array([left, left + size.width]), np.array([bottom, bottom + size.height]))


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
