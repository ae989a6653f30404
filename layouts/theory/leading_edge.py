"""The wave's infected on a log scale, against the edge that linear theory predicts."""

import math

import numpy as np

from layouts import figures, results
from layouts.files import Table
from layouts.numbers import rounded
from layouts.parts import Drawing, Graph, judged
from layouts.presets import units
from layouts.screen.profile import thinned
from layouts.state import State
from solvers import theory

_DECADES = 6
# The stretch, in decades below the peak, over which the prediction is judged.
_FAR_AHEAD = 4
_VISIBLE_GAP = 0.1


def _draw(state: State) -> Drawing:
    wave = results.profile(state)
    if not wave.xi.size:
        return judged(None, wave.status, wave.message)
    top = wave.log_infected.max()
    depth = (top - wave.log_infected) / math.log(10)
    first = max(int(np.argmax(depth < _DECADES)) - 1, 0)
    ends = float(wave.xi[first]), float(-0.45 * wave.xi[first])
    xi, values = thinned(wave, ends)

    edge = theory.leading_edge(wave)
    # The form at c* turns down where the edge has long ceased to be small.
    rising = np.append(True, np.diff(edge) > 0) & (edge < top + 5) & (wave.xi >= ends[0])
    form = "−ξ e<sup>λ*ξ</sup>" if wave.critical else "e<sup>λ₁ξ</sup>"
    predicted = figures.line(wave.xi[rising], np.exp(edge[rising]), form, figures.INK, "dash")
    predicted["line"]["width"] = "0.13em"
    infected = figures.line(xi, values["I"], "I infected", figures.colour("I"))
    infected["line"]["width"] = "0.3em"
    decades = top / math.log(10) + np.array([-_DECADES, 0.8])
    figure = figures.figure(
        [infected, predicted],
        figures.axis("ξ = x + ct", units(state).length, range=list(ends)),
        figures.axis("I, log scale", type="log", range=decades.tolist(), dtick=2),
    )
    rate = f"{'λ*' if wave.critical else 'λ₁'} = {rounded(wave.decay)}"
    note = f"The rate {rate} comes from Δ; only the curve's place is fitted."
    far = slice(first, max(int(np.argmax(depth < _FAR_AHEAD)), first + 1))
    if not np.all(np.abs(edge - wave.log_infected)[far] < _VISIBLE_GAP):
        note = f"This wave takes the predicted form, with {rate}, only farther ahead."
    return judged(figure, wave.status, wave.message, note)


def _table(state: State) -> Table:
    wave = results.profile(state)
    return {"xi": wave.xi, "ln_I": wave.log_infected, "ln_predicted": theory.leading_edge(wave)}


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
