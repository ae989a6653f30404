"""The card around a part. Every graph gets its explanation and its exports here."""

from dash import html
from dash.development.base_component import Component

from layouts import widgets
from layouts.parts import Graph, Part, Text

_EXPORTS = {"svg": "Picture as SVG", "png": "Picture as PNG", "csv": "Data as CSV"}


def options_region(part: Part) -> str:
    return f"{part.id}-options"


def card(part: Part, *, mounted: bool = False) -> Component:
    """A graph is drawn when it is first shown, so `mounted` makes no difference."""
    if isinstance(part, Graph):
        return _graph_card(part)
    assert isinstance(part, Text)
    heading = [html.Header(html.H2(part.title))] if part.title else []
    return html.Section(
        [
            *heading,
            html.Div(id=part.id, className="region text prose", tabIndex=0),
            widgets.region(options_region(part), "options"),
        ],
        className=f"card {part.size}",
        **widgets.attributes("data", part=part.id, lane=part.lane),
    )


def _graph_card(graph: Graph) -> Component:
    exports = [widgets.action_button(label, "export", kind) for kind, label in _EXPORTS.items()]
    header = [
        html.H2(graph.title),
        widgets.menu("How to read", html.P(graph.how_to_read), f"How to read: {graph.title}"),
        widgets.menu("Save", exports, f"Save: {graph.title}"),
    ]
    slot = html.Div(
        html.Div(id=graph.id, className="plot"),
        id=f"{graph.id}-slot",
        className="slot",
        role="img",
        **widgets.attributes("aria", label=f"{graph.title}. {graph.how_to_read}"),
    )
    return html.Section(
        [
            html.Header(header),
            html.Div(slot, className="picture"),
            html.P(className="note"),
            html.Footer([graph.footer, widgets.region(options_region(graph), "options")]),
        ],
        className=f"card graph {graph.size}",
        **widgets.attributes("data", part=graph.id, lane=graph.lane),
    )
