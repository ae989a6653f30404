"""Registers every callback: the page's own, then each view's."""

import warnings

from dash import ALL, ClientsideFunction, Dash, Input

from layouts import editing, gate, lanes, saving
from layouts.views import VIEWS
from solvers.interface.models import ModelWarning

# By the name of a function in assets/js/clientside.js, what sets it off.
_IN_THE_BROWSER = {
    "propose": Input("proposal", "data"),
    "notify": Input("notice", "data"),
    "savePicture": Input("picture", "data"),
    "moveToClick": Input({"graph": ALL, "lane": ALL}, "clickData"),
}


def register(app: Dash) -> None:
    """Call it once, after the layout is set."""
    # The editor shows these. A visitor's text has no place in the server's log.
    warnings.filterwarnings("ignore", category=ModelWarning)
    editing.register(app)
    for lane in lanes.LANES:
        gate.serve(app, lane, lanes.answer)
    saving.register(app)
    for name, trigger in _IN_THE_BROWSER.items():
        function = ClientsideFunction("epifront", name)
        app.clientside_callback(function, trigger, prevent_initial_call=True)

    # Callbacks that take a whole file may be larger than others. The server enforces it.
    limits = dict(saving.UPLOADS)
    for view in VIEWS.values():
        limits |= view.uploads
        if view.register:
            view.register(app)
    app.server.config["UPLOAD_LIMITS"] = limits
