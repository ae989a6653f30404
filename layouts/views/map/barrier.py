"""The Barrier view: the width that a strip needs against its strength, and one strip in words."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Children, Drawing, Figure, Graph, Text, View
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.map import drawing, laying, strips
from layouts.views.map.strips import ACTION, COVERAGE, LOWERED, RAISED, THRESHOLD, VALUE
from solvers import Barrier, Status
from solvers.interface.maps import MAX_PATCHES, Wording, delay_distance, delay_in_words, leaking
from solvers.interface.models import system_of

__all__ = ["THRESHOLD", "VIEW", "draw", "table", "write"]

# The strengths at which no width is enough get this much room, as a share of the curve's.
_HOPELESS_ROOM = 0.4
# As a share of the axis, so that a point at its end is not cut in half.
_AXIS_MARGIN = 0.01

_LEAKS = (
    "In these equations infection is a density, with no smallest amount, so a strip always leaks. "
    "Real cases come whole: choose a threshold that means less than one."
)
_THRESHOLD_TOO_HIGH = (
    "This threshold is too high to give a width. The strip drains the land beside it, so infection "
    "is below the threshold already at its near edge. Choose a lower one."
)
_REFILLS = (
    "The susceptibles move, and would refill this strip. The width is for a strip laid just ahead "
    "of the wave; an older one holds less. Lower the transmission rate instead, or set their "
    "dispersal rate to 0."
)
_CUT_SHORT = (
    "The curve stops short of the shaded range: in weaker strips infection fades so slowly that "
    "their widths take too long to compute here."
)
_NO_ROOM = (
    "This strip does not fit beside the outbreak on your map, and a wider map would stretch its "
    "image. Move the outbreak towards one side, or choose a stronger strip."
)


def _wording(state: State) -> Wording:
    return Wording(units(state).length, units(state).time)


def _obstacle(state: State) -> str:
    """Why there is no curve, if there is none."""
    wave = results.profile(state, speed_ratio=1.0)
    if wave.status is not Status.OK:
        return f"There is no steady wave to stop. {wave.message}"
    if wave.c < 0:
        return "The front retreats by itself."
    lever, raises = strips.measure(state)
    if not lever:
        verb = "raise" if raises else "lower"
        return f"Choose a parameter for the strip to {verb}. The Model tab can add one."
    if not math.isnan(strips.curve(state).least):
        return ""
    if (strip := strips.chosen(state)).status is Status.OUTSIDE_THEORY:
        return strip.message
    doing = f"{'Raising' if raises else 'Lowering'} {drawing.lever_symbol(lever)}"
    if strips.full_coverage_stops(state):
        found = strip.message if strip.status is Status.OK else "Choose another parameter."
        return f"{doing} stops this wave only at a coverage of 100%, or very nearly. {found}"
    return f"{doing} alone cannot stop this wave. Choose another parameter."


def table(state: State) -> Table:
    """Give the curve's points. A strip whose width was not found has no row."""
    curve = strips.curve(state)
    return {
        "value_in_strip" if strips.measure(state).raises else "coverage_percent": curve.strengths,
        "width": [strips.width(strip, state) for strip in curve.strips],
        "threshold": [state[THRESHOLD]] * len(curve.strips),
    }


def draw(state: State) -> Drawing:
    """Draw the width against the strip's strength, with a dot for the link's own strip."""
    if obstacle := _obstacle(state):
        return Drawing(None, obstacle)
    curve, chosen = strips.curve(state), strips.chosen(state)
    if not curve.strips and chosen.status is not Status.OK:
        return Drawing(None, chosen.message)
    note = f"The threshold ε lets through {_share_in_words(state[THRESHOLD])} of the wave's peak."
    if curve.is_cut_short:
        note += f" {_CUT_SHORT}"
    return Drawing(_figure(state, curve, strips.width(chosen, state)), note)


def _figure(state: State, curve: strips.WidthCurve, chosen_width: float) -> Figure:
    lever, raises = strips.measure(state)
    symbol = figures.plain(drawing.lever_symbol(lever))
    strength = strips.strength(state)
    widths = [strips.width(strip, state) for strip in curve.strips]
    points = np.array(
        sorted([*zip(curve.strengths, widths, strict=True), (strength, chosen_width)])
    )
    points = points[np.isfinite(points[:, 1])]
    traces = [
        figures.line(
            points[:, 0], points[:, 1], "width needed", figures.ACCENT, mode="lines+markers"
        ),
        figures.dots([strength], [chosen_width], "this strip", "var(--I)"),
    ]

    end = max(curve.least, strength, *curve.strengths) if raises else 100.0
    start = curve.least - _HOPELESS_ROOM * (end - curve.least)
    margin = _AXIS_MARGIN * (end - start)
    lowest = min(state.scenario.value(lever), strength) if raises else 0.0
    # A strip that is far too weak stays off the axis, or it would squeeze the curve out of sight.
    start = max(start, lowest)
    span = [start, end + margin]
    if raises:
        x_axis = figures.axis(f"{symbol} inside the strip", range=span)
        least = f"{symbol} = {rounded(curve.least, 3)}"
    else:
        x_axis = figures.axis(f"coverage p: the cut in {symbol}", "%", range=span)
        least = f"{rounded(curve.least, 4 if curve.least > 99 else 3)}%"

    hopeless = {"type": "rect", "x0": start, "x1": curve.least, "y0": 0, "y1": 1, "yref": "paper"}
    hopeless |= {"fillcolor": "var(--warning-wash)", "line": {"width": 0}, "layer": "below"}
    shapes = [hopeless]
    if math.isnan(chosen_width):
        # This strip has no dot, so a line above the label shows where it stands.
        upright = {"type": "line", "x0": strength, "x1": strength, "y0": 0.3, "y1": 1}
        shapes.append(upright | {"yref": "paper", "line": {"color": "var(--I)", "dash": "dot"}})
    # At the bottom left, which the curve never crosses, however narrow the shading is.
    words = figures.label(
        f"Below {least}<br>no width<br>is enough", 0, 0, xanchor="left", yanchor="bottom"
    )
    return figures.figure(
        traces,
        x_axis,
        figures.axis("width of the strip", units(state).length, rangemode="tozero"),
        shapes=shapes,
        annotations=[words | {"align": "left", "xshift": 4, "yshift": 4}],
        showlegend=False,
        meta={"click": {"x": (VALUE if raises else COVERAGE).name}},
    )


def write(state: State) -> Children:
    """Say how wide the link's strip must be, how long it delays the wave, and what gets through."""
    if _obstacle(state):
        is_closed = strips.full_coverage_stops(state) and strips.chosen(state).width == 0
        return html.P(strips.chosen(state).message if is_closed else "There is no width to give.")
    strip = strips.chosen(state)
    if strip.status is not Status.OK:
        return [
            html.P(html.Strong(f"{_strength_in_words(state)}: {strip.message}")),
            html.P(_LEAKS),
        ]
    width = strips.width(strip, state)
    if width == 0:
        why = _THRESHOLD_TOO_HIGH if strip.share.any() else strip.message
        return html.P(html.Strong(f"{_strength_in_words(state)}: {why}"))
    wording = _wording(state)
    needs = f"{_strength_in_words(state)}, the strip needs a width of {wording.length(width, 3)}."
    distance = delay_distance(system_of(state.scenario))
    found: list[Any] = [
        html.P(html.Strong(needs)),
        html.P(_threshold_in_words(state, strip)),
        html.P(delay_in_words(strips.delay(state), distance, wording)),
        *_offer_to_lay(state, width),
    ]
    if strip.refills:
        found.append(html.P(_REFILLS, className="refills"))
    return found if math.isinf(strips.delay(state)) else [*found, html.P(_LEAKS)]


def _strength_in_words(state: State) -> str:
    lever, raises = strips.measure(state)
    strength = rounded(strips.strength(state))
    if not raises:
        return f"At {strength}% coverage"
    words = f"With {drawing.lever_symbol(lever)} = {strength}"
    if strips.strength(state) < (usual := state.scenario.value(lever)):
        words += f" (which lowers it, from {rounded(usual)} outside the strip)"
    return words


def _share_in_words(share: float) -> str:
    """As "1 part in 10,000". A share that no whole number of parts suits is given in per cent."""
    if share >= 0.01:
        return f"{rounded(100 * share, 3)}%"
    return f"1 part in {float(f'{1 / share:.3g}'):,.0f}"


def _threshold_in_words(state: State, strip: Barrier) -> str:
    system = system_of(state.scenario)
    name = system.equations.compartments[leaking(system)]
    return (
        "The threshold says how little infection counts as stopped. Here it is "
        f"{_share_in_words(state[THRESHOLD])} of the wave's peak: density {name} fades from "
        f"{rounded(strip.peak, 2)} to {rounded(state[THRESHOLD] * strip.peak, 2)} on its way "
        "across. A lower threshold needs a wider strip."
    )


def _offer_to_lay(state: State, width: float) -> list[Component]:
    effect = strips.measure(state).effect(strips.strength(state))
    laid = laying.with_strip(state, width, effect)
    if laid is None:
        return [html.P(_NO_ROOM)]
    # The map keeps places for its images.
    if len(laid.drawn["patches"]) >= MAX_PATCHES - 1:
        return [html.P("The map holds too many shapes to lay this strip on it.")]
    changes = {drawing.MAP.name: drawing.as_text(laid.drawn), "view": "map"}
    button = html.P(widgets.edit_button("Lay this strip on the map", changes, primary=True))
    return [button, *map(html.P, laid.cautions)]


def _controls(state: State) -> list[Component]:
    lever, raises = strips.measure(state)
    if not raises:
        return [widgets.control(each, state) for each in (ACTION, LOWERED, COVERAGE, THRESHOLD)]
    controls = [widgets.control(each, state) for each in (ACTION, RAISED, THRESHOLD)]
    if lever:
        # The slider has the parameter's own symbol and range.
        parameter = replace(state.scenario.fields()[lever], meaning=VALUE.parameter.meaning)
        slider = widgets.slider(VALUE.name, parameter, strips.strength(state), place="option")
        controls.insert(2, slider)
    return controls


GRAPH = Graph(
    id="barrier-width",
    lane="barrier",
    title="How wide a strip must be",
    how_to_read=(
        "The wave meets a strip on which one parameter is lowered by the coverage, as vaccination "
        "lowers transmission, or is raised, as culling raises deaths. The curve is the depth at "
        "which infection has faded to the threshold, the share of the wave's peak that counts as "
        "stopped; in the shaded range the disease still spreads inside the strip."
    ),
    draw=draw,
    table=table,
    controls=_controls,
)
TEXT = Text(id="barrier-strip", lane="barrier", title="This strip", write=write)

VIEW = View("barrier", "Barrier", (GRAPH, TEXT))
