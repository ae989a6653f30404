"""The wave as a path in a plane: the infected against those whom they infect."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from layouts.components import compartments, figures
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.waves.profile import columns, limit_columns, thinned
from solvers import Profile
from solvers.interface.common import Array


def _partner(state: State, wave: Profile) -> str | None:
    """The compartment on the other axis: the first that is there ahead, or else any other."""
    others = [name for name in wave.values if name != state.shown]
    return min(others, key=lambda name: not wave.ahead.get(name), default=None)


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    xi, path = thinned(wave, (wave.xi[0], wave.xi[-1]))
    shown = state.shown
    partner = _partner(state, wave)
    if partner:
        names = (partner, shown)
        x = path[partner]
        y = path[shown]
        titles = [figures.plain(compartments.label(state, name)) for name in names]
    else:
        names = (shown, "slope")
        x = path[shown]
        y = np.gradient(path[shown], xi)
        titles = [figures.plain(compartments.label(state, shown)), f"slope d{shown}/dξ"]

    def place(limit: Mapping[str, float]) -> tuple[float, float]:
        return (limit[partner], limit[shown]) if partner else (limit[shown], 0.0)

    hover = f"{names[0]} = %{{x}}<br>{names[1]} = %{{y}}<extra></extra>"
    traces = [
        figures.line(
            x,
            y,
            "wave",
            figures.ACCENT,
            hovertemplate=hover,
            showlegend=False,
            meta={"on_paper": True},
        ),
        _arrow(x, y),
    ]
    for name, limit, symbol in (
        ("ahead", wave.ahead, "diamond-open"),
        ("behind", wave.behind, "diamond"),
    ):
        if limit:
            across, up = place(limit)
            label = f"{name} ({rounded(across, 3)}, {rounded(up, 3)})"
            end = figures.dots([across], [up], label, figures.INK, showlegend=True)
            end["marker"]["symbol"] = symbol
            traces.append(end | {"hovertemplate": hover})
    figure = figures.figure(traces, *(figures.axis(title, rangemode="tozero") for title in titles))
    note = "" if wave.behind else "The wake does not settle, so the path has no end point."
    if not partner:
        note = f"ξ is the distance behind the front. {note}".strip()
    return judged(figure, wave.status, wave.message, note)


def _arrow(x: Array, y: Array) -> dict[str, Any]:
    """An arrowhead along the path, where it first passes half its height."""
    tip = max(int(np.argmax(y > y.max() / 2)), 1)
    step = slice(tip - 1, tip + 1)
    arrow = figures.dots(x[step], y[step], "direction", figures.ACCENT)
    arrow["marker"] |= {"symbol": "arrow", "angleref": "previous", "size": [0, "1.4em"]}
    arrow["marker"] |= {"line": {"width": 0}, "opacity": 1}
    return arrow | {"hoverinfo": "skip"}


def _table(state: State) -> Table:
    wave = results.profile(state)
    named = dict(zip(wave.values, columns(wave).items(), strict=True))
    partner = _partner(state, wave)
    drawn = dict(named[name] for name in (partner, state.shown) if name)
    if not partner:
        drawn["slope"] = np.gradient(wave.values[state.shown], wave.xi)
    return {"xi": wave.xi, **drawn, **limit_columns(wave)}


GRAPH = Graph(
    id="phase-portrait",
    lane="profile",
    title="Phase portrait",
    how_to_read="The path is what one place goes through as the wave passes, from the open diamond "
    "to the filled one. A pulse comes back to no infected, and an endemic front ends above that.",
    draw=_draw,
    table=_table,
)
