"""The outbreak as a film. The frames are sent once, and assets/js/player.js plays them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import compartments, figures, scales, widgets
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.options import Choice, Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.waves import frames, heatmap, pinned_run, profile
from solvers import Profile, Simulation, Status
from solvers.interface.common import Array
from solvers.interface.models import Parameter

TIME = Number(Parameter("time", "t", "time", 0, 0, 1, zero_allowed=True), optional=True)
OVERLAY = Choice("overlay", "Travelling wave", {"off": "Hidden", "on": "Laid over"}, "off")

# The y axis's range over the tallest curve.
_SPAN = (-0.03, 1.06)

Trace = dict[str, Any]


def _frame_shown(state: State, run: Simulation) -> int:
    """The frame nearest to the time in the link. assets/js/player.js has the same rule."""
    times = run.t[frames.kept_times(run)]
    time = state.peek(TIME)
    return times.size // 2 if math.isnan(time) else int(np.argmin(np.abs(times - time)))


def _draw(state: State) -> Drawing:
    """One frame as a figure, and in its `extra` the film, which assets/js/film.js describes."""
    run = results.simulation(state)
    if run.t.size < 2:
        return judged(None, run.status, run.message)
    coloured = heatmap.coloured(state)
    scale = scales.scale(state, coloured)
    reach = scale.reach(run)
    times = run.t[frames.kept_times(run)]
    frame = _frame_shown(state, run)
    unit = units(state)

    own = frames.of_run(run, reach)
    pinned = pinned_run.beside(state, run, reach)
    beside = frames.at_times(pinned.run, times, reach) if pinned.run else frames.Frames(own.x, {})
    peaks = {name: float(values.max()) for name, values in run.values.items()}
    for name, values in beside.values.items():
        peaks[name] = max(peaks.get(name, 0.0), float(values.max()))
    small = compartments.on_right_axis(state, peaks)

    traces = [
        compartments.line(state, name, own.x, values[frame], small)
        for name, values in own.values.items()
    ]
    traces += _pinned_lines(state, beside, frame, small)
    film: dict[str, Any] = {
        "t": times.tolist(),
        "labels": [f"t = {rounded(time)} {unit.time}".strip() for time in times],
        "curves": [
            frames.packed(values, peaks[name])
            for name, values in (*own.values.items(), *beside.values.items())
        ],
    }
    overlay = _overlay(state, run, frame, small, is_beside_pinned=pinned.run is not None)
    if overlay.traces:
        film["wave"] = overlay.motion
        traces += overlay.traces
    if pinned.run:
        traces += _pinned_key(state, pinned.caveat)

    # On the page the time stands beside the slider. A saved picture has to carry it.
    clock = figures.label(film["labels"][frame], 1, 0.5, xanchor="right", name="clock")
    figure = figures.figure(
        traces,
        figures.axis("distance x", unit.length, range=[0, reach]),
        figures.axis("density", range=[end * max(peaks.values()) for end in _SPAN]),
        annotations=[clock] if state.look.theme == "paper" else [],
        hovermode=False,
        **compartments.right_axis(state, peaks, _SPAN),
    )
    drawing = judged(figure, run.status, run.message, overlay.note)
    return replace(
        drawing,
        note=f"{drawing.note} {pinned.note}".strip(),
        notice=scales.notice(state, scale, coloured, colours=False),
        extra={"film": film} | scales.to_hold(scale, coloured),
    )


def _pinned_lines(state: State, pinned: frames.Frames, frame: int, small: list[str]) -> list[Trace]:
    """The pinned run's curves. They have no heights once that run has ended."""
    # On the page one entry in the legend stands for them all. A saved picture names each.
    legend = {"showlegend": True} if state.look.theme == "paper" else {"legendgroup": "pinned"}
    lines = []
    for name, values in pinned.values.items():
        heights = values[frame] if frame < len(values) else []
        line = compartments.pinned_line(state, name, pinned.x, heights, small)
        lines.append(line | legend | {"opacity": 0.8})
    return lines


def _pinned_key(state: State, caveat: str) -> list[Trace]:
    """An entry in the legend that draws nothing itself. On paper only a caveat needs one."""
    name = f"pinned ({caveat})" if caveat else "pinned"
    key = figures.line([math.nan], [math.nan], name, figures.GHOST, "dot")
    if state.look.theme == "paper":
        return [key] if caveat else []
    return [key | {"legendgroup": "pinned"}]


def _wave_approached(state: State, run: Simulation) -> Profile:
    """The wave that this start leads to, whatever the first screen's slider says."""
    ratio = 1.0
    if state[results.START] == "wave":
        ratio = state[results.SPEED_RATIO]
    elif state[results.START] == "tail" and state[results.DECAY_RATIO] < 1:
        measured = run.front_speed / results.speed(state).c_star
        ratio = round(measured, 3) if measured > 1 else 1.0
    return results.profile(state, speed_ratio=ratio)


@dataclass(frozen=True)
class _Overlay:
    """The travelling wave's traces, a note on them, and their `motion` from frame to frame."""

    note: str = ""
    traces: list[Trace] = field(default_factory=list)
    motion: dict[str, Any] = field(default_factory=dict)


def _overlay(
    state: State, run: Simulation, frame: int, small: list[str], *, is_beside_pinned: bool
) -> _Overlay:
    """The wave, mirrored to travel right, and lined up with the run at the front."""
    if state[OVERLAY] == "off":
        return _Overlay()
    wave = _wave_approached(state, run)
    if wave.status is not Status.OK:
        return _Overlay(f"There is no wave to lay over. {wave.message}")
    at_front = _xi_at_front(wave, run)
    xi, values = profile.thinned(wave, (at_front - run.x[-1], at_front + run.x[-1]))
    from_front = at_front - xi
    fronts = run.front[frames.kept_times(run)]
    # Dots are taken where there is a pinned run.
    dash, word = ("dash", "Dashed") if is_beside_pinned else ("dot", "Dotted")
    traces = [
        figures.line(
            from_front + fronts[frame],
            curve,
            f"wave of {name}",
            figures.INK,
            dash,
            showlegend=False,
            yaxis="y2" if name in small else "y",
            meta={"on_paper": True},
        )
        for name, curve in values.items()
    ]
    motion = {
        "traces": len(traces),
        "x": [float(f"{x:.6g}") for x in from_front],
        "fronts": [front if math.isfinite(front) else None for front in fronts.tolist()],
    }
    note = f"{word}: the travelling wave at c = {rounded(wave.c)}, lined up at the front."
    return _Overlay(note, traces, motion)


def _xi_at_front(wave: Profile, run: Simulation) -> float:
    """Where the wave first reaches the level that marks the run's front."""
    rising = slice(int(np.argmax(wave.log_infected)) + 1)
    return float(np.interp(math.log(run.front_level), wave.log_infected[rising], wave.xi[rising]))


def _columns(values: Mapping[str, Array]) -> dict[str, Array]:
    """A typed compartment may itself be called x."""
    return {"x_compartment" if name == "x" else name: each for name, each in values.items()}


def _table(state: State) -> Table:
    """The frame on screen, at every simulated point."""
    run = results.simulation(state)
    row = range(run.t.size)[frames.kept_times(run)][_frame_shown(state, run)]
    time = run.t[row]
    table = {"t": np.full(run.x.size, time), "x": run.x}
    table |= _columns({name: values[row] for name, values in run.values.items()})
    if state[OVERLAY] == "on" and (wave := _wave_approached(state, run)).status is Status.OK:
        laid_over = {
            "x": _xi_at_front(wave, run) - wave.xi + run.front[row],
            **_columns(wave.values),
        }
        table |= {f"wave_{name}": values for name, values in laid_over.items()}
    pinned = pinned_run.beside(state, run, reach=math.inf).run
    if pinned and frames.lasts_until(pinned, time):
        beside = {"x": pinned.x, **_columns(frames.at_time(pinned, time, pinned.x))}
        table |= {f"pinned_{name}": values for name, values in beside.items()}
    return table


def _controls(state: State) -> list[Component]:
    """A phone's first screen has no room for any."""
    is_first_screen = state.look.phone and "view" not in state.options
    return [] if is_first_screen else [widgets.control(OVERLAY, state)]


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
    how_to_read="The curves are the compartments along the line at one moment, after an "
    "outbreak at x = 0. Press Play, and lay the travelling wave over them to watch the "
    "outbreak take its shape.",
    draw=_draw,
    table=_table,
    footer=_SCRUBBER,
    animated=True,
    controls=_controls,
)
