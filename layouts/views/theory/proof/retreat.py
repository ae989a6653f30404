"""The lower solution at several speeds: as c falls to c*, it has nowhere left to be."""

from contextlib import suppress

import numpy as np

from layouts.components import figures
from layouts.components.parts import Drawing, Graph
from layouts.export.files import Table
from layouts.state import results
from layouts.state.numbers import exact, rounded
from layouts.state.state import State
from layouts.views.theory.drawing import tag
from layouts.views.theory.proof import shared
from layouts.views.theory.proof.shared import LN10
from solvers.interface.theory import RETREAT_RATIOS, proofs

_UP_THE_LINE = {"xanchor": "left", "yanchor": "bottom", "textangle": -90, "yshift": 4}


def _pairs(state: State) -> dict[float, proofs.Pair]:
    """By c/c*. The pair at c* itself has another shape and another scale, and is left out."""
    pairs = dict(zip(RETREAT_RATIOS, proofs.retreat(state.scenario), strict=True))
    if (ratio := state[results.SPEED_RATIO]) > 1:
        with suppress(proofs.NotApplicableError):
            pairs[ratio] = shared.checked_pair(state)[0]
    return pairs


@shared.or_why_not
def _draw(state: State) -> Drawing:
    pairs = _pairs(state)
    now = state[results.SPEED_RATIO]
    places, heights = np.array([shared.hump_top(pair) for pair in pairs.values()]).T
    low = heights.min() - 0.2 * np.ptp(heights) - 1
    high = heights.max() + 0.12 * np.ptp(heights) + 0.3
    right = max(pair.lower_infected.corner for pair in pairs.values())
    margin = 0.2 * (right - places.min())
    ends = places.min() - margin, right + margin / 3
    traces = []
    labels = []
    for ratio, pair in pairs.items():
        xi = np.union1d(shared.hump_points(pair, ends[0]), [pair.lower_infected.corner])
        # Plotly misdraws a segment that ends far below the picture.
        decades = np.maximum(pair.lower_infected.log(xi) / LN10, 2 * low - high)
        colour = figures.colour("I") if ratio == now else figures.GHOST
        name = f"{exact(ratio)} c*"
        traces.append(figures.line(xi, decades, name, colour, showlegend=ratio == now))
        if ratio in RETREAT_RATIOS:
            corner = pair.lower_infected.corner
            labels.append(tag(name, corner, low, figures.MUTED, **_UP_THE_LINE))
    figure = figures.figure(
        traces,
        shared.xi_axis(state, ends),
        shared.decades_axis("I₋, log scale", low, high),
        annotations=labels,
        showlegend=True,
    )
    return Drawing(figure, shared.formula(_note(pairs.get(now), now)))


def _note(pair: proofs.Pair | None, ratio: float) -> str:
    if pair:
        height = shared.power_of_ten(shared.hump_top(pair).decades)
        eta = rounded(pair.constants["η"])
        return f"Now η = {eta}, and I₋ peaks at {height}. As the roots close in, η and I₋ go to 0."
    if ratio < 1:
        return "Below c* there are no roots, so neither bound can be built."
    return "At c* the roots meet and nothing is left of this I₋, so c* needs a proof of its own."


def _table(state: State) -> Table:
    pairs = _pairs(state)
    corners = [pair.lower_infected.corner for pair in pairs.values()]
    xi = np.linspace(
        min(corners) - 5 / min(pair.rate for pair in pairs.values()), max(corners), 500
    )
    columns = {
        f"ln_I_lower_at_{ratio}": pair.lower_infected.log(xi) for ratio, pair in pairs.items()
    }
    return {"xi": xi} | {name: np.where(np.isinf(y), np.nan, y) for name, y in columns.items()}


GRAPH = Graph(
    id="retreat",
    lane="profile",
    title="The lower solution retreats",
    how_to_read="Each curve is the lower solution for I at one speed, and needs a rate λ₁ + η "
    "between the two roots. As c falls to c* that gap closes, and the curve sinks and withdraws "
    "ahead of the front.",
    draw=_draw,
    table=_table,
)
