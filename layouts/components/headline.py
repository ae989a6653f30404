"""The four numbers and the sentence above every view."""

import math
import re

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

_NO_SPEED = {
    Status.NO_OUTBREAK: "no wave",
    Status.TOO_SLOW: "no wave",
    Status.NO_SPREAD: "no spread",
    Status.ACCELERATING: "accelerating",
}


def _readout(id: str, text: str, detail: str = "", classes: str = "") -> Children:
    is_word = text[0].isalpha()
    return [
        html.Div(text, id=id, className=f"number {'word' * is_word} {classes}"),
        html.Div(detail, className=f"detail {classes}"),
    ]


def _r0(state: State) -> Children:
    r0 = results.speed(state).r0
    # Rounding must not hide which side of the threshold R₀ is on.
    digits = next((n for n in range(4, 15) if rounded(r0, n) != "1"), 4)
    return _readout("r0", rounded(r0, digits))


def _c_star(state: State) -> Children:
    speed = results.speed(state)
    if math.isfinite(speed.c_star):
        text = rounded(speed.c_star, 6, zeros=speed.c_star > 0)
        return _readout("c-star", text, units(state).speed)
    if results.size_matters(state.scenario):
        return _readout("c-star", "unknown", "theory is silent")
    return _readout("c-star", "none", _NO_SPEED.get(speed.status, "out of range"))


def _lambda_star(state: State) -> Children:
    decay = results.speed(state).lambda_star
    if not math.isfinite(decay):
        return _readout("lambda-star", "none")
    return _readout("lambda-star", rounded(decay, 5, zeros=True), units(state).per_length)


def _front_speed(state: State) -> Children:
    run = results.simulation(state)
    speed, error = run.front_speed, run.front_speed_error
    measured = math.isfinite(speed) and speed > 0
    if run.status in DOUBTFUL:
        text = f"≈ {rounded(speed, 2)}" if measured else "unknown"
        return _readout("front-speed", text, DOUBTFUL[run.status].lower(), "unsure")
    if run.status is not Status.OK or not measured:
        return _readout("front-speed", "none", _NO_SPEED.get(run.status, "no front"))
    # The last digit shown is the first uncertain one.
    digits = math.floor(math.log10(speed)) - math.floor(math.log10(max(error, speed * 1e-9))) + 1
    text = rounded(speed, min(max(digits, 2), 6), zeros=True)
    margin = rounded(error, 1)
    if 1e-7 < error < 1e5:
        margin = np.format_float_positional(error, 1, fractional=False, trim="-")
    return _readout("front-speed", text, f"± {margin} {units(state).speed}")


def _summary(state: State) -> Children:
    speed = results.speed(state)
    sentence = speed.message
    if speed.status is Status.OK and state[results.START] != "spot":
        sentence = (
            f"No wave is slower than c* = {rounded(speed.c_star)}. The simulation starts from "
            f"{'a wave' if state[results.START] == 'wave' else 'a tail'}, which can be faster."
        )
    if unit := units(state).speed:
        sentence = re.sub(r"c\* = [\d.]*\d(?![\de×])(?!\.\d)", rf"\g<0> {unit}", sentence)
    return [html.P(sentence, id="sentence"), *comparisons.lines(state)]


_READOUTS = {
    ("R₀", "reproduction"): Text(id="r0-readout", lane="speed", write=_r0),
    ("c*", "minimal speed"): Text(id="c-star-readout", lane="speed", write=_c_star),
    ("λ*", "edge decay"): Text(id="lambda-readout", lane="speed", write=_lambda_star),
    ("", "simulated speed"): Text(id="front-readout", lane="simulation", write=_front_speed),
}
_SUMMARY = Text(id="summary", lane="speed", write=_summary)

PARTS = (*_READOUTS.values(), _SUMMARY)


def layout() -> Component:
    readouts = [
        html.Div(
            [html.Div(_label(symbol, meaning), className="label"), widgets.text_slot(part)],
            className="readout leading" if symbol == "c*" else "readout",
        )
        for (symbol, meaning), part in _READOUTS.items()
    ]
    return html.Section(
        [html.Div(readouts, className="readouts"), widgets.text_slot(_SUMMARY, "summary")],
        className="card headline",
        **widgets.attributes("aria", label="Results"),
    )


def _label(symbol: str, meaning: str) -> Children:
    if not symbol:
        return meaning
    return [html.Span(symbol, className="symbol"), html.Span(f" {meaning}", className="meaning")]
