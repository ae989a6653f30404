"""The upper and lower solutions, with the computed wave between them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.options import Choice
from layouts.state.state import State
from layouts.views.theory.proof import shared
from layouts.views.theory.proof.shared import LN10
from solvers.interface.common import Array
from solvers.interface.theory import TOLERANCE, Pair, Trapped, proofs
from solvers.interface.waves import share_text

SCALE = Choice("proof_scale", "Scale", {"linear": "Linear", "log": "Log"}, "linear")

# Along a bound. More would cost time in every drag, and could not be seen.
_POINTS = 300
# Below this share of the wave's peak, I₋ cannot be seen on a linear scale.
_VISIBLE = 0.01
# The front runs from where I reaches the first share of its peak to where it reaches the second.
_FRONT = (0.004, 0.9)
# A bound is cut off at this logarithm, so that it cannot overflow.
_LARGEST_LOG = 300
# S₊ − S is a difference of computed numbers, and so is known to only this many decades.
_DECADES_KNOWN = 5


@dataclass(frozen=True)
class _Bounds:
    """The pair that is drawn, the wave `found` between it if one is accurate, and their c/c*."""

    pair: Pair
    found: Trapped | None
    speed_ratio: float
    is_at_another_speed: bool


def _speed_ratio(state: State) -> float:
    """The chosen c/c*. Few proofs have bounds at c* itself, and a faster wave then stands in."""
    chosen = state[results.SPEED_RATIO]
    lacks_bounds_at_c_star = chosen == 1 and not shared.has_pair(state, chosen)
    if lacks_bounds_at_c_star and shared.has_pair(state, shared.FASTER_RATIO):
        return shared.FASTER_RATIO
    return chosen


def can_be_drawn(state: State) -> bool:
    """Whether this chapter has any bounds to show."""
    return shared.has_pair(state, _speed_ratio(state))


def _bounds(state: State) -> _Bounds:
    ratio = _speed_ratio(state)
    pair, _ = proofs.checked_pair(state.scenario, ratio)
    found = shared.trapped(state, ratio)
    return _Bounds(pair, found, ratio, is_at_another_speed=ratio != state[results.SPEED_RATIO])


def _xi_axis(state: State, bounds: _Bounds, ends: tuple[float, float]) -> dict[str, Any]:
    """It names a speed that is not the chosen one, since a saved picture has no note."""
    axis = shared.xi_axis(state, ends)
    if bounds.is_at_another_speed:
        axis["title"]["text"] += f", with c = {bounds.speed_ratio} c*"
    return axis


def _window(pair: Pair, found: Trapped | None, log: bool) -> tuple[float, float]:
    """From ahead of the front (on a log scale, ahead of I₋ too) to behind it."""
    length = 1 / pair.rate
    front = pair.corners[-1]
    rise = 5 * length
    if found:
        share = found.wave.values["I"] / found.wave.peak
        foot, front = (float(found.xi[np.argmax(share > level)]) for level in _FRONT)
        rise = front - foot
    left = front - rise
    if log:
        left = min(left, pair.lower_infected.corner)
        left -= max(4 * length, 0.35 * (front - left))
    right = front + max(0.6 * rise, 0.12 * (front - left))
    return left, min(right, float(found.xi[-1])) if found else right


def _points(pair: Pair, ends: tuple[float, float]) -> Array:
    """Even places between `ends`, with the bounds' corners and more along the fall of I₋."""
    near_hump = shared.hump_points(pair, pair.lower_infected.corner - 2 / pair.rate)[::4]
    xi = np.unique(np.concatenate([np.linspace(*ends, _POINTS), pair.corners, near_hump]))
    return xi[(xi >= ends[0]) & (xi <= ends[1])]


def _inside(found: Trapped, ends: tuple[float, float]) -> slice:
    """The computed wave's points between `ends`, thinned."""
    first, last = np.searchsorted(found.xi, ends)
    return slice(max(first - 1, 0), last + 1, math.ceil((last - first + 1) / (2 * _POINTS)))


def _band(
    name: str, xi: Array, bounds: dict[str, Array], heights: tuple[float, float]
) -> list[dict[str, Any]]:
    """The named upper bound and perhaps a lower one, with the room between them shaded."""
    colour = figures.colour(name)
    span = heights[1] - heights[0]
    # Plotly misdraws a segment that ends far outside the picture.
    upper, *lower = (np.clip(y, heights[0] - span, heights[1] + span) for y in bounds.values())
    floor = lower[0] if lower else np.full_like(xi, heights[0])
    shade = figures.line(np.append(xi, xi[::-1]), np.append(upper, floor[::-1]), "", colour)
    shade |= {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": 0.12}
    traces: list[dict[str, Any]] = [shade | {"showlegend": False, "hoverinfo": "skip"}]
    for label, y, dash in zip(bounds, (upper, *lower), ("dash", "dot"), strict=False):
        traces.append(figures.line(xi, y, label, colour, dash, meta={"short": label.split()[0]}))
        traces[-1]["line"]["width"] = "0.14em"
    return traces


def _wave(name: str, xi: Array, y: Array, label: str) -> dict[str, Any]:
    trace = figures.line(xi, y, label, figures.colour(name))
    trace["line"]["width"] = "0.24em"
    return trace


@shared.or_why_not
def _draw_infected(state: State) -> Drawing:
    bounds = _bounds(state)
    pair, found = bounds.pair, bounds.found
    log = state[SCALE] == "log"
    ends = _window(pair, found, log)
    xi = _points(pair, ends)

    def scaled(logs: Array) -> Array:
        return logs / LN10 if log else np.exp(np.minimum(logs, _LARGEST_LOG))

    upper = scaled(pair.upper_infected.log(xi))
    lower = scaled(pair.lower_infected.log(xi))
    peak = found.wave.peak if found else float(pair.upper_infected(np.array(pair.corners[-1])))
    if log:
        top = min(upper[-1], math.log10(peak) + 1.5)
        heights = float(lower[0] - 0.5), float(top + 0.05 * (top - lower[0]))
        y_axis = shared.decades_axis("I, log scale", *heights)
    else:
        heights = -0.03 * peak, 1.5 * peak
        y_axis = figures.axis("infected I", range=list(heights))
    traces = _band("I", xi, {"I₊ upper": upper, "I₋ lower": lower}, heights)
    if found:
        shown = _inside(found, ends)
        traces.append(_wave("I", found.xi[shown], scaled(found.wave.log_infected[shown]), "wave"))
        if ends[0] < found.xi[0]:
            ahead = np.linspace(ends[0], found.xi[0], 40)
            traces.append(
                figures.line(ahead, scaled(found.log_edge(ahead)), "continued", figures.GHOST)
            )
    figure = figures.figure(traces, _xi_axis(state, bounds, ends), y_axis)
    note = _placing(state, bounds)
    if bounds.is_at_another_speed:
        note = f"Drawn at {bounds.speed_ratio} c*, as there are no bounds here at c* itself. {note}"
    summit = shared.hump_top(pair)
    if not log and summit.decades < math.log10(_VISIBLE * peak):
        note += f" I₋ peaks at {shared.power_of_ten(summit.decades)}: use the log scale."
    return Drawing(figure, shared.formula(note))


def _placing(state: State, bounds: _Bounds) -> str:
    found = bounds.found
    if not found:
        wave = results.profile(state, speed_ratio=bounds.speed_ratio)
        return f"There is no accurate wave to place. {wave.message}"
    shifted = f"Shifted by {rounded(found.shift)}, the computed wave"
    if found.escape > TOLERANCE:
        escape = share_text(found.escape)
        return f"{shifted} leaves its bounds by {escape}: too little of its edge is known."
    return f"{shifted} is seen to lie between the bounds."


@shared.or_why_not
def _draw_others(state: State) -> Drawing:
    if not can_be_drawn(state):
        return Drawing(None, "These bounds are built from those on I.")
    bounds = _bounds(state)
    pair, found = bounds.pair, bounds.found
    log = state[SCALE] == "log"
    ends = _window(pair, found, log)
    level = max(pair.equations.ahead.values())
    if log:
        least = math.log10(min(pair.equations.ahead.values())) - _DECADES_KNOWN
        heights = least, math.log10(level) + 0.7
        y_axis = shared.decades_axis("change, log scale", *heights)
    else:
        heights = -0.03 * level, 1.1 * level
        y_axis = figures.axis("density", range=list(heights))
    curves = _changes if log else _levels
    traces = [
        trace
        for name in pair.compartments
        if name != "I"
        for trace in curves(name, pair, found, ends, heights)
    ]
    note = "S₊ is the level ahead, and S₋ allows for as many cases as I₊."
    if log:
        note = "Each change from the level ahead lies between 0 and its bound."
    if "R" in pair.equations.compartments and "R" not in pair.compartments:
        note += " R acts on nothing here, so it needs no bounds."
    return Drawing(figures.figure(traces, _xi_axis(state, bounds, ends), y_axis), note)


def _levels(
    name: str,
    pair: Pair,
    found: Trapped | None,
    ends: tuple[float, float],
    heights: tuple[float, float],
) -> list[dict[str, Any]]:
    """The traces of one compartment between its bounds, on a linear scale."""
    xi = _points(pair, ends)
    bounds = {f"{name}₊": pair.upper(name, xi), f"{name}₋": pair.lower(name, xi)}
    traces = _band(name, xi, bounds, heights)
    if found:
        shown = _inside(found, ends)
        traces.append(_wave(name, found.xi[shown], found.wave.values[name][shown], name))
    return traces


def _changes(
    name: str,
    pair: Pair,
    found: Trapped | None,
    ends: tuple[float, float],
    heights: tuple[float, float],
) -> list[dict[str, Any]]:
    """The traces of one compartment's distance from its level ahead, on a log scale."""
    xi = _points(pair, ends)
    shape = pair.deficits.get(name) or pair.upper_removed
    assert shape is not None
    bound, label = ("R₊", "R") if name == "R" else (f"{name}₊−{name}₋", f"{name}₊−{name}")
    traces = _band(name, xi, {bound: shape.log(xi) / LN10}, heights)
    if found:
        shown = _inside(found, ends)
        change = np.abs(found.wave.values[name][shown] - pair.equations.ahead.get(name, 0.0))
        decades = np.log10(np.maximum(change, 10 ** (heights[0] - 1)))
        traces.append(_wave(name, found.xi[shown], decades, label))
    return traces


def _table(state: State) -> Table:
    bounds = _bounds(state)
    pair, found = bounds.pair, bounds.found
    xi = found.xi if found else _points(pair, _window(pair, None, log=True))
    columns: dict[str, Any] = {"xi": xi}
    for name in pair.compartments:
        columns |= {f"{name}_lower": pair.lower(name, xi), f"{name}_upper": pair.upper(name, xi)}
        if found:
            columns[name] = found.wave.values[name]
    if bounds.is_at_another_speed:
        columns["speed_ratio"] = bounds.speed_ratio
    return columns


INFECTED = Graph(
    id="bounds-infected",
    lane="profile",
    title="The wave is trapped: I",
    how_to_read="The equations cannot carry a curve out of the shaded room, so Schauder's fixed "
    "point theorem finds a wave inside it. The upper solution makes that wave vanish ahead, and "
    "the lower one keeps it from being 0 everywhere.",
    draw=_draw_infected,
    table=_table,
    controls=lambda state: [widgets.control(SCALE, state)],
)
OTHERS = Graph(
    id="bounds-others",
    lane="profile",
    title="And the other compartments",
    how_to_read="Each compartment that acts on another has its own room, between a dashed upper "
    "and a dotted lower solution. The log scale shows how far each has moved from its level ahead.",
    draw=_draw_others,
    table=_table,
)
