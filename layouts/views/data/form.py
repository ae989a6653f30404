"""What the page shows of a table itself: the choices, a preview, and the rows left out.

assets/js/data.js sends the value of each named control here whenever one changes.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from dash import dcc, html, remount
from dash.development.base_component import Component

from layouts.components.widgets import attributes
from layouts.views.data.choices import Choices, Source, chosen_columns
from solvers.data import columns
from solvers.data.table import Table
from solvers.data.units import DAYS, METRES
from solvers.parameter import quoted

PREVIEW_ROWS, PREVIEW_COLUMNS, CELL_LENGTH = 4, 12, 30
FORMS = {
    "windows": "Exposure and onset",
    "durations": "One period a row",
    "earth": "Latitude and longitude",
    "plane": "x and y",
    "line": "A distance",
}
ANSWERS = {
    "dates": {
        "day-first": "Day first",
        "month-first": "Month first",
        "year-first": "Year first",
    },
    "decimal": {".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
}
QUESTIONS = {"dates": "Order of dates", "decimal": "Decimal mark"}


def menu(name: str, label: str, labels: Mapping[str, str], chosen: str = "") -> Component:
    options = [
        html.Option(text, value=value, selected=value == chosen) for value, text in labels.items()
    ]
    return html.Label([html.Span(label), html.Select(options, name=name)], className="entry")


def button(label: str, action: str, value: str, *, primary: bool = False) -> Component:
    """Runs one of the actions in assets/js/data.js."""
    marks = attributes("data", act=action)
    return html.Button(label, value=value, className="primary" * primary, **marks)


def box(name: str, label: str, choices: Choices, placeholder: str) -> Component:
    field = dcc.Input(choices.get(name, ""), name=name, placeholder=placeholder)
    return html.Label([html.Span(label), field], className="entry short")


def panel(
    kind: str,
    source: Source,
    table: Table,
    choices: Choices,
    problem: str,
    left_out: Mapping[int, str],
) -> list[Component]:
    names = {"file": source.name, "paste": "Pasted table", "example": "Simulated example"}
    heading: list[Any] = [html.Strong(names[source.origin]), f": {len(table.rows):,} rows. "]
    if source.origin == "example":
        heading.append(source.content.decode().partition("\n")[0] + ". These are not real data. ")
        heading.append(button("Save this table", "save", kind))
    else:
        heading.append(" ".join(table.notes))
    chosen = chosen_columns(kind, choices)
    problems = [
        f"In {name}, {quoted(asked.example)} can be read in more than one way. "
        f"Choose the {QUESTIONS[asked.option].lower()}."
        for name, asked in table.questions.items()
        if name in chosen.values()
    ][:1] or [problem] * bool(problem)
    entries = [
        *reading(table, choices, chosen),
        *parts(kind, table, choices),
        *more(kind, table, choices),
    ]
    shown = [
        html.P(heading),
        html.Div(entries, className="entries", **attributes("data", choices=kind)),
        *(html.P(text, className="caution", role="alert") for text in problems),
        html.Details(
            [html.Summary("The first rows, as read"), preview(table, chosen)],
            open=source.origin != "example",
        ),
        *([rows_left_out(left_out)] if left_out else []),
    ]
    # Made afresh, or a menu would keep the choice that it showed for the last table.
    return [remount(html.Div(shown, className="stack"))]


def reading(table: Table, choices: Choices, chosen: Choices) -> list[Component]:
    """The sheet, and each question that is open or was answered."""
    entries = []
    if len(table.sheets) > 1:
        sheets = {"": "The first with data"} | {name: name for name in table.sheets}
        entries.append(menu("sheet", "Sheet", sheets, choices.get("sheet", "")))
    asked = {q.option: q.choices for name, q in table.questions.items() if name in chosen.values()}
    for option, answers in ANSWERS.items():
        if option in asked or choices.get(option):
            labels = {"": "Choose…"} | {key: answers[key] for key in asked.get(option, answers)}
            entries.append(menu(option, QUESTIONS[option], labels, choices.get(option, "")))
    return entries


def parts(kind: str, table: Table, choices: Choices) -> list[Component]:
    forms, entries = columns.FORMS[kind], []
    if len(forms) > 1:
        label = "Places are given by" if kind == "arrivals" else "The table has"
        entries.append(menu("form", label, {name: FORMS[name] for name in forms}, choices["form"]))
    for part in forms[choices["form"]]:
        labels = {name: name for name in columns.candidates(table, part)}
        if part in columns.OPTIONAL or not choices[part]:
            labels = {"": "None"} | labels
        label = part.capitalize() if len(part) > 1 else part
        entries.append(menu(part, label, labels, choices[part]))
    return entries


def more(kind: str, table: Table, choices: Choices) -> list[Component]:
    """Units that the columns leave open, and the kind's own options."""

    def choose(name: str, label: str, labels: Mapping[str, str]) -> Component:
        return menu(name, label, labels, choices.get(name, ""))

    chosen, entries = chosen_columns(kind, choices), []
    unstated = {"": "Not stated"}
    if kind != "distances" and not any(
        columns.holds_dates(table, name) for name in chosen.values()
    ):
        entries.append(
            choose("time unit", "Unit of time", unstated | {unit: unit for unit in DAYS})
        )
    if kind != "periods" and choices["form"] != "earth":
        entries.append(
            choose("length unit", "Unit of length", unstated | {unit: unit for unit in METRES})
        )
    length = f" ({choices['length unit']})" if "length unit" in choices else ""
    if kind == "periods":
        if "extent" in choices and choices["form"] == "windows":
            whole = f"The whole {choices.get('time unit', 'unit')}"
            entries.append(choose("extent", "A time means", {"": "An instant", "whole": whole}))
        zeros = {"": "Count as very short", "out": "Leave out"}
        return [*entries, choose("zeros", "Periods of 0", zeros)]
    if kind == "distances":
        return [*entries, box("resolution", f"Resolution{length}", choices, "0")]

    entries.append(
        choose("direction", "Time runs", {"": "Forwards", "backwards": "Backwards (ages)"})
    )
    entries.append(
        choose("cases", "Rows are", {"": "First arrivals", "all": "All cases: keep the first"})
    )
    if choices.get("cases"):
        entries.append(box("cell", f"In squares of{length}", choices, "0: each place"))
    if choices["form"] != "line":
        place = ", ".join(columns.FORMS[kind][choices["form"]][1:])
        entries.append(box("origin", f"Origin ({place})", choices, "the earliest"))
    return entries


def preview(table: Table, chosen: Choices) -> Component:
    """The chosen columns come first, with their values as understood."""
    part_of = {name: part for part, name in chosen.items()}
    names = [*part_of, *(name for name in table if name not in part_of)][:PREVIEW_COLUMNS]

    def cell(name: str, i: int) -> Component:
        value, text = table[name][i], table.cells[name][i]
        if name in part_of and name not in table.questions and value == value:
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            text = text.removesuffix("T00:00:00")
        shortened = text if len(text) <= CELL_LENGTH else text[: CELL_LENGTH - 1] + "…"
        return html.Td(shortened, className="" if name in part_of else "muted")

    head = [html.Th([name, html.Small(part_of.get(name, "not used"))]) for name in names]
    body = [
        html.Tr([html.Td(row, className="muted"), *(cell(name, i) for name in names)])
        for i, row in enumerate(table.rows[:PREVIEW_ROWS])
    ]
    return grid([html.Th("Row"), *head], body, "The first rows")


def grid(head: Sequence[Component], body: Sequence[Component], label: str) -> Component:
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)])
    marks = attributes("aria", label=label)
    return html.Div(table, className="scrolls", tabIndex=0, role="region", **marks)


def rows_left_out(reasons: Mapping[int, str]) -> Component:
    by_reason: dict[str, list[int]] = {}
    for row, why in reasons.items():
        by_reason.setdefault(why, []).append(row)
    lines = (f"Row{'s' * (len(rows) > 1)} {runs(rows)}: {why}." for why, rows in by_reason.items())
    count = f"{len(reasons):,} row{'s' * (len(reasons) > 1)} left out"
    listed = html.Pre("\n".join(lines), tabIndex=0)
    return html.Details([html.Summary(count), listed], className="left-out", open=len(reasons) <= 5)


def runs(rows: list[int]) -> str:
    """As in "3, 7–9"."""
    groups = groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0])
    spans = ([row for _, row in group] for _, group in groups)
    return ", ".join(f"{span[0]}–{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
