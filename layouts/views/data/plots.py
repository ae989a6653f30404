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
    DelayFits,
    DispersalFits,
    Fits,
    Kernel,
    ObservedSpeed,
    law,
    passed_on,
)

Trace = dict[str, Any]

MAX_POINTS = 2000
CURVES_SHOWN = 3
# As a multiple of the tallest bar. A density may be infinite at 0.
TALLEST_CURVE = 2
MS_A_DAY = 86_400_000
DASHES = ("solid", "dash", "dashdot")
BESIDE = {
    "traceorder": "normal",
    "font": {"size": "0.9em"},
    "orientation": "v",
    "x": 1,
    "xanchor": "right",
    "yref": "paper",
    "y": 1,
}


def axis(title: str, unit: str = "", **more: Any) -> dict[str, Any]:
    """Years and metres read better as 12,000 than with a power of ten."""
    return figures.axis(title, unit, minexponent=6, **more)


def curves(
    found: Fits, kinds: Mapping[str, Kind], x: Array, curve: Callable[[Kernel], Array]
) -> list[Trace]:
    """The best few, and the others at a click on the legend."""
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
    shares[order] = passed_on(found.counts[order] / found.count, is_open[order])
    return shares


def share_up_to(values: Array, shares: Array, limits: Array) -> Array:
    order = np.argsort(values)
    return np.append(0, np.cumsum(shares[order]))[np.searchsorted(values[order], limits, "right")]


def periods(found: DelayFits, unit: str) -> list[Figure]:
    """Two figures of the periods with their fits: the density, and the share that are shorter."""
    is_closed = np.isfinite(found.longest)
    shortest, longest = found.shortest[is_closed], found.longest[is_closed]
    known = np.where(is_closed, found.longest, found.shortest)
    end = 1.15 * np.quantile(known, 0.995, weights=found.counts, method="inverted_cdf")
    end = end or 1.15 * known.max()
    s = np.linspace(0, end, 301)[1:]

    def density(kernel: Kernel) -> Array:
        kind, tau, *shape = kernel.values()
        with np.errstate(invalid="ignore"):
            return np.exp(law(kind, *shape).log_density(s / tau)) / tau

    def share(kernel: Kernel) -> Array:
        kind, tau, *shape = kernel.values()
        return law(kind, *shape).share(s / tau, -1)

    edges = bin_edges(shortest, longest, end, found.count)
    spans = np.maximum(longest - shortest, 1e-9 * end)
    shares = shares_of(found)[is_closed]
    below = [shares @ np.clip((edge - shortest) / spans, 0, 1) for edge in edges]
    heights = np.diff(below) / np.diff(edges)
    bars = {
        "type": "bar",
        "x": figures.array((edges[1:] + edges[:-1]) / 2),
        "y": figures.array(heights),
        "name": "data",
        "marker": {"color": figures.GHOST, "opacity": 0.45},
        "showlegend": False,
    }
    steps = [
        figures.line(s, share_up_to(ends, found.counts / found.count, s), "data", figures.GHOST)
        | {"showlegend": False}
        for ends in (found.longest, found.shortest)
    ]
    steps[1] |= {"fill": "tonexty", "fillcolor": "rgba(128,128,128,0.22)"}
    across = axis("period", unit, range=[0, end])
    layout = {"margin": {"t": "0.8em"}}
    peak = max(density(fit.kernel).max() for fit in list(found.fits.values())[:CURVES_SHOWN])
    top = 1.1 * np.clip(peak, heights.max(), TALLEST_CURVE * heights.max())
    return [
        figures.figure(
            [bars, *curves(found, DELAY, s, density)],
            across,
            axis("density", range=[0, top]),
            bargap=0.04,
            legend=BESIDE,
            **layout,
        ),
        figures.figure(
            [*steps, *curves(found, DELAY, s, share)],
            across,
            axis("share that are shorter", range=[0, 1.02]),
            legend=BESIDE | {"y": 0, "yanchor": "bottom"},
            **layout,
        ),
    ]


def bin_edges(shortest: Array, longest: Array, end: float, cases: int) -> Array:
    """Bars hold equally many whole numbers, or rounded periods would look like a comb."""
    step = end / np.clip(2 * cases ** (1 / 3) + 4, 8, 40)
    if np.mean(longest % 1 == 0) < 0.9:
        return np.arange(0, end + step, step)
    step = np.ceil(step)
    return np.arange(0.5 * (np.mean(shortest == longest) > 0.5), end + step, step)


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
            legend=BESIDE,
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
        turn, reach = np.radians(found.plane.bearing), 0.18 * max(np.ptp(x), np.ptp(y))
        step = reach * np.array([np.sin(turn), np.cos(turn)])
        (ax, ay), (tip_x, tip_y) = flat.mean(axis=0) - step, flat.mean(axis=0) + step
        ends = {"x": tip_x, "y": tip_y, "ax": ax, "ay": ay, "axref": "x", "ayref": "y"}
        arrows.append(
            ends | {"text": "", "arrowhead": 2, "arrowwidth": 2.5, "arrowcolor": figures.INK}
        )
    names = {
        "earth": ("east of the centre", "north"),
        "plane": ("x", "y"),
        "line": ("distance", ""),
    }
    across, up = (axis(name, units["length"]) for name in names[form])
    up |= {"visible": False} if form == "line" else {"scaleanchor": "x"}
    return figures.figure(traces, across, up, annotations=arrows, margin={"t": "0.8em"})


def advance(
    found: ObservedSpeed, shown: Any, units: Mapping[str, str], dated: bool, backwards: bool
) -> Figure:
    """Distance against time for the rows `shown`, with both regression lines."""
    scale, sign = MS_A_DAY if dated else 1, -1 if backwards else 1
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
