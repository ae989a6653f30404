"""The wave's infected on a log scale, against the edge that linear theory predicts."""

import math

import numpy as np

from layouts.components import compartments, figures
from layouts.components.parts import Drawing, Graph, judged
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.waves.profile import direction, wave_axis
from solvers import Profile
from solvers.interface.theory import theory
from solvers.interface.waves import Front

# Decades below the peak: the usual depth of the picture, and where cases count as few.
_DEPTH = 6
_FEW = 4
# In decades. Two curves that are closer look like one.
_VISIBLE_GAP = 0.05
# More points would cost time in every drag, and could not be seen.
_MOST_POINTS = 400


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    if not wave.decay > 0:
        return Drawing(None, "This wave's edge has no single rate of decay to compare it with.")
    # Decades on a plain axis, since I itself can be far below the range of floating point.
    infected = wave.log_infected / math.log(10)
    edge = theory.leading_edge(wave) / math.log(10)
    top = infected.max()
    first = max(int(np.argmax(infected > top - _DEPTH)) - 1, 0)
    last = int(np.argmax(infected > top - _FEW))
    symbol = _decay_symbol(state, wave)
    rate = f"{symbol} = {rounded(wave.decay)}"
    note = f"The rate {rate} comes from Δ; only the curve's place is fitted."
    if not np.all(np.abs(edge - infected)[first : last + 1] < _VISIBLE_GAP):
        first = 0
        note = f"This wave nears the predicted form, with {rate}, only very far ahead."
    ends = [float(wave.xi[first]), float(min(-0.45 * wave.xi[first], wave.xi[-1]))]
    stop = int(np.searchsorted(wave.xi, ends[1])) + 1
    shown = slice(first, stop, math.ceil((stop - first) / _MOST_POINTS))
    xi = direction(state) * wave.xi[shown]
    infected = infected[shown]
    edge = edge[shown]

    computed = compartments.line(state, state.shown, xi, infected)
    computed["line"]["width"] = "0.3em"
    # The form at c* turns down where the edge has long ceased to be small.
    rising = np.append(True, np.diff(edge) > 0)
    name = f"predicted: {_form(state, wave)}"
    predicted = figures.line(xi[rising], edge[rising], name, figures.INK, "dash")
    predicted["line"]["width"] = "0.13em"
    powers = {"tickprefix": "10<sup>", "ticksuffix": "</sup>", "nticks": 6}
    heights = [infected[0], top + 0.14 * (top - infected[0])]
    figure = figures.figure(
        [computed, predicted],
        wave_axis(state, *ends),
        figures.axis(f"{state.shown}, log scale", range=heights) | powers,
    )
    return judged(figure, wave.status, wave.message, note)


def _decay_symbol(state: State, wave: Profile) -> str:
    if wave.critical:
        return "λ*"
    return "λ₁" if results.speed(state).front is Front.PULLED else "λ"


def _form(state: State, wave: Profile) -> str:
    """The predicted edge as a formula, in the variable of the axis."""
    symbol = _decay_symbol(state, wave)
    if direction(state) > 0:
        return "−ξ e<sup>λ*ξ</sup>" if wave.critical else f"e<sup>{symbol}ξ</sup>"
    form = "z e<sup>−λ*z</sup>" if wave.critical else f"e<sup>−{symbol}z</sup>"
    return f"{form}, z = x − ct"


def _table(state: State) -> Table:
    wave = results.profile(state)
    logs = {f"ln_{state.shown}": wave.log_infected, "ln_predicted": theory.leading_edge(wave)}
    return {"xi": wave.xi, **logs}


GRAPH = Graph(
    id="leading-edge",
    lane="profile",
    title="The leading edge",
    how_to_read="On a log scale exponential growth is a straight line, and the dashed curve is the "
    "growth that linear theory predicts ahead of the wave. The wave follows it while cases are "
    "few, and leaves it as they become many.",
    draw=_draw,
    table=_table,
)
