"""The page that shows the compile's progress, and gives way to the dashboard when it is done."""

import json
import threading
import time
from collections.abc import Iterable
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Request, Response

_PAGE = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
_PROGRESS = "/_progress"
_NOT_KEPT = {"Cache-Control": "no-store"}


class WaitingPage:
    """Answers in `app`'s place until `open`, after holding a request for up to `hold_seconds`."""

    def __init__(self, app: WSGIApplication, hold_seconds: float) -> None:
        self._app = app
        self._hold_seconds = hold_seconds
        self._ready = threading.Event()
        self._began = time.monotonic()
        self._stage = ("the solvers", 0.0)

    def report(self, what: str, share: float) -> None:
        """Note what is being compiled, and the share of the whole that is done."""
        self._stage = (what, share)

    def open(self) -> None:
        """Pass every request to the app from now on."""
        self._ready.set()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"].endswith(_PROGRESS):
            answer: WSGIApplication = self._progress()
        elif self._ready.wait(self._hold_seconds):
            answer = self._app
        else:
            answer = self._not_yet(Request(environ))
        return answer(environ, start_response)

    def _progress(self) -> Response:
        what, share = self._stage
        seconds = round(time.monotonic() - self._began)
        progress = {"ready": self._ready.is_set(), "what": what, "share": share, "seconds": seconds}
        return Response(json.dumps(progress), headers=_NOT_KEPT, mimetype="application/json")

    def _not_yet(self, request: Request) -> Response:
        headers = _NOT_KEPT | {"Retry-After": "1"}
        if request.method == "GET" and request.path.endswith("/"):
            return Response(_PAGE, 503, headers, mimetype="text/html")
        what, share = self._stage
        return Response(f"Starting: compiling {what}, {share:.0%} done.", 503, headers)
