"""The four numbers and the sentence above every view."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import comparisons, widgets
from layouts.components.parts import DOUBTFUL, Children, Text
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.state.units import units
from solvers import Status

_LONGEST_NUMBER = 9
_NO_SPEED = {
    Status.NO_OUTBREAK: "no wave",
    Status.TOO_SLOW: "no wave",
    Status.NO_SPREAD: "no spread",
    Status.ACCELERATING: "accelerating",
}


Reading = tuple[str, str]


@dataclass(frozen=True)
class Readout:
    """`read` gives the number, or a word in its place, and the small print under it."""

    id: str
    symbol: str
    meaning: str
    lane: str
    read: Callable[[State], Reading]
    explanation: str

    @cached_property
    def parts(self) -> tuple[Text, Text]:
        return (
            Text(id=self.id, lane=self.lane, write=self._number),
            Text(id=f"{self.id}-detail", lane=self.lane, write=lambda state: self.read(state)[1]),
        )

    def _number(self, state: State) -> Children:
        """Bare text where it can be, since Dash shows that in a fraction of the time."""
        text = self.read(state)[0]
        if text.startswith("≈"):
            return html.Span(text, className="unsure")
        if text[0].isalpha() or len(text) > _LONGEST_NUMBER:
            return html.Span(text, className="word")
        return text


def _r0(state: State) -> Reading:
    r0 = results.speed(state).r0
    # Rounding must not hide which side of the threshold R₀ is on.
    digits = next((n for n in range(4, 15) if rounded(r0, n) != "1"), 4)
    return rounded(r0, digits), ""


def _c_star(state: State) -> Reading:
    speed = results.speed(state)
    if math.isfinite(speed.c_star):
        text = rounded(speed.c_star, 6, zeros=speed.c_star > 0)
        return text, units(state).speed
    if results.size_matters(state.scenario):
        return "unknown", "theory is silent"
    return "none", _NO_SPEED.get(speed.status, "out of range")


def _lambda_star(state: State) -> Reading:
    decay = results.speed(state).lambda_star
    if not math.isfinite(decay):
        return "none", ""
    return rounded(decay, 5, zeros=True), units(state).per_length


def _front_speed(state: State) -> Reading:
    run = results.simulation(state)
    speed, error = run.front_speed, run.front_speed_error
    measured = math.isfinite(speed) and speed > 0
    if run.status in DOUBTFUL:
        text = f"≈ {rounded(speed, 2)}" if measured else "unknown"
        return text, DOUBTFUL[run.status].lower()
    if run.status is not Status.OK or not measured:
        return "none", _NO_SPEED.get(run.status, "no front")
    # The last digit shown is the first uncertain one.
    digits = math.floor(math.log10(speed)) - math.floor(math.log10(max(error, speed * 1e-9))) + 1
    text = rounded(speed, min(max(digits, 2), 6), zeros=True)
    margin = rounded(error, 1)
    if 1e-7 < error < 1e5:
        margin = np.format_float_positional(error, 1, fractional=False, trim="-")
    return text, f"± {margin} {units(state).speed}"


def _sentence(state: State) -> str:
    speed = results.speed(state)
    sentence = speed.message
    if speed.status is Status.OK and state[results.START] != "spot":
        sentence = (
            f"No wave is slower than c* = {rounded(speed.c_star)}. The simulation starts from "
            f"{'a wave' if state[results.START] == 'wave' else 'a tail'}, which can be faster."
        )
    if unit := units(state).speed:
        sentence = re.sub(r"c\* = [\d.]*\d(?![\de×])(?!\.\d)", rf"\g<0> {unit}", sentence)
    return sentence


READOUTS = (
    Readout(
        "r0", "R₀", "reproduction", "speed", _r0,
        "R₀ is how many people one case infects while everyone else is susceptible. Above 1 an "
        "outbreak grows, and below 1 it fades.",
    ),
    Readout(
        "c-star", "c*", "minimal speed", "speed", _c_star,
        "c* is the slowest speed at which the epidemic can travel as a wave, in distance for each "
        "unit of time.",
    ),
    Readout(
        "lambda-star", "λ*", "edge decay", "speed", _lambda_star,
        "λ* is how quickly cases thin out ahead of the wave: by a factor of about 2.7 for each "
        "distance 1/λ*.",
    ),
    Readout(
        "front-speed", "", "simulated speed", "simulation", _front_speed,
        "The speed that the front approaches in a simulation of the full equations, give or take "
        "the figure under it. It is a check on c*.",
    ),
)  # fmt: skip
_SENTENCE = Text(id="sentence", lane="speed", write=_sentence)
_ASIDE = Text(id="aside", lane="speed", write=comparisons.aside)

PARTS = (*(part for readout in READOUTS for part in readout.parts), _SENTENCE, _ASIDE)


def layout() -> Component:
    summary = [widgets.text_slot(_SENTENCE, "sentence"), widgets.text_slot(_ASIDE, "aside")]
    return html.Section(
        [
            html.Div(list(map(_layout_of, READOUTS)), className="readouts"),
            html.Div(summary, className="summary"),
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
