"""The travelling wave's profile."""

from itertools import pairwise
from typing import Any

import numpy as np

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Profile, Status
from solvers.numerics.arrays import Array

_MOST_POINTS = 500
_LADDER = (1, 1.5, 2, 3, 4, 5, 6, 8)
# The window keeps the front at least this share of its width, however long the wake.
_FRONT_SHARE = 1 / 25
# The headline says the rest.
_NO_WAVE = {
    Status.NO_OUTBREAK: "The outbreak dies out, so there is no travelling wave.",
    Status.NO_SPREAD: "The outbreak does not move, so there is no travelling wave.",
    Status.ACCELERATING: "The front keeps speeding up and flattening, so it has no fixed shape.",
}


def window(wave: Profile) -> tuple[float, float]:
    """Round ends for ξ, between which the wave differs visibly from its limits."""
    table = np.array(list(wave.values.values()))
    scale = np.maximum(np.ptp(table, axis=1, keepdims=True), 1e-300)
    begun = (np.abs(table - table[:, :1]) > 0.01 * scale).any(axis=0)
    unsettled = (np.abs(table - table[:, -1:]) > 0.02 * scale).any(axis=0)
    infected = wave.values["I"]
    rise = -wave.xi[np.argmax(infected > 0.01 * infected.max())]
    if not (begun.any() and unsettled.any() and rise > 0):
        return float(wave.xi[0]), float(wave.xi[-1])
    right = np.clip(wave.xi[unsettled][-1], rise, 2 * rise / _FRONT_SHARE)
    left = np.clip(-wave.xi[begun][0], max(rise, right / 4), rise / _FRONT_SHARE)
    return -round_up(1.15 * left, _LADDER), round_up(1.05 * right, _LADDER)


def thinned(wave: Profile, ends: tuple[float, float]) -> tuple[Array, dict[str, Array]]:
    """The wave's own points between `ends`, few enough to send and closest where it bends."""
    xi = wave.xi
    first, last = np.searchsorted(xi, ends)
    kept = np.arange(max(first - 1, 0), min(last + 1, len(xi)))
    if len(kept) > _MOST_POINTS:
        curves = [xi[kept], *(values[kept] for values in wave.values.values())]
        steps = sum(np.abs(np.diff(curve)) / max(np.ptp(curve), 1e-300) for curve in curves)
        length = np.append(0, np.cumsum(steps))
        even = np.searchsorted(length, np.linspace(0, length[-1], _MOST_POINTS))
        kept = np.union1d(kept[even], kept[np.argmax(wave.values["I"][kept])])
    points = xi[kept]
    shown = {name: values[kept] for name, values in wave.values.items()}
    # Past its grid a wave stays at its limits, where it has them.
    if wave.ahead and ends[0] < points[0]:
        points = np.append(ends[0], points)
        shown = {name: np.append(wave.ahead[name], values) for name, values in shown.items()}
    if wave.behind and ends[1] > points[-1]:
        points = np.append(points, ends[1])
        shown = {name: np.append(values, wave.behind[name]) for name, values in shown.items()}
    return points, shown


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if results.size_matters(state.scenario):
        return Drawing(None, "Without c* no profile is computed. See the simulation for a wave.")
    if wave.status in _NO_WAVE:
        return Drawing(None, _NO_WAVE[wave.status])
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    ends = window(wave)
    traces = []
    top = max(values.max() for values in wave.values.values())
    if state.pinned and (ghost := results.profile(state, state.pinned)).status is Status.OK:
        xi, values = thinned(ghost, ends)
        style = {"opacity": 0.55, "hoverinfo": "skip", "showlegend": False}
        traces += [
            figures.line(xi, curve, f"pinned {name}", figures.colour(name), "dot", **style)
            for name, curve in values.items()
        ]
        top = max(top, *(curve.max() for curve in values.values()))
    xi, values = thinned(wave, ends)
    for name, curve in values.items():
        traces.append(compartment_line(state, name, xi, curve))
    for trace in traces:
        # The solver's mesh is sparse where the wave is smooth.
        trace["line"]["shape"] = "spline"
    traces += _limits(wave, ends)
    unit = units(state)
    margin = 0.02 * (ends[1] - ends[0])
    figure = figures.figure(
        traces,
        figures.axis("ξ = x + ct", unit.length, range=[ends[0] - margin, ends[1] + margin]),
        figures.axis("density", range=[-0.05 * top, 1.25 * top]),
        annotations=_labels(wave, top, unit.speed),
        hovermode="x unified",
    )
    return judged(figure, wave.status, wave.message)


def compartment_line(state: State, name: str, x: Any, y: Any) -> dict[str, Any]:
    meaning = state.model.compartment_names[state.model.compartments.index(name)]
    # "first susceptible group" is too long for a legend of one row.
    label = f"{name} {meaning.replace(' susceptible ', ' ')}"
    return figures.line(x, y, label, figures.colour(name), uid=name, meta={"short": name})


def _limits(wave: Profile, ends: tuple[float, float]) -> list[dict[str, Any]]:
    traces = []
    for side, end, limit in (("ahead", ends[0], wave.ahead), ("behind", ends[1], wave.behind)):
        trace = figures.dots([end] * len(limit), list(limit.values()), side, "", hoverinfo="skip")
        trace["marker"] |= {"color": list(map(figures.colour, limit)), "symbol": "diamond"}
        traces.append(trace)
    return traces


def _labels(wave: Profile, top: float, speed_unit: str) -> list[dict[str, Any]]:
    def state_of(limit: Any) -> str:
        return f"({', '.join(rounded(value, 3) for value in limit.values())})"

    behind = f"behind {state_of(wave.behind)} ◆" if wave.behind else "behind: not settled"
    style = {"yanchor": "top", "font": {"color": figures.MUTED}}
    travel = f"← moves at<br>c = {rounded(wave.c)} {speed_unit}"
    # The arrow goes in the widest gap between the curves ahead of the front.
    low, high = max(pairwise(sorted([top, *wave.ahead.values()])), key=lambda gap: gap[1] - gap[0])
    return [
        figures.label(f"◆ ahead {state_of(wave.ahead)}", 0.01, 1, xanchor="left", **style),
        figures.label(behind, 1, 1, xanchor="right", **style),
        figures.label(travel, 0.01, (low + high) / 2, yref="y", xanchor="left", align="left"),
    ]


def _table(state: State) -> Table:
    wave = results.profile(state)
    return {"xi": wave.xi, **wave.values}


GRAPH = Graph(
    id="wave-profile",
    lane="simulation",
    title="The travelling wave",
    how_to_read="This shape slides to the left at speed c without changing, so a place meets it "
    "from left to right: untouched, then the epidemic, then what remains. Diamonds mark the "
    "states far ahead and far behind, and no wave exists below c/c* = 1.",
    draw=_draw,
    table=_table,
    controls=lambda state: [widgets.control(results.SPEED_RATIO, state)],
)
