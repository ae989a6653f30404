"""A server for one's own machine, on any platform: `python app.py` and `epifront`."""

import logging
import socket

from dash import Dash
from werkzeug.serving import make_server, select_address_family

from serving._settings import read_settings


def run(app: Dash) -> None:
    """Serve `app` at HOST and PORT until interrupted."""
    settings = read_settings()
    host, port = settings.host, settings.port
    try:
        # Bound here because Werkzeug's message for a failure names neither setting.
        listener = socket.create_server((host, port), family=select_address_family(host, port))
    except OSError as error:
        raise SystemExit(
            f"epifront: cannot listen on {settings.address}: {error.strerror}. "
            "Set HOST or PORT to another value."
        ) from None
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    with listener:
        server = make_server(host, port, app.server, threaded=True, fd=listener.fileno())
        url = f"http://{settings.address}{settings.path_prefix}"
        print(f"epifront is at {url} (Ctrl+C stops it)", flush=True)
        server.serve_forever()
