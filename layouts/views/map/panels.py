"""The map's card. The scripts in assets/js/map/ paint the canvas and fill the table of shapes."""

import json
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from layouts.components import cards, compartments, theme, widgets
from layouts.components.parts import View
from layouts.components.widgets import attributes
from layouts.state.options import Choice
from layouts.state.state import Look, State
from layouts.views.map import stream
from layouts.views.map.drawing import EXAMPLES
from solvers import Scenario

# No compartment can have this name.
ARRIVAL = "arrival-time"


def _layers(scenario: Scenario) -> dict[str, str]:
    state = State(scenario)
    labels = {name: compartments.label(state, name) for name in state.model.compartments}
    return {"": labels.pop(state.shown), **labels, ARRIVAL: "Time of arrival"}


LAYER = Choice("layer", "Show", _layers, "", usual=lambda scenario: State(scenario).shown)

_HOW_TO_READ = (
    "The land is seen from above, and a stronger colour means more of the compartment shown. "
    "Hatched land is vaccinated, dotted land is crowded, and nothing lives in a wall. The edges "
    "reflect. The time of arrival is when infection first reaches 1% of the wave's peak, so its "
    "contours lie close together where the front is slow."
)
_TOOLS = {
    "outbreak": ("Outbreak", "Click the map to start an outbreak"),
    "brush": ("Brush", "Drag to paint"),
    "rectangle": ("Rectangle", "Drag from corner to corner"),
    "disc": ("Disc", "Drag from the centre outwards"),
    "history": ("History", "Click a place to plot its own history"),
}
_PAINTS = {"vaccinated": "Vaccinated land", "crowded": "Crowded land", "wall": "Wall or lake"}
# By their radius, in per cent of the map's width.
_BRUSHES = {"2": "Medium", "1": "Thin", "5": "Wide"}

# What a scenario file holds beside the link's fields: the images' pixels by their fingerprints,
# or one image as a landscape's patch. Each store has a function in assets/js/map/view.js.
_ATTACHMENTS = {"pixels": "takePixels", "image": "takeImagePatch"}


def _button(label: str, command: str, value: str = "", **more: Any) -> Component:
    """A button that runs one of the commands in assets/js/map/view.js."""
    return html.Button(label, value=value, **attributes("data", map=command), **more)


def _labelled(label: str, control: Component, classes: str = "") -> Component:
    return html.Label([html.Span(label), control], className=f"chooser {classes}")


def _select(id: str, labels: dict[str, str]) -> Component:
    """The script makes its options, since every mounted component slows every update."""
    return html.Select(id=id, **attributes("data", entries=json.dumps(list(labels.items()))))


def _header() -> Component:
    images = [
        html.P(
            "A PNG or JPEG replaces the drawing. A coastline and a density can go together. The "
            "server reads the image, and keeps nothing."
        ),
        _button("Density: darker is more crowded…", "load", "density"),
        _button("Coastline: blue, clear or darker is water…", "load", "coastline"),
    ]
    exports = [
        _button("Picture as PNG", "save", "png"),
        _button("Animation as GIF", "save", "gif"),
        _button("Fields as NetCDF", "save", "nc"),
    ]
    return html.Header(
        [
            html.H2(_labelled("Map", _select("map-example", EXAMPLES | {"": "Your own"}))),
            _labelled(LAYER.label, _select("map-layer", {})),
            widgets.menu("How to read", _HOW_TO_READ, "How to read: the map"),
            widgets.menu("Image", images),
            # Set apart, since a lesson keeps it and hides the other menus.
            html.Div(widgets.menu("Save", exports, "Save: the map")),
            cards.fill_button("map", "the map"),
        ]
    )


def _tools() -> Component:
    tools = [_button(label, "tool", name, title=hint) for name, (label, hint) in _TOOLS.items()]
    paint = [
        _labelled("Paint", _select("map-paint", _PAINTS)),
        _labelled("scaling", _select("map-parameter", {}), "scales"),
        _labelled("by", dcc.Input("0.1", id="map-factor"), "scales"),
        _labelled("Brush", _select("map-brush", _BRUSHES), "brush"),
    ]
    return html.Div(
        [
            html.Div([*tools, _button("Undo", "undo")], className="toolbar"),
            html.Div(paint, className="paint"),
        ],
        className="tools",
        role="group",
        **attributes("aria", label="Tools"),
    )


def _scrubber() -> Component:
    controls = [
        _button("Pause", "play"),
        dcc.Input("0", "range", id="map-time", min=0, max=100, step=1),
        html.Progress(id="map-progress", max="1", **attributes("aria", label="Share computed")),
    ]
    return html.Div(controls, className="scrubber")


def _verdict() -> Component:
    """How the run ended, with the buttons that mend what it complains of."""
    remedies = [
        _button("Resize the map", "resize", hidden=True),
        _button("Choose the image…", "findImage", hidden=True),
        _button("Run without it", "dropImage", hidden=True),
    ]
    note = html.P(id="map-note", role="status")
    return html.Div([note, *remedies], className="verdict", tabIndex=0)


def _totals() -> Component:
    graph = dcc.Graph(id="map-graph", figure=cards.BLANK, config=cards.CONFIG, responsive=True)
    label = attributes("aria", labelledby="map-totals-title")
    return html.Div(
        [
            html.H3("Total over time", id="map-totals-title"),
            html.Div(graph, id="map-totals", className="picture", role="img", **label),
        ],
        className="totals",
    )


def _drawer() -> Component:
    adding = [_button(f"Add {name}", "add", name) for name in ("outbreak", "rectangle", "disc")]
    return html.Details(
        [html.Summary("Shapes"), html.Div(id="map-shapes"), html.Div(adding, className="options")],
        id="map-drawer",
    )


def layout(_state: State) -> list[Component]:
    """Lay out the view, which is empty until the scripts have heard from the server."""
    canvas = html.Canvas(id="map-canvas", role="img", **attributes("aria", label=_HOW_TO_READ))
    contents = [
        _header(),
        _tools(),
        html.Div(canvas, className="picture"),
        _scrubber(),
        _verdict(),
        _totals(),
        _drawer(),
        dcc.Store("map-template"),
    ]
    return [html.Section(contents, id="map", className="card")]


def register(app: Dash) -> None:
    """Add the routes, and hand the scripts the graphs' theme and what a scenario file brings."""
    stream.add_routes(app.server)

    @app.callback(Output("map-template", "data"), Input("look", "data"), Input("map", "id"))
    def dress(look: object, _mounted: str) -> Any:
        return theme.dress({"data": [], "layout": {}}, Look.of(look))["layout"]

    app.clientside_callback(
        ClientsideFunction("map", "takeTemplate"), Input("map-template", "data")
    )
    for name, function in _ATTACHMENTS.items():
        app.clientside_callback(
            ClientsideFunction("map", function),
            Input({"attachment": name}, "data"),
            prevent_initial_call=True,
        )


VIEW = View(
    "map",
    "Map",
    layout=layout,
    register=register,
    stores=tuple(dcc.Store({"attachment": name}) for name in _ATTACHMENTS),
    folds_sidebar=True,
    shrinks_headline=True,
    fits_height=True,
)
