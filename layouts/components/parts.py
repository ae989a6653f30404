"""What a view is made of. A part is a pure function of the state, run only while it is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from dash import Dash
from dash.development.base_component import Component

from layouts.export.files import Table
from layouts.state.state import State
from solvers import Status

Figure = dict[str, Any]
Children = Any

# The statuses whose results must not be relied on, and what the page calls each.
DOUBTFUL = {
    Status.NOT_CONVERGED: "Not converged",
    Status.OVER_BUDGET: "Over budget",
    Status.OUTSIDE_THEORY: "Outside the theory",
}


@dataclass(frozen=True)
class Drawing:
    """A figure with a line under it or, with no figure, the reason why there is none.

    A `doubtful` figure has its note laid over it as a warning. A `notice` stands in a corner of the
    figure. `extra` goes to the browser as is.
    """

    figure: Figure | None
    note: Children = ""
    doubtful: bool = False
    notice: Children = None
    extra: Mapping[str, Any] = field(default_factory=dict)


def judged(figure: Figure | None, status: Status, message: str, note: str = "") -> Drawing:
    """The drawing of a solver's result, with its message unless all is well."""
    if status is Status.OUTSIDE_THEORY:
        return Drawing(figure, message, doubtful=figure is not None)
    if status in DOUBTFUL:
        return Drawing(figure, f"{DOUBTFUL[status]}. {message}", doubtful=figure is not None)
    return Drawing(figure, note if figure and status is Status.OK else message)


@dataclass(frozen=True, kw_only=True)
class Part:
    """A piece of the page that the server makes from the state: a `Graph` or a `Text`.

    Parts of one `lane` share a request. `size` is the part's place in a two-column grid.
    `controls` are made afresh after every edit but a slider's.
    """

    id: str
    lane: str
    title: str = ""
    size: Literal["", "wide", "tall", "wide tall"] = ""
    controls: Callable[[State], Sequence[Component]] | None = None


@dataclass(frozen=True, kw_only=True)
class Graph(Part):
    """A part that is a figure.

    `table` gives the CSV's columns from the solver's result. `footer` stands under it always.
    `retitle` gives a title that depends on the model. The drawing of an `animated` graph has a
    film in its `extra`, and can be saved as a GIF.
    """

    how_to_read: str
    draw: Callable[[State], Drawing]
    table: Callable[[State], Table]
    footer: Component | None = None
    retitle: Callable[[State], str] | None = None
    animated: bool = False


@dataclass(frozen=True, kw_only=True)
class Text(Part):
    """A part that is words or components.

    With `math` it may hold `widgets.typeset`, and waits for MathJax (0.7 MB) to load.
    """

    write: Callable[[State], Children]
    math: bool = False


@dataclass(frozen=True, eq=False)
class View:
    """A screen, `view=name` in links. docs/developing.md shows how to add one.

    `layout` replaces the grid of the parts' cards, and runs each time that the view is opened.
    `register` adds its own callbacks. `stores` stay on the page while other views are open.
    `regions` fills its `widgets.region`s afresh after each edit.
    `uploads` gives, by the id of a callback's input, the bytes that its request may hold.

    A view that `folds_sidebar` starts without the sliders, and one that `shrinks_headline` with the
    headline in one line; the visitor can bring either back. One that `fits_height` gets exactly the
    height that is left, and never scrolls.
    """

    name: str
    label: str
    parts: tuple[Part, ...] = ()
    layout: Callable[[State], Children] | None = None
    register: Callable[[Dash], None] | None = None
    regions: Callable[[State], Mapping[str, Children]] | None = None
    stores: tuple[Component, ...] = ()
    uploads: Mapping[str, int] = field(default_factory=dict)
    folds_sidebar: bool = False
    shrinks_headline: bool = False
    fits_height: bool = False

    @property
    def views(self) -> tuple["View", ...]:
        """Only itself, so that a view can stand wherever a `Tab` can."""
        return (self,)


@dataclass(frozen=True)
class Tab:
    """Several views under one tab."""

    label: str
    views: tuple[View, ...]
