"""c* over any two fields, with the line R₀ = 1."""

from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt

from layouts.components import figures, widgets
from layouts.components.axes import Axis, FieldChooser, log_ticks, off_the_axes, why_no_speed
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.scenario_fields import link_name
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.theory.drawing import only_linear
from solvers.interface.common import Array
from solvers.interface.theory import SpeedMap, theory

ACROSS = FieldChooser("map_x", "Across", "beta", 0)
UP = FieldChooser("map_y", "Up", "gamma", -1)

# Along each axis. The cost of a map goes with the square of this.
_CELLS = 45
# In cells: it takes in a diagonal neighbour, at √2, and nothing farther.
_NEIGHBOURING = 1.5
# The colours span at least this many decades, so that rounding cannot look like a pattern.
_LEAST_DECADES = 0.2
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
    if "delay.tau" in (x.field, y.field) and not results.has_delay(state.scenario):
        return Drawing(None, "A map needs two parameters, and this model has no delay τ to be one.")
    speeds = _speeds(state, x, y)
    name = "c*" if speeds.pulled else "linear speed"
    if not np.any(speeds.c_star > 0):
        return Drawing(None, why_no_speed(state, speeds.r0, f"{across} and {up}"))
    logs = np.log10(np.where(speeds.c_star > 0, speeds.c_star, np.nan))
    heat = {
        "type": "heatmap",
        "name": name,
        "x": x.values.tolist(),
        "y": y.values.tolist(),
        "z": figures.grid(_up_to_the_edge(logs, speeds.r0)),
        "text": [[rounded(c) if c >= 0 else "none" for c in row] for row in speeds.c_star.tolist()],
        "colorscale": _COLOURS,
        "hovertemplate": f"{across} = %{{x}}<br>{up} = %{{y}}<br>{name} = %{{text}}<extra></extra>",
    }
    traces = [heat | _colour_scale(logs, name, units(state).speed)]
    note = ""
    if np.all(speeds.r0 > 1):
        note = "R₀ > 1 all over this map, so the line R₀ = 1 is not on it."
    elif np.any(speeds.r0 <= 1):
        traces.append(_blank(x, y, speeds.r0))
        note = "In the blank part R₀ ≤ 1, and a small outbreak dies out."
    if not speeds.pulled:
        note += only_linear(state)
    if x.shows_now and y.shows_now:
        now = figures.dots([x.now], [y.now], "this scenario", "var(--I)", showlegend=True)
        traces.append(now | {"hoverinfo": "skip"})
    figure = figures.figure(
        traces,
        x.layout() | {"showgrid": False},
        y.layout() | {"showgrid": False},
        margin={"r": "6em"},
        showlegend=True,
        meta={"click": {"x": link_name(x.field), "y": link_name(y.field)}},
    )
    return Drawing(figure, f"{note} {off_the_axes(x, y)}".strip())


def _up_to_the_edge(logs: Array, r0: Array) -> Array:
    """Cells that the line R₀ = 1 may cross take their neighbour's colour. `_blank` trims them."""
    distance, nearest = distance_transform_edt(np.isnan(logs), return_indices=True)
    return np.where((r0 <= 1) & (distance < _NEIGHBOURING), logs[tuple(nearest)], logs)


def _blank(x: Axis, y: Axis, r0: Array) -> dict[str, Any]:
    """The line R₀ = 1, with the side below it filled in the card's colour."""
    return {
        "type": "contour",
        "name": "R₀ = 1",
        "x": x.values.tolist(),
        "y": y.values.tolist(),
        "z": figures.grid(np.log(np.clip(np.nan_to_num(r0, nan=2), 1e-30, 1e30))),
        "contours": {"type": "constraint", "operation": ">", "value": 0},
        "fillcolor": figures.CARD,
        "line": {"width": "0.19em", "color": figures.INK, "smoothing": 0},
        "hoverinfo": "skip",
        "showlegend": True,
    }


def _colour_scale(logs: Array, name: str, unit: str) -> dict[str, Any]:
    """Colour follows log c*, which spans decades, and the bar is marked with c* itself."""
    low, high = float(np.nanmin(logs)), float(np.nanmax(logs))
    if high - low < _LEAST_DECADES:
        middle = (low + high) / 2
        low = middle - _LEAST_DECADES / 2
        high = middle + _LEAST_DECADES / 2
    ticks = log_ticks(low, high)
    bar = {
        "title": {"text": "<br>".join(filter(None, (*name.split(), unit)))},
        "tickvals": np.log10(ticks).tolist(),
        "ticktext": list(map(rounded, ticks)),
        "thickness": "0.9em",
        "outlinewidth": 0,
    }
    return {"zmin": low, "zmax": high, "colorbar": bar}


def _table(state: State) -> Table:
    x, y = _axes(state)
    speeds = _speeds(state, x, y)
    across, up = np.meshgrid(x.values, y.values)
    name = results.speed_column(state.scenario, not speeds.pulled)
    columns = {x.field: across, y.field: up, "r0": speeds.r0, name: speeds.c_star}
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
