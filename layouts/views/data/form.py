"""What the page shows of a table itself: its menus, a preview, and what was fitted or left out.

assets/js/data.js adds each change of a named control to the answers, and sends them.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from dash import dcc, html, remount
from dash.development.base_component import Component

from layouts.components.widgets import attributes
from layouts.views.data.ask_table import PARTS, STRAYS, rows_turned_down
from layouts.views.data.choices import UNANSWERED, Form, Menu, TableFile
from layouts.views.data.doubts import Doubt
from layouts.views.data.plan import Plan
from layouts.views.data.wording import counted
from solvers.interface.tables import Column, listing

# The preview shows enough to check how the table was read, and keeps the page small.
PREVIEW_ROWS = 4
PREVIEW_COLUMNS = 40
CELL_LENGTH = 30
# A longer list of rows left out is folded away.
MOST_ROWS_SHOWN = 5
SOURCES = {"paste": "Pasted table", "example": "Simulated example"}


def button(label: str, action: str, value: str, *, primary: bool = False) -> Component:
    """A button that runs one of the ACTIONS in assets/js/data.js."""
    marks = attributes("data", act=action)
    return html.Button(label, value=value, className="primary" if primary else "", **marks)


def control(menu: Menu) -> Component:
    if menu.options is None:
        box = dcc.Input(menu.value, name=menu.name, placeholder=menu.placeholder)
        return html.Label([html.Span(menu.label), box], className="entry short")
    options = [
        html.Option(shortened(text, 2 * CELL_LENGTH), value=value, selected=value == menu.value)
        for value, text in menu.options.items()
    ]
    is_open = menu.value == UNANSWERED
    if is_open:
        options.insert(0, html.Option("Choose…", value=UNANSWERED, selected=True, disabled=True))
    select = html.Select(options, name=menu.name)
    return html.Label(
        [html.Span(menu.label), select], className="entry open" if is_open else "entry"
    )


def answer_button(label: str, name: str, value: str) -> Component:
    return html.Button(label, name=name, value=value, **attributes("data", act="answer"))


def panel(
    kind: str,
    source: TableFile,
    form: Form,
    plan: Plan,
    *,
    left_out: Mapping[int, str],
    fitted: Sequence[str] = (),
    doubts: Sequence[Doubt] = (),
) -> list[Component]:
    """A table's menus, preview, doubts and rows left out.

    `fitted` says what was fitted, if anything: in a sentence, and then in detail.
    """
    is_example = source.origin == "example"
    main = [control(menu) for menu in form.menus.values() if not menu.extra]
    extra = [menu for menu in form.menus.values() if menu.extra]
    folds = [
        html.Details(
            [
                html.Summary("More choices"),
                html.Div(list(map(control, extra)), className="entries"),
            ],
            className="more",
            open=any(menu.name in form.answers for menu in extra),
        ),
        html.Details([html.Summary("The first rows, as read"), preview(plan)], open=not is_example),
    ]
    shown = [
        heading(kind, source, plan),
        *asking(form),
        html.Div(main, className="entries"),
        html.Div(folds, className="folds"),
        *([rows_left_out(left_out, form)] if left_out else []),
        *map(caution, doubts),
        *([sentence(fitted)] if fitted else []),
    ]
    marks = attributes("data", choices=kind, answers=json.dumps(form.answers))
    # Made afresh, or a menu would keep the choice that it showed for the last table.
    return [remount(html.Div(shown, className="stack", **marks))]


def heading(kind: str, source: TableFile, plan: Plan) -> Component:
    table = plan.table
    rows = counted(len(table.rows) + len(table.skipped), "row")
    words: list[Any] = [html.Strong(SOURCES.get(source.origin, source.name)), f": {rows}. "]
    if source.origin == "example":
        truth = source.content.decode().partition("\n")[0].removeprefix("Simulated: ")
        words += [
            f"These are not real data, but {truth}. ",
            button("Save this table", "save", kind),
        ]
    else:
        words.append(" ".join(table.notes))
    return html.P(words)


def asking(form: Form) -> list[Component]:
    shown: list[Component] = [
        html.P(text, className="caution", role="alert") for text in form.problems
    ]
    if form.questions:
        lead = html.Strong("Nothing is fitted until you answer in the marked menus.")
        items = html.Ul([html.Li(question) for question in form.questions])
        shown.append(html.Div([lead, items], className="questions", role="alert"))
    return shown


def caution(doubt: Doubt) -> Component:
    click: list[Any] = (
        [" ", answer_button(doubt.label, doubt.name, doubt.value)] if doubt.label else []
    )
    return html.P([doubt.text, *click], className="caution")


def sentence(fitted: Sequence[str]) -> Component:
    return html.P([html.Strong(fitted[0]), " ", " ".join(fitted[1:])], className="what")


def reminder(summary: Mapping[str, Any]) -> Component:
    """Above results that lie far from their table: what was fitted, and any strays still in it."""
    source = SOURCES.get(summary["origin"], summary["name"])
    words: list[Any] = [
        html.Strong(summary["fitted"][0]),
        " ",
        html.Span(source, className="muted"),
    ]
    strays = [html.P(text, className="caution") for text in summary["strays"]]
    return html.Div([html.P(words), *strays], className="stack")


def preview(plan: Plan) -> Component:
    """The chosen columns come first, with their values as understood."""
    table = plan.table
    label_of = {
        name: PARTS[part][0].lower() if part in PARTS else part
        for part, name in reversed(plan.columns.items())
    }
    others = [name for name in table if name not in label_of and any(table.columns[name].cells)]
    others.sort(key=lambda name: table.columns[name].kind == "text")  # likelier answers first
    names = [*plan.used, *others][:PREVIEW_COLUMNS]

    def cell(name: str, i: int) -> Component:
        column = table.columns[name]
        text = as_understood(column, i) if name in label_of else column.cells[i]
        return html.Td(shortened(text, CELL_LENGTH), className="" if name in label_of else "muted")

    head = [html.Th([name, html.Small(label_of.get(name, "–"))]) for name in names]
    body = [
        html.Tr([html.Td(row, className="muted"), *(cell(name, i) for name in names)])
        for i, row in enumerate(table.rows[:PREVIEW_ROWS])
    ]
    return grid([html.Th("Row"), *head], body, "The first rows")


def as_understood(column: Column, i: int) -> str:
    """One cell as it was read: a value, a range, or its own text if it could not be read."""
    if column.low is None or column.high is None or np.isnan(column.low[i]):
        return column.cells[i]
    ends = (
        f"{end:.10g}" if column.kind == "number" else str(end).removesuffix("T00:00:00")
        for end in (column.low[i], column.high[i])
    )
    return " to ".join(dict.fromkeys(ends)).replace("to inf", "or more")


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def grid(head: Sequence[Component], body: Sequence[Component], label: str) -> Component:
    """A table that scrolls sideways on a narrow screen."""
    table = html.Table([html.Thead(html.Tr(head)), html.Tbody(body)])
    marks = attributes("aria", label=label)
    return html.Div(table, className="scrolls", tabIndex=0, role="region", **marks)


def rows_left_out(reasons: Mapping[int, str], form: Form) -> Component:
    shown = [
        html.Summary(f"{counted(len(reasons), 'row')} left out"),
        html.Pre("\n".join(listing(reasons)), tabIndex=0),
    ]
    if is_undoable := bool(rows_turned_down(form.answers)):
        shown.append(answer_button("Put back the rows that I left out", STRAYS, ""))
    is_open = is_undoable or len(reasons) <= MOST_ROWS_SHOWN
    return html.Details(shown, className="left-out", open=is_open)
