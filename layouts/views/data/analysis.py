"""From a table that the browser sends to all that the page will show of it. Nothing is kept."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from dash.development.base_component import Component

import solvers
from layouts.components.parts import Figure
from layouts.views.data import form, plots
from layouts.views.data.choices import (
    Choices,
    Source,
    arguments,
    chosen_columns,
    completed,
    read,
    reading_options,
)
from layouts.views.data.wording import plain
from solvers import ScenarioError
from solvers.data import columns
from solvers.data.arrivals import ObservedSpeed
from solvers.data.dispersal import DispersalFits, as_kernel
from solvers.data.fits import DRAWS, Fit, Fits, middle
from solvers.data.table import Table
from solvers.kernels.sample import condensed

Summary = dict[str, Any]

FITTERS: dict[str, Callable[..., Any]] = {
    "periods": solvers.fit_delay,
    "distances": solvers.fit_dispersal,
    "arrivals": solvers.observed_speed,
}
JUMPS_DROPPED = (1, 2, 3, 5, 10)


@dataclass(frozen=True)
class Analysis:
    """`summary` holds the fits, and `draws` their bootstrap, by kind of kernel and parameter."""

    panel: list[Component]
    summary: Summary | None = None
    figures: list[Figure] = field(default_factory=list)
    draws: dict[str, dict[str, list[float]]] = field(default_factory=dict)


def analyse(kind: str, source: Source, given: Choices, changed: str) -> Analysis:
    """Raises ScenarioError for a table that no choice could make usable."""
    table = read(source, given)
    choices = completed(kind, table, given, changed)
    chosen = chosen_columns(kind, choices)

    def panel(problem: str, left_out: Mapping[int, str]) -> list[Component]:
        return form.panel(kind, source, table, choices, problem, reasons(table, chosen, left_out))

    if table.questions.keys() & chosen.values():
        return Analysis(panel("", {}))
    try:
        named, options = arguments(kind, table, choices)
        values = {
            argument: table[names[0]] if len(names) == 1 else tuple(table[name] for name in names)
            for argument, names in named.items()
        }
        found = FITTERS[kind](**values, **options)
    except ScenarioError as error:
        spare = {name for part in chosen for name in columns.candidates(table, part)}
        has_choice = spare - set(chosen.values()) or len(table.sheets) > 1
        if not given and (len(table.rows) < 3 or not has_choice):
            raise
        return Analysis(panel(str(error), {}))

    units = {name: choices.get(f"{name} unit", "") for name in ("length", "time")}
    summary: Summary = {
        "name": source.name,
        "origin": source.origin,
        "reading": reading_options(choices),
        "columns": named,
        "options": options,
        "units": units,
        "count": found.count,
    }
    shown = panel("", found.left_out)
    if kind == "arrivals":
        dated = columns.holds_dates(table, chosen["time"])
        figures = plots.arrivals(found, units, choices["form"], dated, "backwards" in options)
        return Analysis(shown, summary | speeds(found, list(chosen)[1:]), figures)
    draws = {name: drawn(fit) for name, fit in found.fits.items()}
    summary |= ranking(found, draws)
    if kind == "periods":
        return Analysis(shown, summary, plots.periods(found, units["time"]), draws)
    return Analysis(
        shown,
        summary | tail(found, units["length"]),
        plots.distances(found, units["length"]),
        draws,
    )


def reasons(table: Table, chosen: Choices, left_out: Mapping[int, str]) -> dict[int, str]:
    """By the row's number in the file. An unreadable cell is named as it was written."""
    found = dict(left_out)
    for name in reversed(chosen.values()):
        if name not in table.questions:
            found |= table.unreadable(name)
    return dict(sorted((table.skipped | {table.rows[i]: why for i, why in found.items()}).items()))


def drawn(fit: Fit) -> dict[str, list[float]]:
    kernels = fit.draws(DRAWS, 0)
    names = [name for name in fit.kernel if name != "kind"]
    return {name: [float(f"{kernel[name]:.7g}") for kernel in kernels] for name in names}


def ranking(found: Fits, draws: Mapping[str, Mapping[str, list[float]]]) -> Summary:
    fits = [
        {
            "kernel": fit.kernel,
            "aic": fit.aic,
            "log_likelihood": fit.log_likelihood,
            "intervals": {name: middle(np.array(values)) for name, values in draws[kind].items()},
        }
        for kind, fit in found.fits.items()
    ]
    return {"fits": fits, "notes": list(found.notes)}


def tail(found: DispersalFits, unit: str) -> Summary:
    """The sample as a kernel: whole, and without its longest jumps."""
    lengths, (shape, scale) = found.distances, found.weibull
    counts = [count for count in JUMPS_DROPPED if count < np.count_nonzero(lengths)]
    mean, median, longest, size = (
        f"{plain(value)} {unit}".strip()
        for value in (lengths.mean(), float(np.median(lengths)), lengths[-1], scale)
    )
    facts = (
        f"The mean distance is {mean}, the median {median} and the longest {longest}. As a "
        f"yardstick, a Weibull law has shape {plain(shape)} and scale {size}; a shape below 1 "
        "is a fat tail."
    )
    return {
        "measured": found.measured.kernel,
        "trimmed": [[count, as_kernel(*condensed(lengths[:-count]))] for count in counts],
        "facts": facts,
    }


def speeds(found: ObservedSpeed, parts: list[str]) -> Summary:
    rows = [
        ("Date on distance", found.speed, found.interval, found.r2),
        ("Distance on date", found.reverse_speed, found.reverse_interval, found.r2),
    ]
    if plane := found.plane:
        rows.append(
            (f"Straight front, heading {plane.heading}", plane.speed, plane.interval, plane.r2)
        )
    origin = ", ".join(
        f"{part} {value:.7g}" for part, value in zip(parts, found.origin, strict=True)
    )
    return {
        # As text, since JSON has no infinity.
        "speeds": [
            {"method": method, "values": [repr(value) for value in (low, speed, high)], "r2": r2}
            for method, speed, (low, high), r2 in rows
        ],
        "steady": found.steady,
        "notes": [found.message],
        "facts": f"Distances are from {origin}." if parts != ["distance"] else "",
    }
