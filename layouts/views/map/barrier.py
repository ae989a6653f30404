"""The width that a strip needs, against the coverage inside it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from dash import html

from layouts.components import figures, widgets
from layouts.components.parts import Children, Drawing, Graph, Text, View
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.options import Choice, Number
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.map import drawing
from solvers import Barrier, Scenario, ScenarioError, Status
from solvers.interface.common import remembered
from solvers.interface.maps import MAX_PATCHES, barrier_within, least_coverage, width_at
from solvers.interface.maps import THRESHOLD as THRESHOLD_PARAMETER
from solvers.interface.models import Parameter, system_of

THRESHOLD = Number(replace(THRESHOLD_PARAMETER, meaning="threshold", least=1e-8, most=0.5))
COVERAGE = Number(
    Parameter("coverage", "p", "coverage, %", 95, 0, 100, log=False, zero_allowed=True, most=100)
)

# How far the curve's points lie from the least coverage towards full coverage.
_STATIONS = np.array([0.04, 0.08, 0.14, 0.22, 0.33, 0.47, 0.63, 0.8, 1])
_WORK_PER_POINT = 4e8
_WORK_FOR_THE_CHOSEN = 2e9


def _parameter_choices(scenario: Scenario) -> dict[str, str]:
    labels = drawing.lever_labels(scenario)
    return {"": labels.pop(drawing.levers(scenario).vaccinated, "none"), **labels}


LOWERED = Choice("lowered", "The strip lowers", _parameter_choices, "")


class Curve(NamedTuple):
    """Coverages are in per cent. No width is enough up to `least`."""

    least: float
    coverages: list[float]
    strips: list[Barrier]


def _lowered(state: State) -> str:
    return state[LOWERED] or drawing.levers(state.scenario).vaccinated


def _depth(state: State) -> float:
    """One run gives the width for every threshold above its own."""
    return 1e-4 if state[THRESHOLD] >= 1e-4 else 1e-8


@remembered(last=128)
def _strip(
    scenario: Scenario, name: str, coverage: float, threshold: float, work: float
) -> Barrier:
    try:
        scale = tuple(drawing.scale_of(name, 1 - coverage / 100).items())
        return barrier_within(work, system_of(scenario), scale, threshold)
    except ScenarioError as error:
        message = f"The equations do not allow this strip. In {error.problem}"
        return Barrier(status=Status.OUTSIDE_THEORY, message=message, threshold=threshold)


@remembered(last=16)
def _curve(scenario: Scenario, name: str, threshold: float) -> Curve:
    try:
        least = 100 * least_coverage(system_of(scenario), name.split("+"))
    except ScenarioError:
        least = math.nan
    coverages = (least + (100 - least) * _STATIONS).tolist() if least < 99.99 else []
    strips = [_strip(scenario, name, each, threshold, _WORK_PER_POINT) for each in coverages]
    return Curve(least if coverages else math.nan, coverages, strips)


def _width(strip: Barrier, state: State) -> float:
    if strip.status is not Status.OK:
        return math.nan
    return width_at(strip.depth, strip.share, state[THRESHOLD])


def _chosen(state: State) -> Barrier:
    name, coverage = _lowered(state), state[COVERAGE]
    return _strip(state.scenario, name, coverage, _depth(state), _WORK_FOR_THE_CHOSEN)


def _obstacle(state: State) -> str:
    """Why there is no curve, if there is none."""
    wave = results.profile(state, speed_ratio=1.0)
    if wave.status is not Status.OK:
        return f"There is no steady wave to stop. {wave.message}"
    if wave.c < 0:
        return "The front retreats by itself."
    if not (name := _lowered(state)):
        return "Choose a parameter for the strip to lower. The Model tab can add one."
    if math.isnan(_curve(state.scenario, name, _depth(state)).least):
        lever = drawing.lever_symbol(name)
        return f"Lowering {lever} alone cannot stop this wave. Choose another parameter."
    return ""


def table(state: State) -> Table:
    curve = _curve(state.scenario, _lowered(state), _depth(state))
    return {
        "coverage_percent": curve.coverages,
        "width": [_width(strip, state) for strip in curve.strips],
        "threshold": [state[THRESHOLD]] * len(curve.strips),
    }


def draw(state: State) -> Drawing:
    if obstacle := _obstacle(state):
        return Drawing(None, obstacle)
    name = _lowered(state)
    least, coverages, strips = _curve(state.scenario, name, _depth(state))
    chosen = state[COVERAGE], _width(_chosen(state), state)
    widths = [_width(strip, state) for strip in strips]
    points = np.array(sorted([*zip(coverages, widths, strict=True), chosen]))
    points = points[np.isfinite(points[:, 1])]
    if not len(points):
        return Drawing(None, _chosen(state).message)
    start = max(min(least - 0.4 * (100 - least), state[COVERAGE] - 1), 0)
    hopeless = {"type": "rect", "x0": start, "x1": least, "y0": 0, "y1": 1, "yref": "paper"}
    hopeless |= {"fillcolor": "var(--warning-wash)", "line": {"width": 0}, "layer": "below"}
    words = f"Below {rounded(least, 3)}%<br>no width<br>is enough"
    traces = [
        figures.line(
            points[:, 0], points[:, 1], "width needed", figures.ACCENT, mode="lines+markers"
        ),
        figures.dots([chosen[0]], [chosen[1]], "this strip", "var(--I)"),
    ]
    figure = figures.figure(
        traces,
        figures.axis(
            f"coverage: the cut in {figures.plain(drawing.lever_symbol(name))}",
            "%",
            range=[start, 100.2],
        ),
        figures.axis("width of the strip", units(state).length, rangemode="tozero"),
        shapes=[hopeless],
        annotations=[figures.label(words, (start + least) / 2, 0.5, xref="x")],
        showlegend=False,
        meta={"click": {"x": COVERAGE.name}},
    )
    return Drawing(figure, f"For a threshold of {rounded(state[THRESHOLD])} of the wave's peak.")


def with_strip(state: State, width: float) -> drawing.Drawn:
    """The map on screen with a strip from south to north, beside its outbreaks. It may grow."""
    drawn = drawing.drawn(state)
    places = [spot["centre"][0] for spot in drawn["outbreaks"]] or [0]
    clearance = 0.2 * min(drawn["width"], drawing.suitable_width(state.scenario))
    start = max(places) + clearance
    if start + width + clearance > drawn["width"] and min(places) > width + 2 * clearance:
        start = min(places) - clearance - width
    x: list[Any] = [float(f"{end:.5g}") for end in (start, start + width)]
    scale = drawing.scale_of(_lowered(state), float(f"{1 - state[COVERAGE] / 100:.10g}"))
    strip = {"shape": "rectangle", "x": x, "y": [0, drawn["height"]], "scale": scale}
    grown = max(drawn["width"], float(f"{x[1] + clearance:.3g}"))
    return drawn | {"width": grown, "patches": [*drawn["patches"], strip]}


def write(state: State) -> Children:
    leaks = html.P(
        "A continuous density always leaks: some infection crosses a strip of any width, and on "
        "the map that trace grows into a new wave. Real infections come in whole cases, so choose "
        "as the threshold a density that means less than one. The width depends on that choice."
    )
    if _obstacle(state):
        return leaks
    strip, coverage = _chosen(state), f"At {rounded(state[COVERAGE])}% coverage"
    if strip.status is not Status.OK:
        return [html.P(html.Strong(f"{coverage}: {strip.message}")), leaks]
    width = _width(strip, state)
    length = f"{rounded(width, 3)} {units(state).length}".strip()
    found: list[Any] = [
        html.P(html.Strong(f"{coverage}, the strip needs a width of {length}.")),
        html.P(
            f"No more than {rounded(state[THRESHOLD])} of the wave's peak gets that far: a "
            f"density {state.shown} of {rounded(state[THRESHOLD] * strip.peak, 2)}."
        ),
    ]
    laid = with_strip(state, width)
    if (
        laid["patches"][-1]["x"][0] < laid["patches"][-1]["x"][1]
        and len(laid["patches"]) < MAX_PATCHES
    ):
        changes = {drawing.MAP.name: drawing.as_text(laid), "view": "map"}
        found.append(
            html.P(widgets.edit_button("Lay this strip on the map", changes, primary=True))
        )
    if strip.refills:
        warning = (
            "The susceptibles move, and would refill this strip. The width is for a strip laid "
            "just ahead of the wave; an older one holds less. Lower the transmission rate instead, "
            "or set their dispersal rate to 0."
        )
        found.append(html.P(warning, className="refills"))
    return [*found, leaks]


GRAPH = Graph(
    id="barrier-width",
    lane="barrier",
    title="How wide a strip must be",
    how_to_read=(
        "The wave meets land on which a parameter is cut by the coverage, and the curve is the "
        "depth at which infection, at its highest, has faded to the threshold. In the shaded range "
        "the disease still spreads inside."
    ),
    draw=draw,
    table=table,
    controls=lambda state: [
        widgets.control(each, state) for each in (LOWERED, COVERAGE, THRESHOLD)
    ],
)
TEXT = Text(id="barrier-strip", lane="barrier", title="This strip", write=write)

VIEW = View("barrier", "Barrier", (GRAPH, TEXT))
