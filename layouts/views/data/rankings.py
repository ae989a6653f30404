"""The fits beside the scenario: each with the c* that it gives, and a button that adopts it."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Drawing
from layouts.state.state import State
from layouts.state.units import observed, units
from layouts.views.data.analysis import Summary
from layouts.views.data.conversion import (
    DIGITS,
    GROUPS,
    conversion,
    is_adopted,
    kernel_changes,
    kernels,
    speed_changes,
)
from layouts.views.data.form import grid
from layouts.views.data.privacy import forgetting_samples
from layouts.views.data.wording import plain, speed_text, with_interval
from solvers import Scenario
from solvers.interface.models import DELAY, DISPERSAL, Kind
from solvers.interface.tables import (
    BIASED_LOW,
    NONE_FITS,
    TOO_SHORT,
    UNSETTLED,
    Kernel,
    median_delay,
    scaled_kernel,
    speeds_by_kernel,
)

KINDS: dict[str, Mapping[str, Kind]] = {"delay": DELAY, "dispersal": DISPERSAL}
# The speeds in one table share this much time. Those that are left show as unknown.
SECONDS = 15
IN_BRIEF = {
    NONE_FITS: "poor fit",
    BIASED_LOW: "biased low",
    UNSETTLED: "delay not settled",
    TOO_SHORT: "too high if truncated",
}
# An adopted speed has this many digits.
SPEED_DIGITS = 4
ADVICE = {
    "periods": "ΔAIC under 2 is as good as the best, and over 10 has no support. The scenario's "
    "delay is the time until a case infects others, which an incubation period only approximates.",
    "distances": "ΔAIC under 2 is as good as the best, and over 10 has no support. With any of "
    "these, the rate of dispersal counts jumps per unit of time: set it to suit your data. Using "
    "the sample itself puts up to 40 distances in the link, the longest five as they are.",
    "arrivals": "The two regressions differ by the factor r². Prefer date on distance where dates "
    "are less certain than places. The intervals take places as independent, so they are "
    "too narrow if neighbours share their delays.",
}


def speeds_with(scenario: Scenario, group: str, kernels: list[Kernel]) -> list[float]:
    """c* with each kernel. No cache is to keep a sample that has not been adopted."""
    with forgetting_samples() if group == "dispersal" else nullcontext():
        return speeds_by_kernel(scenario, group, kernels, SECONDS)


def column_heading(label: str, unit: str) -> Component:
    return html.Th([label, html.Small(unit)] if unit else label)


def use_button_cell(label: str, changes: dict[str, str], adopted: bool) -> Component:
    name = widgets.attributes("aria", label=f"{'In use:' if adopted else 'Use'} {label}")
    return html.Td(
        widgets.edit_button("In use" if adopted else "Use", changes, pressed=adopted, **name)
    )


def results(kind: str, summary: Summary, state: State) -> list[Component]:
    """A table's fits or speeds, with their notes and the sentence on units."""
    converted = conversion(kind, summary, state)
    table = (speed_table if kind == "arrivals" else fit_table)(kind, summary, state)
    is_calm = summary.get("steady", False)
    return [
        *(html.P(note, className="" if is_calm else "caution") for note in summary["notes"]),
        table,
        html.P(
            f"{summary.get('facts', '')} {ADVICE[kind]}",
            className="muted",
        ),
        html.P(converted.sentence, className="" if converted.certain else "caution"),
    ]


def fit_table(kind: str, summary: Summary, state: State) -> Component:
    """A row for each kernel, with its parameters, ΔAIC, c* and the button that adopts it."""
    group, fits = GROUPS[kind], summary["fits"]
    unit = summary["units"]["time" if group == "delay" else "length"]
    body = []
    converted = kernels(summary, conversion(kind, summary, state).factor)
    speeds = speeds_with(state.scenario, group, converted)
    for place, kernel in enumerate(converted):
        fit = fits[place] if place < len(fits) else None
        label = KINDS[group][kernel["kind"]].label if fit else "The sample itself"
        cells = [
            html.Th(label, scope="row"),
            html.Td(parameters(group, fit) if fit else "no jump is longer than those seen"),
        ]
        if fit and group == "delay":
            cells.append(html.Td(plain(median_delay(fit["kernel"]))))
        changes = kernel_changes(kind, kernel, summary, state)
        cells += [
            html.Td(f"{fit['aic'] - fits[0]['aic']:,.1f}" if fit else ""),
            html.Td([speed_text(speeds[place]), *doubt_beside(fit)]),
            use_button_cell(label, changes, is_adopted(state.scenario, group, kernel)),
        ]
        body.append(html.Tr(cells))
    head = [
        html.Th("Kernel"),
        column_heading(
            "Fit (95% interval)", unit and f"{'τ' if group == 'delay' else 'w'} in {unit}"
        ),
        *([column_heading("Median", unit)] if group == "delay" else []),
        html.Th("ΔAIC"),
        column_heading("c*", units(state).speed),
        html.Th("Scenario"),
    ]
    table = grid(head, body, "The fits, best first")
    if 0 < speeds[0] < math.inf and np.allclose(speeds, speeds[0], rtol=1e-9, atol=0):
        return html.Div([table, html.P(f"In this scenario c* does not depend on the {group}.")])
    return table


def doubt_beside(fit: Summary | None) -> list[Component | str]:
    """A fit's caution in a few words, to stand beside its c*. The sample itself has no `fit`."""
    caution = fit["caution"] if fit else BIASED_LOW
    words = ", ".join(brief for sentence, brief in IN_BRIEF.items() if sentence in caution)
    return [" ", html.Small(words, className="caution", title=caution)] if words else []


def parameters(group: str, fit: Summary) -> str:
    kernel = fit["kernel"]
    ends = {name: (float(low), float(high)) for name, (low, high) in fit["intervals"].items()}
    return ", ".join(
        f"{p.symbol} = {with_interval(kernel[p.name], *ends[p.name], digits_apart(*ends[p.name]))}"
        for p in KINDS[group][kernel["kind"]].parameters
    )


def digits_apart(low: float, high: float) -> int:
    """The fewest digits at which an interval's two ends differ, from 3 up to DIGITS."""
    return next((n for n in range(3, DIGITS) if plain(low, n) != plain(high, n)), DIGITS)


def speed_table(kind: str, summary: Summary, state: State) -> Component:
    """A row for each regression, with its speed, r² and the button that adopts it."""
    converted, own = conversion(kind, summary, state), summary["units"]
    size = converted.factor
    differs = converted.certain and size != 1
    seen = observed(state)
    body = []
    for row in summary["speeds"]:
        low, speed, high = map(float, row["values"])
        cells = [html.Th(row["method"], scope="row"), html.Td(with_interval(speed, low, high, 4))]
        if differs:
            cells.append(html.Td(with_interval(speed * size, low * size, high * size, 4)))
        cells.append(html.Td(f"{row['r2']:.2f}"))

        band = [float(f"{max(value, 0) * size:.{SPEED_DIGITS}g}") for value in (low, speed, high)]
        # The speed in use may have been rounded before a change of units, so it need only be near.
        in_use = seen is not None and np.allclose(seen, band, 10.0 ** (1 - SPEED_DIGITS), atol=0)
        if 0 < speed < math.inf:
            changes = speed_changes(band, summary, state)
            cells.append(use_button_cell(row["method"], changes, in_use))
        else:
            cells.append(html.Td())
        body.append(html.Tr(cells))
    head = [
        html.Th("Method"),
        column_heading(
            "Speed (95% interval)", f"{own['length'] or 'length'}/{own['time'] or 'time'}"
        ),
        *([column_heading("In the scenario's units", units(state).speed)] if differs else []),
        html.Th("r²"),
        html.Th("Observed speed"),
    ]
    return grid(head, body, "The observed speeds")


def longest_jumps(summary: Summary, state: State) -> Drawing:
    """c* from the sample itself, as its longest jumps are dropped."""
    size = conversion("distances", summary, state).factor
    samples: list[Any] = [[0, summary["measured"]], *summary["trimmed"][:10]]
    sized = [scaled_kernel(kernel, size) for _, kernel in samples]
    speeds = np.array(speeds_with(state.scenario, "dispersal", sized))
    if not np.all((speeds >= 0) & np.isfinite(speeds)) or not speeds[0]:
        return Drawing(None, "This scenario has no c* to compare.")
    changes = speeds / speeds[0] - 1
    bars = {
        "type": "bar",
        "name": "c*",
        "x": [str(count) for count, _ in samples],
        "y": figures.array(speeds),
        "text": ["", *(f"{change:+.0%}".replace("-", "−") for change in changes[1:])],
        "marker": {"color": figures.ACCENT},
    }
    figure = figures.figure(
        [bars],
        figures.axis("longest jumps dropped", type="category"),
        figures.axis("c*", units(state).speed),
        margin={"t": "0.8em"},
    )
    return Drawing(figure, f"Without the one longest jump, c* is {-changes[1]:.1%} lower.")
