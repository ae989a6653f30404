"""The Data tab's callbacks. Tables and fits live in the browser, which sends what is needed."""

import functools
from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, no_update, set_props
from dash import State as Stored

from layouts.components import cards, theme
from layouts.components.parts import Drawing
from layouts.state import edits, links, scenario_fields
from layouts.state.state import Look
from layouts.views.data import analysis, exports, form, rankings, together
from layouts.views.data.choices import Source
from layouts.views.data.examples import example
from layouts.views.data.privacy import discreet
from solvers import ScenarioError

KINDS = tuple(analysis.FITTERS)
# What the browser keeps for each kind of table.
HELD = ("ask", "accepted", "busy", "panel", "summary", "figures", "draws")


def register(app: Dash) -> None:
    def on(*wiring: Any, **more: Any) -> Callable[[Callable[..., Any]], Any]:
        return lambda callback: app.callback(*wiring, **more)(discreet(callback))

    def in_browser(name: str, *wiring: Any, **more: Any) -> None:
        app.clientside_callback(ClientsideFunction("epifrontData", name), *wiring, **more)

    later: dict[str, Any] = {"prevent_initial_call": True}
    link, look = Input("settled-link", "data"), Input("look", "data")
    in_browser("settle", Output("settled-link", "data"), Input("link", "data"))
    for kind in KINDS:
        held = {name: (f"{kind}-{name}", "data") for name in HELD}
        on(
            *(Output(*held[name]) for name in ("accepted", "panel", "summary", "figures", "draws")),
            Input(*held["ask"]),
            running=[(Output(*held["busy"]), True, False)],
            **later,
        )(functools.partial(take_table, kind))
        graphs = (1,) if kind == "distances" else (1, 2)
        on([Output(f"{kind}-graph-{i}", "figure") for i in graphs], Input(*held["figures"]), look)(
            functools.partial(dress, len(graphs))
        )
        on(Output(f"{kind}-results", "children"), Input(*held["summary"]), link)(
            functools.partial(show_results, kind)
        )
        in_browser("accept", Input(*held["accepted"]), **later)
        in_browser(
            "upload",
            Input(f"{kind}-upload", "contents"),
            Stored(f"{kind}-upload", "filename"),
            **later,
        )
        in_browser("show", Output(f"{kind}-table", "children"), Input(*held["panel"]))
        in_browser("progress", Output(f"{kind}-progress", "children"), Input(*held["busy"]))

    def drawn(id: str) -> list[Output]:
        return [
            Output(id, "figure"),
            Output(f"{id}-note", "children"),
            Output(f"{id}-note", "className"),
        ]

    summaries = [(f"{kind}-summary", "data") for kind in KINDS]
    result = ("interval-result", "data")
    on(*drawn("distances-graph-2"), Input("distances-summary", "data"), link, look)(
        show_longest_jumps
    )
    on(
        Output("interval-sources", "children"),
        Output("interval-text", "children"),
        *drawn("interval-graph"),
        Input(*result),
        link,
        look,
        *(Input(*each) for each in summaries),
    )(show_interval)
    on(
        Output(*result),
        Input("interval-ask", "data"),
        *(Stored(*each) for each in summaries),
        *(Stored(f"{kind}-draws", "data") for kind in KINDS),
        running=[(Output("interval-busy", "data"), True, False)],
        **later,
    )(work_out_interval)
    for name in ("interval", "match"):
        in_browser(
            "progress", Output(f"{name}-progress", "children"), Input(f"{name}-busy", "data")
        )
    on(
        Output("match-result", "data"),
        Input("match-ask", "data"),
        running=[(Output("match-busy", "data"), True, False)],
        **later,
    )(match)
    in_browser("matched", Output("match-text", "children"), Input("match-result", "data"), link)
    on(
        Output("download", "data", allow_duplicate=True),
        Input("fits-ask", "data"),
        Stored(*result),
        *(Stored(*each) for each in summaries),
        **later,
    )(export)


def notify(text: str) -> None:
    set_props("notice", {"data": text})


def take_table(kind: str, ask: dict[str, Any]) -> Any:
    try:
        found = analysed(kind, ask)
    except ScenarioError as error:
        notify(f"The table was not opened. {error} Nothing was changed.")
        return no_update
    return {"kind": kind, "n": ask["n"]}, found.panel, found.summary, found.figures, found.draws


def analysed(kind: str, ask: dict[str, Any]) -> analysis.Analysis:
    answers, changed = ask.get("choices", {}), ask.get("changed", "")
    if not ask["source"] and not answers:
        return analysis.analysed_example(kind)
    source = Source.of(kind, ask["source"])
    try:
        return analysis.analyse(kind, source, answers, changed)
    except ScenarioError as error:
        if not changed:
            raise
        # Such as an empty sheet. The menu must go back, or it would misname what is shown.
        notify(f"The table cannot be read that way. {error} Nothing was changed.")
        return analysis.analyse(kind, source, ask["before"], "")


def dress(count: int, figures: list[Any] | None, look: object) -> list[Any]:
    return [theme.dress(figure, Look.of(look)) for figure in figures or [cards.BLANK] * count]


def shown(drawing: Drawing, look: object) -> tuple[Any, ...]:
    figure = theme.dress(drawing.figure or cards.BLANK, Look.of(look))
    return figure, drawing.note, "note" if drawing.figure else "note empty"


def show_results(kind: str, summary: analysis.Summary | None, link: str | None) -> Any:
    if not summary:
        return None
    return [form.reminder(summary), *rankings.results(kind, summary, links.read(link or ""))]


def show_longest_jumps(summary: analysis.Summary | None, link: str | None, look: object) -> Any:
    state = links.read(link or "")
    return shown(rankings.longest_jumps(summary, state) if summary else Drawing(None), look)


def show_interval(result: Any, link: str | None, look: object, *held: Any) -> Any:
    state = links.read(link or "")
    summaries = dict(zip(KINDS, held, strict=True))
    fitted = [form.reminder(summaries[kind]) for kind in together.adopted(summaries, state)]
    sources = [*fitted, *together.sources(exports.in_use(summaries, state), state)]
    if together.is_current(result, summaries, state):
        drawing = together.contributions(result, state)
        return sources, together.interval_text(result, state), *shown(drawing, look)
    why = (
        "The scenario or a table has changed. Work it out again."
        if result
        else "Work out the interval first."
    )
    return sources, None, *shown(Drawing(None, why), look)


def work_out_interval(ask: dict[str, Any], *held: Any) -> Any:
    summaries, draws = (dict(zip(KINDS, held[i:], strict=False)) for i in (0, len(KINDS)))
    try:
        return together.interval(links.read(ask["link"]), summaries, draws, ask["choices"])
    except (ScenarioError, TimeoutError) as error:
        notify(f"No interval was worked out. {error}")
        return no_update


def match(ask: dict[str, Any]) -> Any:
    """The sentence holds while the link has the `fields`."""
    state = links.read(ask["link"])
    fields = scenario_fields.written(state.scenario)
    try:
        changes, text = together.match(state)
    except (ScenarioError, TimeoutError) as error:
        return {"text": f"{error} Nothing was changed.", "fields": fields}
    edits.propose(changes)
    return {"text": text, "fields": fields | changes}


def export(ask: dict[str, Any], result: Any, *held: Any) -> Any:
    state, summaries = links.read(ask["link"]), dict(zip(KINDS, held, strict=True))
    if ask["what"] in KINDS:
        return dcc.send_string(example(ask["what"]), f"simulated-{ask['what']}.csv", "text/csv")
    if not any(held) and not together.is_current(result, summaries, state):
        notify("There is nothing to save yet. Open a table first.")
        return no_update
    summaries = dict(exports.worth_saving(summaries, state))
    if ask["what"] == "csv":
        return dcc.send_string(
            exports.csv(summaries, result, state), "epifront_fits.csv", "text/csv"
        )
    return dcc.send_string(exports.script(summaries, result, state), "epifront_fits.py")
