"""Files in and out: a graph's picture or table, and the scenario file. Each is a plain callback."""

import base64
import binascii
from typing import Any

from dash import ALL, Dash, Input, Output, ctx, dcc, no_update
from dash import State as Stored
from werkzeug.exceptions import BadRequest

from layouts import lanes
from layouts.components import pictures
from layouts.components.parts import Graph
from layouts.export import files
from layouts.gate import Request, state_in, text_in
from layouts.state import edits
from solvers import ScenarioError

# By the id of a callback's input, the bytes that its request may hold. A file comes in base64.
UPLOADS = dict.fromkeys(("open-scenario", "save-scenario"), 2 * files.MAX_BYTES)


def register(app: Dash) -> None:
    """Add the callbacks of Save, and of Share's scenario file."""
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


def export(request: Request) -> tuple[Any, Any, Any]:
    """A graph's table to download, its figure to make a picture of, or why there is neither."""
    state = state_in(request)
    graph, kind = lanes.PARTS.get(text_in(request, "graph")), text_in(request, "format")
    if not isinstance(graph, Graph) or kind not in _formats(graph):
        raise BadRequest("graph: there is none of that name and format.")
    state = pictures.on_paper(state)
    drawing = lanes.draw(graph, state)
    if drawing.figure is None:
        # A note with buttons in it is already on the page, where the graph would be.
        why = drawing.note if isinstance(drawing.note, str) else ""
        return no_update, no_update, f"There is nothing to save. {why}"
    name = pictures.file_name(graph.id, state)
    if drawing.doubtful:
        name += "_UNRELIABLE"
    if kind == "csv":
        table = files.write_table(graph.table(state))
        return dcc.send_string(table, f"{name}.csv", "text/csv"), no_update, no_update
    picture = {"figure": pictures.figure(drawing, state), "name": name, "format": kind}
    if kind == "gif":
        picture["film"] = drawing.extra["film"]
    return no_update, picture | {"n": request.get("n")}, no_update


def _formats(graph: Graph) -> tuple[str, ...]:
    return ("csv", "svg", "png", "gif") if graph.animated else ("csv", "svg", "png")


def _save_scenario(_clicks: int, link: str, attachments: list[Any]) -> Any:
    state = state_in({"link": link})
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
