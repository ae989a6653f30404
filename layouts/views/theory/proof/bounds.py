"""The upper and lower solutions, with the computed wave between them."""

import math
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
from solvers.interface.theory import TOLERANCE, Pair, Trapped
from solvers.interface.waves import share_text

SCALE = Choice("proof_scale", "Scale", {"linear": "Linear", "log": "Log"}, "linear")

_POINTS = 300
_VISIBLE = 0.01
# S₊ − S is a difference of computed numbers, and so is known to only this many decades.
_DECADES_KNOWN = 5


def _window(pair: Pair, found: Trapped | None, log: bool) -> tuple[float, float]:
    """From ahead of the front (on a log scale, ahead of I₋ too) to behind it."""
    length = 1 / pair.rate
    front, rise = pair.corners[-1], 5 * length
    if found:
        share = found.wave.values["I"] / found.wave.peak
        foot, front = (float(found.xi[np.argmax(share > level)]) for level in (0.004, 0.9))
        rise = front - foot
    left = front - rise
    if log:
        left = min(left, pair.lower_infected.corner)
        left -= max(4 * length, 0.35 * (front - left))
    right = front + max(0.6 * rise, 0.12 * (front - left))
    return left, min(right, float(found.xi[-1])) if found else right


def _points(pair: Pair, ends: tuple[float, float]) -> Array:
    near_hump = shared.hump_points(pair, pair.lower_infected.corner - 2 / pair.rate)[::4]
    xi = np.unique(np.concatenate([np.linspace(*ends, _POINTS), pair.corners, near_hump]))
    return xi[(xi >= ends[0]) & (xi <= ends[1])]


def _inside(found: Trapped, ends: tuple[float, float]) -> slice:
    first, last = np.searchsorted(found.xi, ends)
    return slice(max(first - 1, 0), last + 1, math.ceil((last - first + 1) / (2 * _POINTS)))


def _band(
    name: str, xi: Array, bounds: dict[str, Array], heights: tuple[float, float]
) -> list[dict[str, Any]]:
    """The named upper bound and perhaps a lower one, with the room between them shaded."""
    colour, span = figures.colour(name), heights[1] - heights[0]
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
    pair, found, log = shared.checked_pair(state)[0], shared.trapped(state), state[SCALE] == "log"
    ends = _window(pair, found, log)
    xi = _points(pair, ends)
    scaled = (lambda logs: logs / LN10) if log else (lambda logs: np.exp(np.minimum(logs, 300)))
    upper, lower = (scaled(shape.log(xi)) for shape in (pair.upper_infected, pair.lower_infected))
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
    figure = figures.figure(traces, shared.xi_axis(state, ends), y_axis)
    note = _placing(state, found)
    if not log and (top := shared.hump_top(pair)[1]) < math.log10(_VISIBLE * peak):
        note += f" I₋ peaks at {shared.power_of_ten(top)}: use the log scale."
    return Drawing(figure, shared.formula(note))


def _placing(state: State, found: Trapped | None) -> str:
    if not found:
        return f"There is no accurate wave to place. {results.profile(state).message}"
    shifted = f"Shifted by {rounded(found.shift)}, the computed wave"
    if found.escape > TOLERANCE:
        escape = share_text(found.escape)
        return f"{shifted} leaves its bounds by {escape}: too little of its edge is known."
    return f"{shifted} is seen to lie between the bounds."


@shared.or_why_not
def _draw_others(state: State) -> Drawing:
    if not shared.has_pair(state, state[results.SPEED_RATIO]):
        return Drawing(None, "These bounds are built from those on I.")
    pair, found, log = shared.checked_pair(state)[0], shared.trapped(state), state[SCALE] == "log"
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
    return Drawing(figures.figure(traces, shared.xi_axis(state, ends), y_axis), note)


def _levels(
    name: str,
    pair: Pair,
    found: Trapped | None,
    ends: tuple[float, float],
    heights: tuple[float, float],
) -> list[dict[str, Any]]:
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
    xi, shape = _points(pair, ends), pair.deficits.get(name) or pair.upper_removed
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
    pair, found = shared.checked_pair(state)[0], shared.trapped(state)
    xi = found.xi if found else _points(pair, _window(pair, None, log=True))
    columns = {"xi": xi}
    for name in pair.compartments:
        columns |= {f"{name}_lower": pair.lower(name, xi), f"{name}_upper": pair.upper(name, xi)}
        columns |= {name: found.wave.values[name]} if found else {}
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
