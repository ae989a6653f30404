"""A result as a Plotly figure. Where the page draws such a result, its code does the drawing."""

import base64
import textwrap
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly import graph_objects

from epifront import _sketches
from epifront._page import known_units
from layouts.components import figures, theme
from layouts.components.parts import Figure
from layouts.state.results import START
from layouts.state.state import Look, State, Value
from layouts.views.data import plots
from layouts.views.waves import heatmap, profile
from solvers import (
    Barrier,
    MapSimulation,
    Profile,
    ScenarioError,
    Simulation,
    SpeedCurve,
    Status,
    cache,
)
from solvers.data.arrivals import ObservedSpeed
from solvers.data.delay import DelayFits
from solvers.data.dispersal import DispersalFits
from solvers.data.interval import SpeedInterval
from solvers.parameter import quoted
from solvers.results import Result, scenario_of

_LOOK = Look("paper", type_size=14)
# A front that is this far along the line at t = 0 did not start from a spot.
_FAR_OUT = 0.1
# In characters and in pixels: a warning must fit a figure as narrow as a notebook's.
# A warning's lines fit a figure of 450 pixels, and are this many pixels apart.
_WARNING_COLUMNS = 50
_WARNING_LINE = 18
_PLOTTED = (
    "wave_profile, simulate, speed_curve, simulate_map, barrier, fit_delay, fit_dispersal, "
    "observed_speed or speed_interval"
)


@dataclass(frozen=True)
class _Solved(State):
    """A state whose graph is handed `result`, where the page would call `solver`."""

    solver: Callable[..., Any] | None = None
    result: Any = None

    def once(self, solver: Callable[..., Value], *args: Hashable, **kwargs: Hashable) -> Value:
        return self.result if solver is self.solver else super().once(solver, *args, **kwargs)


def figure_of(result: Result, compartment: str | None, time: float | None) -> graph_objects.Figure:
    """The result's figure. Unless the result is plainly `ok`, it carries a warning."""
    _check_options(result, compartment, time)
    drawn = _drawn(result, compartment, time)
    hidden = {"visible": False}
    dressed = theme.dress(drawn or figures.figure([], hidden, hidden), _LOOK)
    if drawn is None or result.status is not Status.OK or result.reason:
        verdict = result.reason if result.status is Status.OK and result.reason else result.status
        _add_warning(dressed["layout"], f"{verdict}: {result.message}")
    return graph_objects.Figure(_unpacked(dressed))


def _check_options(result: Result, compartment: str | None, time: float | None) -> None:
    if time is not None and not isinstance(result, MapSimulation):
        raise ScenarioError("time", "is only for a map.")
    if compartment is None:
        return
    if not (
        isinstance(result, Simulation) or (isinstance(result, MapSimulation) and time is not None)
    ):
        raise ScenarioError("compartment", "is only for a simulation, or for a map at a time.")
    if result.values and compartment not in list(result.values):
        known = ", ".join(result.values)
        raise ScenarioError("compartment", f"{quoted(compartment)} is not one of {known}.")


def _drawn(result: Result, compartment: str | None, time: float | None) -> Figure | None:
    """The result's figure as the page would send it, or None if there is nothing to draw."""
    match result:
        case Profile():
            return _wave(result) if result.xi.size else None
        case Simulation():
            return _run(result, compartment) if result.t.size else None
        case SpeedCurve():
            return _sketches.speed_curve(result, _state(result))
        case MapSimulation() if not result.t.size:
            return None
        case MapSimulation() if time is None:
            return _sketches.arrival_map(result, _state(result))
        case MapSimulation():
            return _sketches.map_at(result, _state(result), compartment, time)
        case Barrier():
            return _sketches.barrier(result, _state(result)) if result.depth.size else None
        case DelayFits():
            return plots.periods(result, result.best._unit)[0]
        case DispersalFits():
            return plots.distances(result, "")[0]
        case ObservedSpeed():
            return _arrivals(result)
        case SpeedInterval():
            return _sketches.speeds_drawn(result)
    raise ScenarioError(
        "result", f"{quoted(result)} has no picture. Give what {_PLOTTED} returned."
    )


def _state(
    result: Result, solver: Callable[..., Any] | None = None, options: Mapping[str, str] = {}
) -> State:
    """The page's state for the result's scenario, in which `solver` gives this result."""
    scenario = scenario_of(result)
    return _Solved(
        scenario,
        None,
        {**known_units(scenario), **options},
        look=_LOOK,
        held={"fit": True},  # the page leaves room for the sliders to move
        solver=solver,
        result=result,
    )


def _wave(wave: Profile) -> Figure | None:
    return profile.GRAPH.draw(_state(wave, cache.wave_profile)).figure


def _run(run: Simulation, compartment: str | None) -> Figure | None:
    options = {heatmap.COMPARTMENT.name: compartment or ""}
    if run.front[0] > _FAR_OUT * run.x[-1]:
        # The line that moves at c* then starts at the front.
        options[START.name] = "wave"
    return heatmap.GRAPH.draw(_state(run, cache.simulate, options)).figure


def _arrivals(found: ObservedSpeed) -> Figure:
    rows = np.unique(np.linspace(0, found.count - 1, plots.MAX_POINTS).round().astype(int))
    units = dict(zip(("length", "time"), found._units, strict=True))
    return plots.advance(found, rows, units, found._is_dated, found._is_backwards)


def _add_warning(layout: dict[str, Any], text: str) -> None:
    """Put the text between the legend and the graph, where a user's title does not replace it."""
    lines = textwrap.wrap(text, _WARNING_COLUMNS)
    margin = layout["template"]["layout"]["margin"] | layout.get("margin", {})
    warning = figures.label("<br>".join(map(figures.plain, lines)), 0, 1, align="left")
    warning |= {
        "xanchor": "left",
        "yanchor": "bottom",
        "yshift": _WARNING_LINE / 3,
        "font": {"color": theme.VARIABLES[_LOOK.theme]["var(--warning)"], "size": 13},
        "bgcolor": theme.VARIABLES[_LOOK.theme]["var(--warning-wash)"],
    }
    layout["annotations"] = [*layout.get("annotations", []), warning]
    layout["margin"] = margin | {"t": margin["t"] + _WARNING_LINE * (len(lines) + 0.5)}


def _unpacked(value: Any) -> Any:
    """A figure with NumPy arrays in place of the base64 that is sent to the page."""
    if isinstance(value, list):
        return [_unpacked(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "bdata" not in value:
        return {key: _unpacked(item) for key, item in value.items()}
    numbers = np.frombuffer(base64.b64decode(value["bdata"]), "<" + value["dtype"])
    return numbers.reshape([int(length) for length in value.get("shape", "-1").split(",")])
