"""What the theory's graphs share."""

import math
from typing import Any

from layouts.components import figures
from layouts.components.parts import Drawing
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Status

ZERO_LINE = {"zeroline": True, "zerolinecolor": figures.INK}


def without_speed(state: State, missing: str) -> Drawing:
    """Says why there is no positive c*, and so no `missing`."""
    speed = results.speed(state)
    if results.size_matters(state.scenario):
        reason = "Linear theory gives no c* for this incidence"
    elif speed.status is Status.NO_OUTBREAK:
        reason = f"R₀ = {rounded(speed.r0)} is not above 1 and a small outbreak dies out"
    elif speed.status is Status.NO_SPREAD:
        reason = "Nothing carries the infection and c* = 0"
    elif speed.status is Status.ACCELERATING:
        reason = "A fat tail makes Δ infinite for every λ > 0 and leaves no c*"
    else:
        return Drawing(None, speed.message)
    return Drawing(None, f"{reason}, so there is no {missing}.")


def speed_text(state: State, speed: float) -> str:
    return f"{rounded(speed)} {units(state).speed}".strip()


def tag(text: str, x: float, y: float, colour: str = figures.INK, **more: Any) -> dict[str, Any]:
    """Text at a point of the data."""
    return figures.label(text, x, y, xref="x", yref="y", font={"color": colour}, **more)


def log_ticks(low: float, high: float) -> list[float]:
    """Round values that mark a log scale from 10^low to 10^high, and a little beyond."""
    decades = high - low
    rungs: tuple[float, ...] = (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8) if decades < 1 else (1, 2, 5)
    powers = range(
        math.floor(low),
        math.ceil(high) + 1,
        math.ceil(decades / (8 if max(-low, high) < 4 else 4)) or 1,
    )
    return [
        rung * 10.0**power
        for power in powers
        for rung in rungs
        if decades < (2.5 if max(-low, high) < 4 else 1.4) or rung == 1
    ]
