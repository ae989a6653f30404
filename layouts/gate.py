"""The server's side of the gate (assets/js/gate.js): a lane, and the fields of its requests.

A lane is an ordinary callback. The gate writes a request to the store `ask-LANE`, and finds the
answer in the store `answer`. Nothing that the browser sends is trusted.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output, dcc
from dash.types import RendererHooks
from werkzeug.exceptions import BadRequest

from layouts.state import links
from layouts.state.state import Look, State
from solvers import ScenarioError

Request = Mapping[str, Any]
Answer = dict[str, Any]

# How the gate learns that a request has ended, well or badly.
RENDERER_HOOKS: RendererHooks = {"callback_resolved": "epifront.gate.resolved"}

_MAX_PAGE_ADDRESS = 500
# More than a model's parameters and a view's options together.
_MAX_FIELDS = 200


def store(lane: str) -> dcc.Store:
    """Where the gate writes the lane's requests. It must be on the page."""
    return dcc.Store(f"ask-{lane}")


def serve(app: Dash, lane: str, respond: Callable[[Request], Answer]) -> None:
    """Answer each of the lane's requests with `respond`."""

    @app.callback(
        Output("answer", "data", allow_duplicate=True),
        Input(f"ask-{lane}", "data"),
        prevent_initial_call=True,
    )
    def answer(request: object) -> Answer:
        request = checked(request)
        return numbered(respond(request), request)


def checked(request: object) -> Request:
    """The request, if it has a request's shape."""
    if not isinstance(request, dict):
        raise BadRequest("A request is a group of named fields.")
    return request


def numbered(answer: Answer, request: Request) -> Answer:
    """With the request's number, by which the gate knows an answer that comes too late."""
    return {"n": request.get("n"), **answer}


def state_in(request: object) -> State:
    """The state in the request's link, as the visitor's screen shows it."""
    request = checked(request)
    try:
        state = links.read(text_in(request, "link"))
    except ScenarioError as error:
        raise BadRequest(str(error)) from None
    return replace(
        state,
        page=text_in(request, "page")[:_MAX_PAGE_ADDRESS],
        look=Look.of(request.get("look")),
        held=group_in(request, "held"),
    )


def text_in(request: Request, name: str) -> str:
    """A field that must be text. It is empty if it is missing."""
    text = request.get(name, "")
    if not isinstance(text, str):
        raise BadRequest(f"{name}: must be text.")
    # JSON can carry half of a surrogate pair, which UTF-8 cannot.
    return text.encode(errors="replace").decode()


def group_in(request: Request, name: str) -> Request:
    """A field that must be a group of fields. It is empty if it is missing."""
    group = request.get(name, {})
    if not isinstance(group, dict) or len(group) > _MAX_FIELDS:
        raise BadRequest(f"{name}: must be a group of at most {_MAX_FIELDS} fields.")
    return group
