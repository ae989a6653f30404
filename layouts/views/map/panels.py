"""The map's cards. The scripts in assets/js/map/ paint the canvas and fill the table of shapes."""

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


LAYER = Choice("layer", "Show", _layers, "")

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


def _button(label: str, command: str, value: str = "", **more: Any) -> Component:
    return html.Button(label, value=value, **attributes("data", map=command), **more)


def _labelled(label: str, control: Component, classes: str = "") -> Component:
    return html.Label([html.Span(label), control], className=f"chooser {classes}")


def _select(id: str, labels: dict[str, str]) -> Component:
    return html.Select(id=id, **attributes("data", entries=json.dumps(list(labels.items()))))


def _map_card() -> Component:
    images = [
        html.P("A PNG or JPEG replaces the drawing. Give its width under Shapes."),
        _button("Density: darker is more crowded…", "load", "density"),
        _button("Coastline: darker is water…", "load", "coast"),
    ]
    exports = [
        _button("Picture as PNG", "save", "png"),
        _button("Animation as GIF", "save", "gif"),
        _button("Fields as NetCDF", "save", "nc"),
    ]
    header = [
        html.H2(_labelled("Map", _select("map-example", EXAMPLES | {"": "Your own"}))),
        _labelled(LAYER.label, _select("map-layer", {})),
        widgets.menu("How to read", _HOW_TO_READ, "How to read: the map"),
        widgets.menu("Image", images),
        widgets.menu("Save", exports, "Save: the map"),
    ]
    tools = [_button(label, "tool", name, title=hint) for name, (label, hint) in _TOOLS.items()]
    paint = [
        _labelled("Paint", _select("map-paint", _PAINTS)),
        _labelled("scaling", _select("map-parameter", {}), "scales"),
        _labelled("by", dcc.Input("0.1", id="map-factor"), "scales"),
        _labelled(
            "Brush", _select("map-brush", {"2": "Medium", "1": "Thin", "5": "Wide"}), "brush"
        ),
    ]
    canvas = html.Canvas(id="map-canvas", role="img", **attributes("aria", label=_HOW_TO_READ))
    scrubber = [
        _button("Pause", "play"),
        dcc.Input("0", "range", id="map-time", min=0, max=100, step=1),
        html.Progress(id="map-progress", max="1", **attributes("aria", label="Share computed")),
    ]
    return html.Section(
        [
            html.Header(header),
            html.Div(
                [*tools, _button("Undo", "undo"), html.Div(paint, className="paint")],
                className="tools",
                role="group",
                **attributes("aria", label="Tools"),
            ),
            html.Div(canvas, className="picture"),
            html.Div(
                [html.Span(id="map-note", role="status"), _button("Resize the map", "resize")],
                className="verdict",
            ),
            html.Div(scrubber, className="scrubber"),
        ],
        id="map",
        className="card",
    )


def _totals_card() -> Component:
    graph = dcc.Graph(id="map-graph", figure=cards.BLANK, config=cards.CONFIG, responsive=True)
    label = attributes("aria", labelledby="map-totals-title")
    return html.Section(
        [
            html.Header([html.H2("Total over time", id="map-totals-title")]),
            html.Div(graph, id="map-totals", className="picture", role="img", **label),
        ],
        className="card",
    )


def _shapes_card() -> Component:
    adding = [_button(f"Add {name}", "add", name) for name in ("outbreak", "rectangle", "disc")]
    return html.Section(
        [
            html.Header(html.H2("Shapes")),
            html.Div(id="map-shapes"),
            html.Div(adding, className="options"),
            dcc.Store("map-template"),
        ],
        className="card",
    )


def layout(_state: State) -> list[Component]:
    return [_map_card(), _totals_card(), _shapes_card()]


def register(app: Dash) -> None:
    stream.add_routes(app.server)

    @app.callback(Output("map-template", "data"), Input("look", "data"), Input("map", "id"))
    def dress(look: object, _mounted: str) -> Any:
        return theme.dress({"data": [], "layout": {}}, Look.of(look))["layout"]

    app.clientside_callback(
        ClientsideFunction("map", "takeTemplate"), Input("map-template", "data")
    )
    app.clientside_callback(
        ClientsideFunction("map", "takeImage"),
        Input({"attachment": "image"}, "data"),
        prevent_initial_call=True,
    )


VIEW = View(
    "map", "Map", layout=layout, register=register, stores=(dcc.Store({"attachment": "image"}),)
)
