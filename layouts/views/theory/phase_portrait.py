"""The wave as a path in the plane of S and I."""

from typing import Any

import numpy as np

from layouts.components import figures
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.waves.profile import limit_columns, thinned
from solvers.numerics.arrays import Array


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    _, path = thinned(wave, (wave.xi[0], wave.xi[-1]))
    hover = "S = %{x}<br>I = %{y}<extra></extra>"
    traces = [
        figures.line(
            path["S"], path["I"], "wave", figures.ACCENT, hovertemplate=hover, showlegend=False
        ),
        _arrow(path["S"], path["I"]),
    ]
    for name, limit, symbol in (
        ("ahead", wave.ahead, "diamond-open"),
        ("behind", wave.behind, "diamond"),
    ):
        if limit:
            label = f"{name} ({rounded(limit['S'], 3)}, {rounded(limit['I'], 3)})"
            end = figures.dots([limit["S"]], [limit["I"]], label, figures.INK, showlegend=True)
            end["marker"]["symbol"] = symbol
            traces.append(end | {"hovertemplate": hover})
    figure = figures.figure(
        traces,
        figures.axis("S susceptible", rangemode="tozero"),
        figures.axis("I infected", rangemode="tozero"),
    )
    note = "" if wave.behind else "The wake does not settle, so the path has no end point."
    return judged(figure, wave.status, wave.message, note)


def _arrow(susceptible: Array, infected: Array) -> dict[str, Any]:
    """Along the path, where I first passes half its peak."""
    tip = max(int(np.argmax(infected > infected.max() / 2)), 1)
    step = slice(tip - 1, tip + 1)
    arrow = figures.dots(susceptible[step], infected[step], "direction", figures.ACCENT)
    arrow["marker"] |= {"symbol": "arrow", "angleref": "previous", "size": [0, "1.4em"]}
    arrow["marker"] |= {"line": {"width": 0}, "opacity": 1}
    return arrow | {"hoverinfo": "skip"}


def _table(state: State) -> Table:
    wave = results.profile(state)
    return {"xi": wave.xi, "S": wave.values["S"], "I": wave.values["I"], **limit_columns(wave)}


GRAPH = Graph(
    id="phase-portrait",
    lane="profile",
    title="Phase portrait",
    how_to_read="The path is what one place goes through as the wave passes, from the open diamond "
    "to the filled one. A pulse comes back to I = 0, and an endemic front ends above it.",
    draw=_draw,
    table=_table,
)
