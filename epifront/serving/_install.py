"""Fit a Dash app with everything in this package."""

import mimetypes
import os
import sys
from pathlib import Path
from typing import Any

from dash import Dash
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from epifront.serving._admission import limit_callbacks
from epifront.serving._compression import compress_responses
from epifront.serving._errors import explain_errors, pass_on
from epifront.serving._policy import set_security_headers
from epifront.serving._readiness import add_health_check
from epifront.serving._repeats import RepeatAnswers
from epifront.serving._settings import read_settings
from epifront.serving.inlining import INLINED, inline_assets
from solvers import cache
from solvers.admission import MAX_COMPUTATIONS

_ASSETS = Path(__file__).resolve().parents[2] / "assets"

_GUNICORN_SETTINGS = "epifront.serving.gunicorn"

# Python takes these from the system, and Windows' registry often has `.js` as text/plain.
_FILE_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".svg": "image/svg+xml",
}


def dash_options() -> dict[str, Any]:
    """Keyword arguments for `Dash(...)`."""
    return {
        "assets_folder": str(_ASSETS),
        "assets_ignore": "" if read_settings().debug else INLINED,
        "requests_pathname_prefix": read_settings().path_prefix,
        "routes_pathname_prefix": "/",
        "compress": False,
        "shared_storage": None,
        "on_error": pass_on,
        # Left to itself, Dash turns async wherever asgiref happens to be installed.
        "use_async": False,
    }


def install(app: Dash) -> None:
    """Make `app` ready to serve. Call it once its layout and callbacks are in place."""
    _warn_of_gunicorns_defaults()
    settings = read_settings()
    cache.configure(
        max_bytes=settings.cache_bytes,
        redis_url=settings.redis_url,
        max_computations=MAX_COMPUTATIONS,
    )
    for extension, file_type in _FILE_TYPES.items():
        mimetypes.add_type(file_type, extension)
    server = app.server
    limit_callbacks(app)
    explain_errors(server)
    # Dash's debugging tools run inline scripts, and must see each edit at once.
    if not settings.debug:
        set_security_headers(app, inline_assets(app))
        compress_responses(app)
    add_health_check(server)
    if prefix := settings.path_prefix.rstrip("/"):
        # Answer with the prefix and without, so that a proxy may keep it or strip it.
        server.wsgi_app = DispatcherMiddleware(server.wsgi_app, {prefix: server.wsgi_app})
    if settings.cache_bytes and not settings.debug:
        server.wsgi_app = RepeatAnswers(server.wsgi_app)


def _warn_of_gunicorns_defaults() -> None:
    """Outside a checkout gunicorn finds no settings, and serves one request at a time."""
    is_under_gunicorn = os.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn")
    if is_under_gunicorn and _GUNICORN_SETTINGS not in sys.modules:
        print(
            "epifront: gunicorn was started without epifront's settings, which a class needs. "
            f"Start it as `gunicorn -c python:{_GUNICORN_SETTINGS}`.",
            file=sys.stderr,
            flush=True,
        )
