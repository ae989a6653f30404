"""The four numbers and the sentence above every view."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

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

_LONGEST_NUMBER = 8
_NO_SPEED = {
    Status.NO_OUTBREAK: "no wave",
    Status.TOO_SLOW: "no wave",
    Status.TOO_FAST: "no wave",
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
            return html.Span(text, className="word" if text[0].isalpha() else "long")
        return text


def _digits(state: State, most: int) -> int:
    """Only a pulled front's speed is an exact root. The others rest on a profile or a run."""
    return most if results.speed(state).front in (None, Front.PULLED) else 4


def _r0(state: State) -> Reading:
    edge = results.edge(state.scenario)
    r0, rate = edge.r0, edge.growth_rate
    if math.isnan(r0):
        return "none", f"growth rate {rounded(rate, 3)}" if math.isfinite(rate) else ""
    # Rounding must not hide which side of the threshold R₀ is on.
    digits = next((n for n in range(4, 15) if rounded(r0, n) != "1"), 4)
    return rounded(r0, digits), ""


def _c_star(state: State) -> Reading:
    speed = results.speed(state)
    if math.isfinite(speed.c_star):
        kind = str(speed.front) if speed.front not in (None, Front.PULLED) else ""
        kind = "edge only" if speed.reason is Reason.UNBOUNDED else kind
        text = rounded(speed.c_star, _digits(state, 6), zeros=speed.c_star != 0)
        return text, ", ".join(filter(None, (units(state).speed, kind)))
    if run := results.measured_speed(state):
        text = f"≈ {rounded(run.front_speed, 3, zeros=True)}"
        return text, ", ".join(filter(None, (units(state).speed, "measured")))
    if speed.status in DOUBTFUL:
        return "unknown", DOUBTFUL[speed.status].lower()
    return "none", _NO_SPEED.get(speed.status, "no wave")


def _lambda_star(state: State) -> Reading:
    decay = results.speed(state).lambda_star
    if not math.isfinite(decay):
        return "none", ""
    return rounded(decay, _digits(state, 5), zeros=True), units(state).per_length


def _front_speed(state: State) -> Reading:
    run = results.simulation(state)
    speed = run.front_speed
    measured = math.isfinite(speed) and speed != 0
    if run.reason is Reason.UNBOUNDED:
        return "none", "unbounded"
    if run.reason is Reason.DISAGREES:
        return f"≈ {rounded(speed, 3)}", "disagrees with theory"
    if results.measured_speed(state):
        return _with_margin(state, run)
    if run.status in DOUBTFUL:
        text = f"≈ {rounded(speed, 2)}" if measured else "unknown"
        return text, DOUBTFUL[run.status].lower()
    if run.status is not Status.OK or not measured:
        return "none", _NO_SPEED.get(run.status, "no front")
    return _with_margin(state, run)


def _with_margin(state: State, run: Simulation) -> Reading:
    """The last digit shown is the first uncertain one."""
    speed, error = run.front_speed, run.front_speed_error
    digits = (
        math.floor(math.log10(abs(speed)))
        - math.floor(math.log10(max(error, abs(speed) * 1e-9)))
        + 1
    )
    text = rounded(speed, min(max(digits, 2), 6), zeros=True)
    margin = rounded(error, 1)
    if 1e-7 < error < 1e5:
        margin = np.format_float_positional(error, 1, fractional=False, trim="-")
    return text, f"± {margin} {units(state).speed}"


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


def _sentence(state: State) -> Children:
    """Marked if it says more than the numbers do, so that the headline keeps it in one line too."""
    text = sentences.about_speed(state)
    if sentences.has_warning(state):
        return html.Span(text, className="warning")
    speed = results.speed(state)
    if speed.status is not Status.OK or speed.front not in (None, Front.PULLED):
        return html.Span(text, className="unusual")
    return text


_SENTENCE = Text(id="sentence", lane="speed", write=_sentence)
_ASIDE = Text(id="aside", lane="simulation", write=comparisons.aside)

PARTS = (*(part for readout in READOUTS for part in readout.parts), _SENTENCE, _ASIDE)


def layout() -> Component:
    summary = [widgets.text_slot(_SENTENCE, "sentence"), widgets.text_slot(_ASIDE, "aside")]
    return html.Section(
        [
            html.Div(list(map(_layout_of, READOUTS)), className="readouts"),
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
