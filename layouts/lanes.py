"""Draws the parts of one lane: those that are on the page and out of date.

Lanes keep a slow part from holding up the others. But each request costs the server and the browser
time of its own, so lanes that were quick the last time share one, in the lane `SHARED`.
"""

import time
import zlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from layouts.components import cards, headline, share, sidebar, theme
from layouts.components.parts import Children, Drawing, Figure, Graph, Part, Text
from layouts.state.state import State
from layouts.views import VIEWS, lessons
from solvers import ScenarioError


def _by_id(*parts: Part) -> dict[str, Part]:
    found: dict[str, Part] = {}
    for part in parts:
        if found.setdefault(part.id, part) is not part:
            raise ValueError(f"Two parts have the id {part.id}.")
    return found


PARTS = _by_id(
    *headline.PARTS,
    *sidebar.PARTS,
    share.PART,
    lessons.BANNER,
    *(part for view in VIEWS.values() for part in view.parts),
)
SHARED = "shared"
LANES = (*dict.fromkeys(part.lane for part in PARTS.values()), SHARED)

# In CPU time, so that a crowded server is not sent more requests.
_QUICK_SECONDS = 0.1


@dataclass(frozen=True)
class Rendering:
    """A part's outputs. `facts` is what assets/js/parts.js is told about them."""

    facts: dict[str, Any]
    text: Children = None
    figure: Figure | None = None
    note: Children = None
    note_class: str = ""
    seconds: float = 0.0


def draw(graph: Graph, state: State) -> Drawing:
    try:
        return graph.draw(state)
    except ScenarioError as error:
        # A typed model can be valid here, and not at other values along an axis.
        return Drawing(
            None, f"The model is not valid at all the values that this needs: {error.problem}"
        )


def quick_lanes(drawn: Mapping[str, Rendering]) -> list[str]:
    """Judged as wholes, since the first part that needs a result pays for it."""
    seconds: dict[str, float] = defaultdict(float)
    for id, rendering in drawn.items():
        seconds[PARTS[id].lane] += rendering.seconds
    return [lane for lane, total in seconds.items() if total < _QUICK_SECONDS]


def render(part: Part, state: State) -> Rendering:
    began = time.thread_time()
    return replace(_rendered(part, state), seconds=time.thread_time() - began)


def _rendered(part: Part, state: State) -> Rendering:
    state.reads.clear()
    if isinstance(part, Text):
        text = part.write(state)
        return Rendering({"reads": sorted(state.reads), "digest": _digest(text)}, text=text)
    assert isinstance(part, Graph)
    drawing = draw(part, state)
    figure = theme.dress(drawing.figure or cards.BLANK, state.look)
    marks = {"empty": not drawing.figure, "doubtful": drawing.doubtful}
    marks["clickable"] = "click" in figure["layout"].get("meta", {})
    digest = _digest((drawing.figure, state.look, drawing.extra))
    facts = {"reads": sorted(state.reads), "digest": digest}
    note = drawing.note if drawing.notice is None else [drawing.note, drawing.notice]
    marks["bare"] = not drawing.note
    note_class = " ".join(["note", *filter(marks.get, marks)])
    facts |= {"note": _digest((note, note_class)), **drawing.extra}
    # By this the browser knows when the figure has been painted.
    figure["layout"]["meta"] = figure["layout"].get("meta", {}) | {"digest": digest}
    return Rendering(facts, figure=figure, note=note, note_class=note_class)


def _digest(content: object) -> Any:
    return zlib.crc32(repr(content).encode(errors="replace"))
