"""The travelling wave's profile."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from layouts.components import clearance, compartments, figures, widgets
from layouts.components.clearance import AxisSpan, Curve
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.display import DIRECTION
from layouts.state.numbers import round_up, rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Profile, Status
from solvers.interface.common import Array

# More points on a curve would cost time in every drag, and could not be seen.
_MOST_POINTS = 500
# The y axis's range over the tallest curve. The room above it is for "ahead" and "behind".
_SPAN = (-0.05, 1.25)
_ROUND_ENDS = (1, 1.5, 2, 3, 4, 5, 6, 8)
# The wave has begun, or has not yet settled, where it is this share of its range from a limit.
_BEGUN = 0.01
_UNSETTLED = 0.02
# The share of the plot's width that a second axis leaves.
_WIDTH_BESIDE_RIGHT_AXIS = 0.85
# The window keeps the front at least this share of its width, however long the wake.
_FRONT_SHARE = 1 / 25
# The headline says the rest.
_NO_WAVE = {
    Status.NO_OUTBREAK: "An outbreak dies out, so there is no travelling wave.",
    Status.NO_SPREAD: "The outbreak does not move, so there is no travelling wave.",
    Status.ACCELERATING: "The front keeps speeding up and flattening, so it has no fixed shape.",
}


class Points(NamedTuple):
    """Places along a wave, and each compartment's values at them."""

    xi: Array
    values: dict[str, Array]


def window(wave: Profile) -> tuple[float, float]:
    """Round ends for ξ, between which the wave differs visibly from its limits."""
    table = np.array(list(wave.values.values()))
    scale = np.maximum(np.ptp(table, axis=1, keepdims=True), 1e-300)
    begun = (np.abs(table - table[:, :1]) > _BEGUN * scale).any(axis=0)
    unsettled = (np.abs(table - table[:, -1:]) > _UNSETTLED * scale).any(axis=0)
    # The distance over which infection rises, from its first visible cases to ξ = 0.
    rise = -wave.xi[np.argmax(wave.log_infected > wave.log_infected.max() + np.log(_BEGUN))]
    if not (begun.any() and unsettled.any() and rise > 0):
        return float(wave.xi[0]), float(wave.xi[-1])
    behind = np.clip(wave.xi[unsettled][-1], rise, 2 * rise / _FRONT_SHARE)
    ahead = np.clip(-wave.xi[begun][0], max(rise, behind / 4), rise / _FRONT_SHARE)
    return -round_up(1.15 * ahead, _ROUND_ENDS), round_up(1.05 * behind, _ROUND_ENDS)


def thinned(wave: Profile, ends: tuple[float, float]) -> Points:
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
    return Points(points, shown)


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if wave.status in _NO_WAVE:
        return Drawing(None, _NO_WAVE[wave.status])
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    ends = window(wave)
    sign = direction(state)
    own = thinned(wave, ends)
    pinned_wave = _pinned_wave(state)
    pinned = thinned(pinned_wave, ends) if pinned_wave else Points(own.xi, {})

    peaks = {name: float(values.max()) for name, values in wave.values.items()}
    for name, values in pinned.values.items():
        peaks[name] = max(peaks.get(name, 0), values.max())
    small = compartments.on_right_axis(state, peaks)
    top = max(peaks.values())

    traces = [
        compartments.pinned_line(state, name, sign * pinned.xi, values, small)
        | {"meta": {"on_paper": True}}
        for name, values in pinned.values.items()
    ]
    traces += [
        compartments.line(state, name, sign * own.xi, values, small)
        for name, values in own.values.items()
    ]
    for trace in traces:
        # Plotly would drop points until corners show.
        trace["line"]["simplify"] = False
    traces += _limits(state, wave, (sign * ends[0], sign * ends[1]), small)

    margin = 0.02 * (ends[1] - ends[0])
    across = AxisSpan(ends[0] - margin, ends[1] + margin)
    curves = _in_shares([own, pinned], across, peaks, small)
    labels = _limit_labels(state, wave, has_right_axis=bool(small))
    figure = figures.figure(
        traces,
        wave_axis(state, *across),
        figures.axis("density", range=[end * top for end in _SPAN]),
        annotations=[*labels, _travel_label(state, wave, top, curves)],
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


def _pinned_wave(state: State) -> Profile | None:
    wave = state.pinned and results.profile(state, state.pinned)
    return wave if wave and wave.status is Status.OK else None


def _limits(
    state: State, wave: Profile, ends: tuple[float, float], small: list[str]
) -> list[dict[str, Any]]:
    """Diamonds at the two ends, for the states far ahead and far behind."""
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


def _at_the_end(state: State, *, ahead: bool) -> dict[str, Any]:
    """The place of a label at the end of the plot that is ahead of the wave, or behind it."""
    if ahead == (direction(state) > 0):
        return {"x": 0.01, "xanchor": "left"}
    return {"x": 0.99, "xanchor": "right"}


def _limit_labels(state: State, wave: Profile, *, has_right_axis: bool) -> list[dict[str, Any]]:
    """The names of the two limits, with their values if both labels then fit side by side."""

    def with_values(label: str, limit: Mapping[str, float]) -> str:
        values = ", ".join(rounded(value, 3) for value in limit.values())
        return f"{label} ({values})" if limit else label

    ahead = "◆ ahead"
    behind = "◆ behind" if wave.behind else "behind: not settled"
    room = _WIDTH_BESIDE_RIGHT_AXIS if has_right_axis else 1
    choices = (
        (with_values(ahead, wave.ahead), with_values(behind, wave.behind)),
        (with_values(ahead, wave.ahead), behind),
    )
    for choice in choices:
        if clearance.label_size("".join(choice), state.look).width <= room:
            ahead, behind = choice
            break
    style = {"yanchor": "top", "font": {"color": figures.MUTED}}
    return [
        figures.label(ahead, 0, 1, **style) | _at_the_end(state, ahead=True),
        figures.label(behind, 0, 1, **style) | _at_the_end(state, ahead=False),
    ]


def _in_shares(
    waves: list[Points], across: AxisSpan, peaks: Mapping[str, float], small: list[str]
) -> list[Curve]:
    """The curves as drawn: x from 0 ahead to 1 behind, and y as a share of the tallest."""
    tops = dict.fromkeys(peaks, max(peaks.values()) or 1.0)
    if small:
        tops |= dict.fromkeys(small, compartments.right_axis_top(peaks, small))
    return [
        Curve((wave.xi - across.low) / across.length, values / tops[name])
        for wave in waves
        for name, values in wave.values.items()
    ]


def _travel_label(state: State, wave: Profile, top: float, curves: list[Curve]) -> dict[str, Any]:
    """Which way the wave moves, and how fast. It stands ahead of the front if there is room."""
    moves_left = (direction(state) > 0) == (wave.c >= 0)
    text = "← moves" if moves_left else "moves →"
    if not state.look.narrow:
        text += f"<br>c = {rounded(wave.c)} {units(state).speed}"
    size = clearance.label_size(text, state.look)
    needed = size.height * (_SPAN[1] - _SPAN[0])

    def gaps(across: AxisSpan) -> list[AxisSpan]:
        return clearance.gaps(clearance.heights_taken(curves, across), AxisSpan(0, 1))

    def label(height: float, *, ahead: bool) -> dict[str, Any]:
        place = _at_the_end(state, ahead=ahead)
        return figures.label(text, 0, height, yref="y", align=place["xanchor"]) | place

    # Midway between two levels ahead, the label holds still while a slider moves.
    levels = pairwise(sorted([top, *wave.ahead.values()]))
    usual = max((AxisSpan(*pair) for pair in levels), key=lambda span: span.length).middle
    gaps_ahead = gaps(AxisSpan(0, size.width))
    if any(
        gap.low + needed / 2 <= usual / (top or 1) <= gap.high - needed / 2 for gap in gaps_ahead
    ):
        return label(usual, ahead=True)
    widest_ahead = max(gaps_ahead, key=lambda gap: gap.length)
    widest_behind = max(gaps(AxisSpan(1 - size.width, 1)), key=lambda gap: gap.length)
    if widest_ahead.length >= min(needed, widest_behind.length):
        return label(widest_ahead.middle * top, ahead=True)
    return label(widest_behind.middle * top, ahead=False)


def columns(wave: Profile) -> dict[str, Array]:
    """The compartments as columns of a table. One that is itself called xi is renamed."""
    return {
        "xi_compartment" if name == "xi" else name: values for name, values in wave.values.items()
    }


def limit_columns(wave: Profile) -> dict[str, float]:
    """The states far ahead and far behind, as columns of a table."""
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
    if pinned := _pinned_wave(state):
        table["pinned_xi"] = pinned.xi
        table |= {f"pinned_{name}": values for name, values in columns(pinned).items()}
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
