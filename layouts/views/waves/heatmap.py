"""The simulated outbreak in space and time."""

import math
from typing import Any

import numpy as np
from dash.development.base_component import Component
from scipy.ndimage import maximum_filter1d

from layouts.components import figures, widgets
from layouts.components.parts import DOUBTFUL, Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.options import Choice
from layouts.state.state import State
from layouts.state.units import units
from solvers import Scenario, Simulation, Status
from solvers.model.library import MODELS
from solvers.numerics.arrays import Array

_COLUMNS, _ROWS = 270, 130
# How far a delay may narrow the picture before the x axis is rescaled.
_NARROWING = 3
_AS_THE_SPEED = (Status.NO_OUTBREAK, Status.NO_SPREAD)


def _compartments(scenario: Scenario) -> dict[str, str]:
    model = MODELS[scenario.model]
    names = zip(model.compartments, model.compartment_names, strict=True)
    return {symbol: f"{symbol} {name.replace(' susceptible ', ' ')}" for symbol, name in names}


COMPARTMENT = Choice("compartment", "Show", _compartments, "I")


def sample(count: int, most: int) -> slice:
    """Every n-th of `count` points. Averaging instead would show values that never occurred."""
    return slice(None, None, math.ceil(count / most))


def narrowed(field: Array, most: int) -> tuple[Array, bool]:
    """At most `most` columns of a field, and whether each had to be its neighbourhood's highest.

    Sampling alone could step over a pulse that is only a cell or two wide.
    """
    places = sample(field.shape[1], most)
    sampled = field[:, places]
    if np.all(field.max(axis=1) - sampled.max(axis=1) <= 0.05 * field.max()):
        return sampled, False
    return maximum_filter1d(field, places.step, axis=1)[:, places], True


def draw(state: State, *, rows: int = _ROWS, whole_run: bool = False) -> Drawing:
    """With `whole_run`, the x axis is exactly the simulated stretch."""
    run = results.simulation(state)
    if run.t.size < 2:
        return judged(None, run.status, run.message)
    name = state[COMPARTMENT]
    times, places = sample(run.t.size, rows), sample(run.x.size, _COLUMNS)
    field = run.values[name]
    top = float(field.max()) or 1.0
    shown, are_peaks = narrowed(field[times], _COLUMNS)
    value = f"highest {name} near here" if are_peaks else name
    colour, end = figures.colour(name), f"var(--{name}-end)"
    heat = {
        "type": "heatmap",
        "name": name,
        "x": figures.array(run.x[places]),
        "y": figures.array(run.t[times]),
        "z": figures.grid(shown),
        "zmin": 0,
        "zmax": top,
        "zsmooth": "fast",
        "colorscale": [[0, figures.CARD], [0.55, colour], [1, end]],
        "colorbar": {"title": {"text": name}, "thickness": "0.9em", "outlinewidth": 0, "x": 1},
        "hovertemplate": f"x = %{{x}}<br>t = %{{y}}<br>{value} = %{{z:.3~g}}<extra></extra>",
    }
    unit = units(state)
    # Past the simulated stretch the ground is untouched, and takes the colour of the far end.
    full_ahead = bool(field[0, -1] > 0.5 * top)
    has_its_colour = field[-1, -1] < 0.01 * top or field[-1, -1] > 0.99 * top
    reach = _reach(state, run) if has_its_colour and not whole_run else run.x[-1]
    figure = figures.figure(
        [heat, *_lines(state, run, full_ahead)],
        figures.axis("distance x", unit.length, range=[0, reach], showgrid=False),
        figures.axis("time t", unit.time, range=[0, run.t[-1]], showgrid=False),
        margin={"r": "5.5em"},
        plot_bgcolor=end if full_ahead else figures.CARD,
        showlegend=True,
    )
    in_headline = not run.reason and (run.settled or run.status in _AS_THE_SPEED)
    if in_headline and run.status not in DOUBTFUL:
        return Drawing(figure)
    return judged(figure, run.status, run.message, run.message)


def _reach(state: State, run: Simulation) -> float:
    """How far the x axis goes: as far as the front would with no delay.

    A run's length follows its own speed, so on its own axes every front has the same slope.
    """
    c_star = results.speed(state).c_star
    if run.status is not Status.OK or not c_star > 0:
        return float(run.x[-1])
    prompt = results.speed(state, state.scenario.replace({"delay.tau": 0})).c_star
    steps = math.floor(math.log(max(prompt / c_star, 1), _NARROWING))
    return float(max(prompt / _NARROWING**steps * run.t[-1], run.x[-1]))


def _lines(state: State, run: Simulation, on_dark: bool) -> list[dict[str, Any]]:
    def line(x: Any, t: Any, name: str, dash: str, colour: str = figures.INK) -> dict[str, Any]:
        trace = figures.line(x, t, name, colour, dash, hoverinfo="skip", legendgroup=name)
        trace["line"]["width"] = "0.12em"
        return trace

    lines = []
    if np.isfinite(run.front).any():
        lines.append(line(run.front, run.t, "front", "solid"))
    ends = run.t[[0, -1]]
    # A run that starts from the wave starts with its front already out.
    origin = np.nan_to_num(run.front[0]) if state[results.START] == "wave" else 0
    if (c_star := results.speed(state).c_star) > 0:
        lines.append(line(origin + c_star * ends, ends, "speed c*", "dash"))
    if state.pinned and (pinned := results.speed(state, state.pinned).c_star) > 0:
        lines.append(line(origin + pinned * ends, ends, "pinned c*", "dot", figures.GHOST))
    halo = {"line": {"color": figures.CARD, "width": "0.35em"}, "showlegend": False, "name": ""}
    return [trace | halo for trace in lines if on_dark] + lines


def table(state: State) -> Table:
    """A row for each time: the front's place, then the chosen compartment at each x."""
    run = results.simulation(state)
    name = state[COMPARTMENT]
    columns = zip(run.x.tolist(), run.values[name].T, strict=True)
    return {"t": run.t, "front": run.front} | {f"{name}(x={x!r})": column for x, column in columns}


def start_controls(state: State) -> list[Component]:
    """The compartment, the start and the one number that this start needs."""
    options = [COMPARTMENT, results.START]
    controls = [widgets.control(option, state) for option in options]
    if state[results.START] == "tail":
        controls.append(widgets.control(results.DECAY_RATIO, state))
    elif state[results.START] == "wave":
        controls.append(widgets.control(results.SPEED_RATIO, state, "start"))
    elif results.size_matters(state.scenario):
        controls.append(widgets.control(results.OUTBREAK, state))
    return controls


HOW_TO_READ = (
    "Each row is the whole line at one moment, with time running upwards, and stronger colour "
    "means more of the chosen compartment. The solid line is the simulated front: the steeper "
    "it stands the slower the epidemic, and from a small outbreak it turns parallel to the "
    "dashed line, which moves at c*."
)

GRAPH = Graph(
    id="heatmap",
    lane="simulation",
    title="Outbreak in space and time",
    size="tall",
    how_to_read=HOW_TO_READ,
    draw=draw,
    table=table,
    controls=start_controls,
)
