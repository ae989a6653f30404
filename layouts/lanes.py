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
from layouts.gate import Answer, Request, group_in, state_in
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
    """A part as the browser gets it, and the CPU time in `seconds` that it took.

    The `facts` are for assets/js/parts.js: the options that the part `reads`, so that it is asked
    for again when one changes; a `digest` of its content, and one of its `note`; the fields
    that a `click` on a point sets; and a drawing's `extra`.
    """

    facts: dict[str, Any]
    text: Children = None
    figure: Figure | None = None
    note: Children = None
    note_class: str = ""
    seconds: float = 0.0

    def news(self, known: Mapping[str, Any]) -> dict[str, Any]:
        """For a browser that has the `known` facts: the new facts, and only what has changed."""
        news: dict[str, Any] = {"facts": self.facts}
        if known.get("digest") != self.facts["digest"]:
            if self.figure is None:
                news["text"] = {"children": self.text}
            else:
                news["figure"] = self.figure
        if known.get("note") != self.facts.get("note"):
            news["note"] = {"children": self.note, "className": self.note_class}
        return news


def answer(request: Request) -> Answer:
    """What is new in each part that the request asks for, and which lanes were quick."""
    drawn = render_asked(request)
    known = group_in(request, "parts")
    parts = {id: rendering.news(group_in(known, id)) for id, rendering in drawn.items()}
    return {"parts": parts, "quick": quick_lanes(drawn)}


def render_asked(request: Request) -> dict[str, Rendering]:
    """By id, the parts that a request asks for."""
    state, wanted = state_in(request), group_in(request, "parts")
    return {id: render(part, state) for id, part in PARTS.items() if id in wanted}


def draw(graph: Graph, state: State) -> Drawing:
    """The graph's drawing, or the reason why there is none."""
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
    """The part for this state, in the visitor's theme."""
    began = time.thread_time()
    state.reads.clear()
    if isinstance(part, Text):
        rendering = _written(part, state)
    else:
        assert isinstance(part, Graph)
        rendering = _drawn(part, state)
    return replace(rendering, seconds=time.thread_time() - began)


def _written(part: Text, state: State) -> Rendering:
    text = part.write(state)
    return Rendering({"reads": sorted(state.reads), "digest": _digest(text)}, text=text)


def _drawn(graph: Graph, state: State) -> Rendering:
    drawing = draw(graph, state)
    digest = _digest((drawing.figure, state.look, drawing.extra))
    figure = theme.without_template(theme.dress(drawing.figure or cards.BLANK, state.look))
    # Plotly would redraw everything for a new `meta`, but ignores a name that it does not know.
    click = figure["layout"].pop("meta", {}).get("click")
    # By this the browser knows when the figure has been painted.
    figure["layout"]["digest"] = digest

    note = drawing.note if drawing.notice is None else [drawing.note, drawing.notice]
    classes = {
        "note": True,
        "empty": not drawing.figure,
        "doubtful": drawing.doubtful,
        "clickable": click is not None,
        "bare": not drawing.note,
    }
    note_class = " ".join(name for name, applies in classes.items() if applies)
    facts = {
        "reads": sorted(state.reads),
        "digest": digest,
        "note": _digest((note, note_class)),
        "click": click,
        **drawing.extra,
    }
    return Rendering(facts, figure=figure, note=note, note_class=note_class)


def _digest(content: object) -> Any:
    return zlib.crc32(repr(content).encode(errors="replace"))
