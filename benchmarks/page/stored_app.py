"""The same page, answering each request after the first of its kind with stored figures."""

import json
import sys

from app import server
from layouts import gate, lanes

__all__ = ["server"]

_draw = lanes.render_asked
_stored: dict[str, dict[str, lanes.Rendering]] = {}


def _stored_drawing(request: gate.Request) -> dict[str, lanes.Rendering]:
    key = json.dumps([request["link"], list(request["parts"])])
    if key not in _stored:
        print("storing", file=sys.stderr, flush=True)
        _stored[key] = _draw(request)
    return _stored[key]


lanes.render_asked = _stored_drawing
