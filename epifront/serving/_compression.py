"""Compress responses: static files once and tightly, and all others each time and quickly.

It is always gzip, as browsers accept neither brotli nor zstd over a classroom's plain HTTP.
"""

import gzip
import hashlib
import sys
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cachetools import LRUCache, cached
from dash import Dash
from dash.fingerprint import check_fingerprint
from flask import Response, make_response, request
from werkzeug.exceptions import NotFound
from werkzeug.security import safe_join

# ISA-L packs an update as tightly as zlib's quickest level, in a fifth of the time. It has no wheel
# for Windows on ARM, and no class is served from Windows.
if sys.platform == "win32":
    from gzip import compress as compress_quickly
else:
    from isal.igzip import compress as compress_quickly

# gzip's levels, which go from 1 to 9.
_QUICK_LEVEL = 1
_TIGHT_LEVEL = 7
# In bytes. A shorter answer fits into one packet anyway.
_SMALLEST_COMPRESSED = 1000
_STATIC_BYTES_KEPT = 64 * 10**6
_FOR_A_YEAR = "public, max-age=31536000, immutable"
_UNTIL_CHANGED = "no-cache"

# Given a view's arguments: what identifies its content, and whether the address has a version.
_Identify = Callable[..., tuple[Hashable, bool]]


@dataclass(frozen=True)
class _StaticFile:
    """A file that is ready to send, to browsers with gzip and without."""

    plain: bytes
    gzipped: bytes
    content_type: str
    etag: str


def compress_responses(app: Dash) -> None:
    """Make the app compress what it sends, and let browsers keep its static files."""

    def library_file(package_name: str, fingerprinted_path: str) -> tuple[Hashable, bool]:
        path, versioned = check_fingerprint(fingerprinted_path)
        return (package_name, path), versioned

    def asset(filename: str) -> tuple[Hashable, bool]:
        joined = safe_join(app.config.assets_folder, filename)
        try:
            modified = Path(joined or "").stat().st_mtime_ns
        except (OSError, ValueError):
            raise NotFound from None
        return (joined, modified), "m" in request.args

    def constant() -> tuple[Hashable, bool]:
        return None, False

    static: dict[str, _Identify] = {
        "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": library_file,
        "_dash_assets.static": asset,
        "/_dash-dependencies": constant,
        "/_favicon.ico": constant,
    }
    if not callable(app.layout):
        static["/_dash-layout"] = constant
    views = app.server.view_functions
    for endpoint, identify in static.items():
        views[endpoint] = _compressed_once(views[endpoint], identify)
    app.server.after_request(_compress_lightly)


def _compressed_once(view: Callable[..., Any], identify: _Identify) -> Callable[..., Response]:
    """Wrap the view of some static files, so that it is asked for each only once."""

    @cached(
        LRUCache(_STATIC_BYTES_KEPT, getsizeof=lambda file: len(file.plain) + len(file.gzipped)),
        key=lambda identity, _: identity,
        condition=threading.Condition(),
    )
    def load(_identity: Hashable, arguments: dict[str, str]) -> _StaticFile:
        # The whole file is wanted, whatever part or version this visitor asks for.
        for header in [name for name in request.environ if name.startswith("HTTP_IF_")]:
            del request.environ[header]
        request.environ.pop("HTTP_RANGE", None)
        with make_response(view(**arguments)) as response:
            response.direct_passthrough = False
            plain = response.get_data()
        etag = hashlib.blake2b(plain, digest_size=12).hexdigest()
        return _StaticFile(plain, gzip.compress(plain, _TIGHT_LEVEL), response.content_type, etag)

    def serve(**arguments: str) -> Response:
        identity, versioned = identify(**arguments)
        # Read before `load`, which removes this header.
        in_browser = request.if_none_match
        file = load(identity, arguments)
        response = Response(content_type=file.content_type)
        response.headers["Cache-Control"] = _FOR_A_YEAR if versioned else _UNTIL_CHANGED
        response.headers["Vary"] = "Accept-Encoding"
        response.set_etag(file.etag, weak=True)
        if in_browser.contains_weak(file.etag):
            response.status_code = 304
        elif _accepts_gzip() and len(file.gzipped) < len(file.plain):
            _set_gzipped(response, file.gzipped)
        else:
            response.set_data(file.plain)
        return response

    return serve


def _compress_lightly(response: Response) -> Response:
    is_static = "ETag" in response.headers
    if not is_static and (response.content_length or 0) >= _SMALLEST_COMPRESSED:
        response.headers["Vary"] = "Accept-Encoding"
        if _accepts_gzip():
            _set_gzipped(response, compress_quickly(response.get_data(), _QUICK_LEVEL))
    return response


def _accepts_gzip() -> bool:
    return request.accept_encodings["gzip"] > 0


def _set_gzipped(response: Response, body: bytes) -> None:
    response.set_data(body)
    response.content_encoding = "gzip"
