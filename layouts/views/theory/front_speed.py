"""The simulated front's speed against time, beside what theory expects of this start."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.components import compartments, figures
from layouts.components.parts import Drawing, Graph, judged
from layouts.components.sentences import speed_text
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Simulation, Status
from solvers.interface.common import Array
from solvers.interface.theory import theory
from solvers.interface.waves import Front, Reason

# The share of a run in which the front is still forming. It does not set the axis.
_FORMING = 0.08
# A swing in speed, as a share of it, that is no longer a ripple.
_SURGE = 0.1
# A front that is this many of its own errors faster than theory's speed is being pushed.
_ERRORS_AHEAD = 3


@dataclass(frozen=True)
class Expectation:
    """The speed that theory gives this start, or NaN. Only a pulled front `lags` behind it."""

    reason: str
    name: str = "c*"
    speed: float = math.nan
    lags: bool = False


def expectation(state: State) -> Expectation:
    """What theory says of the front's speed from the chosen start, and why."""
    speed = results.speed(state)
    run = results.simulation(state)
    start = state[results.START]
    if speed.status is Status.ACCELERATING:
        return Expectation("A fat tail has no c*, so there is no speed to settle at.")
    if speed.status is Status.OK and speed.front is Front.BISTABLE:
        return Expectation("A bistable front has one speed, with no lag.", "c*", speed.c_star)
    if speed.reason is Reason.UNBOUNDED:
        return Expectation(
            "No wave forms, so only the leading edge has a speed.", "c*", speed.c_star
        )
    if speed.status is not Status.OK:
        return Expectation("Theory gives no c* here, and so no lag.")
    if start == "wave":
        c = state[results.SPEED_RATIO] * speed.c_star
        return Expectation("A wave keeps its own speed, with no lag.", "c", c)
    steepness = state[results.DECAY_RATIO] if start == "tail" else math.inf
    expected = run.expected_speed
    name = "c(λ)" if expected > speed.c_star else "c*"
    outruns = (
        run.status is Status.OK
        and run.front_speed > expected + _ERRORS_AHEAD * run.front_speed_error
    )
    if speed.front is Front.CARRIED and name == "c*":
        return Expectation("This front is carried, so the lag does not apply.", name, expected)
    if outruns or (speed.front is not Front.PULLED and name == "c*"):
        return Expectation("The bulk pushes this front, so the lag does not apply.", name, expected)
    if steepness < 1:
        reason = "A tail shallower than λ* sets its own speed c(λ), above c*, with no lag."
        return Expectation(reason, name, expected)
    if steepness == 1:
        reason = "A tail of exactly λ* tends to c*, but lags less than a small outbreak."
        return Expectation(reason, name, expected)
    reason = "In the long run the front is slower than c* by 3/(2 λ* t)."
    return Expectation(reason, name, expected, lags=True)


def measured(run: Simulation) -> Array:
    """The front's speed at each time, by central differences; NaN at the ends and with no front."""
    speeds = np.full(run.t.size, np.nan)
    speeds[1:-1] = (run.front[2:] - run.front[:-2]) / (run.t[2:] - run.t[:-2])
    return speeds


def _swings(speeds: Array) -> bool:
    """Whether the speed goes up and down, and does not just rise or fall towards its limit."""
    late = speeds[len(speeds) // 4 :]
    back_and_forth = np.abs(np.diff(late)).sum() - 2 * np.ptp(late)
    return bool(back_and_forth > 0 and np.ptp(late) > _SURGE * abs(late.mean()))


def _lagging(state: State, t: Array) -> Array:
    """The late-time expansion, from where it turns upwards. Before that it means nothing."""
    speeds = theory.predicted_front_speed(state.scenario, t)
    return np.where(np.arange(t.size) >= np.nanargmin(speeds), speeds, np.nan)


def _draw(state: State) -> Drawing:
    run = results.simulation(state)
    if run.status in (Status.NO_OUTBREAK, Status.NO_SPREAD):
        return Drawing(None, f"No front travels, so there is no speed to follow. {run.message}")
    if run.t.size < 3:
        return judged(None, run.status, run.message)
    speeds = measured(run)
    formed = np.flatnonzero(np.isfinite(speeds) & (run.t > _FORMING * run.t[-1]))
    if not formed.size:
        return Drawing(None, f"No front forms within this run. {run.message}")
    expected = expectation(state)
    simulated = figures.line(run.t, speeds, "simulated", compartments.colour(state, state.shown))
    simulated["line"]["width"] = "0.3em"
    traces = [simulated]
    in_view = [*speeds[formed]]

    last = formed[-1]
    note = f"{expected.reason} At t = {rounded(run.t[last], 3)} it moves at "
    note += speed_text(state, speeds[last])
    if _swings(speeds[formed]):
        note = _about_surges(state, speeds[formed])
    elif expected.lags:
        lagging = _lagging(state, run.t)
        note += _about_the_lag(speeds[last], lagging[last], expected.speed)
        if np.isfinite(lagging[last]):
            traces.append(figures.line(run.t, lagging, "predicted lag", figures.INK, "dot"))
            in_view += [*lagging[formed]]

    levels = {"c*": results.speed(state).c_star, expected.name: expected.speed}
    for name, level in levels.items():
        if abs(level) > 0:
            colour = figures.ACCENT if name == expected.name else figures.GHOST
            label = f"{name} = {rounded(level)}"
            traces.append(figures.line(run.t[[0, -1]], [level] * 2, label, colour, "dash"))
            in_view.append(level)
    unit = units(state)
    figure = figures.figure(
        traces,
        figures.axis("time t", unit.time, range=[0, run.t[-1]]),
        figures.axis("speed of the front", unit.speed, range=_range_around(in_view)),
        showlegend=True,
        hovermode="x unified",
    )
    status = Status.OK if run.status is Status.ACCELERATING else run.status
    return judged(figure, status, run.message, f"{note}.")


def _about_surges(state: State, speeds: Array) -> str:
    between = f"{rounded(speeds.min(), 2)} and {rounded(speeds.max(), 2)} {units(state).speed}"
    return (
        f"The front moves in surges: its speed swings between {between.rstrip()}, so the formula "
        "for a smooth lag does not describe it"
    )


def _about_the_lag(simulated: float, predicted: float, limit: float) -> str:
    """The end of the note: how the last simulated speed compares with the predicted one."""
    if not math.isfinite(predicted):
        return ", too early for that formula"
    words = f"; the prediction is {rounded(predicted)}"
    if abs(simulated - predicted) > abs(limit - predicted) / 2:
        words += ", which this front is slow to follow"
    return words


def _range_around(speeds: list[float]) -> list[float]:
    """An axis with room around these speeds, which goes below 0 only if they do."""
    low = float(np.nanmin(speeds))
    high = float(np.nanmax(speeds))
    margin = max(0.25 * (high - low), 0.02 * abs(high))
    return [low - margin if low < 0 else max(low - margin, 0), high + margin]


def _table(state: State) -> Table:
    run = results.simulation(state)
    table: dict[str, Any] = {"t": run.t, "front": run.front, "speed": measured(run)}
    if expectation(state).lags:
        table["predicted_speed"] = _lagging(state, run.t)
    return table | {
        "c_star": results.speed(state).c_star,
        "expected_speed": expectation(state).speed,
    }


GRAPH = Graph(
    id="front-speed-in-time",
    lane="simulation",
    title="The front's speed against time",
    size="tall",
    how_to_read="The solid curve is how fast the simulated front moves at each moment, and the "
    "dashed line is the speed that theory gives this start. From a small outbreak the front ends "
    "up creeping towards c* from below, along the dotted curve.",
    draw=_draw,
    table=_table,
)
