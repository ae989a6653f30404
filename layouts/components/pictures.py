"""A graph as it leaves the page: its figure for a picture, and the name of its file."""

from dataclasses import replace

from layouts.components import figures, theme
from layouts.components.parts import Drawing, Figure
from layouts.export import files
from layouts.state import links
from layouts.state.state import State

_WARNING = "Not converged or incomplete: do not rely on this picture"
_WIDTH, _HEIGHT = 720, 460
_LINK_TYPE, _LINK_LINE, _LINK_COLUMNS = 8, 11, 135
# Options that change no graph's content.
_OF_THE_FRAME = ("theme", "mode", "sidebar", "headline", "focus", "fill")
_OF_THE_PAGE = ("view", "hold", "lesson", "step", "guess", "back", *_OF_THE_FRAME)


def on_paper(state: State) -> State:
    return replace(state, look=theme.PAPER)


def figure(drawing: Drawing, state: State) -> Figure:
    """With every curve in the legend, any warning, and the link that draws it again."""
    assert drawing.figure is not None
    layout = dict(drawing.figure["layout"])
    traces = [
        trace | {"showlegend": True} if trace.get("meta", {}).get("on_paper") else trace
        for trace in drawing.figure["data"]
    ]
    if any(trace.get("mode") for trace in traces):
        layout["showlegend"] = True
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
    link = figures.label("<br>".join(map(figures.plain, lines)), 0, 0, align="left")
    link |= {"xanchor": "left", "yanchor": "top", "xshift": 6 - margin["l"], "yshift": -margin["b"]}
    layout["annotations"].append(link | {"font": {"size": _LINK_TYPE}})
    layout["margin"] = margin | {"b": margin["b"] + _LINK_LINE * len(lines) + 6}
    # A long link makes the picture taller, and does not squeeze the graph.
    layout |= {"width": _WIDTH, "height": _HEIGHT + _LINK_LINE * max(len(lines) - 3, 0)}
    return figure


def file_name(content: str, state: State) -> str:
    """Without its ending."""
    fields = links.fields_of(state.without(*_OF_THE_PAGE), short=True)
    del fields["v"]
    return files.stem(content, fields)
