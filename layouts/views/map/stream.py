"""The two routes that run a map: its frames as they are computed, and its fields as a file.

They are not callbacks, since a browser can abort a request of its own, and that ends the run.
Each request holds the whole drawing, so any replica can answer it.
"""

import contextlib
import json
import os
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import BadRequest

from layouts.components import pictures
from layouts.state import links
from layouts.state.state import State
from layouts.views.map import drawing, messages, netcdf
from solvers import Landscape, ScenarioError
from solvers.cache import Busy
from solvers.landscape.plan import Limits
from solvers.landscape.run import MapRun, Refusal

LIMITS = Limits(cells=120_000, work=8e9, bytes=50e6)
MAX_RUNS = 6
MAX_REQUEST_BYTES = 600_000
FILE_BYTES = 40e6
NICENESS = 10


def _give_way() -> None:
    """Linux alone has a priority for each thread."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            thread = threading.get_native_id()
            os.setpriority(
                os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + NICENESS
            )


# All of a worker's maps take turns, a frame each, on one thread that gives way to the sliders.
_stepping = ThreadPoolExecutor(1, "map", initializer=_give_way)
_places = threading.BoundedSemaphore(MAX_RUNS)


def _in_turn(advance: Callable[[int], None], steps: int) -> None:
    _stepping.submit(advance, steps).result()


def add_routes(server: Flask) -> None:
    server.add_url_rule("/map/frames", "map-frames", _frames, methods=["POST"])
    server.add_url_rule("/map/fields", "map-fields", _fields, methods=["POST"])


def _asked() -> tuple[State, Any]:
    """The state in the request's link, and its image patch if it has one."""
    request.max_content_length = MAX_REQUEST_BYTES
    try:
        body = request.get_json()
    except (BadRequest, RecursionError):
        raise BadRequest("The request is not valid JSON.") from None
    if not isinstance(body, dict) or not isinstance(body.get("link"), str):
        raise BadRequest("link: must be text.")
    return links.read(body["link"].encode(errors="replace").decode()), body.get("image")


def _started(state: State, drawn: drawing.Drawn, image: Any) -> MapRun:
    patches = drawn["patches"] + ([] if image is None else [image])
    return MapRun(state.scenario, Landscape.from_dict(drawn | {"patches": patches}), limits=LIMITS)


def run_messages(state: State, image: Any) -> Iterator[dict[str, Any]]:
    drawn = drawing.drawn(state)
    yield messages.setting(state, drawn)
    try:
        run = _started(state, drawn, image)
    except Refusal as refusal:
        yield messages.ending(refusal.verdict, refused=True)
    except ScenarioError as error:
        yield messages.mistake(error)
    else:
        yield from messages.film(run, run.frames(_in_turn))


def _frames() -> Response:
    """One JSON message to a line."""
    state, image = _asked()
    if not _places.acquire(blocking=False):
        raise Busy
    lines = (json.dumps(each).encode() + b"\n" for each in run_messages(state, image))
    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    if request.accept_encodings["gzip"] > 0:
        lines, headers["Content-Encoding"] = (part for part in _gzipped(lines)), "gzip"
    response = Response(lines, headers=headers, mimetype="application/x-ndjson")
    response.call_on_close(_places.release)
    return response


def _gzipped(lines: Iterator[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(1, wbits=31)
    for line in lines:
        yield packer.compress(line) + packer.flush(zlib.Z_SYNC_FLUSH)
    yield packer.flush()


def _fields() -> Response:
    state, image = _asked()
    if not _places.acquire(blocking=False):
        raise Busy
    try:
        run = _started(state, drawing.drawn(state), image)
        content = netcdf.written(run.result(FILE_BYTES, _in_turn), state, run.plan.land)
    except Refusal as refusal:
        raise BadRequest(str(refusal)) from None
    finally:
        _places.release()
    response = Response(content, mimetype="application/x-netcdf")
    name = pictures.file_name("map", state)
    response.headers.set("Content-Disposition", "attachment", filename=f"{name}.nc")
    return response
