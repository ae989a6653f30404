"""The scales of distance and colour in pictures of a run.

A run's length follows its own speed, and its colours its own peak, so on its own scales every
outbreak looks alike. The scales are therefore held: the browser sends back those that it shows.
"""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from dash import html

from layouts.components import widgets
from layouts.components.parts import Children
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from solvers import Simulation, Status

# The share of the width that a front crosses in a run: at least, when fitted, and at most.
_LEAST, _FITTED, _MOST = 1 / 20, 0.8, 2.5
# With nothing held, a delay slows the front from crossing all the width to this share.
_LEAST_AT_FIRST = 1 / 6
_FAINT = 0.1
_LADDER = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)


@dataclass(frozen=True)
class Scale:
    """`pace` is the x axis's length over the t axis's, and `top` the darkest colour's value.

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
        return float(self.pace * run.t[-1] + np.nan_to_num(run.front[0]) * _starts_far_out(run))


def _starts_far_out(run: Simulation) -> bool:
    return bool(run.front[0] > 0.1 * run.x[-1])


def _speed(run: Simulation) -> float:
    """0 where no front keeps a speed, and the run is drawn at its own length."""
    steady = run.status is not Status.ACCELERATING and math.isfinite(run.front_speed)
    return abs(run.front_speed) if steady else 0.0


def _peak(run: Simulation, name: str) -> float:
    return float(run.values[name].max())


def _top(run: Simulation, name: str) -> float:
    peak = _peak(run, name)
    return round_up(peak, _LADDER) if 0 < peak < 1e300 else 1.0


def _first(state: State, name: str) -> Scale:
    """The pinned scenario's or else this one's, with room for the front to lose its delay."""
    if state.pinned and not state.held.get("fit"):
        pinned = replace(state, scenario=state.pinned, pinned=None)
        if (
            pinned.scenario.model == state.scenario.model
            and name in results.simulation(pinned).values
        ):
            state = pinned
    run = results.simulation(state)
    speed, top = _speed(run), _top(run, name)
    pace = speed / _FITTED
    if speed and not state.held.get("fit") and state.scenario.value("delay.tau"):
        prompt = results.without_delay(state.scenario).speed
        pace = min(max(prompt, pace), speed / _LEAST_AT_FIRST) if prompt > 0 else pace
    return Scale(pace, top, pace, top)


def _held(state: State, name: str) -> Scale | None:
    values = [state.held.get(field) for field in ("pace", "top", "first_pace", "first_top")]
    numbers = [value for value in values if isinstance(value, int | float) and 0 <= value < 1e300]
    if len(numbers) < 4 or not (numbers[1] and numbers[3]):
        return None
    held = Scale(*numbers)
    if state.held.get("name") == name:
        return held
    first = _first(state, name)
    return replace(held, top=first.top, first_top=first.top)


def scale(state: State, name: str) -> Scale:
    """For the compartment `name`. It changes only where the run could not be seen otherwise."""
    run = results.simulation(state)
    held, speed = _held(state, name) or _first(state, name), _speed(run)
    if speed and not (_LEAST * held.pace <= speed <= _MOST * held.pace):
        pace = speed / (_FITTED if speed > held.pace else _LEAST_AT_FIRST)
        held = replace(held, pace=pace, first_pace=held.first_pace or pace)
    return replace(held, top=_top(run, name)) if _peak(run, name) > 1.02 * held.top else held


def to_hold(held: Scale, name: str) -> dict[str, Any]:
    """For a drawing's `extra`."""
    return {"held": asdict(held) | {"name": name}}


def notice(state: State, held: Scale, name: str, *, colours: bool = True) -> Children:
    """Says how the scales have changed, or that they hide the outbreak."""
    said = []
    if held.pace != held.first_pace:
        factor, word = held.first_pace / held.pace, "faster"
        if factor < 1:
            factor, word = 1 / factor, "slower"
        said.append(f"Axes rescaled: a front now looks {rounded(factor, 2)}× {word} than before.")
    share = _peak(results.simulation(state), name) / held.top
    if colours and held.top != held.first_top:
        said.append(f"Colours rescaled: the top was {rounded(held.first_top)}.")
    if colours and 0 < share < _FAINT:
        said.append(f"The peak is only {rounded(100 * share, 2)}% of the colour scale.")
    if not said:
        return None
    return html.Div([" ".join(said), " ", fit_button()], className="rescaled", role="status")


def fit_button() -> Children:
    return widgets.action_button("Fit", "fit", title="Fit the axes and colours to this scenario")
