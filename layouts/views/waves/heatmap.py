"""The simulated outbreak in space and time."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from dash.development.base_component import Component
from scipy.ndimage import maximum_filter1d

from layouts.components import compartments, figures, scales, widgets
from layouts.components.parts import DOUBTFUL, Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.options import Choice
from layouts.state.state import State
from layouts.state.units import units
from solvers import Scenario, ScenarioError, Simulation, Status
from solvers.interface.common import Array
from solvers.interface.models import model_in, quoted

# The most cells that are sent. More would cost time in every drag, and the browser smooths them.
_COLUMNS = 270
_ROWS = 130
# A run gets columns for the share of the width that it fills, between these limits.
_LEAST_WIDTH = 0.3
_MOST_WIDTH = 1.5
# Sampling may lower a pulse by this share of the highest value before peaks are kept in its place.
_PEAK_LOSS = 0.05
# As shares of the colour scale: where colour begins to show, and where it hides a dark line.
_VISIBLE = 0.005
_DARK = 0.5
# The headline already explains these.
_IN_HEADLINE = (Status.NO_OUTBREAK, Status.NO_SPREAD)


def _compartments(scenario: Scenario) -> dict[str, str]:
    state = State(scenario)
    names = state.model.compartments
    return {"" if name == state.shown else name: compartments.label(state, name) for name in names}


@dataclass(frozen=True)
class Compartment(Choice):
    """The choice of a compartment to colour. It is empty for the one that marks the front."""

    def tidy(self, text: str, scenario: Scenario) -> str:
        model = model_in(scenario)
        if text and text not in model.compartments:
            raise ScenarioError(
                self.name, f"{quoted(text)} is not one of {', '.join(model.compartments)}."
            )
        return "" if text == model.shown else text


COMPARTMENT = Compartment("compartment", "Show", _compartments, "")


def coloured(state: State) -> str:
    """The name of the compartment that the heatmap shows."""
    return state[COMPARTMENT] or state.shown


def sample(count: int, most: int) -> slice:
    """Every n-th of `count` points. Averaging instead would show values that never occurred."""
    return slice(None, None, math.ceil(count / most))


def narrowed(field: Array, most: int) -> tuple[Array, bool]:
    """At most `most` columns of a field, and whether each had to be its neighbourhood's highest.

    Sampling alone could step over a pulse that is only a cell or two wide.
    """
    places = sample(field.shape[1], most)
    sampled = field[:, places]
    if np.all(field.max(axis=1) - sampled.max(axis=1) <= _PEAK_LOSS * field.max()):
        return sampled, False
    return maximum_filter1d(field, places.step, axis=1)[:, places], True


def draw(state: State) -> Drawing:
    """The chosen compartment in colour, under the front's path and a line that moves at c*."""
    run = results.simulation(state)
    if run.t.size < 2:
        return judged(None, run.status, run.message)
    name = coloured(state)
    scale = scales.scale(state, name)
    unit = units(state)
    is_dark_ahead = bool(run.values[name][0, -1] > _DARK * scale.top)
    figure = figures.figure(
        [*_colours(state, run, name, scale), *_lines(state, run, on_dark=is_dark_ahead)],
        figures.axis("distance x", unit.length, range=[0, scale.reach(run)], showgrid=False),
        figures.axis("time t", unit.time, range=[0, run.t[-1]], showgrid=False),
        margin={"r": "5.5em"},
        showlegend=True,
    )
    drawing = judged(figure, run.status, run.message, run.message)
    is_in_headline = not run.reason and (run.settled or run.status in _IN_HEADLINE)
    return replace(
        drawing,
        note="" if is_in_headline and run.status not in DOUBTFUL else drawing.note,
        notice=scales.notice(state, scale, name),
        extra=scales.to_hold(scale, name),
    )


def _colours(
    state: State, run: Simulation, name: str, scale: scales.PlotScale
) -> list[dict[str, Any]]:
    """The heatmap of the run, and one of the ground beyond it if that has any colour."""
    field = run.values[name]
    reach = scale.reach(run)
    columns = round(_COLUMNS * min(max(run.x[-1] / reach, _LEAST_WIDTH), _MOST_WIDTH))
    times = sample(run.t.size, _ROWS)
    x = run.x[sample(run.x.size, columns)]
    shown, are_peaks = narrowed(field[times], columns)
    value = f"highest {name} near here" if are_peaks else name
    common = {
        "type": "heatmap",
        "y": figures.array(run.t[times]),
        "zmin": 0,
        "zmax": scale.top,
        "colorscale": compartments.colour_scale(state, name),
        "colorbar": {"title": {"text": name}, "thickness": "0.9em", "outlinewidth": 0, "x": 1},
    }
    simulated = common | {
        "name": name,
        "x": figures.array(x),
        "z": figures.grid(shown),
        "zsmooth": "fast",
        "hovertemplate": f"x = %{{x}}<br>t = %{{y}}<br>{value} = %{{z:.3~g}}<extra></extra>",
    }
    if not (reach > run.x[-1] and field[:, -1].max() > _VISIBLE * scale.top):
        return [simulated]
    # Past the simulated stretch the ground is untouched, like its far end.
    beyond = common | {
        "name": "",
        "x": [float(x[-1]), reach],
        "z": figures.grid(field[times, -1:]),
        "showscale": False,
        "hoverinfo": "skip",
    }
    return [beyond, simulated]


def _guides(state: State, run: Simulation) -> dict[str, Array]:
    """The place, at each time, of a line that moves at c*, and of one at the pinned c*."""
    # A run that starts from the wave, or from a plateau, starts with its front already out.
    is_out = state[results.START] == "wave" or results.size_matters(state.scenario)
    origin = np.nan_to_num(run.front[0]) if is_out else 0
    scenarios = {"c_star_line": state.scenario, "pinned_c_star_line": state.pinned}
    speeds = {name: results.speed(state, each).c_star for name, each in scenarios.items() if each}
    return {name: origin + speed * run.t for name, speed in speeds.items() if abs(speed) > 0}


def _lines(state: State, run: Simulation, on_dark: bool) -> list[dict[str, Any]]:
    """The front and its guides. On dark ground each has a halo in the card's colour."""

    def line(x: Any, t: Any, name: str, dash: str, colour: str = figures.INK) -> dict[str, Any]:
        trace = figures.line(x, t, name, colour, dash, hoverinfo="skip", legendgroup=name)
        trace["line"]["width"] = "0.12em"
        return trace

    lines = []
    if np.isfinite(run.front).any():
        lines.append(line(run.front, run.t, "front", "solid"))
    styles = {
        "c_star_line": ("speed c*", "dash", figures.INK),
        "pinned_c_star_line": ("pinned c*", "dot", figures.GHOST),
    }
    for name, places in _guides(state, run).items():
        lines.append(line(places[[0, -1]], run.t[[0, -1]], *styles[name]))
    if not on_dark:
        return lines
    halo = {"line": {"color": figures.CARD, "width": "0.35em"}, "showlegend": False, "name": ""}
    return [trace | halo for trace in lines] + lines


def table(state: State) -> Table:
    """A row for each time: the front's place, then the chosen compartment at each x."""
    run = results.simulation(state)
    name = coloured(state)
    columns = zip(run.x.tolist(), run.values[name].T, strict=True)
    values = {f"{name}(x={x!r})": column for x, column in columns}
    return {"t": run.t, "front": run.front} | values | _guides(state, run)


def start_controls(state: State) -> list[Component]:
    """The compartment, the start and the one number that this start needs."""
    options = [COMPARTMENT, results.START]
    controls = [widgets.control(option, state) for option in options]
    if state[results.START] == "tail":
        controls.append(widgets.control(results.DECAY_RATIO, state))
    elif state[results.START] == "wave":
        controls.append(widgets.control(results.SPEED_RATIO, state, "start"))
    elif results.size_matters(state.scenario) and state.scenario.equations:
        size = state.options.get(results.OUTBREAK.name, "")
        controls.append(widgets.box(results.OUTBREAK.name, "Size", size, "large"))
    elif results.size_matters(state.scenario):
        controls.append(widgets.control(results.OUTBREAK, state))
    return [*controls, scales.fit_button()]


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
