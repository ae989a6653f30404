"""The map's routes: a run's frames as they are computed, its fields as a file, and an image read.

They are not callbacks, since a browser can abort a request of its own, and that ends the run.
Each request holds the whole drawing, so any replica can answer it.
"""

import contextlib
import json
import sys
import threading
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from types import ModuleType
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import BadRequest

from layouts.components import pictures
from layouts.state import links, map_images
from layouts.state.state import State
from layouts.state.units import units
from layouts.views.map import drawing, images, messages, netcdf
from layouts.views.map.coast import UnusableImageError
from solvers import Landscape, ScenarioError
from solvers.interface.common import MAX_MAP_RUNS, Places, lower_priority
from solvers.interface.maps import Limits, MapRun, Refusal, Wording

# ISA-L packs a file in a tenth of zlib's time. It is not installed on Windows.
if sys.platform == "win32":
    quick_zlib = zlib
else:
    from isal import isal_zlib as quick_zlib

# About ten seconds of work. A script may ask for much more.
LIMITS = Limits(cells=120_000, work=8e9, bytes=50e6)
# Room for a coastline and a density, beside the longest drawing.
MAX_REQUEST_BYTES = 600_000
# A saved run's frames are thinned out to fit this much memory.
FILE_BYTES = 40e6
# Proxies give up on an answer after 30 to 60 s of silence. This is also how soon a save is found
# to have been abandoned.
SIGN_OF_LIFE_SECONDS = 1.0

# The second asks nginx to pass each part on as it comes.
_STREAM_HEADERS = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
_GZIP_FORMAT = 31  # zlib's `wbits` for a gzip header and the largest window


# All of a worker's maps take turns, a frame each, on one thread that gives way to the sliders.
_stepping = ThreadPoolExecutor(
    1, "map", initializer=lambda: lower_priority(threading.current_thread())
)
_places = Places(MAX_MAP_RUNS)


def _in_turn(advance: Callable[[int], None], steps: int) -> None:
    _stepping.submit(advance, steps).result()


def add_routes(server: Flask) -> None:
    """Give the server the map's routes."""
    server.add_url_rule("/map/image", "map-image", _image, methods=["POST"])
    server.add_url_rule("/map/frames", "map-frames", _frames, methods=["POST"])
    server.add_url_rule("/map/fields", "map-fields", _fields, methods=["POST"])


def _image() -> dict[str, Any]:
    """The levels of the image that is the request's body, or the problem with it."""
    request.max_content_length = images.MAX_BYTES
    is_coast = request.args.get("kind") == "coastline"
    with _places.taken():
        # On the maps' one thread, so that only one image is ever in memory.
        reading = _stepping.submit(images.read, request.get_data(), is_coast=is_coast)
        try:
            return reading.result()
        except UnusableImageError as error:
            return {"problem": str(error)}


def _asked() -> tuple[State, Any]:
    """The state in the request's link, and its `image`: a patch, a list of patches, or None."""
    request.max_content_length = MAX_REQUEST_BYTES
    try:
        body = request.get_json()
    except (BadRequest, RecursionError):
        raise BadRequest("The request is not valid JSON.") from None
    if not isinstance(body, dict) or not isinstance(body.get("link"), str):
        raise BadRequest("link: must be text.")
    return links.read(body["link"].encode(errors="replace").decode()), body.get("image")


class _MissingImageError(BadRequest):
    """The link's map is drawn on an image that did not come with it."""


def _image_patches(state: State, image: Any) -> list[Any]:
    """Raises _MissingImageError, since a run without an image would pass for the whole map's."""
    if image is None:
        image = []
    patches = image if isinstance(image, list) else [image]
    given = {map_images.kind_of(patch) for patch in patches if isinstance(patch, dict)}
    missing = [kind for kind in map_images.kinds_in(state) if kind not in given]
    if missing:
        raise _MissingImageError(
            f"This map is not whole, so it was not run. It needs {map_images.described(missing)}, "
            "which a link cannot hold. Ask whoever made it for the scenario file, and open that "
            "under Share."
        )
    return patches


def _started(state: State, drawn: drawing.Drawn, image: Any) -> MapRun:
    patches = drawn["patches"] + _image_patches(state, image)
    land = Landscape.from_dict(drawn | {"patches": patches})
    wording = Wording(units(state).length, units(state).time)
    return MapRun(state.scenario, land, limits=LIMITS, wording=wording)


def run_messages(state: State, image: Any) -> Iterator[messages.Message]:
    """Run the state's map, and yield each message for the page as soon as it is known."""
    drawn = drawing.drawn(state)
    yield messages.setting(state, drawn)
    try:
        run = _started(state, drawn, image)
    except Refusal as refusal:
        yield messages.ending(refusal.verdict, refused=True)
    except _MissingImageError as error:
        yield {"kind": "end", "message": error.description}
    except ScenarioError as error:
        yield messages.mistake(error, shapes=len(drawn["patches"]))
    else:
        yield from messages.film(run, run.frames(_in_turn))


def _frames() -> Response:
    """One JSON message to a line."""
    state, image = _asked()
    with contextlib.ExitStack() as place:
        place.enter_context(_places.taken())
        lines = (json.dumps(each).encode() + b"\n" for each in run_messages(state, image))
        response = _streamed(lines, "application/x-ndjson", zlib)
        response.call_on_close(place.pop_all().close)
    return response


def _fields() -> Response:
    """The NetCDF file. A run that cannot start is refused before any of it is sent."""
    state, image = _asked()
    with contextlib.ExitStack() as place:
        place.enter_context(_places.taken())
        try:
            run = _started(state, drawing.drawn(state), image)
        except Refusal as refusal:
            raise BadRequest(str(refusal)) from None
        parts = _file_when_ready(run, state)
        response = _streamed(parts, "application/x-netcdf", quick_zlib)
        name = pictures.file_name("map", state)
        response.headers.set("Content-Disposition", "attachment", filename=f"{name}.nc")
        # From here the response ends the run and gives the place back, when it is closed.
        place.callback(parts.close)
        response.call_on_close(place.pop_all().close)
    return response


def _file_when_ready(run: MapRun, state: State) -> Generator[bytes, None, None]:
    """Empty parts while the map runs, then the whole file. Closing this ends the run."""
    abandoned = threading.Event()

    def unless_abandoned(advance: Callable[[int], None], steps: int) -> None:
        if abandoned.is_set():
            raise CancelledError
        _in_turn(advance, steps)

    with ThreadPoolExecutor(1, "map-file") as thread:
        running = thread.submit(run.result, FILE_BYTES, unless_abandoned)
        try:
            while not wait([running], SIGN_OF_LIFE_SECONDS).done:
                yield b""
        finally:
            abandoned.set()
    yield netcdf.written(running.result(), state, run.plan.land)


def _streamed(parts: Iterator[bytes], mimetype: str, library: ModuleType) -> Response:
    """Sends each part as it comes, packed by `library` for a client that takes gzip."""
    if request.accept_encodings["gzip"] > 0:
        headers = _STREAM_HEADERS | {"Content-Encoding": "gzip"}
        return Response(_gzipped(parts, library), headers=headers, mimetype=mimetype)
    return Response(parts, headers=_STREAM_HEADERS, mimetype=mimetype)


def _gzipped(parts: Iterator[bytes], library: ModuleType) -> Iterator[bytes]:
    """An empty part becomes a few bytes that unpack to nothing, which keep a proxy waiting."""
    packer = library.compressobj(1, wbits=_GZIP_FORMAT)
    for part in parts:
        yield packer.compress(part) + packer.flush(library.Z_SYNC_FLUSH)
    yield packer.flush()
