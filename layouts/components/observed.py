"""An observed speed, as a band across a graph of c*."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from layouts.components import clearance, figures
from layouts.components.clearance import AxisSpan, Curve
from layouts.state.state import State
from layouts.state.units import Observed, observed, observed_doubt

_LINE_COLOUR = "var(--series-2)"
_BAND_COLOUR = "rgba(230,159,0,0.16)"
# As a share of the y axis, on a small graph.
_LABEL_HEIGHT = 0.15


class _Row(NamedTuple):
    """Heights at which the label may stand: on which `edge` of the band, and by which `anchor`."""

    heights: AxisSpan
    edge: str
    anchor: str


def highest(state: State) -> float:
    """The speed that the y axis must reach to show the band, or 0 if nothing was observed."""
    return max(filter(math.isfinite, observed(state) or (0,)))


def shapes(state: State, top: float, curves: Sequence[Curve] = ()) -> list[dict[str, Any]]:
    """The band and its line, on a y axis that ends at `top`. The label keeps clear of `curves`.

    Their x is a share of the plot's width, and their y a share of `top`.
    """
    seen = observed(state)
    if not seen:
        return []
    doubt = observed_doubt(state)
    text = f"observed: {doubt} " if doubt else "observed "
    width = clearance.label_size(text, state.look).width
    label = {"text": text, "font": {"color": figures.MUTED}} | _place(seen, top, width, curves)
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    band = {
        "type": "rect",
        "y0": seen.low,
        "y1": min(seen.high, top),
        "label": label,
        "fillcolor": _BAND_COLOUR,
        "line": {"width": 0},
    }
    if not math.isfinite(seen.speed):
        return [across | band]
    line = {"type": "line", "y0": seen.speed, "y1": seen.speed, "line": {"color": _LINE_COLOUR}}
    return [across | band, across | line]


def _rows(seen: Observed, top: float) -> list[_Row]:
    """The best first: outside the band, where its own line cannot strike the words out."""
    low = seen.low / top
    high = min(seen.high / top, 1)
    rows = []
    if high < 1 - _LABEL_HEIGHT:
        rows.append(_Row(AxisSpan(high, high + _LABEL_HEIGHT), "top", "bottom"))
    if low > _LABEL_HEIGHT:
        rows.append(_Row(AxisSpan(low - _LABEL_HEIGHT, low), "bottom", "top"))
    if not rows or high - low > _LABEL_HEIGHT:
        rows.append(_Row(AxisSpan(high - _LABEL_HEIGHT, high), "top", "top"))
        rows.append(_Row(AxisSpan(low, low + _LABEL_HEIGHT), "bottom", "bottom"))
    return rows


def _place(seen: Observed, top: float, width: float, curves: Sequence[Curve]) -> dict[str, str]:
    """The first place that no curve crosses, or else the one that the fewest do."""
    sides = {
        "right": AxisSpan(1 - width, 1),
        "left": AxisSpan(0, width),
        "center": AxisSpan((1 - width) / 2, (1 + width) / 2),
    }
    own_line = [AxisSpan(seen.speed / top, seen.speed / top)] if math.isfinite(seen.speed) else []
    crossings = {}
    for side, across in sides.items():
        taken = clearance.heights_taken(curves, across) + own_line
        for row in _rows(seen, top):
            low, high = row.heights
            crossings[side, row] = sum(span.high > low and span.low < high for span in taken)
    side, row = min(crossings, key=crossings.__getitem__)
    return {"textposition": f"{row.edge} {side}", "yanchor": row.anchor}


def columns(state: State) -> dict[str, Any]:
    """The observed speed as columns of a graph's table."""
    seen = observed(state)
    if not seen:
        return {}
    table: dict[str, Any] = {f"observed_{name}": value for name, value in seen._asdict().items()}
    if doubt := observed_doubt(state):
        table["observed_note"] = doubt
    return table
