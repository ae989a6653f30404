"""The data and the scenario together: matching the observed speed, and an interval for c*."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import figures, widgets
from layouts.components.parts import Children, Drawing
from layouts.state import numbers, scenario_fields
from layouts.state.state import State
from layouts.state.units import UNITS, observed, observed_doubt, units
from layouts.views.data.analysis import Summaries
from layouts.views.data.conversion import GROUPS, conversion, is_adopted, kernels
from layouts.views.data.wording import plain, span, speed_text
from layouts.views.waves.speed_along import ALONG
from solvers import Scenario, ScenarioError, calibrate
from solvers.interface.models import system_of, typed_number
from solvers.interface.tables import DRAWS, Kernel, measured, propagated, scaled_kernel
from solvers.interface.waves import is_linearly_determined

Ranges = dict[str, tuple[float, float]]

# A match or an interval gives up after this long, which is less than a proxy waits for an answer.
SECONDS = 25
# For a front that may be pushed, each draw costs a profile. With 79, two lie beyond each end.
FEW_DRAWS = 79
# The search finds about this many digits, and more would only lengthen the link.
MATCHED_DIGITS = 10


@dataclass(frozen=True)
class Adopted:
    """A fit that the scenario now uses, in the scenario's units."""

    kernel: Kernel
    factor: float
    count: int
    caution: str


def adopted(summaries: Summaries, state: State) -> dict[str, Adopted]:
    """The fits that the scenario now uses, by the kind of table."""
    found = {}
    for kind, group in GROUPS.items():
        if summary := summaries[kind]:
            size = conversion(kind, summary, state).factor
            cautions = {fit["kernel"]["kind"]: fit["caution"] for fit in summary["fits"]}
            for kernel in kernels(summary, size):
                if is_adopted(state.scenario, group, kernel):
                    caution = cautions.get(kernel["kind"], "")
                    found[kind] = Adopted(kernel, size, summary["count"], caution)
    return found


def target(state: State) -> float:
    """The observed speed or, where only a range is known, its middle. NaN if there is neither."""
    return band.best if (band := observed(state)) else math.nan


def unsteady_words(state: State) -> str:
    doubt = observed_doubt(state)
    return f"The arrivals were {doubt}, so matching that speed means little." if doubt else ""


def observed_text(state: State) -> Children:
    """The paragraph on the speed that is to be matched."""
    if not (band := observed(state)):
        return html.P("There is no observed speed yet. Use one from a table of first arrivals.")
    speed = f"{plain(target(state), 4)} {units(state).speed}".strip()
    words = html.P(
        f"The speed to match is {speed}, within the observed {span(band.low, band.high, 4)}: the "
        "band on the curve. Choose the one parameter that may change."
    )
    doubt = unsteady_words(state)
    return (
        html.Div([words, html.P(doubt, className="caution")], className="stack") if doubt else words
    )


def parameter_chooser(state: State) -> list[Component]:
    """The menu of the parameter to solve for, along which the curve runs too."""
    option = ALONG.option
    return [widgets.chooser(option.name, "Solve for", option.labels(state.scenario))]


def match(state: State) -> tuple[dict[str, str], str]:
    """The changes that make c* the observed speed, and a sentence on them."""
    if math.isnan(speed := target(state)):
        raise ScenarioError("observed speed", "there is none yet. Use one from first arrivals.")
    scenario, field = state.scenario, ALONG.field(state)
    before = scenario.value(field)
    matched = calibrate(scenario, field, speed, seconds=SECONDS)
    value = numbers.significant(matched.value(field), MATCHED_DIGITS)
    sentence = (
        f"With {scenario.fields()[field].symbol} changed from {plain(before, 4)} to "
        f"{plain(value, 4)}, c* is {plain(speed, 4)}. That is no test of the model: other "
        f"parameters could match it too. {unsteady_words(state)}"
    )
    return {scenario_fields.link_name(field): numbers.exact(value)}, sentence.strip()


def range_boxes(state: State) -> list[Component]:
    """Two boxes for each parameter's range. They keep their text when an edit remakes them."""

    def box(field: str, end: str) -> Component:
        typed = dcc.Input(
            "",
            id=f"range-{end}-{field.replace('.', '-')}",
            name=f"{end} {field}",
            placeholder=end,
            # A range holds only in the units in which it was typed.
            persistence=f"in {state[UNITS]}",
            persistence_type="memory",
        )
        return html.Label([html.Span(f"{field}, {end}", className="unseen"), typed])

    rows = [
        html.Div(
            [
                html.Span(p.symbol, className="symbol", title=p.meaning),
                box(field, "low"),
                box(field, "high"),
            ],
            className="range",
        )
        for field, p in state.scenario.fields().items()
    ]
    return [html.Div(rows, className="ranges")]


def typed_ranges(texts: Mapping[str, str], scenario: Scenario) -> Ranges:
    ranges = {}
    for field in scenario.fields():
        low, high = (texts.get(f"{end} {field}", "").strip() for end in ("low", "high"))
        if bool(low) != bool(high):
            raise ScenarioError(field, "its range needs both ends, or neither.")
        if low:
            ends = (typed_number(low, field), typed_number(high, field))
            ranges[field] = ends
            value = scenario.value(field)
            if not min(ends) <= value <= max(ends):
                raise ScenarioError(
                    field,
                    f"its range, {low} to {high}, does not hold the scenario's value, {value:.6g}. "
                    "Change one of them, and check that they are in the same units.",
                )
    return ranges


def interval(
    state: State, summaries: Summaries, draws: Mapping[str, Any], texts: Mapping[str, str]
) -> dict[str, Any]:
    """The interval for c*, as the browser keeps it. Speeds are text, as JSON has no infinity."""
    drawn, cautions = {}, []
    for kind, fit in adopted(summaries, state).items():
        cautions.append(fit.caution)
        name = fit.kernel["kind"]
        if name == "measured":
            drawn[GROUPS[kind]] = measured(fit.kernel, fit.count).draws(DRAWS, 0)
        else:
            values = draws[kind][name]
            rows = ({p: values[p][i] for p in values} for i in range(DRAWS))
            drawn[GROUPS[kind]] = [scaled_kernel({"kind": name} | row, fit.factor) for row in rows]
    ranges = typed_ranges(texts, state.scenario)
    count = DRAWS if is_linearly_determined(system_of(state.scenario)) else FEW_DRAWS
    found = propagated(state.scenario, drawn, ranges, count, seconds=SECONDS, cautions=cautions)
    return {
        "basis": basis(summaries, state),
        "ranges": ranges,
        "draws": count,
        "speeds": [repr(value) for value in (found.c_star, *found.interval)],
        "parts": [
            [name, *map(repr, part.interval), part.share]
            for name, part in found.contributions.items()
        ],
        "caution": found.caution,
        "message": found.message,
    }


def basis(summaries: Summaries, state: State) -> list[Any]:
    """All that an interval rests on, besides its ranges."""
    counts = {kind: fit.count for kind, fit in adopted(summaries, state).items()}
    return [state.scenario.to_dict(), counts]


def is_current(result: Mapping[str, Any] | None, summaries: Summaries, state: State) -> bool:
    """Whether an interval still belongs to the scenario and the fits as they are now."""
    return result is not None and result["basis"] == basis(summaries, state)


def sources(summaries: Summaries, state: State) -> list[Component]:
    """Which fits the interval will take in, and any doubt about units."""
    in_use = adopted(summaries, state)
    words = [
        f"The {group} comes from {in_use[kind].count:,} {kind}, and is as uncertain as its fit."
        if kind in in_use
        else f"The {group} is not a fit from a table that is open, so it counts as exact."
        for kind, group in GROUPS.items()
    ]
    doubts = [
        html.P(f"{kind.capitalize()}: {found.sentence}", className="caution")
        for kind, summary in summaries.items()
        if summary and not (found := conversion(kind, summary, state)).certain
    ]
    return [
        *doubts,
        html.P(" ".join([*words, "Give a range for any parameter that is uncertain:"])),
    ]


def input_name(name: str, state: State) -> str:
    field = state.scenario.fields().get(name)
    return field.symbol if field else f"the {name} fit"


def interval_text(result: Mapping[str, Any], state: State) -> list[Component]:
    """The interval in words, with its largest source and its cautions."""
    speed, low, high = map(float, result["speeds"])
    name, _, _, share = result["parts"][0]
    verdict = f"c* = {speed_text(speed)} {units(state).speed}".strip()
    if speed in (0, math.inf):
        verdict = f"c*: {speed_text(speed)}"
    most = f" Most comes from {input_name(name, state)} ({share:.0%})."
    caution = result["caution"]
    rest = result["message"].removeprefix(caution).strip()
    return [
        html.P(
            [html.Strong(f"{verdict}, 95% interval {span(low, high)}."), most if share > 0 else ""]
        ),
        *([html.P(caution, className="caution")] if caution else []),
        html.P(f"From {result['draws']:,} seeded draws. {rest}", className="muted"),
    ]


def contributions(result: Mapping[str, Any], state: State) -> Drawing:
    """A bar for the interval, and one for each input when only that varies."""
    speed, low, high = map(float, result["speeds"])
    rows = [("all together", low, high)] + [
        (figures.plain(f"{input_name(name, state)}: {share:.0%}"), float(start), float(end))
        for name, start, end, share in result["parts"]
    ]
    if not all(math.isfinite(value) for _, *ends in rows for value in (*ends, speed)):
        return Drawing(None, "There is no finite speed to draw.")
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [start, end],
            "y": [name, name],
            "line": {"color": figures.ACCENT if place else figures.INK, "width": "1em"},
        }
        for place, (name, start, end) in enumerate(rows)
    ]
    ends = [speed, *(end for _, *pair in rows for end in pair)]
    least, most = min(ends), max(ends)
    room = 0.1 * (most - least or most or 1)
    now = {"type": "line", "x0": speed, "x1": speed, "yref": "paper", "y0": 0, "y1": 1}
    return Drawing(
        figures.figure(
            traces,
            figures.axis("c*", units(state).speed, range=[least - room, most + room]),
            {"type": "category", "range": [len(rows) - 0.5, -0.5], "automargin": True},
            shapes=[now | {"line": {"color": figures.MUTED, "dash": "dot", "width": 1}}],
            showlegend=False,
            margin={"t": "0.8em"},
        )
    )
