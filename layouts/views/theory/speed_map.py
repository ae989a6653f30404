"""c* over any two fields, with the line R₀ = 1."""

from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.theory.axes import Axis, FieldChooser, off_the_axes, thresholds, why_no_speed
from layouts.views.theory.drawing import log_ticks
from solvers import theory
from solvers.numerics.arrays import Array
from solvers.theory.comparison import SpeedMap

ACROSS = FieldChooser("map_x", "Across", "beta", 0)
UP = FieldChooser("map_y", "Up", "gamma", -1)

_CELLS = 45
# It reads on a light and on a dark card, and in grey.
_COLOURS = "Viridis"


def _axes(state: State) -> tuple[Axis, Axis]:
    return ACROSS.axis(state, _CELLS), UP.axis(state, _CELLS)


def _speeds(state: State, x: Axis, y: Axis) -> SpeedMap:
    return theory.speed_map(state.scenario, x.field, x.values, y.field, y.values)


def _draw(state: State) -> Drawing:
    x, y = _axes(state)
    across, up = x.parameter.symbol, y.parameter.symbol
    if x.field == y.field:
        return Drawing(None, f"Both axes are {across}. Choose two different parameters.")
    speeds = _speeds(state, x, y)
    if not np.any(speeds.c_star > 0):
        return Drawing(None, why_no_speed(state, speeds.r0, f"{across} and {up}"))
    logs = np.log10(np.where(speeds.c_star > 0, speeds.c_star, np.nan))
    heat = {
        "type": "heatmap",
        "name": "c*",
        "x": x.values.tolist(),
        "y": y.values.tolist(),
        "z": figures.grid(_up_to_the_edge(logs, speeds.r0)),
        "text": [[rounded(c) if c >= 0 else "none" for c in row] for row in speeds.c_star.tolist()],
        "colorscale": _COLOURS,
        "hovertemplate": f"{across} = %{{x}}<br>{up} = %{{y}}<br>c* = %{{text}}<extra></extra>",
    }
    traces = [heat | _colour_scale(logs, units(state).speed)]
    threshold = _threshold(x, y, speeds.r0)
    if threshold.size:
        traces.append(_blank(x, y, speeds.r0))
        traces.append(
            figures.line(threshold[:, 0], threshold[:, 1], "R₀ = 1", figures.INK, hoverinfo="skip")
        )
        note = "In the blank part R₀ ≤ 1, and a small outbreak dies out."
    else:
        note = "R₀ > 1 all over this map, so the line R₀ = 1 is not on it."
    if x.shows_now and y.shows_now:
        now = figures.dots([x.now], [y.now], "this scenario", "var(--I)", showlegend=True)
        traces.append(now | {"hoverinfo": "skip"})
    figure = figures.figure(
        traces,
        x.layout() | {"showgrid": False},
        y.layout() | {"showgrid": False},
        margin={"r": "6em"},
        showlegend=True,
        meta={"click": {"x": x.field, "y": y.field}},
    )
    return Drawing(figure, f"{note} {off_the_axes(x, y)}".strip())


def _up_to_the_edge(logs: Array, r0: Array) -> Array:
    """Cells that the line R₀ = 1 may cross take their neighbour's colour. `_blank` trims them."""
    distance, nearest = distance_transform_edt(np.isnan(logs), return_indices=True)
    return np.where((r0 <= 1) & (distance < 1.5), logs[tuple(nearest)], logs)


def _blank(x: Axis, y: Axis, r0: Array) -> dict[str, Any]:
    return {
        "type": "contour",
        "name": "R₀ ≤ 1",
        "x": x.values.tolist(),
        "y": y.values.tolist(),
        "z": figures.grid(np.log(np.maximum(r0, 1e-30))),
        "contours": {"type": "constraint", "operation": ">", "value": 0},
        "fillcolor": figures.CARD,
        "line": {"width": 0, "smoothing": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _colour_scale(logs: Array, unit: str) -> dict[str, Any]:
    """Colour follows log c*, which spans decades, and the bar is marked with c* itself."""
    low, high = float(np.nanmin(logs)), float(np.nanmax(logs))
    if high - low < 0.2:
        low, high = (low + high) / 2 - 0.1, (low + high) / 2 + 0.1
    ticks = log_ticks(low, high)
    bar = {
        "title": {"text": f"c*<br>{unit}" if unit else "c*"},
        "tickvals": np.log10(ticks).tolist(),
        "ticktext": list(map(rounded, ticks)),
        "thickness": "0.9em",
        "outlinewidth": 0,
    }
    return {"zmin": low, "zmax": high, "colorbar": bar}


def _threshold(x: Axis, y: Axis, r0: Array) -> Array:
    """Points of R₀ = 1 in order. R₀ is monotone in each field, so they make one curve."""
    rows, columns = zip(y.values, r0, strict=True), zip(x.values, r0.T, strict=True)
    points = [(found, level) for level, row in rows for found in thresholds(x, row)]
    points += [(level, found) for level, column in columns for found in thresholds(y, column)]
    table = np.array(points).reshape(-1, 2)
    if not table.size:
        return table
    longer = np.argmax([_share(x, table[:, 0]), _share(y, table[:, 1])])
    return table[np.argsort(table[:, longer])]


def _share(axis: Axis, values: Array) -> float:
    return float(np.ptp(axis.place(values)) / np.ptp(axis.place(axis.values)))


def _table(state: State) -> Table:
    x, y = _axes(state)
    speeds = _speeds(state, x, y)
    across, up = np.meshgrid(x.values, y.values)
    columns = {x.field: across, y.field: up, "r0": speeds.r0, "c_star": speeds.c_star}
    now = {f"scenario_{axis.field}": axis.now for axis in (x, y)}
    return {**{name: column.ravel() for name, column in columns.items()}, **now}


GRAPH = Graph(
    id="speed-map",
    lane="comparison",
    title="Speed over two parameters",
    size="tall",
    how_to_read="Colour is c* on a log scale, brighter where the wave is faster, and it ends at "
    "the line R₀ = 1. Click anywhere to move the scenario there.",
    draw=_draw,
    table=_table,
    controls=lambda state: [widgets.control(axis.option, state) for axis in (ACROSS, UP)],
)
