"""c* against any one field."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from layouts.components import figures, observed, widgets
from layouts.components.axes import Axis, FieldChooser, off_the_axes, thresholds, why_no_speed
from layouts.components.clearance import Curve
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

_POINTS = 120
# c* rises from the threshold like a square root, so points crowd in on it, by these factors.
_NEAR_THRESHOLD = 1 + np.array([-0.02, -5e-3, -1e-3, 1e-3, 5e-3, 0.02])
# A curve that varies by less than this share of its height is flat but for rounding.
_FLAT = 1e-12


def is_linear(curve: SpeedCurve) -> bool:
    """Whether the curve is only the linear speed, which a pushed front would exceed."""
    return curve.reason is Reason.LINEAR_ONLY


def pinned_line(curve: SpeedCurve) -> dict[str, Any]:
    """The trace of the pinned scenario's curve."""
    return figures.line(
        curve.values, curve.c_star, "pinned", figures.GHOST, "dot", hoverinfo="skip"
    )


def dot(value: float, c_star: float, name: str, colour: str) -> dict[str, Any]:
    """The trace that marks one scenario on a curve. Only a saved picture's legend names it."""
    return figures.dots([value], [c_star], name, colour, hoverinfo="skip", meta={"on_paper": True})


def column(scenario: Scenario, curve: SpeedCurve, prefix: str = "") -> dict[str, Array]:
    """The curve's speeds as a column of a table, named for what they are."""
    return {prefix + results.speed_column(scenario, is_linear(curve)): curve.c_star}


def _curve(state: State) -> tuple[Axis, SpeedCurve]:
    axis = ALONG.axis(state, _POINTS)
    coarse = cache.speed_curve(state.scenario, axis.field, axis.values)
    extra = np.outer(thresholds(axis, coarse.r0), _NEAR_THRESHOLD).ravel()
    extra = np.clip(np.append(extra, axis.now), axis.values[0], axis.values[-1])
    axis = replace(axis, values=np.union1d(axis.values, extra))
    return axis, cache.speed_curve(state.scenario, axis.field, axis.values)


def _pinned(state: State, axis: Axis) -> Scenario | None:
    """The pinned scenario, if this axis means the same in it."""
    pinned = state.pinned
    if not pinned or pinned.model != state.scenario.model:
        return None
    return pinned if pinned.fields().get(axis.field) == axis.parameter else None


def draw(state: State) -> Drawing:
    """c* along the chosen field, shaded where R₀ ≤ 1, with a dot for this scenario."""
    axis, curve = _curve(state)
    symbol = axis.parameter.symbol
    if not np.any(curve.c_star > 0):
        return Drawing(None, why_no_speed(state, curve.r0, symbol))
    linear = is_linear(curve)
    name = "linear speed" if linear else "c*"
    c_star = results.speed(state).c_star
    pinned = _pinned(state, axis)
    pinned_curve = cache.speed_curve(pinned, axis.field, axis.values) if pinned else None

    hover = f"{symbol} = %{{x}}<br>{name} = %{{y:.6~g}}<extra>click to set {symbol}</extra>"
    traces = [figures.line(axis.values, curve.c_star, name, figures.ACCENT, hovertemplate=hover)]
    heights = [curve.c_star]
    if pinned_curve:
        traces.insert(0, pinned_line(pinned_curve))
        heights.append(pinned_curve.c_star)
    if axis.shows_now:
        traces.append(dot(axis.now, c_star, "this scenario", figures.ACCENT))

    top = 1.06 * max(np.nanmax(heights), observed.highest(state), np.nan_to_num(c_star))
    # A front that retreats lies below the curve's 0.
    bottom = min(0.0, 1.15 * np.nan_to_num(c_star))
    places = axis.place(axis.values)
    shares = (places - places[0]) / (np.ptp(places) or 1)
    shapes = observed.shapes(state, top, [Curve(shares, each / top) for each in heights])
    shapes += [_shade(start, end) for start, end in _below_threshold(axis, curve.r0)]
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
    note = _note(axis, curve, pinned_curve)
    return Drawing(figure, note) if linear else judged(figure, curve.status, curve.message, note)


def _note(axis: Axis, curve: SpeedCurve, pinned_curve: SpeedCurve | None) -> str:
    linear = is_linear(curve)
    notes = [LINEAR_ONLY if linear else "", off_the_axes(axis)]
    if pinned_curve and is_linear(pinned_curve) and not linear:
        notes.append(PINNED_LINEAR_ONLY)
    for start, end in _below_threshold(axis, curve.r0):
        notes.append(f"Shaded: R₀ ≤ 1, for {_stretch_text(axis, start, end)}.")
    if np.ptp(curve.c_star) <= _FLAT * np.nanmax(curve.c_star):
        subject = "The linear speed" if linear else "c*"
        notes.append(f"{subject} does not depend on {axis.parameter.symbol} here.")
    return " ".join(filter(None, notes))


def _stretch_text(axis: Axis, start: float, end: float) -> str:
    symbol = axis.parameter.symbol
    if start == axis.values[0]:
        return f"{symbol} ≤ {rounded(end, 3)}"
    if end == axis.values[-1]:
        return f"{symbol} ≥ {rounded(start, 3)}"
    return f"{rounded(start, 3)} ≤ {symbol} ≤ {rounded(end, 3)}"


def _below_threshold(axis: Axis, r0: Array) -> list[tuple[float, float]]:
    """The stretches of the axis over which R₀ ≤ 1: every other one between the crossings."""
    crossings = thresholds(axis, r0).tolist()
    if not crossings:
        return []
    stretches = list(pairwise([axis.values[0], *crossings, axis.values[-1]]))
    return stretches[1::2] if r0[0] > 1 else stretches[::2]


def _shade(start: float, end: float) -> dict[str, Any]:
    place = {"x0": float(start), "x1": float(end), "y0": 0, "y1": 1, "yref": "paper"}
    return place | {
        "type": "rect",
        "fillcolor": "rgba(138,146,157,0.18)",
        "label": {"text": "R₀ ≤ 1", "textangle": -90, "font": {"color": figures.MUTED}},
        "line": {"width": 0},
    }


def table(state: State) -> Table:
    """A row for each value along the axis, with R₀, the speed and the edge's decay."""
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
