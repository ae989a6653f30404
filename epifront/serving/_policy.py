"""Headers that keep the page from loading or running anything but its own files."""

import base64
import hashlib

from dash import Dash
from flask import Response


def set_security_headers(app: Dash, own_script: str) -> None:
    """Add the headers to every response. Only `own_script` and Dash's own may run inline."""
    digest = base64.b64encode(hashlib.sha256(own_script.encode()).digest()).decode()
    # No frame-ancestors: the page is meant to be embedded in course sites.
    policy = [
        "default-src 'self'",
        "img-src 'self' data: blob:",
        f"script-src 'self' 'sha256-{digest}' {' '.join(app.csp_hashes())}",
        "style-src 'self' 'unsafe-inline'",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
    ]
    headers = {
        "Content-Security-Policy": "; ".join(policy),
        "Referrer-Policy": "strict-origin",
        "X-Content-Type-Options": "nosniff",
    }

    @app.server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        if response.status_code >= 400:
            # Dash's own errors repeat the address asked for, as HTML.
            response.mimetype = "text/plain"
        return response
