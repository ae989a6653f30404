"""Which callback requests get in: well-formed, small, and not too many at once."""

from typing import Any

from dash import Dash
from dash.exceptions import CallbackException
from flask import request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType

from epifront.serving._turns import Turns
from solvers.admission import MAX_CALLBACKS, MAX_COSTLY, Busy, Places

MAX_REQUEST_BYTES = 400_000

# In CPU time. A turn is several times what an update of a preset needs. A request that goes on much
# longer counts as costly, and gets a lower priority.
_TURN_SECONDS = 0.1
_COSTLY_SECONDS = 0.25
# A request with this in its link has a typed model, and is refused while too many costly ones run.
_TYPED_MODEL = b"model=custom"
_ENDPOINT = "/_dash-update-component"
_MISFIT = "'{}' does not fit this callback. Reload the page."


def limit_callbacks(app: Dash) -> None:
    """Check every callback request before Dash sees it, and run those that pass in turns."""
    server = app.server
    # By the id of a callback's input: the bytes that its request may hold, if that is more.
    uploads: dict[str, int] = server.config.get("UPLOAD_LIMITS", {})
    largest = max([MAX_REQUEST_BYTES, *uploads.values()])
    # One byte more, because a body of undeclared length is cut at this limit, not refused.
    server.config["MAX_CONTENT_LENGTH"] = largest + 1
    dispatch = server.view_functions[_ENDPOINT]
    places = Places(MAX_CALLBACKS)
    turns = Turns(_TURN_SECONDS, _COSTLY_SECONDS)

    def admit() -> Any:
        callback = _checked_call(_read_body(largest), app.callback_map)
        limits = [uploads.get(each["id"], 0) for each in (*callback["inputs"], *callback["state"])]
        _check_size(len(request.get_data()), max([MAX_REQUEST_BYTES, *limits]))
        if turns.costly >= MAX_COSTLY and _TYPED_MODEL in request.get_data():
            raise Busy
        try:
            with places.taken():
                return turns.run(dispatch)
        except CallbackException as error:
            # Dash compares the outputs itself, and raises subclasses for a callback's own faults.
            if type(error) is CallbackException:
                raise BadRequest(_MISFIT.format("outputs")) from error
            raise

    server.view_functions[_ENDPOINT] = admit


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise RequestEntityTooLarge(f"This request may hold at most {limit} bytes.")


def _read_body(limit: int) -> Any:
    if request.content_encoding:
        # Dash would unpack it to far more than the limit.
        raise UnsupportedMediaType("Content-Encoding is not accepted: send plain JSON.")
    _check_size(request.content_length or 0, limit)
    _check_size(len(request.get_data()), limit)
    try:
        return request.get_json()
    except (BadRequest, RecursionError):
        raise BadRequest("The request is not valid JSON.") from None


def _checked_call(body: Any, callbacks: dict[str, Any]) -> dict[str, Any]:
    """Check the call's shape, and return the callback that it names.

    The values in it are for the callback and `Scenario` to judge.
    """
    output = body.get("output") if isinstance(body, dict) else None
    callback = callbacks.get(output, {}) if isinstance(output, str) else {}
    if "callback" not in callback:
        raise BadRequest("'output' names no callback of this page. Reload the page.")
    for field in ("inputs", "state"):
        given = body.get(field, [])
        if not (_are_properties(given) and len(given) == len(callback[field])):
            raise BadRequest(_MISFIT.format(field))
    if not _are_properties([body.get("outputs", [])], depth=2):
        raise BadRequest(_MISFIT.format("outputs"))
    changed = body.get("changedPropIds", [])
    if not (isinstance(changed, list) and all(isinstance(name, str) for name in changed)):
        raise BadRequest("'changedPropIds' must be a list of names.")
    return callback


def _are_properties(items: Any, depth: int = 1) -> bool:
    """Whether each item names a component's property or, for a wildcard, is a list of such."""
    if not isinstance(items, list):
        return False
    return all(
        _is_property(item) or (depth > 0 and _are_properties(item, depth - 1)) for item in items
    )


def _is_property(item: Any) -> bool:
    return (
        isinstance(item, dict)
        and isinstance(item.get("id"), str | dict)
        and isinstance(item.get("property"), str)
    )
