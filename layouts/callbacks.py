"""The page's own callbacks: edits, one for each lane of parts, and exports.

An `ask-…` store is written by the gate (assets/js/gate.js), which keeps one request in flight and
then sends the latest. Nothing that the browser sends is trusted.
"""

import base64
import binascii
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, ctx, dcc, no_update
from dash import State as Stored
from dash.types import RendererHooks
from werkzeug.exceptions import BadRequest

from layouts import lanes, page
from layouts.components import pictures, unit_question
from layouts.components.parts import Graph
from layouts.export import files
from layouts.state import edits, links
from layouts.state.options import OPTIONS, Number
from layouts.state.state import Look, State
from layouts.views import VIEW, VIEWS, lessons
from layouts.views.lessons.panels import LESSON
from solvers import ScenarioError
from solvers.interface.models import MendableError, ModelWarning

Request = Mapping[str, Any]
Answer = dict[str, Any]

# How the gate learns that a request has ended, well or badly.
RENDERER_HOOKS: RendererHooks = {"callback_resolved": "epifront.gate.resolved"}

_PART_OUTPUTS = (
    ("text", "children"),
    ("graph", "figure"),
    ("note", "children"),
    ("note", "className"),
)
_MAX_PAGE_ADDRESS = 500
_MAX_CHANGES = 200


def register(app: Dash) -> None:
    # The editor shows these. A visitor's text has no place in the server's log.
    warnings.filterwarnings("ignore", category=ModelWarning)
    app.callback(
        Output("answer", "data", allow_duplicate=True),
        Output({"region": ALL}, "children"),
        Output("view", "children"),
        Output("banner", "className"),
        Input("ask-edit", "data"),
        prevent_initial_call=True,
    )(_edit)
    for lane in lanes.LANES:
        served = ALL if lane == lanes.SHARED else lane
        app.callback(
            Output("answer", "data", allow_duplicate=True),
            *(
                Output({kind: ALL, "lane": served}, name, allow_duplicate=True)
                for kind, name in _PART_OUTPUTS
            ),
            Input(f"ask-{lane}", "data"),
            prevent_initial_call=True,
        )(_draw)
    app.callback(
        Output("download", "data"),
        Output("picture", "data"),
        Output("notice", "data"),
        Input("export", "data"),
        prevent_initial_call=True,
    )(export)
    app.callback(
        Output("download", "data", allow_duplicate=True),
        Input("save-scenario", "n_clicks"),
        Stored("link", "data"),
        Stored({"attachment": ALL}, "data"),
        prevent_initial_call=True,
    )(_save_scenario)
    app.callback(
        Output("proposal", "data"),
        Output("notice", "data", allow_duplicate=True),
        Output({"attachment": ALL}, "data", allow_duplicate=True),
        Output("open-scenario", "contents"),
        Input("open-scenario", "contents"),
        prevent_initial_call=True,
    )(_open_scenario)
    for name, trigger in (
        ("propose", Input("proposal", "data")),
        ("notify", Input("notice", "data")),
        ("savePicture", Input("picture", "data")),
        ("moveToClick", Input({"graph": ALL, "lane": ALL}, "clickData")),
    ):
        app.clientside_callback(
            ClientsideFunction("epifront", name), trigger, prevent_initial_call=True
        )

    # Callbacks that take a whole file may be larger than others. The server enforces it.
    limits = dict.fromkeys(("open-scenario", "save-scenario"), 2 * files.MAX_BYTES)
    for view in VIEWS.values():
        limits |= view.uploads
        if view.register:
            view.register(app)
    app.server.config["UPLOAD_LIMITS"] = limits


def _state(request: object) -> State:
    if not isinstance(request, dict):
        raise BadRequest("A request is a group of named fields.")
    try:
        state = links.read(_text(request, "link"))
    except ScenarioError as error:
        raise BadRequest(str(error)) from None
    address = _text(request, "page")[:_MAX_PAGE_ADDRESS]
    return replace(
        state, page=address, look=Look.of(request.get("look")), held=_group(request, "held")
    )


def _text(request: Request, name: str) -> str:
    text = request.get(name, "")
    if not isinstance(text, str):
        raise BadRequest(f"{name}: must be text.")
    return text.encode(errors="replace").decode()


def _group(request: Request, name: str) -> Request:
    group = request.get(name, {})
    if not isinstance(group, dict) or len(group) > _MAX_CHANGES:
        raise BadRequest(f"{name}: must be a group of at most {_MAX_CHANGES} fields.")
    return group


def draw(request: Request) -> dict[str, lanes.Rendering]:
    """The parts that a request asks for."""
    state, wanted = _state(request), _group(request, "parts")
    return {id: lanes.render(part, state) for id, part in lanes.PARTS.items() if id in wanted}


def _draw(request: Request) -> tuple[Any, ...]:
    drawn = draw(request)

    def outputs(place: int, kind: str, field: str, fact: str) -> list[Any]:
        """Only what differs from what the browser says that it has."""
        ids = [output["id"][kind] for output in ctx.outputs_list[place]]
        return [
            getattr(drawn[id], field)
            if id in drawn and _group(request["parts"], id).get(fact) != drawn[id].facts[fact]
            else no_update
            for id in ids
        ]

    facts = {id: each.facts for id, each in drawn.items()}
    return (
        {"n": request.get("n"), "parts": facts, "quick": lanes.quick_lanes(drawn)},
        outputs(1, "text", "text", "digest"),
        outputs(2, "graph", "figure", "digest"),
        outputs(3, "note", "note", "note"),
        outputs(4, "note", "note_class", "note"),
    )


def edit(request: Request) -> tuple[State, Answer | None]:
    """The state after an edit or, if it is refused, the state before it and the problem.

    The problem may be a `question`, which the visitor answers with another edit.
    """
    state = _state(request)
    try:
        if "open" in request:
            return lessons.opened(_text(request, "open")), None
        given = _group(request, "changes")
        changes = {name: _text(given, name) for name in given}
        if question := unit_question.question(state, changes):
            return state, {"question": question}
        return edits.apply(state, changes), None
    except ScenarioError as error:
        return state, _problem(error, state, request)


def _edit(request: Request) -> tuple[Any, ...]:
    state, problem = edit(request)
    state = replace(state, look=Look.of(request.get("look")))
    answer = {"n": request.get("n"), "link": links.write(state), "problem": problem}
    is_mounted = request.get("view") == state[VIEW]
    # New controls would take a slider from under the finger, or a refused text from its box.
    keeps_controls = is_mounted and (request.get("dragging") or (problem and "field" in problem))
    regions = {} if keeps_controls else page.regions(state, with_view=is_mounted)
    return (
        answer,
        [regions.get(output["id"]["region"], no_update) for output in ctx.outputs_list[1]],
        no_update if is_mounted else page.view(state),
        "banner shown" if state[LESSON] else "banner",
    )


def _problem(error: ScenarioError, state: State, request: Request) -> Answer:
    if "open" in request:
        shown = "The scenario stays as it was" if request.get("link") else "This is the default"
        return {"text": f"The link was not opened. {error} {shown}."}
    changes = _group(request, "changes")
    if "equations" in changes and "model" not in changes:
        text = error.problem[:1].upper() + error.problem[1:] if error.line else str(error)
        problem = {"text": text, "field": "equations", "line": error.line, "column": error.column}
        return problem | ({"mended": error.ahead.text} if isinstance(error, MendableError) else {})
    if error.field == "equations" and len(changes) == 1:
        text = f"The equations do not allow that, so nothing was changed. In {error.problem}"
        return {"text": text, "field": next(iter(changes))}
    option = OPTIONS.get(error.field)
    parameter = option.parameter if isinstance(option, Number) else None
    parameter = parameter or state.scenario.fields().get(error.field.removeprefix("parameters."))
    if error.field == "r0":
        return {"text": f"R₀ {error.problem} Nothing was changed.", "field": "r0"}
    if parameter is None:
        return {"text": str(error)}
    text = f"{parameter.symbol} ({error.field}) {error.problem} The value was not changed."
    return {"text": text, "field": next(iter(changes)) if len(changes) == 1 else error.field}


def export(request: Request) -> tuple[Any, Any, Any]:
    """A graph's table to download, its figure to make a picture of, or why there is neither."""
    state = _state(request)
    graph, kind = lanes.PARTS.get(_text(request, "graph")), _text(request, "format")
    if not isinstance(graph, Graph) or kind not in ("csv", "svg", "png"):
        raise BadRequest("graph: there is none of that name and format.")
    drawing = lanes.draw(graph, state := pictures.on_paper(state))
    if drawing.figure is None:
        # A note with buttons in it is already on the page, where the graph would be.
        why = drawing.note if isinstance(drawing.note, str) else ""
        return no_update, no_update, f"There is nothing to save. {why}"
    name = pictures.file_name(graph.id, state) + "_UNRELIABLE" * drawing.doubtful
    if kind == "csv":
        table = files.write_table(graph.table(state))
        return dcc.send_string(table, f"{name}.csv", "text/csv"), no_update, no_update
    picture = {"figure": pictures.figure(drawing, state), "name": name, "format": kind}
    return no_update, picture | {"n": request.get("n")}, no_update


def _save_scenario(_clicks: int, link: str, attachments: list[Any]) -> Any:
    state = _state({"link": link})
    names = [each["id"]["attachment"] for each in ctx.states_list[1]]
    attached = {name: data for name, data in zip(names, attachments, strict=True) if data}
    text = files.write_scenario(state.scenario, edits.saved_options(state) | attached)
    return dcc.send_string(text, f"{pictures.file_name('scenario', state)}.json")


def _open_scenario(contents: object) -> tuple[Any, ...]:
    names = [each["id"]["attachment"] for each in ctx.outputs_list[2]]
    untouched = [no_update] * len(names)
    if not isinstance(contents, str):
        return no_update, no_update, untouched, no_update
    try:
        scenario, saved = files.read_file(base64.b64decode(contents.rpartition(",")[2]))
        attachments = [saved.pop(name, None) for name in names]
        changes = edits.opening(scenario, saved)
    except binascii.Error:
        raise BadRequest("file: must be base64.") from None
    except ScenarioError as error:
        problem = f"The file was not opened. {error} The scenario stays as it was."
        return no_update, problem, untouched, None
    # Emptied, so that the same file can be opened again.
    return {"changes": changes}, no_update, attachments, None
