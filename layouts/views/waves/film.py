"""The outbreak as a film. The frames are sent once, and assets/js/player.js plays them."""

import base64
import math
from dataclasses import replace
from typing import Any

import numpy as np
from dash import dcc, html

from layouts.components import compartments, figures, scales, widgets
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.options import Choice, Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.waves import heatmap, profile
from solvers import Profile, Simulation, Status
from solvers.interface.common import Array
from solvers.interface.models import Parameter

TIME = Number(Parameter("time", "t", "time", 0, 0, 1, zero_allowed=True), optional=True)
OVERLAY = Choice("overlay", "Travelling wave", {"off": "Hidden", "on": "Laid over"}, "off")

_SPAN = (-0.03, 1.06)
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
    peaks = {name: float(values.max()) for name, values in run.values.items()}
    small, top = compartments.on_right_axis(state, peaks), max(peaks.values())
    coloured = heatmap.coloured(state)
    scale, unit, row = scales.scale(state, coloured), units(state), _row(state, run)
    # Past the simulated stretch the ground is untouched, like its far end.
    x = np.append(run.x[places], max(scale.reach(run), run.x[-1]))
    reels = {
        name: np.column_stack([heatmap.narrowed(values[frames], _POINTS)[0], values[frames, -1]])
        for name, values in run.values.items()
    }
    film: dict[str, Any] = {
        "t": run.t[frames].tolist(),
        "labels": [f"t = {rounded(t)} {unit.time}".strip() for t in run.t[frames]],
        "reels": [_reel(reel, peaks[name] or 1) for name, reel in reels.items()],
    }
    traces = [
        compartments.line(state, name, x, reel[row // frames.step], small)
        for name, reel in reels.items()
    ]
    note = ""
    if state[OVERLAY] == "on":
        wave = _wave_approached(state, run)
        note = f"Dotted: the travelling wave at c = {rounded(wave.c)}, lined up at the front."
        if wave.status is Status.OK:
            traces += _overlay(wave, run, row, film, small)
        else:
            note = f"There is no wave to lay over. {wave.message}"
    clock = figures.label(f"t = {rounded(run.t[row])} {unit.time}", 1, 0.5, xanchor="right")
    figure = figures.figure(
        traces,
        figures.axis("distance x", unit.length, range=[0, scale.reach(run)]),
        figures.axis("density", range=[end * top for end in _SPAN]),
        annotations=[clock] if state.look.theme == "paper" else [],
        hovermode=False,
        # The same margin as the heatmap below, so that their x axes line up.
        margin={} if state.look.phone else {"r": "5.5em"},
        **compartments.right_axis(state, peaks, _SPAN),
    )
    return replace(
        judged(figure, run.status, run.message, note),
        notice=scales.notice(state, scale, coloured, colours=False),
        extra={"film": film} | scales.to_hold(scale, coloured),
    )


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
    wave: Profile, run: Simulation, row: int, film: dict[str, Any], small: list[str]
) -> list[dict[str, Any]]:
    """The wave, mirrored to travel right, with x = 0 where I first reaches the front's level."""
    at_level = _at_level(wave, run)
    xi, values = profile.thinned(wave, (at_level - run.x[-1], at_level + run.x[-1]))
    film["wave"] = [float(f"{x:.6g}") for x in at_level - xi]
    film["shifts"] = [x if math.isfinite(x) else None for x in run.front[_frames(run)].tolist()]
    x, style = at_level - xi + run.front[row], {"showlegend": False}
    return [
        figures.line(x, curve, f"wave of {name}", figures.INK, "dot", **style)
        | {"yaxis": "y2" if name in small else "y", "meta": {"on_paper": True}}
        for name, curve in values.items()
    ]


def _at_level(wave: Profile, run: Simulation) -> float:
    rising = slice(int(np.argmax(wave.log_infected)) + 1)
    return float(np.interp(math.log(run.front_level), wave.log_infected[rising], wave.xi[rising]))


def _table(state: State) -> Table:
    """The frame on screen, at every simulated point."""
    run = results.simulation(state)
    row = _row(state, run)
    frame = {name: values[row] for name, values in run.values.items()}
    table = {"t": np.full(run.x.size, run.t[row]), "x": run.x} | frame
    if state[OVERLAY] == "on" and (wave := _wave_approached(state, run)).status is Status.OK:
        laid_over = {"x": _at_level(wave, run) - wave.xi + run.front[row], **wave.values}
        table |= {f"wave_{name}": values for name, values in laid_over.items()}
    return table


_SCRUBBER = html.Div(
    [
        widgets.action_button("Play the outbreak", "play", primary=True),
        dcc.Input("0", "range", id="time", min=0, max=1, step=1),
        html.Span(className="clock"),
    ],
    id="scrubber",
    className="scrubber",
)

GRAPH = Graph(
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
    controls=lambda state: (
        []
        if state.look.phone and "view" not in state.options
        else [widgets.control(OVERLAY, state)]
    ),
)
