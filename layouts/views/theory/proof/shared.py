"""What the Proof view's parts have in common."""

import math
import re
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Children, Drawing
from layouts.state import results
from layouts.state.numbers import round_up
from layouts.state.options import Choice
from layouts.state.state import State
from layouts.state.units import units
from solvers import Status
from solvers.interface.common import Array
from solvers.interface.theory import proofs

# Left empty, the view chooses one that has something to show.
CHAPTER = Choice(
    "proof",
    "Chapter of the proof",
    {
        "theorem": "Theorem",
        "bounds": "Bounds",
        "inequalities": "Inequalities",
        "retreat": "Near c*",
        "behind": "Far behind",
    },
    "",
)
# Most proofs build their bounds only above c*. This c/c* stands for those speeds.
FASTER_RATIO = 1.5
FASTER = {results.SPEED_RATIO.name: str(FASTER_RATIO)}
LN10 = math.log(10)

# A log axis has room for about this many labels.
_MOST_TICKS = 7
_HUMP_POINTS = 240
_SCRIPT = re.compile(r"\^\{(.*?)\}|_(\w)")


class Summit(NamedTuple):
    """The highest point of a curve: its place, and the log₁₀ of its height."""

    xi: float
    decades: float


def verdict(state: State) -> proofs.ProofVerdict:
    """What the papers prove about this scenario, at each speed and at the chosen one."""
    return state.once(proofs.verdict, state.scenario, state[results.SPEED_RATIO])


def checked_pair(state: State) -> tuple[proofs.Pair, tuple[proofs.Inequality, ...]]:
    """The upper and lower solutions at the chosen speed, and the inequalities that they meet."""
    return proofs.checked_pair(state.scenario, state[results.SPEED_RATIO])


def has_pair(state: State, speed_ratio: float) -> bool:
    """Whether there are upper and lower solutions at that c/c*."""
    try:
        proofs.checked_pair(state.scenario, speed_ratio)
    except proofs.NotApplicableError:
        return False
    return True


def trapped(state: State, speed_ratio: float) -> proofs.Trapped | None:
    """The computed wave, shifted to lie between its bounds, or None if it is not accurate."""
    pair, _ = proofs.checked_pair(state.scenario, speed_ratio)
    wave = results.profile(state, speed_ratio=speed_ratio)
    return proofs.trap(pair, wave) if wave.status is Status.OK else None


def why_not(state: State, error: proofs.NotApplicableError) -> Children:
    """The reason why nothing is drawn, and the way to a speed at which something is."""
    if state[results.SPEED_RATIO] > 1 or not has_pair(state, FASTER_RATIO):
        return str(error)
    button = widgets.edit_button(f"Show it at {FASTER_RATIO} c*", FASTER, primary=True)
    return [html.P(str(error)), button]


def or_why_not(draw: Callable[[State], Drawing]) -> Callable[[State], Drawing]:
    """Makes `draw` give the reason in place of a figure, where the proof does not apply."""

    @wraps(draw)
    def explained(state: State) -> Drawing:
        try:
            return draw(state)
        except proofs.NotApplicableError as error:
            return Drawing(None, why_not(state, error))

    return explained


def xi_axis(state: State, ends: Sequence[float]) -> dict[str, Any]:
    """The papers' ξ, in which the constants are given, whichever way other graphs face."""
    return figures.axis("← wave moves left · ξ = x + ct", units(state).length, range=list(ends))


def decades_axis(title: str, low: float, high: float) -> dict[str, Any]:
    """Decades on a plain axis, since a bound can be far below the range of floating point."""
    powers = {"tickprefix": "10<sup>", "ticksuffix": "</sup>"}
    return (
        figures.axis(title, range=[low, high], dtick=round_up(max((high - low) / _MOST_TICKS, 1)))
        | powers
    )


def hump_points(pair: proofs.Pair, left: float) -> Array:
    """Points that follow I₋ all the way down to its corner."""
    corner = pair.lower_infected.corner
    return corner - np.geomspace(max(corner - left, 1 / pair.rate), 1e-9 / pair.rate, _HUMP_POINTS)


def hump_top(pair: proofs.Pair) -> Summit:
    """The highest point of I₋."""
    xi = pair.lower_infected.corner - np.linspace(0.5, 1.5, 101) / pair.rate
    logs = pair.lower_infected.log(xi)
    return Summit(float(xi[logs.argmax()]), float(logs.max() / LN10))


def power_of_ten(decades: float) -> str:
    """A number given by its logarithm, to two digits, for `formula`."""
    if abs(decades) < 3:
        return f"{10**decades:.3g}"
    exponent = math.floor(decades + 0.002)  # so that 9.96 becomes 1.0 of the next decade
    return f"{10 ** (decades - exponent):.1f}×10^{{{exponent}}}".replace("-", "−")


def formula(text: str) -> list[Children]:
    """Text with e^{…} raised and the letter after an underscore lowered."""
    pieces: list[Children] = []
    end = 0
    for match in _SCRIPT.finditer(text):
        script = html.Sup(formula(match[1])) if match[1] else html.Sub(match[2])
        pieces += [text[end : match.start()], script]
        end = match.end()
    return [*pieces, text[end:]]


def table(titles: Sequence[str], rows: Sequence[Sequence[Component]]) -> Component:
    """A table with a title over each column."""
    head = html.Thead(html.Tr([html.Th(title, scope="col") for title in titles]))
    return html.Table([head, html.Tbody([html.Tr(list(row)) for row in rows])], className="claims")
