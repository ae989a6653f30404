"""An observed speed, as a band across a graph of c*."""

import math
from typing import Any

from layouts.components import figures
from layouts.state.state import State
from layouts.state.units import Observed, observed, observed_doubt

_COLOUR = "var(--series-2)"
# As a share of the axis, on a small graph.
_LABEL_HEIGHT = 0.15


def highest(state: State) -> float:
    """What the axis must reach to show it."""
    return max(filter(math.isfinite, observed(state) or (0,)))


def shapes(state: State, top: float) -> list[dict[str, Any]]:
    """For a y axis that ends at `top`."""
    if not (seen := observed(state)):
        return []
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    text = ": ".join(filter(None, ("observed", observed_doubt(state))))
    label = {"text": f"{text} ", "font": {"color": figures.MUTED}} | _beside(seen, top)
    band = {"type": "rect", "y0": seen.low, "y1": min(seen.high, top), "label": label}
    band |= {"fillcolor": "rgba(230,159,0,0.16)", "line": {"width": 0}}
    line = {"type": "line", "y0": seen.speed, "y1": seen.speed, "line": {"color": _COLOUR}}
    return [across | band, *[across | line] * math.isfinite(seen.speed)]


def _beside(seen: Observed, top: float) -> dict[str, str]:
    """Outside the band where there is room, so that its line does not strike the words out."""
    if seen.high < (1 - _LABEL_HEIGHT) * top:
        return {"textposition": "top right", "yanchor": "bottom"}
    if seen.low > _LABEL_HEIGHT * top:
        return {"textposition": "bottom right", "yanchor": "top"}
    return {"textposition": "top right"}


def columns(state: State) -> dict[str, Any]:
    if not (seen := observed(state)):
        return {}
    speeds = {f"observed_{name}": value for name, value in seen._asdict().items()}
    return speeds | ({"observed_note": doubt} if (doubt := observed_doubt(state)) else {})
