"""The four numbers and the sentence above every view."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import comparisons, sentences, widgets
from layouts.components.parts import DOUBTFUL, Children, Text
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Simulation, Status
from solvers.interface.waves import Front, Reason

# In characters. A longer number is set in smaller type, to keep clear of its neighbour.
_LONGEST_NUMBER = 8
# Only a pulled front's speed is an exact root. The others rest on a profile or a run.
_DIGITS_UNLESS_PULLED = 4
# A margin of error between these is written out, and any other as a power of ten.
_SMALLEST_PLAIN_MARGIN = 1e-7
_LARGEST_PLAIN_MARGIN = 1e5
# Stands in for a margin of 0, as a share of the speed, so that it has a logarithm.
_LEAST_RELATIVE_MARGIN = 1e-9
_NO_SPEED = {
    Status.NO_OUTBREAK: "no wave",
    Status.TOO_SLOW: "no wave",
    Status.TOO_FAST: "no wave",
    Status.NO_SPREAD: "no spread",
    Status.ACCELERATING: "accelerating",
}


class ShownValue(NamedTuple):
    """A number, or a word in its place, and the small print that goes with it."""

    number: str
    detail: str = ""


@dataclass(frozen=True, kw_only=True)
class Readout:
    """One number of the headline. `explanation` is shown when it is clicked."""

    id: str
    symbol: str
    meaning: str
    lane: str
    read: Callable[[State], ShownValue]
    explanation: str

    @cached_property
    def parts(self) -> tuple[Text, Text]:
        return (
            Text(id=self.id, lane=self.lane, write=self._number),
            Text(id=f"{self.id}-detail", lane=self.lane, write=self._detail),
        )

    def _number(self, state: State) -> Children:
        """Bare text where it can be, since Dash shows that in a fraction of the time."""
        text = self.read(state).number
        if text.startswith("≈"):
            return html.Span(text, className="unsure")
        if text[0].isalpha():
            return html.Span(text, className="word")
        if len(text) > _LONGEST_NUMBER:
            return html.Span(text, className="long")
        return text

    def _detail(self, state: State) -> Children:
        return self.read(state).detail


def _is_pulled(state: State) -> bool:
    return results.speed(state).front in (None, Front.PULLED)


def _digits(state: State, if_pulled: int) -> int:
    return if_pulled if _is_pulled(state) else _DIGITS_UNLESS_PULLED


def _with_unit(state: State, remark: str) -> str:
    return ", ".join(filter(None, (units(state).speed, remark)))


def _r0(state: State) -> ShownValue:
    edge = results.edge(state.scenario)
    if math.isnan(edge.r0):
        if math.isfinite(edge.growth_rate):
            return ShownValue("none", f"growth rate {rounded(edge.growth_rate, 3)}")
        return ShownValue("none")
    # Rounding must not hide which side of the threshold R₀ is on.
    texts = (rounded(edge.r0, digits) for digits in range(4, 15))
    return ShownValue(next((text for text in texts if text != "1"), "1"))


def _c_star(state: State) -> ShownValue:
    speed = results.speed(state)
    if math.isfinite(speed.c_star):
        text = rounded(speed.c_star, _digits(state, if_pulled=6), zeros=speed.c_star != 0)
        if speed.reason is Reason.UNBOUNDED:
            return ShownValue(text, _with_unit(state, "edge only"))
        return ShownValue(text, _with_unit(state, "" if _is_pulled(state) else str(speed.front)))
    if run := results.measured_speed(state):
        text = rounded(run.front_speed, 3, zeros=True)
        return ShownValue(f"≈ {text}", _with_unit(state, "measured"))
    if speed.status in DOUBTFUL:
        return ShownValue("unknown", DOUBTFUL[speed.status].lower())
    return ShownValue("none", _NO_SPEED.get(speed.status, "no wave"))


def _lambda_star(state: State) -> ShownValue:
    decay = results.speed(state).lambda_star
    if not math.isfinite(decay):
        return ShownValue("none")
    return ShownValue(
        rounded(decay, _digits(state, if_pulled=5), zeros=True), units(state).per_length
    )


def _front_speed(state: State) -> ShownValue:
    run = results.simulation(state)
    speed = run.front_speed
    is_measured = math.isfinite(speed) and speed != 0
    if run.reason is Reason.UNBOUNDED:
        return ShownValue("none", "unbounded")
    if run.reason is Reason.DISAGREES:
        return ShownValue(f"≈ {rounded(speed, 3)}", "disagrees with theory")
    if results.measured_speed(state):
        return _with_margin(state, run)
    if run.status in DOUBTFUL:
        text = f"≈ {rounded(speed, 2)}" if is_measured else "unknown"
        return ShownValue(text, DOUBTFUL[run.status].lower())
    if run.status is not Status.OK or not is_measured:
        return ShownValue("none", _NO_SPEED.get(run.status, "no front"))
    return _with_margin(state, run)


def _with_margin(state: State, run: Simulation) -> ShownValue:
    """The last digit shown is the first uncertain one, but there are always two to six."""
    speed, error = run.front_speed, run.front_speed_error
    first_place = math.floor(math.log10(abs(speed)))
    uncertain_place = math.floor(math.log10(max(error, abs(speed) * _LEAST_RELATIVE_MARGIN)))
    digits = min(max(first_place - uncertain_place + 1, 2), 6)
    if _SMALLEST_PLAIN_MARGIN < error < _LARGEST_PLAIN_MARGIN:
        margin = np.format_float_positional(error, 1, fractional=False, trim="-")
    else:
        margin = rounded(error, 1)
    return ShownValue(rounded(speed, digits, zeros=True), f"± {margin} {units(state).speed}")


def _sentence(state: State) -> Children:
    """Marked if it says more than the numbers do, so that the headline keeps it in one line too."""
    text = sentences.about_speed(state)
    if sentences.has_warning(state):
        return html.Span(text, className="warning")
    if results.speed(state).status is not Status.OK or not _is_pulled(state):
        return html.Span(text, className="unusual")
    return text


READOUTS = (
    Readout(
        id="r0",
        symbol="R₀",
        meaning="reproduction",
        lane="speed",
        read=_r0,
        explanation="R₀ is how many people one case infects while everyone else is susceptible. "
        "Above 1 an outbreak grows, and below 1 it fades.",
    ),
    Readout(
        id="c-star",
        symbol="c*",
        meaning="minimal speed",
        lane="speed",
        read=_c_star,
        explanation="c* is the slowest speed at which the epidemic can travel as a wave, in "
        "distance for each unit of time.",
    ),
    Readout(
        id="lambda-star",
        symbol="λ*",
        meaning="edge decay",
        lane="speed",
        read=_lambda_star,
        explanation="λ* is how quickly cases thin out ahead of the wave: by a factor of about 2.7 "
        "for each distance 1/λ*.",
    ),
    Readout(
        id="front-speed",
        symbol="",
        meaning="simulated speed",
        lane="simulation",
        read=_front_speed,
        explanation="The speed that the front approaches in a simulation of the full equations, "
        "give or take the figure under it. It is a check on c*.",
    ),
)
_SENTENCE = Text(id="sentence", lane="speed", write=_sentence)
_ASIDE = Text(id="aside", lane="simulation", write=comparisons.aside)

PARTS = (*(part for readout in READOUTS for part in readout.parts), _SENTENCE, _ASIDE)


def layout() -> Component:
    """The headline, empty. assets/css/headline.css sets it in full or in one line."""
    summary = [widgets.text_slot(_SENTENCE, "sentence"), widgets.text_slot(_ASIDE, "aside")]
    return html.Section(
        [
            html.Div([_layout_of(readout) for readout in READOUTS], className="readouts"),
            html.Div(summary, className="summary"),
            widgets.icon_button("Headline in full", "fold", "headline", hint="More or less detail"),
        ],
        className="card headline",
        **widgets.attributes("aria", label="Results"),
    )


def _layout_of(readout: Readout) -> Component:
    marks = widgets.attributes("data", action="explain", symbol=readout.symbol)
    label = html.Button(
        html.Span(readout.meaning), value=readout.explanation, className="label", **marks
    )
    number, detail = readout.parts
    return html.Div(
        [label, widgets.text_slot(number, "number"), widgets.text_slot(detail, "detail")],
        className=f"readout {readout.id}",
    )
