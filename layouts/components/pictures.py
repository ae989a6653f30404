"""A graph as it leaves the page: its figure for a picture, and the name of its file."""

from dataclasses import replace

from layouts.components import figures, theme
from layouts.components.parts import Drawing, Figure
from layouts.export import files
from layouts.state import links
from layouts.state.state import State

_WARNING = "Not converged or incomplete: do not rely on this picture"
# In pixels.
_WIDTH = 720
_HEIGHT = 460
# The link stands under the graph in small type, so that as many characters as these fill a line.
_LINK_TYPE_SIZE = 8
_LINK_LINE_HEIGHT = 11
_LINK_PADDING = 6
_LINK_COLUMNS = 135
# More lines of the link than these make the picture taller, and do not squeeze the graph.
_LINK_LINES_ALLOWED_FOR = 3
# Options that change no graph's content.
_OF_THE_FRAME = ("theme", "mode", "sidebar", "headline", "focus", "fill")
_OF_THE_PAGE = ("view", "hold", "lesson", "step", "guess", "back", *_OF_THE_FRAME)


def on_paper(state: State) -> State:
    """The same state, to be drawn for a file and not for this screen."""
    return replace(state, look=theme.PAPER)


def figure(drawing: Drawing, state: State) -> Figure:
    """The figure to save: with every curve in the legend, any warning, and its link."""
    assert drawing.figure is not None
    layout = dict(drawing.figure["layout"])
    traces = [
        trace | {"showlegend": True} if trace.get("meta", {}).get("on_paper") else trace
        for trace in drawing.figure["data"]
    ]
    if any(trace.get("mode") for trace in traces):
        layout["showlegend"] = True
    layout["shapes"] = [
        shape | {"showlegend": "name" in shape} for shape in layout.get("shapes", [])
    ]
    labels = list(layout.get("annotations", []))
    if drawing.doubtful:
        labels.append(figures.label(_WARNING, 0.5, 0.9, bgcolor="var(--warning-wash)"))
    dressed = theme.dress({"data": traces, "layout": layout | {"annotations": labels}}, theme.PAPER)
    address = links.address(state.without("theme", "mode", "lesson", "step", "guess", "back"))
    return _with_link(dressed, address)


def _with_link(figure: Figure, address: str) -> Figure:
    layout = figure["layout"]
    lines = [address[i : i + _LINK_COLUMNS] for i in range(0, len(address), _LINK_COLUMNS)]
    margin = layout["template"]["layout"]["margin"] | layout.get("margin", {})
    link = figures.label(
        "<br>".join(map(figures.plain, lines)),
        0,
        0,
        align="left",
        xanchor="left",
        yanchor="top",
        xshift=_LINK_PADDING - margin["l"],
        yshift=-margin["b"],
        font={"size": _LINK_TYPE_SIZE},
    )
    layout["annotations"].append(link)
    layout["margin"] = margin | {"b": margin["b"] + _LINK_LINE_HEIGHT * len(lines) + _LINK_PADDING}
    extra_lines = max(len(lines) - _LINK_LINES_ALLOWED_FOR, 0)
    layout |= {"width": _WIDTH, "height": _HEIGHT + _LINK_LINE_HEIGHT * extra_lines}
    return figure


def file_name(content: str, state: State) -> str:
    """A file's name, without its ending, that says what it holds and for which scenario."""
    fields = links.fields_of(state.without(*_OF_THE_PAGE), short=True)
    del fields["v"]
    return files.stem(content, fields)
