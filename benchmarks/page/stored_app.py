"""The same page, answering each request after the first of its kind with stored figures."""

import json
import sys

from app import server
from layouts import callbacks

__all__ = ["server"]

_answer = callbacks.answer
_stored: dict[str, callbacks.Reply] = {}


def _stored_answer(lane: str, request: callbacks.Request) -> callbacks.Reply:
    key = json.dumps([lane, {**request, "n": None}])
    if key not in _stored:
        print("storing", lane, file=sys.stderr, flush=True)
        _stored[key] = _answer(lane, request)
    return _stored[key]


callbacks.answer = _stored_answer
