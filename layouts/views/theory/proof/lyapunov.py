"""The Lyapunov functional, which falls along the wave until it reaches the endemic state."""

import numpy as np

from layouts.components import figures
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory.drawing import ZERO_LINE
from layouts.views.theory.proof import shared
from solvers.interface.theory import proofs

# V is drawn as doubtful if its slope and the formula for V′ differ by more than this share.
_MOST_MISMATCH = 0.02
# The picture starts where I reaches the first share of its peak, and ends a little after V has
# only the second share of its fall to go.
_FOOT = 0.004
_NEARLY_FALLEN = 0.002
_CREDITS = {
    "endemic": "Ours corrects Wu & Teng's, whose dispersal terms do not cancel as printed.",
    "two-group": "The functional is Wu, Xia & Yu's.",
}


def _functional(state: State) -> proofs.Lyapunov:
    return proofs.lyapunov(state.scenario, results.profile(state))


def _draw(state: State) -> Drawing:
    try:
        found = _functional(state)
    except proofs.NotApplicableError as error:
        return Drawing(None, str(error))
    wave = results.profile(state)
    left = float(wave.xi[np.argmax(wave.values["I"] > _FOOT * wave.peak)])
    to_fall = found.value - found.value[-1]
    has_fallen = to_fall < _NEARLY_FALLEN * np.interp(left, found.xi, to_fall)
    fallen = float(found.xi[np.argmax(has_fallen)])
    right = min(fallen + 0.3 * (fallen - left), float(found.xi[-1]))
    first, last = np.searchsorted(found.xi, [left, right])
    shown = slice(max(first - 1, 0), last + 1)
    traces = [
        figures.line(found.xi[shown], found.value[shown], "V", figures.ACCENT),
        figures.line(found.xi[shown], found.slope[shown], "V′", figures.SERIES[3], yaxis="y2"),
    ]
    figure = figures.figure(
        traces,
        shared.xi_axis(state, (left, right)) | {"anchor": "y2"},
        figures.axis("V", domain=[0.44, 1], rangemode="tozero", nticks=4),
        yaxis2=figures.axis("V′", domain=[0, 0.34], rangemode="tozero", nticks=3) | ZERO_LINE,
        showlegend=False,
        margin={"t": "0.8em"},
    )
    agreement = f"V's slope matches the formula for V′ to {rounded(100 * found.mismatch, 1)}%"
    if found.mismatch > _MOST_MISMATCH:
        return Drawing(figure, f"Only a sketch: {agreement}.", doubtful=True)
    note = f"{agreement}. {_CREDITS[state.scenario.model]} A falling V is not yet a proof."
    return Drawing(figure, note)


def _table(state: State) -> Table:
    found = _functional(state)
    return {"xi": found.xi, "V": found.value, "dV_dxi": found.slope}


GRAPH = Graph(
    id="lyapunov",
    lane="profile",
    title="The Lyapunov functional falls",
    how_to_read="V measures the wave's distance from the endemic state, and its slope V′ is minus "
    "a sum of terms that cannot be negative. So V can only fall, and it stops falling only at "
    "the endemic state.",
    draw=_draw,
    table=_table,
)
