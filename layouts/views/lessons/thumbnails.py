"""A small picture of a page, for the list of lessons.

It is the page's outlined graph with no axes or words: curves become an SVG, and a heatmap a PNG.
A drawing on the Map shows as its land, since running it would take too long.
"""

import base64
import io
import json
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

import numpy as np
import plotly.colors
from PIL import Image

from layouts.components import theme
from layouts.components.parts import Figure, Graph
from layouts.state import links
from layouts.state.display import FOCUS
from layouts.state.state import Look, State
from layouts.views import theory, waves
from layouts.views.lessons import library
from solvers import Landscape, ScenarioError
from solvers.interface.common import Array, remembered

Trace = dict[str, Any]

_GRAPHS = {
    part.id: part
    for view in (waves.VIEW, *theory.TAB.views)
    for part in view.parts
    if isinstance(part, Graph)
}
# Tried in turn where the page outlines no graph, or one that has nothing to draw.
_FALLBACKS = ("heatmap", "wave-profile")

# In pixels, about as large as the list shows them.
_WIDTH = 290
_HEIGHT = 100
_MARGIN = 8
# Enough for a heatmap's colours to look continuous at this size.
_SHADES = 64
_DASHES = {"dash": "6 4", "dot": "1 4", "dashdot": "6 4 1 4"}
_COLOURS = theme.VARIABLES["light"]


def of(page: State) -> str | None:
    """The picture as a data address, or None if the page has nothing that can be drawn."""
    return _at_link(links.write(page))


@remembered(last=library.MOST_LESSONS)
def _at_link(link: str) -> str | None:
    state = links.read(link)
    if state.options.get("view") == "map" and "map" in state.options:
        return _land(Landscape.from_dict(json.loads(state.options["map"])).to_dict())
    for name in (state[FOCUS], *_FALLBACKS):
        if name in _GRAPHS and (figure := _figure(_GRAPHS[name], state)):
            heatmaps = [trace for trace in figure["data"] if trace.get("type") == "heatmap"]
            picture = _heatmap(heatmaps[-1]) if heatmaps else _curves(figure)
            if picture:
                return picture
    return None


def _figure(graph: Graph, state: State) -> Figure | None:
    """None also for a doubtful one, since a thumbnail has no room for its warning."""
    try:
        drawing = graph.draw(state)
    except ScenarioError:
        return None
    if drawing.figure is None or drawing.doubtful:
        return None
    return theme.dress(drawing.figure, Look())


def _values(data: Any) -> Array:
    """A trace's numbers, from a list or from Plotly's binary form."""
    if not isinstance(data, dict):
        return np.array(data, dtype=float)
    values = np.frombuffer(base64.b64decode(data["bdata"]), dtype="<" + data["dtype"]).astype(float)
    if "shape" in data:
        return values.reshape([int(size) for size in data["shape"].split(",")])
    return values


def _curves(figure: Figure) -> str | None:
    traces = [
        trace
        for trace in figure["data"]
        if "lines" in trace.get("mode", "") and trace.get("visible", True) is True
    ]
    paths = []
    for trace in traces:
        across = _shares(figure, traces, trace, "x")
        up = _shares(figure, traces, trace, "y")
        x = _MARGIN + across * (_WIDTH - 2 * _MARGIN)
        y = _HEIGHT - _MARGIN - up * (_HEIGHT - 2 * _MARGIN)
        line = trace.get("line", {})
        colour = line.get("color", _COLOURS["var(--accent)"])
        dashes = _DASHES.get(line.get("dash"), "none")
        if moves := "".join(_moves(x, y)):
            paths.append(f"<path d='{moves}' stroke='{colour}' stroke-dasharray='{dashes}'/>")
    if not paths:
        return None
    style = "fill='none' stroke-width='2.2' stroke-linecap='round' stroke-linejoin='round'"
    return _svg(f"0 0 {_WIDTH} {_HEIGHT}", f"<g {style}>{''.join(paths)}</g>")


def _shares(figure: Figure, traces: list[Trace], trace: Trace, direction: str) -> Array:
    """How far along its "x" or "y" axis each point of a trace lies, from 0 to 1."""
    key = f"{direction}axis"
    # A trace on the axis "y2" has its range under "yaxis2".
    axis = figure["layout"].get(key + trace.get(key, direction)[1:], {})

    def placed(each: Trace) -> Array:
        values = _values(each[direction])
        return np.log10(values) if axis.get("type") == "log" else values

    with np.errstate(all="ignore"):
        every = np.concatenate([placed(each) for each in traces])
        finite = every[np.isfinite(every)]
        low, high = axis.get("range") or (finite.min(initial=np.inf), finite.max(initial=-np.inf))
        return np.asarray((placed(trace) - low) / (high - low))


def _moves(x: Array, y: Array) -> Iterator[str]:
    """An SVG path through the points, with a gap where one is missing or outside the picture."""
    is_inside = (x >= 0) & (x <= _WIDTH) & (y >= 0) & (y <= _HEIGHT)
    last = None
    for across, down, is_drawn in zip(x, y, is_inside, strict=True):
        if not is_drawn:
            last = None
        elif last is None or abs(across - last[0]) + abs(down - last[1]) > 1:
            yield f"{'L' if last else 'M'}{across:.1f} {down:.1f}"
            last = (across, down)


def _heatmap(trace: Trace) -> str | None:
    values = _values(trace["z"])[::-1]  # an image's first row is its top one
    is_known = np.isfinite(values)
    if not is_known.any():
        return None
    low = trace.get("zmin", values[is_known].min())
    high = trace.get("zmax", values[is_known].max())
    shades = np.interp(np.nan_to_num(values), [low, high], [0, _SHADES - 1]).round()
    # One more shade, white, is for cells with no value.
    palette = np.vstack([_palette(trace["colorscale"]), [255, 255, 255]])
    return _png(np.where(is_known, shades, _SHADES), palette)


def _palette(scale: Any) -> Array:
    """Red, green and blue, from 0 to 255, of each shade on one of Plotly's colour scales."""
    stops = plotly.colors.get_colorscale(scale) if isinstance(scale, str) else scale
    places = [place for place, _ in stops]
    colours, _ = plotly.colors.convert_colors_to_same_type([colour for _, colour in stops], "tuple")
    wanted = np.linspace(0, 1, _SHADES)
    channels = [np.interp(wanted, places, channel) for channel in np.transpose(colours)]
    return np.round(255 * np.column_stack(channels))


def _png(shades: Array, palette: Array) -> str:
    image = Image.fromarray(shades.astype(np.uint8))
    image.putpalette(palette.astype(np.uint8).tobytes())
    file = io.BytesIO()
    image.save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _land(land: dict[str, Any]) -> str:
    """The rectangles and discs of a landscape, and a ring around each of its outbreaks."""
    width, height = land["width"], land["height"]
    shapes = []
    radius = min(width, height) / 4
    for outbreak in land["outbreaks"]:
        x, y = outbreak["centre"]
        ring = f"fill='none' stroke='{_COLOURS['var(--I)']}' stroke-width='{radius / 3}'"
        shapes.append(f"<circle cx='{x}' cy='{height - y}' r='{radius}' {ring}/>")
    for patch in land["patches"]:
        colour = _COLOURS["var(--ghost)" if patch.get("wall") else "var(--series-3)"]
        if patch["shape"] == "rectangle":
            left, right = patch["x"]
            bottom, top = patch["y"]
            outline = f"M{left} {height - top}H{right}V{height - bottom}H{left}Z"
            shapes.append(f"<path d='{outline}' fill='{colour}'/>")
        elif patch["shape"] == "disc":
            x, y = patch["centre"]
            shapes.append(
                f"<circle cx='{x}' cy='{height - y}' r='{patch['radius']}' fill='{colour}'/>"
            )
    return _svg(f"0 0 {width} {height}", "".join(shapes))


def _svg(view_box: str, contents: str) -> str:
    svg = f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='{view_box}'>{contents}</svg>"
    return "data:image/svg+xml," + quote(svg, safe=" /=:'")
