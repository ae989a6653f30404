"""Figures, in the page's style, for results that the page draws in the browser or not at all."""

from typing import Any

import numpy as np

from layouts.components import compartments, figures
from layouts.components.parts import Figure
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Barrier, MapSimulation, ScenarioError, SpeedCurve
from solvers.data.interval import SpeedInterval
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter
from solvers.results import Reason

_TIME = Parameter("time", "t", "time of a frame", 0, 0, 1, zero_allowed=True, least=0, most=1e300)
# Enough bars to show a histogram's shape, with a few dozen of the usual thousand draws in each.
_BARS = 40


def speed_curve(curve: SpeedCurve, state: State) -> Figure | None:
    """The speed against the parameter, or None if no value has a speed."""
    if not np.isfinite(curve.c_star).any():
        return None
    order = np.argsort(curve.values)
    name = "linear speed" if curve.reason is Reason.LINEAR_ONLY else "minimal speed c*"
    line = figures.line(curve.values[order], curve.c_star[order], name, figures.ACCENT)
    if np.isfinite(curve.c_star).sum() == 1:
        line["mode"] = "markers"
    scenario = state.scenario
    about = scenario.fields()[scenario._field(curve.parameter)]
    meaning = about.meaning.removeprefix("the ")
    across = about.symbol if meaning in ("", about.name) else f"{meaning} {about.symbol}"
    return figures.figure(
        [line],
        figures.axis(figures.plain(across), curve._about_axis(curve.parameter)[1]),
        figures.axis(name, units(state).speed, rangemode="tozero"),
    )


def arrival_map(run: MapSimulation, state: State) -> Figure:
    """The time at which the outbreak reaches each place. Land that it never reaches is blank."""
    title = figures.axis("time of arrival", units(state).time)["title"]
    return _map(run, state, run.arrival, {"colorscale": "Viridis"}, title["text"])


def map_at(run: MapSimulation, state: State, compartment: str | None, time: object) -> Figure:
    """One compartment on the map, in the frame that is nearest to this time."""
    wanted = _TIME.checked(time)
    # Half a frame's grace, as the last time is seldom exactly the duration asked for.
    if wanted > run.t[-1] + np.diff(run.t).max(initial=0) / 2:
        raise ScenarioError("time", f"must be from 0 to {run.t[-1]:.4g}, when the run ends.")
    frame = int(np.abs(run.t - wanted).argmin())
    name = compartment or state.shown
    colours = {
        "colorscale": compartments.colour_scale(state, name),
        "zmin": 0,
        "zmax": float(run.values[name].max()) or 1.0,
    }
    title = f"{name} at t = {rounded(run.t[frame])} {units(state).time}".strip()
    return _map(run, state, run.values[name][frame], colours, title)


def _map(
    run: MapSimulation, state: State, values: Array, colours: dict[str, Any], title: str
) -> Figure:
    cells = {"type": "heatmap", "x": run.x, "y": run.y, "hoverongaps": False}
    bar = {"title": {"text": title, "side": "right"}, "thickness": "0.9em", "outlinewidth": 0}
    traces = [
        cells | colours | {"name": title, "z": np.where(run.wall, np.nan, values), "colorbar": bar}
    ]
    if run.wall.any():
        grey = {"colorscale": [[0, figures.GHOST], [1, figures.GHOST]], "showscale": False}
        walls = {"name": "wall", "z": np.where(run.wall, 1.0, np.nan), "hoverinfo": "name"}
        traces.append(cells | grey | walls)
    length, plain = units(state).length, {"showgrid": False, "constrain": "domain"}
    return figures.figure(
        traces,
        figures.axis("x", length, **plain),
        figures.axis("y", length, scaleanchor="x", **plain),
    )


def barrier(strip: Barrier, state: State) -> Figure:
    """The share of the wave that gets to each depth of the strip, with the width that stops it."""
    length = units(state).length
    width = f"width {rounded(strip.width, 3)} {length}".strip()
    traces = [
        figures.line(strip.depth, strip.share, "the most that gets there", figures.ACCENT),
        figures.line(
            [0, strip.depth[-1]], [strip.threshold] * 2, "threshold", figures.MUTED, "dash"
        ),
        figures.dots([strip.width], [strip.threshold], width, figures.colour("I"), showlegend=True),
    ]
    return figures.figure(
        traces,
        figures.axis("depth into the strip", length),
        figures.axis("share of the wave's peak", type="log", dtick=1),
    )


def speeds_drawn(found: SpeedInterval) -> Figure | None:
    """A histogram of the speeds drawn, with c* and its interval, or None if none is finite."""
    finite = found.speeds[np.isfinite(found.speeds)]
    if not finite.size:
        return None
    counts, edges = np.histogram(finite, _BARS)
    bars = {
        "type": "bar",
        "x": (edges[:-1] + edges[1:]) / 2,
        "y": counts,
        "name": "draws",
        "marker": {"color": figures.GHOST},
        "showlegend": False,
    }
    low, high = found.interval
    interval = f"95% interval: {rounded(low, 3)} to {rounded(high, 3)}"
    top = 1.05 * counts.max()
    traces = [
        bars,
        figures.line(
            [found.c_star] * 2, [0, top], f"c* = {rounded(found.c_star, 3)}", figures.ACCENT
        ),
        # NaN breaks the line between the two ends.
        figures.line(
            [low, low, np.nan, high, high],
            [0, top, np.nan, 0, top],
            interval,
            figures.ACCENT,
            "dash",
        ),
    ]
    infinite = len(found.speeds) - len(finite)
    across = "minimal speed c*"
    if all(found._units):
        across += f" ({'/'.join(found._units)})"
    if infinite:
        across += f" (infinite in {infinite} more draws)"
    return figures.figure(traces, figures.axis(across), figures.axis("draws"), bargap=0.04)
