"""A server for one's own machine, on any platform: `python app.py` and `epifront`."""

import logging
import socket
import threading
from contextlib import suppress

from dash import Dash
from werkzeug.serving import is_running_from_reloader, make_server, select_address_family

from epifront.serving._readiness import must_compile, prepare_solvers
from epifront.serving._settings import Settings, read_settings
from epifront.serving.waiting import WaitingPage

# Loading compiled solvers is so brief that a visitor may as well wait for the dashboard itself.
_LOADING_SECONDS = 10.0


def run(app: Dash) -> None:
    """Serve `app` at HOST and PORT until interrupted."""
    settings = read_settings()
    with suppress(KeyboardInterrupt):
        if settings.debug:
            _debug(app, settings)
        else:
            _serve(app, settings)


def _serve(app: Dash, settings: Settings) -> None:
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    site = WaitingPage(app.server, hold_seconds=0.0 if must_compile() else _LOADING_SECONDS)
    with _listen(settings) as listener:
        server = make_server(
            settings.host, settings.port, site, threaded=True, fd=listener.fileno()
        )
        # The compile keeps the main thread, where Ctrl+C can stop it.
        serving = threading.Thread(target=server.serve_forever, daemon=True)
        serving.start()
        url = f"http://{settings.address}{settings.path_prefix}"
        print(f"epifront is at {url} (Ctrl+C stops it)", flush=True)
        prepare_solvers(site.report)
        site.open()
        while serving.is_alive():
            serving.join(1)  # on Windows, Ctrl+C cannot end a wait that has no limit


def _debug(app: Dash, settings: Settings) -> None:
    """Dash's debug mode. This process only watches the files, and starts another to serve."""
    if is_running_from_reloader():
        prepare_solvers()
    app.run(
        settings.host,
        settings.port,
        debug=True,
        dev_tools_disable_version_check=True,
        use_evalex=False,  # no Python console in the browser
    )


def _listen(settings: Settings) -> socket.socket:
    """Bound here because Werkzeug's message for a failure names neither setting."""
    host, port = settings.host, settings.port
    try:
        return socket.create_server((host, port), family=select_address_family(host, port))
    except OSError as error:
        raise SystemExit(
            f"epifront: cannot listen on {settings.address}: {error.strerror}. "
            "Set HOST or PORT to another value."
        ) from None
