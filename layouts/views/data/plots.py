"""The data with their fits, in the table's own units. No text from a table goes into a figure."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from layouts.components import figures
from layouts.components.parts import Figure
from solvers.interface.common import Array
from solvers.interface.maps import radial
from solvers.interface.models import DELAY, DISPERSAL, Kind
from solvers.interface.tables import (
    BELOW,
    DelayFits,
    DispersalFits,
    Fits,
    Kernel,
    ObservedSpeed,
    kaplan_meier_weights,
    law,
)

Trace = dict[str, Any]

# More dots would only hide each other, and slow the page.
MAX_POINTS = 2000
# The other fits are drawn at a click on the legend.
CURVES_SHOWN = 3
# As a multiple of the tallest bar. A density may be infinite at 0.
TALLEST_CURVE = 2
# The axis of periods runs a little past this quantile, so that one stray does not squash the rest.
LONGEST_SHOWN = 0.995
ROOM_BEYOND = 1.15
MS_A_DAY = 86_400_000  # Plotly counts dates in milliseconds
DASHES = ("solid", "dash", "dashdot")
LEGEND_AT_RIGHT = {
    "traceorder": "normal",
    "font": {"size": "0.9em"},
    "orientation": "v",
    "x": 1,
    "xanchor": "right",
    "yref": "paper",
    "y": 1,
}


def axis(title: str, unit: str = "", **more: Any) -> dict[str, Any]:
    """An axis whose ticks are written out below a million, as 12,000 years or metres are."""
    return figures.axis(title, unit, minexponent=6, **more)


def curves(
    found: Fits, kinds: Mapping[str, Kind], x: Array, curve: Callable[[Kernel], Array]
) -> list[Trace]:
    """A line for each fit. All but the best few are hidden until a click on the legend."""
    return [
        figures.line(
            x,
            curve(fit.kernel),
            kinds[kind].label.removesuffix(" (fat tail)"),
            figures.SERIES[rank],
            DASHES[rank % len(DASHES)],
            visible=rank < CURVES_SHOWN or "legendonly",
        )
        for rank, (kind, fit) in enumerate(found.fits.items())
    ]


def shares_of(found: Fits) -> Array:
    """Each row's share of the cases. An open-ended row passes its share on to the longer ones."""
    is_open = np.isinf(found.longest)
    middles = np.where(is_open, found.shortest, (found.shortest + found.longest) / 2)
    order = np.lexsort([is_open, middles])
    shares = np.empty(len(order))
    shares[order] = kaplan_meier_weights(found.counts[order] / found.count, is_open[order])
    return shares


def share_up_to(values: Array, shares: Array, limits: Array) -> Array:
    order = np.argsort(values)
    return np.append(0, np.cumsum(shares[order]))[np.searchsorted(values[order], limits, "right")]


def periods(found: DelayFits, unit: str) -> list[Figure]:
    """Two figures of the periods with their fits: the density, and the share that are shorter."""
    known = np.where(np.isfinite(found.longest), found.longest, found.shortest)
    longest = np.quantile(known, LONGEST_SHOWN, weights=found.counts, method="inverted_cdf")
    end = ROOM_BEYOND * (longest or known.max())
    s = np.linspace(0, end, 301)[1:]
    across = axis("period", unit, range=[0, end])
    return [density_figure(found, s, across), cumulative_figure(found, s, across)]


def density_figure(found: DelayFits, s: Array, across: dict[str, Any]) -> Figure:
    """A histogram of the periods, with each fit's density at the periods `s`."""

    def density(kernel: Kernel) -> Array:
        kind, tau, *shape = kernel.values()
        with np.errstate(invalid="ignore"):
            return np.exp(law(kind, *shape).log_density(s / tau)) / tau

    edges, heights = histogram(found, end=s[-1])
    bars = {
        "type": "bar",
        "x": figures.array((edges[1:] + edges[:-1]) / 2),
        "y": figures.array(heights),
        "name": "data",
        "marker": {"color": figures.GHOST, "opacity": 0.45},
        "showlegend": False,
    }
    peak = max(density(fit.kernel).max() for fit in list(found.fits.values())[:CURVES_SHOWN])
    top = 1.1 * np.clip(peak, heights.max(), TALLEST_CURVE * heights.max())
    return figures.figure(
        [bars, *curves(found, DELAY, s, density)],
        across,
        axis("density", range=[0, top]),
        bargap=0.04,
        legend=LEGEND_AT_RIGHT,
        margin={"t": "0.8em"},
    )


def cumulative_figure(found: DelayFits, s: Array, across: dict[str, Any]) -> Figure:
    """The share of periods shorter than each of `s`: a band for the data, and a line a fit."""

    def share(kernel: Kernel) -> Array:
        kind, tau, *shape = kernel.values()
        return law(kind, *shape).share(s / tau, BELOW)

    def edge_of_band(ends: Array) -> Trace:
        shares = share_up_to(ends, found.counts / found.count, s)
        return figures.line(s, shares, "data", figures.GHOST) | {"showlegend": False}

    filled = {"fill": "tonexty", "fillcolor": "rgba(128,128,128,0.22)"}
    band = [edge_of_band(found.longest), edge_of_band(found.shortest) | filled]
    return figures.figure(
        [*band, *curves(found, DELAY, s, share)],
        across,
        axis("share that are shorter", range=[0, 1.02], tickformat=".0%", hoverformat=".1%"),
        legend=LEGEND_AT_RIGHT | {"y": 0, "yanchor": "bottom"},
        margin={"t": "0.8em"},
    )


def histogram(found: DelayFits, end: float) -> tuple[Array, Array]:
    """The bars' edges and heights. Each row is spread evenly over the periods that it allows."""
    is_closed = np.isfinite(found.longest)
    shortest, longest = found.shortest[is_closed], found.longest[is_closed]
    edges = bin_edges(shortest, longest, end, found.count)
    spans = np.maximum(longest - shortest, 1e-9 * end)
    shares = shares_of(found)[is_closed]
    below = [shares @ np.clip((edge - shortest) / spans, 0, 1) for edge in edges]
    return edges, np.diff(below) / np.diff(edges)


def bin_edges(shortest: Array, longest: Array, end: float, cases: int) -> Array:
    """The edges of a histogram's bars, of which a larger sample gets more."""
    bars = np.clip(2 * cases ** (1 / 3) + 4, 8, 40)
    step = end / bars
    if np.mean(longest % 1 == 0) < 0.9:  # the periods are not rounded
        return np.arange(0, end + step, step)
    # Each bar holds equally many whole numbers, or rounded periods would look like a comb.
    step = np.ceil(step)
    are_mostly_exact = np.mean(shortest == longest) > 0.5
    return np.arange(0.5 if are_mostly_exact else 0.0, end + step, step)


def tail_of(found: DispersalFits) -> tuple[Array, Array]:
    """Where rows start, and the share of jumps at least that long. A bin is spread evenly."""
    shares = shares_of(found)
    starts = np.sort(found.shortest[shares > 0])
    ranks = np.unique(np.geomspace(1, len(starts), MAX_POINTS).round().astype(int))
    shown = np.unique(starts[-ranks])
    beyond = share_up_to(-found.shortest, shares, -shown)
    is_bin = np.isfinite(found.longest) & (found.longest > found.shortest)
    low, high, in_bins = found.shortest[is_bin], found.longest[is_bin], shares[is_bin]
    for place, distance in enumerate(shown):
        across = (low < distance) & (distance < high)
        beyond[place] += in_bins[across] @ ((high[across] - distance) / (high - low)[across])
    return shown, beyond


def distances(found: DispersalFits, unit: str) -> list[Figure]:
    """The figure of the share of jumps that are at least so long, with the fits."""
    shown, beyond = tail_of(found)
    r = np.linspace(0, 1.3 * found.distances[-1], 401)

    def share(kernel: Kernel) -> Array:
        return np.exp(np.maximum(radial(kernel["kind"]).log_beyond(r / kernel["width"]), -40))

    marker = {"color": figures.INK, "size": "0.4em"}
    data = figures.dots(shown, beyond, "data", figures.INK, marker=marker)
    up = figures.axis("share at least this long", type="log", dtick=1)
    return [
        figures.figure(
            [*curves(found, DISPERSAL, r, share), data],
            axis("distance", unit, range=[0, r[-1]]),
            up | {"range": [np.log10(0.2 / found.count), 0.1]},
            legend=LEGEND_AT_RIGHT,
            margin={"t": "0.8em"},
        )
    ]


def arrivals(
    found: ObservedSpeed, units: Mapping[str, str], form: str, dated: bool, backwards: bool
) -> list[Figure]:
    """Two figures of first arrivals: the places, and their distances against time."""
    shown = np.argsort(found.times * (1 if backwards else -1))  # the earliest lie on top
    shown = shown[np.unique(np.linspace(0, len(shown) - 1, MAX_POINTS).round().astype(int))]
    return [
        places(found, shown, units, form, dated, backwards),
        advance(found, shown, units, dated, backwards),
    ]


def places(
    found: ObservedSpeed,
    shown: Any,
    units: Mapping[str, str],
    form: str,
    dated: bool,
    backwards: bool,
) -> Figure:
    """A map of the rows `shown`, coloured by time, with an arrow for a straight front."""
    flat = np.vstack([found.places[shown], found.origin_place])
    x, y = flat.T if form != "line" else (flat[:, 0], 0 * flat[:, 0])
    bar: dict[str, Any] = {
        "thickness": 12,
        "outlinewidth": 0,
        "title": {"text": units["time"] or "time"},
    }
    if dated:
        days = np.linspace(found.times[shown].min(), found.times[shown].max(), 4)
        dates = days.astype("int64").astype("datetime64[D]").astype(str).tolist()
        bar |= {"tickvals": days.tolist(), "ticktext": dates, "title": {"text": ""}}
    marker = {
        "color": figures.array(found.times[shown]),
        "colorscale": "Viridis",
        "reversescale": backwards,
        "colorbar": bar,
        "size": "0.7em" if len(shown) < 300 else "0.45em",
        "line": {"color": figures.MUTED, "width": 0.4},
    }
    star = {"symbol": "star", "size": "1.3em", "color": figures.CARD}
    traces = [
        figures.dots(x[:-1], y[:-1], "places", "", marker=marker, cliponaxis=True),
        figures.dots(
            x[-1:],
            y[-1:],
            "origin",
            "",
            marker=star | {"line": {"color": figures.INK, "width": 1.5}},
        ),
    ]
    arrows = []
    if found.plane and found.plane.r2 > found.r2:
        arrows.append(heading_arrow(flat, found.plane.bearing))
    names = {
        "earth": ("east of the centre", "north"),
        "plane": ("x", "y"),
        "line": ("distance", ""),
    }
    across, up = (axis(name, units["length"]) for name in names[form])
    up |= {"visible": False} if form == "line" else {"scaleanchor": "x"}
    return figures.figure(traces, across, up, annotations=arrows, margin={"t": "0.8em"})


def heading_arrow(flat: Array, bearing: float) -> dict[str, Any]:
    """An arrow across the middle of the places, `bearing` degrees clockwise from the y axis."""
    angle = np.radians(bearing)
    half_length = 0.18 * np.ptp(flat, axis=0).max()
    step = half_length * np.array([np.sin(angle), np.cos(angle)])
    tail_x, tail_y = flat.mean(axis=0) - step
    tip_x, tip_y = flat.mean(axis=0) + step
    ends = {"x": tip_x, "y": tip_y, "ax": tail_x, "ay": tail_y, "axref": "x", "ayref": "y"}
    return ends | {"text": "", "arrowhead": 2, "arrowwidth": 2.5, "arrowcolor": figures.INK}


def advance(
    found: ObservedSpeed, shown: Any, units: Mapping[str, str], dated: bool, backwards: bool
) -> Figure:
    """Distance against time for the rows `shown`, with both regression lines."""
    scale = MS_A_DAY if dated else 1
    sign = -1 if backwards else 1
    ends = np.array([found.times.min(), found.times.max()])
    marker = {"color": figures.MUTED, "size": "0.45em", "opacity": 0.6}
    traces = [
        figures.dots(
            found.times[shown] * scale, found.distances[shown], "places", "", marker=marker
        )
    ]
    lines = {"Date on distance": found.speed, "Distance on date": found.reverse_speed}
    for rank, (name, speed) in enumerate(lines.items()):
        if np.isfinite(speed):
            reached = found.distances.mean() + sign * speed * (ends - found.times.mean())
            traces.append(
                figures.line(ends * scale, reached, name, figures.SERIES[rank], DASHES[rank])
            )
    across = axis("time", units["time"])
    if dated:
        across = axis("date", type="date", hoverformat="%Y-%m-%d")
    return figures.figure(
        traces,
        across | {"autorange": "reversed" if backwards else True},
        axis("distance", units["length"], range=[0, 1.05 * found.distances.max()]),
    )
