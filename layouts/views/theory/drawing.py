"""What the theory's graphs share."""

from typing import Any

from layouts.components import figures
from layouts.components.parts import Drawing
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from solvers import Status
from solvers.interface.waves import Front, Reason

ZERO_LINE = {"zeroline": True, "zerolinecolor": figures.INK}
# R₀ may pass 1 by this much through rounding alone.
_ROUNDING = 1e-9


def without_speed(state: State, missing: str) -> Drawing:
    """Says why there is no positive c*, and so no `missing`."""
    speed = results.speed(state)
    needs_its_bulk = outruns_its_edge(state) and not speed.linear_speed > 0
    if speed.front is Front.BISTABLE or speed.reason is Reason.NO_LINEAR_GROWTH or needs_its_bulk:
        reason = "Linear theory gives no c* where nothing grows at the leading edge"
    elif speed.status is Status.NO_OUTBREAK and speed.r0 <= 1 + _ROUNDING:
        reason = f"R₀ = {rounded(speed.r0)} is not above 1 and a small outbreak dies out"
    elif speed.status is Status.NO_SPREAD:
        reason = "Nothing carries the infection and c* = 0"
    elif speed.status is Status.ACCELERATING:
        reason = "A fat tail makes Δ infinite for every λ > 0 and leaves no c*"
    else:
        return Drawing(None, speed.message)
    return Drawing(None, f"{reason}, so there is no {missing}.")


def outruns_its_edge(state: State) -> bool:
    """Whether the front is faster than linear theory's speed for its leading edge."""
    return results.speed(state).front in (Front.PUSHED, Front.CARRIED)


def only_linear(state: State) -> str:
    """The sentence that follows the note of a graph of linear speeds."""
    if outruns_its_edge(state):
        return f" These are linear speeds: this front is {results.speed(state).front}, and faster."
    return " These are linear speeds: a pushed front would be faster."


def tag(text: str, x: float, y: float, colour: str = figures.INK, **more: Any) -> dict[str, Any]:
    """A label at a point of the data."""
    return figures.label(text, x, y, xref="x", yref="y", font={"color": colour}, **more)
