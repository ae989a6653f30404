"""A graph as it leaves the page: its figure for a picture, and the name of its file."""

from dataclasses import replace

from layouts.components import figures, theme
from layouts.components.parts import Drawing, Figure
from layouts.export import files
from layouts.state import links
from layouts.state.state import State

_WARNING = "Not converged or incomplete: do not rely on this picture"


def on_paper(state: State) -> State:
    return replace(state, look=theme.PAPER)


def figure(drawing: Drawing, state: State) -> Figure:
    assert drawing.figure is not None
    layout = dict(drawing.figure["layout"])
    if drawing.doubtful:
        warning = figures.label(_WARNING, 0.5, 0.9, bgcolor="var(--warning-wash)")
        layout["annotations"] = [*layout.get("annotations", []), warning]
    return theme.dress({"data": drawing.figure["data"], "layout": layout}, theme.PAPER)


def file_name(content: str, state: State) -> str:
    """Without its ending."""
    return files.stem(content, links.scenario_fields(state.scenario, short=True))
