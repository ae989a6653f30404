"""Pieces of Plotly figures, as plain dicts, which cost a hundredth of `go.Figure`.

Colours are written "var(--name)" and sizes such as "2em", for `theme.dress` to fill in.
"""

import base64
import html
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from layouts.components.parts import Figure

INK = "var(--ink)"
MUTED = "var(--muted)"
CARD = "var(--card)"
ACCENT = "var(--accent)"
GHOST = "var(--ghost)"
SERIES = tuple(f"var(--series-{number})" for number in range(1, 9))

# A heatmap's values lose the last 11 of single precision's 23 bits, which leaves about four digits.
_DROPPED_BITS = 11
_HALF_OF_THE_LAST_PLACE = np.uint32(1 << (_DROPPED_BITS - 1))
_KEPT_BITS = np.uint32(2**32 - 2**_DROPPED_BITS)
# An axis that is shorter, or reaches higher, has tick labels too long for the fixed margins.
_SHORTEST_PLAIN_AXIS = 0.03
_LARGEST_PLAIN_TICK = 5000
# Spares plotly.js a search for labels past an axis's ends, where the margins have room for them.
NO_OVERFLOW_CHECK = {"ticklabeloverflow": "allow"}


class _Base64(str):
    """A figure's digest is made from its repr, to which an array need only bring a checksum."""

    def __repr__(self) -> str:
        return f"<array {zlib.crc32(self.encode()):08x}>"


def colour(compartment: str) -> str:
    """The colour of a built-in model's compartment. `compartments.colour` serves any model."""
    return f"var(--{compartment})"


def plain(text: str) -> str:
    """Escapes a user's text, which Plotly would otherwise read as markup, a template or LaTeX."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def array(values: ArrayLike) -> dict[str, str]:
    """Values in Plotly's binary form, in single precision where they fit it."""
    data = np.asarray(values, dtype=float)
    try:
        with np.errstate(over="raise", under="raise"):
            return _packed(data.astype("<f4"))
    except FloatingPointError:
        return _packed(data.astype("<f8"))


def grid(values: ArrayLike) -> dict[str, str]:
    """A heatmap's values to about four digits, which compress to half the size."""
    with np.errstate(under="ignore", over="ignore"):
        bits = np.ascontiguousarray(values, dtype="<f4").view("<u4")
    kept = ((bits + _HALF_OF_THE_LAST_PLACE) & _KEPT_BITS).view("<f4")
    return _packed(kept) | {"shape": f"{kept.shape[0]},{kept.shape[1]}"}


def _packed(data: Any) -> dict[str, str]:
    text = _Base64(base64.b64encode(data.tobytes()), "ascii")
    return {"dtype": data.dtype.str[1:], "bdata": text}


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str, dash: str = "solid", **more: Any
) -> dict[str, Any]:
    """A trace that joins the points. `more` adds any of Plotly's other attributes."""
    trace = {"type": "scatter", "mode": "lines", "x": array(x), "y": array(y), "name": name}
    return trace | {"line": {"color": colour, "dash": dash}} | more


def dots(x: ArrayLike, y: ArrayLike, name: str, colour: str, **more: Any) -> dict[str, Any]:
    """A trace that marks the points, and stays out of the legend."""
    marker = {"color": colour, "size": "0.95em", "line": {"color": CARD, "width": 1.5}}
    trace = {"type": "scatter", "mode": "markers", "x": array(x), "y": array(y), "name": name}
    return trace | {"marker": marker, "showlegend": False, "cliponaxis": False} | more


def dot_shape(x: float, y: float, name: str, colour: str) -> dict[str, Any]:
    """A dot at a place given in fractions of the plot. Unlike a trace it can move by itself."""
    place = {"xref": "paper", "yref": "paper", "xanchor": x, "yanchor": y}
    in_pixels = {"xsizemode": "pixel", "ysizemode": "pixel"}
    size = {"x0": "-0.5em", "x1": "0.5em", "y0": "-0.5em", "y1": "0.5em"}
    style = {"type": "circle", "fillcolor": colour, "line": {"color": CARD, "width": 1.5}}
    return place | in_pixels | size | style | {"name": name}


def with_lasting_traces(figure: Figure) -> Figure:
    """The figure, such that Plotly redraws only its shapes and labels if nothing else changed.

    Plotly takes every binary array for a new one, but judges plain lists by `datarevision`.
    """
    traces = [trace | {name: _as_list(trace[name]) for name in "xy"} for trace in figure["data"]]
    revision = zlib.crc32(repr(figure["data"]).encode())
    return {"data": traces, "layout": figure["layout"] | {"datarevision": revision}}


def _as_list(packed: dict[str, str]) -> list[float]:
    return np.frombuffer(base64.b64decode(packed["bdata"]), "<" + packed["dtype"]).tolist()


def axis(title: str, unit: str = "", **more: Any) -> dict[str, Any]:
    """An axis's layout, with the unit in brackets after the title."""
    return {"title": {"text": f"{title} ({unit})" if unit else title}, "hoverformat": ".4~g"} | more


def label(text: str, x: float, y: float, **more: Any) -> dict[str, Any]:
    """Text at a place given in fractions of the plot, unless `xref` or `yref` says otherwise."""
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False} | place | more


def _has_short_ticks(axis: dict[str, Any]) -> bool:
    """Whether the fixed margins will do. Measuring the labels slows every update."""
    if "range" not in axis or "ticktext" in axis:
        return False
    low, high = axis["range"]
    is_long_enough = abs(high - low) > _SHORTEST_PLAIN_AXIS
    return bool(is_long_enough and max(abs(low), abs(high)) < _LARGEST_PLAIN_TICK)


def figure(traces: list[dict[str, Any]], x: Any, y: Any, **layout: Any) -> Figure:
    """A figure of these traces on the axes `x` and `y`.

    `meta={"click": {"x": "beta"}}` makes a click on a point set that field.
    """
    if not _has_short_ticks(y):
        y = {"automargin": True} | y
    if not _has_short_ticks(x) and x.get("type", "linear") == "linear":
        x = {"nticks": 5, "tickangle": 0} | x
    elif _has_short_ticks(x):
        x = NO_OVERFLOW_CHECK | x
    return {"data": traces, "layout": {"xaxis": x, "yaxis": y} | layout}
