"""The Data tab's lanes. Tables and fits live in the browser, which sends what each request needs.

An answer may have a `problem` to report, and `props` to set, by the id of a component.
assets/js/data.js is the other side.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import ClientsideFunction, Dash, Input, ctx, dcc
from dash import State as Stored

from layouts import gate
from layouts.components import cards, theme
from layouts.components.parts import Drawing
from layouts.gate import Answer, Request, state_in
from layouts.state import scenario_fields
from layouts.state.state import State
from layouts.views.data import analysis, exports, form, rankings, together
from layouts.views.data.analysis import Summaries, Summary
from layouts.views.data.choices import TableFile
from layouts.views.data.examples import example
from layouts.views.data.privacy import discreet
from solvers import ScenarioError

KINDS = tuple(analysis.FITTERS)

Props = dict[str, dict[str, Any]]


def take_table(kind: str, request: Request) -> Answer:
    """What the browser is to keep of a table: its panel of choices, its fits and its figures."""
    answers, changed = request.get("choices", {}), request.get("changed", "")
    if not request["source"] and not answers:
        return {"table": _kept(analysis.analysed_example(kind))}
    try:
        source = TableFile.of(kind, request["source"])
        try:
            return {"table": _kept(analysis.analyse(kind, source, answers, changed))}
        except ScenarioError as error:
            if not changed:
                raise
            # Such as an empty sheet. The menu must go back, or it would misname what is shown.
            return {
                "table": _kept(analysis.analyse(kind, source, request["before"], "")),
                "problem": f"The table cannot be read that way. {error} Nothing was changed.",
            }
    except ScenarioError as error:
        return {"problem": f"The table was not opened. {error} Nothing was changed."}


def _kept(found: analysis.Analysis) -> dict[str, Any]:
    return {name: getattr(found, name) for name in ("panel", "summary", "figures", "draws")}


def show_view(request: Request) -> Answer:
    """All in the open view that depends on the scenario or the theme."""
    state, summaries = state_in(request), _summaries(request)
    if request["view"] == "together":
        return {"props": _interval_props(request.get("interval"), summaries, state)}
    kind = request["view"]
    props = _results_props(kind, summaries[kind], state)
    # The browser sends the figures only when they, or the theme, have changed.
    if "figures" in request:
        # The second graph of distances depends on the scenario, and is among the results.
        blanks = [cards.BLANK] * (1 if kind == "distances" else 2)
        for number, figure in enumerate(request["figures"] or blanks, start=1):
            props[f"{kind}-graph-{number}"] = {"figure": theme.dress(figure, state.look)}
    return {"props": props}


def _summaries(request: Request) -> Summaries:
    return {kind: request["summaries"].get(kind) for kind in KINDS}


def _results_props(kind: str, summary: Summary | None, state: State) -> Props:
    results = None
    if summary:
        results = [form.reminder(summary), *rankings.results(kind, summary, state)]
    props: Props = {f"{kind}-results": {"children": results}}
    if kind == "distances":
        drawing = rankings.longest_jumps(summary, state) if summary else Drawing(None)
        props |= _graph_props("distances-graph-2", drawing, state)
    return props


def _interval_props(interval: Any, summaries: Summaries, state: State) -> Props:
    if together.is_current(interval, summaries, state):
        text = together.interval_text(interval, state)
        drawing = together.contributions(interval, state)
    elif interval:
        text = None
        drawing = Drawing(None, "The scenario or a table has changed. Work it out again.")
    else:
        text = None
        drawing = Drawing(None, "Work out the interval first.")
    adopted = (summaries[kind] for kind in together.adopted(summaries, state))
    reminders = [form.reminder(summary) for summary in adopted if summary]
    sources = together.sources(exports.in_use(summaries, state), state)
    return {
        "interval-sources": {"children": [*reminders, *sources]},
        "interval-text": {"children": text},
        **_graph_props("interval-graph", drawing, state),
    }


def _graph_props(id: str, drawing: Drawing, state: State) -> Props:
    note_class = "note" if drawing.figure else "note empty"
    return {
        id: {"figure": theme.dress(drawing.figure or cards.BLANK, state.look)},
        f"{id}-note": {"children": drawing.note, "className": note_class},
    }


def work_out_interval(request: Request) -> Answer:
    """The `interval` for c*, which the browser keeps."""
    draws = {kind: request["draws"].get(kind) for kind in KINDS}
    try:
        found = together.interval(state_in(request), _summaries(request), draws, request["choices"])
    except (ScenarioError, TimeoutError) as error:
        return {"problem": f"No interval was worked out. {error}"}
    return {"interval": found}


def match(request: Request) -> Answer:
    """The `changes` that give the observed speed, and a `text` that is true at the `fields`."""
    state = state_in(request)
    fields = scenario_fields.written(state.scenario)
    try:
        changes, text = together.match(state)
    except (ScenarioError, TimeoutError) as error:
        return {"text": f"{error} Nothing was changed.", "fields": fields}
    return {"changes": changes, "text": text, "fields": fields | changes}


def export(request: Request) -> Answer:
    """A simulated example, or the fits as a table or a script."""
    what, interval = request["what"], request.get("interval")
    if what in KINDS:
        return _download(example(what), f"simulated-{what}.csv", "text/csv")
    state, summaries = state_in(request), _summaries(request)
    if not any(summaries.values()) and not together.is_current(interval, summaries, state):
        return {"problem": "There is nothing to save yet. Open a table first."}
    saved = exports.worth_saving(summaries, state)
    if what == "csv":
        return _download(exports.csv(saved, interval, state), "epifront_fits.csv", "text/csv")
    return _download(exports.script(saved, interval, state), "epifront_fits.py")


def _download(text: str, name: str, file_type: str | None = None) -> Answer:
    return {"props": {"download": {"data": dcc.send_string(text, name, file_type)}}}


LANES: dict[str, Callable[[Request], Answer]] = {
    **{kind: partial(take_table, kind) for kind in KINDS},
    "data-view": show_view,
    "interval": work_out_interval,
    "match": match,
    "fits": export,
}


def register(app: Dash) -> None:
    """Serve each lane so that no log and no cache keeps what it was sent."""
    for lane, respond in LANES.items():
        gate.serve(app, lane, discreet(partial(_never_stored, respond)))
    for kind in KINDS:
        app.clientside_callback(
            ClientsideFunction("epifrontData", "upload"),
            Input(f"{kind}-upload", "contents"),
            Stored(f"{kind}-upload", "filename"),
            prevent_initial_call=True,
        )


def _never_stored(respond: Callable[[Request], Answer], request: Request) -> Answer:
    ctx.response.set_header("Cache-Control", "no-store")
    return respond(request)
