"""c* against any one field."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from layouts.components import figures, observed, widgets
from layouts.components.axes import Axis, FieldChooser, off_the_axes, thresholds, why_no_speed
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.scenario_fields import link_name
from layouts.state.state import State
from layouts.state.units import units
from solvers import Scenario, SpeedCurve
from solvers.interface.common import Array, cache
from solvers.interface.waves import Reason

ALONG = FieldChooser("along", "Against", "beta", 0)
LINEAR_ONLY = "The curve is the linear speed, which a pushed front exceeds. The dot is the true c*."
PINNED_LINEAR_ONLY = "The pinned curve is the linear speed, which a pushed front exceeds."


def is_linear(curve: SpeedCurve) -> bool:
    return curve.reason is Reason.LINEAR_ONLY


def column(scenario: Scenario, curve: SpeedCurve, prefix: str = "") -> dict[str, Array]:
    return {prefix + results.speed_column(scenario, is_linear(curve)): curve.c_star}


def _curve(state: State) -> tuple[Axis, SpeedCurve]:
    axis = ALONG.axis(state, 120)
    coarse = cache.speed_curve(state.scenario, axis.field, axis.values)
    # c* rises from the threshold like a square root, so points crowd in on it.
    nearby = 1 + np.array([-0.02, -5e-3, -1e-3, 1e-3, 5e-3, 0.02])
    extra = np.outer(thresholds(axis, coarse.r0), nearby).ravel()
    extra = np.clip(np.append(extra, axis.now), axis.values[0], axis.values[-1])
    axis = replace(axis, values=np.union1d(axis.values, extra))
    return axis, cache.speed_curve(state.scenario, axis.field, axis.values)


def _pinned(state: State, axis: Axis) -> Scenario | None:
    """The pinned scenario, if this axis means the same in it."""
    pinned = state.pinned
    same = pinned and pinned.model == state.scenario.model
    return pinned if pinned and same and pinned.fields().get(axis.field) == axis.parameter else None


def draw(state: State) -> Drawing:
    axis, curve = _curve(state)
    symbol = axis.parameter.symbol
    if not np.any(curve.c_star > 0):
        return Drawing(None, why_no_speed(state, curve.r0, symbol))
    linear = is_linear(curve)
    name = "linear speed" if linear else "c*"
    hover = f"{symbol} = %{{x}}<br>{name} = %{{y:.6~g}}<extra>click to set {symbol}</extra>"
    traces = [figures.line(axis.values, curve.c_star, name, figures.ACCENT, hovertemplate=hover)]
    if pinned := _pinned(state, axis):
        ghost = cache.speed_curve(pinned, axis.field, axis.values)
        traces.insert(
            0,
            figures.line(
                axis.values, ghost.c_star, "pinned", figures.GHOST, "dot", hoverinfo="skip"
            ),
        )
    if axis.shows_now:
        now = [axis.now], [results.speed(state).c_star]
        traces.append(
            figures.dots(
                *now, "this scenario", figures.ACCENT, hoverinfo="skip", meta={"on_paper": True}
            )
        )
    notes = [LINEAR_ONLY * linear, off_the_axes(axis)]
    if pinned and is_linear(ghost) and not linear:
        notes.append(PINNED_LINEAR_ONLY)
    heights = [curve.c_star, ghost.c_star] if pinned else [curve.c_star]
    top = 1.06 * max(
        np.nanmax(heights), observed.highest(state), np.nan_to_num(results.speed(state).c_star)
    )
    # A front that retreats lies below the curve's 0.
    bottom = min(0.0, 1.15 * np.nan_to_num(results.speed(state).c_star))
    shapes = observed.shapes(state, top)
    for start, end in _below_threshold(axis, curve.r0):
        shapes.append(_shade(start, end))
        between = f"{rounded(start, 3)} ≤ {symbol} ≤ {rounded(end, 3)}"
        if start == axis.values[0] or end == axis.values[-1]:
            is_low = start == axis.values[0]
            between = f"{symbol} {'≤' if is_low else '≥'} {rounded(end if is_low else start, 3)}"
        notes.append(f"Shaded: R₀ ≤ 1, for {between}.")
    if np.ptp(curve.c_star) <= 1e-12 * np.nanmax(curve.c_star):
        notes.append(f"{'The linear speed' if linear else name} does not depend on {symbol} here.")
    figure = figures.figure(
        traces,
        axis.layout(),
        figures.axis(
            "speed" if linear else "c*", units(state).speed, range=[bottom, top], fixedrange=True
        ),
        shapes=shapes,
        showlegend=pinned is not None,
        margin={} if pinned else {"t": "0.8em"},
        hovermode="x",
        meta={"click": {"x": link_name(axis.field)}},
    )
    note = " ".join(filter(None, notes))
    return Drawing(figure, note) if linear else judged(figure, curve.status, curve.message, note)


def _below_threshold(axis: Axis, r0: Array) -> list[tuple[float, float]]:
    crossings = thresholds(axis, r0).tolist()
    stretches = list(pairwise([axis.values[0], *crossings, axis.values[-1]])) if crossings else []
    return stretches[int(r0[0] > 1) :: 2]


def _shade(start: float, end: float) -> dict[str, Any]:
    place = {"x0": float(start), "x1": float(end), "y0": 0, "y1": 1, "yref": "paper"}
    return place | {
        "type": "rect",
        "fillcolor": "rgba(138,146,157,0.18)",
        "label": {"text": "R₀ ≤ 1", "textangle": -90, "font": {"color": figures.MUTED}},
        "line": {"width": 0},
    }


def table(state: State) -> Table:
    axis, curve = _curve(state)
    columns: dict[str, Any] = {
        axis.field: curve.values,
        "r0": curve.r0,
        **column(state.scenario, curve),
        results.decay_column(state.scenario, is_linear(curve)): curve.lambda_star,
    }
    if pinned := _pinned(state, axis):
        columns |= column(pinned, cache.speed_curve(pinned, axis.field, axis.values), "pinned_")
    columns |= {f"scenario_{axis.field}": axis.now, "scenario_c_star": results.speed(state).c_star}
    return columns | observed.columns(state)


GRAPH = Graph(
    id="speed-along",
    lane="speed",
    title="Speed against any parameter",
    how_to_read="The curve is c* as one parameter runs through its slider's range with the others "
    "held, and the dot is this scenario. Click the curve to move there.",
    draw=draw,
    table=table,
    controls=lambda state: [widgets.control(ALONG.option, state)],
)
