"""The travelling wave's profile."""

from itertools import pairwise
from typing import Any

import numpy as np

from layouts.components import compartments, figures, widgets
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.display import DIRECTION
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Profile, Status
from solvers.interface.common import Array

_MOST_POINTS = 500
_SPAN = (-0.05, 1.25)
_LADDER = (1, 1.5, 2, 3, 4, 5, 6, 8)
# The window keeps the front at least this share of its width, however long the wake.
_FRONT_SHARE = 1 / 25
# The headline says the rest.
_NO_WAVE = {
    Status.NO_OUTBREAK: "An outbreak dies out, so there is no travelling wave.",
    Status.NO_SPREAD: "The outbreak does not move, so there is no travelling wave.",
    Status.ACCELERATING: "The front keeps speeding up and flattening, so it has no fixed shape.",
}


def window(wave: Profile) -> tuple[float, float]:
    """Round ends for ξ, between which the wave differs visibly from its limits."""
    table = np.array(list(wave.values.values()))
    scale = np.maximum(np.ptp(table, axis=1, keepdims=True), 1e-300)
    begun = (np.abs(table - table[:, :1]) > 0.01 * scale).any(axis=0)
    unsettled = (np.abs(table - table[:, -1:]) > 0.02 * scale).any(axis=0)
    rise = -wave.xi[np.argmax(wave.log_infected > wave.log_infected.max() + np.log(0.01))]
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
        kept = np.union1d(kept[even], kept[np.argmax(wave.log_infected[kept])])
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
    if wave.status in _NO_WAVE:
        return Drawing(None, _NO_WAVE[wave.status])
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    ends, ghost, sign = window(wave), _ghost(state), direction(state)
    peaks = {name: float(values.max()) for name, values in wave.values.items()}
    traces = []
    if ghost:
        xi, values = thinned(ghost, ends)
        for name, curve in values.items():
            peaks[name] = max(peaks.get(name, 0), curve.max())
    small, top = compartments.on_right_axis(state, peaks), max(peaks.values())
    if ghost:
        style = {"opacity": 0.55, "hoverinfo": "skip", "showlegend": False}
        for name, curve in values.items():
            colour = compartments.colour(state, name) if name in wave.values else figures.GHOST
            own = {"meta": {"on_paper": True}, "yaxis": "y2" if name in small else "y"}
            traces.append(
                figures.line(sign * xi, curve, f"pinned {name}", colour, "dot", **style, **own)
            )
    xi, values = thinned(wave, ends)
    for name, curve in values.items():
        traces.append(compartments.line(state, name, sign * xi, curve, small))
    for trace in traces:
        # Plotly would drop points until corners show.
        trace["line"]["simplify"] = False
    traces += _limits(state, wave, (sign * ends[0], sign * ends[1]), small)
    margin = 0.02 * (ends[1] - ends[0])
    figure = figures.figure(
        traces,
        wave_axis(state, ends[0] - margin, ends[1] + margin),
        figures.axis("density", range=[end * top for end in _SPAN]),
        annotations=_labels(state, wave, top),
        hovermode="x unified",
        **compartments.right_axis(state, peaks, _SPAN),
    )
    return judged(figure, wave.status, wave.message)


def direction(state: State) -> int:
    """What ξ is multiplied by on screen."""
    return -1 if state[DIRECTION] == "right" else 1


def wave_axis(state: State, first: float, last: float) -> dict[str, Any]:
    """The axis that covers ξ from `first` to `last`."""
    if direction(state) > 0:
        return figures.axis("ξ = x + ct", units(state).length, range=[first, last])
    return figures.axis(
        "distance from the front, x − ct", units(state).length, range=[-last, -first]
    )


def _ghost(state: State) -> Profile | None:
    ghost = state.pinned and results.profile(state, state.pinned)
    return ghost if ghost and ghost.status is Status.OK else None


def _limits(
    state: State, wave: Profile, ends: tuple[float, float], small: list[str]
) -> list[dict[str, Any]]:
    traces = []
    for side, end, limit in (("ahead", ends[0], wave.ahead), ("behind", ends[1], wave.behind)):
        for axis in ("y", "y2") if small else ("y",):
            names = [name for name in limit if (name in small) == (axis == "y2")]
            heights = [limit[name] for name in names]
            trace = figures.dots(
                [end] * len(names), heights, side, "", hoverinfo="skip", yaxis=axis
            )
            colours = [compartments.colour(state, name) for name in names]
            trace["marker"] |= {"color": colours, "symbol": "diamond"}
            traces.append(trace)
    return traces


def _labels(state: State, wave: Profile, top: float) -> list[dict[str, Any]]:
    def values_of(limit: Any) -> str:
        text = f" ({', '.join(rounded(value, 3) for value in limit.values())})"
        return text if len(text) <= (16 if state.look.narrow else 20) else ""

    behind = f"◆ behind{values_of(wave.behind)}" if wave.behind else "behind: not settled"
    left, right = {"x": 0.01, "xanchor": "left"}, {"x": 0.99, "xanchor": "right"}
    front, back = (left, right) if direction(state) > 0 else (right, left)
    moves = "← moves" if (front is left) == (wave.c >= 0) else "moves →"
    speed = f"<br>c = {rounded(wave.c)} {units(state).speed}"
    travel = moves if state.look.narrow else moves + speed
    # The arrow goes in the widest gap between the curves ahead of the front.
    low, high = max(pairwise(sorted([top, *wave.ahead.values()])), key=lambda gap: gap[1] - gap[0])
    style = {"yanchor": "top", "font": {"color": figures.MUTED}}
    return [
        figures.label(f"◆ ahead{values_of(wave.ahead)}", 0, 1, **style) | front,
        figures.label(behind, 0, 1, **style) | back,
        figures.label(travel, 0, (low + high) / 2, yref="y", align=front["xanchor"]) | front,
    ]


def columns(wave: Profile) -> dict[str, Array]:
    """A typed compartment may itself be called xi."""
    return {name + "_compartment" * (name == "xi"): values for name, values in wave.values.items()}


def limit_columns(wave: Profile) -> dict[str, float]:
    limits = {"ahead": wave.ahead, "behind": wave.behind}
    return {f"{name}_{side}": value for side in limits for name, value in limits[side].items()}


def _table(state: State) -> Table:
    wave = results.profile(state)
    table: dict[str, Any] = {
        "xi": wave.xi,
        **columns(wave),
        "wave_speed": wave.c,
        **limit_columns(wave),
    }
    if ghost := _ghost(state):
        table |= {f"pinned_{k}": v for k, v in {"xi": ghost.xi, **columns(ghost)}.items()}
    return table


GRAPH = Graph(
    id="wave-profile",
    lane="simulation",
    title="The travelling wave",
    how_to_read="This shape travels at speed c without changing, so a place meets first its "
    "untouched side, then the epidemic, then what remains. Diamonds mark the states far ahead and "
    "far behind, and no wave exists below c/c* = 1.",
    draw=_draw,
    table=_table,
    controls=lambda state: [widgets.control(results.SPEED_RATIO, state)],
)
