"""From a table that the browser sends to all that the page will show of it. Nothing is kept."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from dash.development.base_component import Component

import solvers
from layouts.components.parts import Figure
from layouts.views.data import ask_arrivals, ask_rows, ask_samples, ask_table, plots
from layouts.views.data.choices import Choices, Form, TableFile
from layouts.views.data.doubts import CROWDED, Doubt, doubts
from layouts.views.data.form import panel
from layouts.views.data.plan import Plan
from layouts.views.data.wording import counted, plain
from solvers import ScenarioError
from solvers.interface.common import remembered
from solvers.interface.tables import (
    DRAWS,
    NO_VALUES,
    DispersalFits,
    Fit,
    Fits,
    ObservedSpeed,
    parse_table,
)

# A table's fits or speeds, and how they were made, as JSON for the browser to keep.
Summary = dict[str, Any]
# By the kind of table. One that has not been fitted has None.
Summaries = Mapping[str, Summary | None]

FITTERS: dict[str, Callable[..., Any]] = {
    "periods": solvers.fit_delay,
    "distances": solvers.fit_dispersal,
    "arrivals": solvers.observed_speed,
}
QUESTIONS = {
    "periods": ask_samples.ask_about_periods,
    "distances": ask_samples.ask_about_distances,
    "arrivals": ask_arrivals.ask_about_arrivals,
}
COUNTED = {"periods": "case", "distances": "jump", "arrivals": "place"}
PLURALS = {
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "day": "days",
    "week": "weeks",
    "month": "months",
    "yr": "years",
    "kyr": "thousands of years",
}
# A graph shows c* without each of these numbers of the longest jumps.
JUMPS_DROPPED = (1, 2, 3, 5, 10)

# Where Python warns of rows that are lost, the page asks.
warnings.filterwarnings("ignore", ".* rows cannot be used", module=__name__)


@dataclass(frozen=True)
class Analysis:
    """All that the page shows of one table.

    `summary` holds the fits, and `draws` their uncertainty, by kind of kernel and parameter.

    There is no summary while the `form` has a question or a problem.
    """

    panel: list[Component]
    form: Form
    doubts: list[Doubt] = field(default_factory=list)
    summary: Summary | None = None
    figures: list[Figure] = field(default_factory=list)
    draws: dict[str, dict[str, list[float]]] = field(default_factory=dict)


@remembered()
def analysed_example(kind: str) -> Analysis:
    """The analysis of a view's example, which is kept because every visitor sees it first."""
    return analyse(kind, TableFile.of(kind, {}), {}, "")


def analyse(kind: str, source: TableFile, given: Choices, changed: str) -> Analysis:
    """Read a table with the answers `given`, and fit it if nothing is left to ask.

    `changed` names the menu that was answered last. Only a file that is no table at all raises
    ScenarioError.
    """
    form = Form(ask_table.still_valid(given, changed))
    plan = planned(kind, source, form)
    found = None
    if form.is_settled:
        try:
            values = {name: term.value for name, term in plan.arguments.items()}
            found = FITTERS[kind](**values, **plan.options)
        except ScenarioError as error:
            form.problems.append(str(error))
    if found is None:
        return Analysis(panel(kind, source, form, plan, left_out=reasons(plan, {})), form)

    left_out = reasons(plan, found.left_out)
    loss = ask_rows.ask_about_losses(form, plan, found.left_out, left_out)
    if not form.is_settled:
        return Analysis(panel(kind, source, form, plan, left_out=left_out), form)

    fitted = [sentence(kind, plan, found.count), *plan.details, *filter(None, [loss])]
    if left_out:
        fitted.append(f"In all, this leaves out {counted(len(left_out), 'row')}.")
    open_doubts = doubts(plan, form.answers, found.left_out)
    summary: Summary = {
        "name": source.name,
        "origin": source.origin,
        "reading": ask_table.reading_options(form.answers),
        "steps": plan.steps,
        "arguments": {name: term.code for name, term in plan.arguments.items()},
        "options": plan.options,
        "units": plan.units,
        "count": found.count,
        "fitted": fitted,
        "strays": [doubt.text for doubt in open_doubts if doubt.name == ask_table.STRAYS],
    }
    if kind == "periods" and found.crowds_the_end:
        open_doubts.append(CROWDED)
    shown = panel(kind, source, form, plan, left_out=left_out, fitted=fitted, doubts=open_doubts)
    results, figures, draws = results_of(kind, plan, found)
    return Analysis(shown, form, open_doubts, summary | results, figures, draws)


def planned(kind: str, source: TableFile, form: Form) -> Plan:
    """Read the table, and fill the form with each menu that the answers so far lead to."""
    table = parse_table(source.content, **ask_table.reading_options(form.answers))
    has_digits = any(any(map(str.isdigit, "".join(cells))) for cells in table.cells.values())
    if not has_digits and len(table.sheets) < 2:
        raise ScenarioError("file", NO_VALUES)
    plan = Plan(table)
    ask_table.ask_about_file(form, source, table)
    has_columns = ask_table.ask_about_columns(form, plan, kind)
    if has_columns and kind == "arrivals":
        ask_arrivals.ask_about_absences(form, plan)
    ask_table.ask_about_rows(form, plan)
    if has_columns and plan.table.rows:
        ask_rows.ask_about_odd_rows(form, plan, kind)
    if has_columns and plan.table.rows:
        QUESTIONS[kind](form, plan)
    return plan


def sentence(kind: str, plan: Plan, count: int) -> str:
    """The sentence on what was fitted, as in "Onset minus exposure, in days, for 30 cases."."""
    quantities = {"periods": ["time"], "distances": ["length"]}.get(kind, ["length", "time"])
    units = [
        PLURALS.get(plan.units[name], plan.units[name]) or f"an unstated unit of {name}"
        for name in quantities
    ]
    return f"{plan.subject}, in {' and '.join(units)}, for {counted(count, COUNTED[kind])}."


def reasons(plan: Plan, left_out: Mapping[int, str]) -> dict[int, str]:
    """Why each row is left out, by its number in the file. A bad cell is quoted as written."""
    table, found = plan.table, dict(left_out)
    for name in reversed(plan.used):
        column = table.columns[name]
        own = table.unreadable(name)
        if "times" in plan.arguments:  # only a regression cannot use a range
            own |= dict.fromkeys(np.flatnonzero(column.is_range).tolist(), f"{name} is a span")
        found |= {i: why for i, why in own.items() if i in left_out}
    return table.skipped | {table.rows[i]: why for i, why in found.items()}


def results_of(
    kind: str, plan: Plan, found: Any
) -> tuple[Summary, list[Figure], dict[str, dict[str, list[float]]]]:
    """The rest of the summary, the figures and the draws."""
    units = plan.units
    if kind == "arrivals":
        dated = plan.table.columns[plan.columns["time"]].kind == "date"
        figures = plots.arrivals(found, units, plan.form, dated, "backwards" in plan.options)
        return speeds(found, list(plan.columns)[1:]), figures, {}
    draws = {name: drawn(fit) for name, fit in found.fits.items()}
    summary = ranking(found)
    if kind == "periods":
        return summary, plots.periods(found, units["time"]), draws
    return summary | tail(found, units["length"]), plots.distances(found, units["length"]), draws


def drawn(fit: Fit) -> dict[str, list[float]]:
    """A fit's draws by parameter, rounded to keep the browser's requests small."""
    kernels = fit.draws(DRAWS, 0)
    names = [name for name in fit.kernel if name != "kind"]
    return {name: [float(f"{kernel[name]:.7g}") for kernel in kernels] for name in names}


def ranking(found: Fits) -> Summary:
    def ends(interval: tuple[float, float]) -> list[float | str]:
        """An infinite end is text, since JSON has no infinity."""
        return [end if math.isfinite(end) else repr(end) for end in interval]

    fits = [
        {
            "kernel": fit.kernel,
            "aic": fit.aic,
            "log_likelihood": fit.log_likelihood,
            "intervals": {name: ends(interval) for name, interval in fit.intervals().items()},
            "caution": fit.caution,
        }
        for fit in found.fits.values()
    ]
    return {"fits": fits, "notes": list(found.notes)}


def tail(found: DispersalFits, unit: str) -> Summary:
    """The sample as a kernel: whole, and without its longest jumps."""
    lengths = found.distances
    shape, scale = found.weibull
    # Some jump of a known length must be left.
    known = found.counts[(lengths > 0) & np.isfinite(found.longest)].sum()
    so_far = np.cumsum(found.counts)
    middle_rows = np.searchsorted(so_far, [(found.count + 1) // 2, found.count // 2 + 1])

    def with_unit(length: float) -> str:
        return f"{plain(float(length))} {unit}".strip()

    mean = with_unit(np.average(lengths, weights=found.counts))
    median = with_unit(lengths[middle_rows].mean())
    longest = with_unit(lengths[-1])
    facts = f"The mean distance is {mean}, the median {median} and the longest {longest}"
    if np.isinf(found.longest).any():
        facts += ", or more: an open-ended row counts here as its least distance"
    elif (found.longest > found.shortest).any():
        facts += ", taking the middle of each range"
    return {
        "measured": found.measured.kernel,
        "trimmed": [[n, found.without_longest(n)] for n in JUMPS_DROPPED if n < known],
        "facts": f"{facts}. As a yardstick, a Weibull law has shape {plain(shape)} and scale "
        f"{with_unit(scale)}; a shape below 1 is a fat tail.",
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
