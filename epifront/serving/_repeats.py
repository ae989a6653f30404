"""When a whole class opens one link, answer the repeats of a request from memory.

This is sound because the server keeps no state for a user: an answer depends on the request alone.
"""

import io
import threading
from collections.abc import Iterable
from typing import NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from cachetools import TTLCache
from werkzeug.test import run_wsgi_app

# Long enough for a rush, and too short to hide an edited file.
_SECONDS_KEPT = 2.0
_BYTES_KEPT = 16 * 10**6
# A request with a longer body is passed on unread.
_LARGEST_BODY = 8000
# What a kept answer is taken to need besides its body and its key.
_ENTRY_OVERHEAD_BYTES = 2000
# The gate's requests name an input whose id begins like this.
_GATE_INPUT = b'"ask-'
# Besides the body and the query, all of a request that its answer may depend on.
_KEY_VARIABLES = (
    "REQUEST_METHOD",
    "SCRIPT_NAME",
    "PATH_INFO",
    "CONTENT_TYPE",
    "HTTP_ACCEPT_ENCODING",
    "HTTP_CONTENT_ENCODING",
    "HTTP_IF_NONE_MATCH",
)


class _Answer(NamedTuple):
    """A whole response. `size` is the memory that it takes to keep, in bytes."""

    status: str
    headers: list[tuple[str, str]]
    body: bytes
    size: int


class RepeatAnswers:
    """Wraps a WSGI app, and briefly keeps its answers to the gate and to requests with no body."""

    def __init__(self, app: WSGIApplication) -> None:
        self._app = app
        self._recent: TTLCache[tuple[object, ...], _Answer] = TTLCache(
            _BYTES_KEPT, _SECONDS_KEPT, getsizeof=lambda answer: answer.size
        )
        self._lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        length = environ.get("CONTENT_LENGTH") or "0"
        # The digits are counted first, as `int` raises on thousands of them.
        is_short = length.isdecimal() and len(length) < 9 and int(length) <= _LARGEST_BODY
        if not is_short or "HTTP_TRANSFER_ENCODING" in environ:
            return self._app(environ, start_response)
        body = environ["wsgi.input"].read(int(length))
        if body and _GATE_INPUT not in body:
            # A tab's own callback may stream its answer, or hold data that is not to be kept.
            return self._app(environ | {"wsgi.input": io.BytesIO(body)}, start_response)
        # A callback's query only names the visit, and no answer depends on that.
        query = "" if body else environ.get("QUERY_STRING", "")
        key = (body, query, *(environ.get(name, "") for name in _KEY_VARIABLES))
        with self._lock:
            answer = self._recent.get(key)
        if answer is None:
            answer = self._answer(environ | {"wsgi.input": io.BytesIO(body)}, key)
        start_response(answer.status, list(answer.headers))
        return [answer.body]

    def _answer(self, environ: WSGIEnvironment, key: tuple[bytes | str, ...]) -> _Answer:
        chunks, status, headers = run_wsgi_app(self._app, environ, buffered=True)
        body = b"".join(chunks)
        size = len(body) + sum(map(len, key)) + _ENTRY_OVERHEAD_BYTES
        answer = _Answer(status, headers.to_wsgi_list(), body, size)
        succeeded = status.startswith(("200", "304"))
        if succeeded and headers.get("Cache-Control") != "no-store" and size <= _BYTES_KEPT:
            with self._lock:
                self._recent[key] = answer
        return answer
