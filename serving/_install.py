"""Fit a Dash app with everything in this package."""

from pathlib import Path
from typing import Any

from dash import Dash
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from serving._admission import limit_callbacks
from serving._compression import compress_responses
from serving._errors import explain_errors, pass_on
from serving._policy import set_security_headers
from serving._readiness import add_health_check, prepare_solvers
from serving._repeats import RepeatAnswers
from serving._settings import read_settings
from solvers import cache

_ASSETS = Path(__file__).resolve().parent.parent / "assets"

# Only heavy computations outlast their turns and so pile up. With more, none would finish soon.
_MAX_COMPUTATIONS = 6


def dash_options() -> dict[str, Any]:
    """Keyword arguments for `Dash(...)`."""
    return {
        "assets_folder": str(_ASSETS),
        "requests_pathname_prefix": read_settings().path_prefix,
        "routes_pathname_prefix": "/",
        "compress": False,
        "shared_storage": None,
        "on_error": pass_on,
    }


def install(app: Dash) -> None:
    """Make `app` ready to serve. Call it once its layout and callbacks are in place."""
    settings = read_settings()
    cache.configure(
        max_bytes=settings.cache_bytes,
        redis_url=settings.redis_url,
        max_computations=_MAX_COMPUTATIONS,
    )
    server = app.server
    limit_callbacks(app)
    explain_errors(server)
    set_security_headers(app)
    compress_responses(app)
    add_health_check(server)
    if prefix := settings.path_prefix.rstrip("/"):
        # Answer with the prefix and without, so that a proxy may keep it or strip it.
        server.wsgi_app = DispatcherMiddleware(server.wsgi_app, {prefix: server.wsgi_app})
    if settings.cache_bytes:
        server.wsgi_app = RepeatAnswers(server.wsgi_app)
    prepare_solvers()
