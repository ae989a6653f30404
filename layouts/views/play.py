"""The outbreak as a film. The frames are sent once, and assets/js/player.js plays them."""

import base64
import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from dash import dcc, html

from layouts.components import figures, widgets
from layouts.components.parts import Drawing, Graph, View, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.options import Choice, Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.waves import heatmap, profile
from solvers import Profile, Simulation, Status
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter

TIME = Number(Parameter("time", "t", "time", 0, 0, 1, zero_allowed=True), optional=True)
OVERLAY = Choice("overlay", "Travelling wave", {"off": "Hidden", "on": "Laid over"}, "off")

_FRAMES, _POINTS = 210, 320
# Heights are sent in this many steps, each less than a pixel.
_LEVELS = 1023


def _frames(run: Simulation) -> slice:
    return heatmap.sample(run.t.size, _FRAMES)


def _row(state: State, run: Simulation) -> int:
    """The frame nearest to the time in the link. assets/js/player.js has the same rule."""
    rows, time = np.arange(run.t.size)[_frames(run)], state.peek(TIME)
    return int(rows[len(rows) // 2 if math.isnan(time) else np.argmin(np.abs(run.t[rows] - time))])


def _draw(state: State) -> Drawing:
    run = results.simulation(state)
    if run.t.size < 2:
        return judged(None, run.status, run.message)
    frames, places = _frames(run), heatmap.sample(run.x.size, _POINTS)
    top = max(float(values.max()) for values in run.values.values())
    unit = units(state)
    film: dict[str, Any] = {
        "t": run.t[frames].tolist(),
        "labels": [f"t = {rounded(t)} {unit.time}".strip() for t in run.t[frames]],
        "reels": [
            _reel(heatmap.narrowed(values[frames], _POINTS)[0], top)
            for values in run.values.values()
        ],
    }
    row = _row(state, run)
    traces = [
        profile.compartment_line(
            state, name, run.x[places], heatmap.narrowed(values[row : row + 1], _POINTS)[0][0]
        )
        for name, values in run.values.items()
    ]
    note = ""
    if state[OVERLAY] == "on":
        wave = _wave_approached(state, run)
        note = f"Dotted: the travelling wave at c = {rounded(wave.c)}, lined up at the front."
        if wave.status is Status.OK:
            traces += _overlay(wave, run, row, film)
        else:
            note = f"There is no wave to lay over. {wave.message}"
    clock = figures.label(f"t = {rounded(run.t[row])} {unit.time}", 1, 0.5, xanchor="right")
    figure = figures.figure(
        traces,
        figures.axis("distance x", unit.length, range=[0, run.x[-1]]),
        figures.axis("density", range=[-0.03 * top, 1.06 * top]),
        annotations=[clock] if state.look.theme == "paper" else [],
        hovermode=False,
        # The same margin as the heatmap below, so that their x axes line up.
        margin={"r": "5.5em"},
    )
    return replace(judged(figure, run.status, run.message, note), extra={"film": film})


def _reel(values: Array, top: float) -> dict[str, Any]:
    step = top / _LEVELS
    levels = np.rint(np.maximum(values, 0) / step).astype("<u2")
    return {"step": step, "levels": base64.b64encode(levels.tobytes()).decode()}


def _wave_approached(state: State, run: Simulation) -> Profile:
    """The wave that this start leads to, whatever the first screen's slider says."""
    ratio = 1.0
    if state[results.START] == "wave":
        ratio = state[results.SPEED_RATIO]
    elif state[results.START] == "tail" and state[results.DECAY_RATIO] < 1:
        measured = run.front_speed / results.speed(state).c_star
        ratio = round(measured, 3) if measured > 1 else 1.0
    return results.profile(state, speed_ratio=ratio)


def _overlay(
    wave: Profile, run: Simulation, row: int, film: dict[str, Any]
) -> list[dict[str, Any]]:
    """The wave, mirrored to travel right, with x = 0 where I first reaches the front's level."""
    rising = slice(int(np.argmax(wave.log_infected)) + 1)
    at_level = np.interp(math.log(run.front_level), wave.log_infected[rising], wave.xi[rising])
    xi, values = profile.thinned(wave, (at_level - run.x[-1], at_level + run.x[-1]))
    film["wave"] = [float(f"{x:.6g}") for x in at_level - xi]
    film["shifts"] = [x if math.isfinite(x) else None for x in run.front[_frames(run)].tolist()]
    return [
        figures.line(
            at_level - xi + run.front[row],
            curve,
            f"wave of {name}",
            figures.INK,
            "dot",
            showlegend=False,
        )
        for name, curve in values.items()
    ]


def _table(state: State) -> Table:
    """The frame on screen, at every simulated point."""
    run = results.simulation(state)
    row = _row(state, run)
    frame = {name: values[row] for name, values in run.values.items()}
    return {"t": np.full(run.x.size, run.t[row]), "x": run.x} | frame


_SCRUBBER = html.Div(
    [
        widgets.action_button("Play the outbreak", "play", primary=True),
        dcc.Input("0", "range", id="time", min=0, max=1, step=1),
        html.Span(className="clock"),
    ],
    id="scrubber",
    className="scrubber",
)

VIEW = View(
    "play",
    "Play",
    (
        Graph(
            id="snapshot",
            lane="simulation",
            title="Moment by moment",
            size="wide",
            how_to_read="The curves are the compartments along the line at one moment, after an "
            "outbreak at x = 0. Press Play, and lay the travelling wave over them to watch the "
            "outbreak take its shape.",
            draw=_draw,
            table=_table,
            footer=_SCRUBBER,
            controls=lambda state: [widgets.control(OVERLAY, state)],
        ),
        Graph(
            id="play-heatmap",
            lane="simulation",
            title="The whole run",
            size="wide",
            how_to_read=heatmap.HOW_TO_READ,
            draw=partial(heatmap.draw, rows=70, whole_run=True),
            table=heatmap.table,
            controls=heatmap.start_controls,
        ),
    ),
)
