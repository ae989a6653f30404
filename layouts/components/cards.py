"""The card around a part. Every graph gets its explanation and its exports here."""

from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import widgets
from layouts.components.parts import Children, Graph, Part, Text
from layouts.state.state import State

# What a graph shows until its first figure arrives, and whenever it has none.
BLANK = {
    "data": [],
    "layout": {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
    },
}
CONFIG: dcc.Graph.Config = {"displayModeBar": False, "showTips": False, "doubleClick": False}

_EXPORTS = {"svg": "Picture as SVG", "png": "Picture as PNG", "csv": "Data as CSV"}


def options(part: Part, state: State) -> Children:
    """The controls under a part, or None if it has none."""
    if not part.controls:
        return None
    return list(part.controls(state)) or None


def regions(part: Part, state: State) -> dict[str, Children]:
    """What an edit may change on a part's card, by the name of its region."""
    found = {part.id: options(part, state)}
    if isinstance(part, Graph) and part.retitle:
        found[f"{part.id}-title"] = part.retitle(state)
    return found


def fill_button(name: str, title: str) -> Component:
    """The button that lets the card around it fill the screen, as `fill=name` in a link does."""
    hint = "Fill the screen (F), or go back (Escape)"
    return widgets.icon_button(f"Fill the screen: {title}", "fill", name, hint=hint)


def card(part: Part, state: State) -> Component:
    """A part's card, empty at first. The part's lane fills it as soon as it is on the page."""
    controls = [widgets.region(part.id, "options", options(part, state))] if part.controls else []
    if isinstance(part, Graph):
        return _graph_card(part, state, controls)
    assert isinstance(part, Text)
    return text_card(part, controls)


def text_card(part: Text, controls: Sequence[Component] = ()) -> Component:
    """The card of a text. Unlike `card` it needs no state, so the frame can hold one."""
    heading = [html.Header(html.H2(part.title))] if part.title else []
    text = html.Div(
        id={"text": part.id, "lane": part.lane},
        className="text prose",
        tabIndex=0,
        **widgets.attributes("data", text=part.id),
    )
    return html.Section(
        [*heading, text, *controls], className=f"card {part.size}", **widgets.part_marks(part)
    )


def _graph_card(graph: Graph, state: State, controls: list[Component]) -> Component:
    plot = dcc.Graph(
        id={"graph": graph.id, "lane": graph.lane}, figure=BLANK, config=CONFIG, responsive=True
    )
    picture = html.Div(
        plot,
        id=graph.id,
        className="picture",
        role="img",
        **widgets.attributes("aria", label=f"{graph.title}. {graph.how_to_read}"),
    )
    note = html.Div(id={"note": graph.id, "lane": graph.lane}, className="note")
    footer = [html.Footer([graph.footer, *controls])] if graph.footer is not None else controls
    return html.Section(
        [_graph_header(graph, state), picture, note, *footer],
        className=f"card graph {graph.size}",
        **widgets.part_marks(graph),
    )


def _graph_header(graph: Graph, state: State) -> Component:
    if graph.retitle:
        title = html.H2(graph.retitle(state), id={"region": f"{graph.id}-title"})
    else:
        title = html.H2(graph.title)
    exports = [widgets.action_button(label, "export", kind) for kind, label in _EXPORTS.items()]
    if graph.animated:
        exports.insert(0, widgets.action_button("Animation as GIF", "export", "gif"))
    return html.Header(
        [
            title,
            widgets.menu("How to read", graph.how_to_read, f"How to read: {graph.title}"),
            widgets.menu("Save", exports, f"Save: {graph.title}"),
            fill_button(graph.id, graph.title),
        ]
    )
