"""The scales of distance and colour in pictures of a run.

A run's length follows its own speed, and its colours its own peak, so on its own scales every
outbreak looks alike. The scales are therefore held: the browser sends back those that it shows.
"""

import math
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from dash import html

from layouts.components import widgets
from layouts.components.parts import Children
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from solvers import Simulation, Status

# The share of the width that a front crosses in a run, when the scale is fitted to it.
_FITTED = 0.8
# Outside these shares the front would hardly move, or leave at once, and the scale has to change.
_LEAST = 1 / 20
_MOST = 2.5
# With nothing held, a delay slows the front from crossing all the width to this share.
_LEAST_AT_FIRST = 1 / 6
# A front that begins past this share of the simulated line did not start at its origin.
_FAR_OUT = 0.1
# A peak below this share of the colour scale is hard to see, and the visitor is told.
_FAINT = 0.1
# The colours are kept until the peak passes their top by this factor.
_OVERSHOOT = 1.02
# Past this, a number could overflow when it is rounded up or multiplied.
_HUGE = 1e300
_ROUND_TOPS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


@dataclass(frozen=True)
class PlotScale:
    """How long the x axis is, and which value has the strongest colour.

    `pace` is the x axis's length over the t axis's, and `top` the strongest colour's value.
    `first_pace` and `first_top` are what they were before they had to change.
    """

    pace: float
    top: float
    first_pace: float
    first_top: float

    def reach(self, run: Simulation) -> float:
        """The end of the x axis."""
        if not _speed(run):
            return float(run.x[-1])
        # A front that starts far out, as one that retreats does, needs the room behind it too.
        start = run.front[0] if run.front[0] > _FAR_OUT * run.x[-1] else 0
        return float(self.pace * run.t[-1] + start)


def _speed(run: Simulation) -> float:
    """The front's speed, or 0 where none is kept and the run is drawn at its own length."""
    steady = run.status is not Status.ACCELERATING and math.isfinite(run.front_speed)
    return abs(run.front_speed) if steady else 0.0


def _peak(run: Simulation, name: str) -> float:
    return float(run.values[name].max())


def _top(run: Simulation, name: str) -> float:
    peak = _peak(run, name)
    return round_up(peak, _ROUND_TOPS) if 0 < peak < _HUGE else 1.0


def _first(state: State, name: str) -> PlotScale:
    """The scale to start with: the pinned run's or else this one's. Fit asks for this one's."""
    is_fitted = state.held.get("fit")
    if state.pinned and not is_fitted and state.pinned.model == state.scenario.model:
        pinned = replace(state, scenario=state.pinned, pinned=None)
        if name in results.simulation(pinned).values:
            state = pinned
    run = results.simulation(state)
    speed = _speed(run)
    pace = speed / _FITTED
    if speed and not is_fitted and state.scenario.value("delay.tau"):
        # Leave room for the front to lose its delay.
        undelayed = results.without_delay(state.scenario).speed
        if undelayed > 0:
            pace = min(max(undelayed, pace), speed / _LEAST_AT_FIRST)
    top = _top(run, name)
    return PlotScale(pace=pace, top=top, first_pace=pace, first_top=top)


def _held(state: State, name: str) -> PlotScale | None:
    """The scale that the browser sent back, if it is a valid one."""
    numbers = {}
    for field in fields(PlotScale):
        value = state.held.get(field.name)
        if not (isinstance(value, int | float) and 0 <= value < _HUGE):
            return None
        numbers[field.name] = value
    held = PlotScale(**numbers)
    if not (held.top and held.first_top):
        return None
    if state.held.get("name") == name:
        return held
    # Another compartment keeps the axes, but needs colours of its own.
    first = _first(state, name)
    return replace(held, top=first.top, first_top=first.top)


def scale(state: State, name: str) -> PlotScale:
    """The scale for the compartment `name`. It changes only if the run could not be seen."""
    run = results.simulation(state)
    held = _held(state, name) or _first(state, name)
    speed = _speed(run)
    if speed and not (_LEAST * held.pace <= speed <= _MOST * held.pace):
        pace = speed / (_FITTED if speed > held.pace else _LEAST_AT_FIRST)
        held = replace(held, pace=pace, first_pace=held.first_pace or pace)
    if _peak(run, name) > _OVERSHOOT * held.top:
        held = replace(held, top=_top(run, name))
    return held


def to_hold(held: PlotScale, name: str) -> dict[str, Any]:
    """What a drawing puts in its `extra`, so that the browser sends this scale back."""
    return {"held": asdict(held) | {"name": name}}


def notice(state: State, held: PlotScale, name: str, *, colours: bool = True) -> Children:
    """Says how the scales have changed, or that they hide the outbreak."""
    said = []
    if held.pace != held.first_pace:
        ratio = held.first_pace / held.pace
        factor = 1 / ratio if ratio < 1 else ratio
        word = "slower" if ratio < 1 else "faster"
        said.append(f"Axes rescaled: the same speed now looks {rounded(factor, 2)}× {word}.")
    share = _peak(results.simulation(state), name) / held.top
    if colours and held.top != held.first_top:
        said.append(f"Colours rescaled: the top was {rounded(held.first_top)}.")
    if colours and 0 < share < _FAINT:
        said.append(f"The peak is only {rounded(100 * share, 2)}% of the colour scale.")
    if not said:
        return None
    return html.Div([" ".join(said), " ", fit_button()], className="rescaled", role="status")


def fit_button() -> Children:
    """The button that gives up the held scales."""
    return widgets.action_button("Fit", "fit", title="Fit the axes and colours to this scenario")
