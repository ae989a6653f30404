"""An observed speed, as a band across a graph of c*."""

import math
from typing import Any

from layouts.components import figures
from layouts.state.state import State
from layouts.state.units import observed, observed_doubt

_COLOUR = "var(--series-2)"


def highest(state: State) -> float:
    """What the axis must reach to show it."""
    return max(filter(math.isfinite, observed(state) or (0,)))


def shapes(state: State, top: float) -> list[dict[str, Any]]:
    """For a y axis that ends at `top`."""
    if not (seen := observed(state)):
        return []
    across = {"xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    text = ": ".join(filter(None, ("observed", observed_doubt(state))))
    label = {"text": f"{text} ", "textposition": "top right", "font": {"color": figures.MUTED}}
    band = {"type": "rect", "y0": seen.low, "y1": min(seen.high, top), "label": label}
    band |= {"fillcolor": "rgba(230,159,0,0.16)", "line": {"width": 0}}
    line = {"type": "line", "y0": seen.speed, "y1": seen.speed, "line": {"color": _COLOUR}}
    return [across | band, *[across | line] * math.isfinite(seen.speed)]


def columns(state: State) -> dict[str, Any]:
    if not (seen := observed(state)):
        return {}
    speeds = {f"observed_{name}": value for name, value in seen._asdict().items()}
    return speeds | ({"observed_note": doubt} if (doubt := observed_doubt(state)) else {})
