"""One callback for each lane of assets/js/gate.js. Nothing that the browser sends is trusted."""

import base64
import binascii
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Dash, Input, Output
from dash.types import RendererHooks
from werkzeug.exceptions import BadRequest

from layouts import cards, edits, files, links, sidebar
from layouts.options import OPTIONS, Number
from layouts.parts import Graph, Part, Text
from layouts.registry import LANES, PARTS
from layouts.state import State
from solvers import ScenarioError

Request = Mapping[str, Any]
Reply = dict[str, Any]

# The gate calls the callbacks itself, so it needs no word from the renderer.
RENDERER_HOOKS: RendererHooks = {}

_MAX_PAGE_ADDRESS = 500
_MAX_CHANGES = 100


def register(app: Dash) -> None:
    for lane in LANES:
        ends = Output(f"reply-{lane}", "data"), Input(f"ask-{lane}", "data")
        app.callback(*ends, prevent_initial_call=True)(partial(_callback, lane))


def _callback(lane: str, request: object) -> Reply:
    if not isinstance(request, dict):
        raise BadRequest("A request is a group of named fields.")
    return answer(lane, request)


def answer(lane: str, request: Request) -> Reply:
    try:
        state = links.read(_text(request, "link"))
    except ScenarioError as error:
        raise BadRequest(str(error)) from None
    if lane == "edit":
        return _edit(state, request)
    if lane == "download":
        return _download(state, request)
    wanted = request.get("parts")
    if not isinstance(wanted, list):
        raise BadRequest("parts: must be a list.")
    state = replace(state, page=_text(request, "page")[:_MAX_PAGE_ADDRESS])
    parts = [part for part in PARTS.values() if part.lane == lane and part.id in wanted]
    return {part.id: _render(part, state) for part in parts}


def _text(request: Request, name: str) -> str:
    text = request.get(name, "")
    if not isinstance(text, str):
        raise BadRequest(f"{name}: must be text.")
    return text.encode(errors="replace").decode()


def _render(part: Part, state: State) -> Reply:
    state.reads.clear()
    reply: Reply
    if isinstance(part, Text):
        reply = {"children": part.write(state)}
    else:
        assert isinstance(part, Graph)
        drawing = part.draw(state)
        reply = {"figure": drawing.figure, "note": drawing.note, "doubtful": drawing.doubtful}
        reply |= {"name": files.stem(part.id, state.scenario), **drawing.extra}
    return reply | {"reads": sorted(state.reads)}


def _edit(state: State, request: Request) -> Reply:
    problem = None
    try:
        state = _edited(state, request)
    except ScenarioError as error:
        problem = _problem(error, state, request)
    regions = sidebar.regions(state) | {
        cards.options_region(part): list(part.controls(state)) or None
        for part in PARTS.values()
        if part.controls
    }
    return {"link": links.write(state), "problem": problem, "regions": regions}


def _edited(state: State, request: Request) -> State:
    if "open" in request:
        return links.read(_text(request, "open"))
    if "file" in request:
        try:
            content = base64.b64decode(_text(request, "file").encode(), validate=True)
        except binascii.Error:
            raise BadRequest("file: must be base64.") from None
        return edits.open_scenario(state, files.read_scenario(content))
    changes = request.get("changes")
    if not isinstance(changes, dict) or len(changes) > _MAX_CHANGES:
        raise BadRequest(f"changes: must be a group of at most {_MAX_CHANGES} fields.")
    return edits.apply(state, {name: _text(changes, name) for name in changes})


def _problem(error: ScenarioError, state: State, request: Request) -> Reply:
    if "open" in request:
        shown = "The scenario stays as it was" if request.get("link") else "This is the default"
        return {"text": f"The link was not opened. {error} {shown}."}
    if "file" in request:
        return {"text": f"The file was not opened. {error} The scenario stays as it was."}
    option = OPTIONS.get(error.field)
    parameter = option.parameter if isinstance(option, Number) else None
    parameter = parameter or state.scenario.fields().get(error.field)
    if parameter is None:
        return {"text": str(error)}
    text = f"{parameter.symbol} ({error.field}) {error.problem} The value was not changed."
    return {"text": text, "field": error.field}


def _download(state: State, request: Request) -> Reply:
    if "graph" not in request:
        name = files.stem("scenario", state.scenario)
        return {"name": f"{name}.json", "text": files.write_scenario(state.scenario)}
    graph = PARTS.get(_text(request, "graph"))
    if not isinstance(graph, Graph):
        raise BadRequest("graph: there is none of that name.")
    drawing = graph.draw(state)
    if drawing.figure is None:
        return {"problem": f"There is nothing to save. {drawing.note}"}
    name = files.stem(graph.id, state.scenario) + "_UNRELIABLE" * drawing.doubtful
    return {"name": f"{name}.csv", "text": files.write_table(graph.table(state))}
