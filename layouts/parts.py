"""What a view is made of. A part is a pure function of the state, run only while it is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from dash.development.base_component import Component

from layouts.files import Table
from layouts.options import Choice
from layouts.state import State
from solvers import Status

Figure = dict[str, Any]
Children = Any

DOUBTFUL = {Status.NOT_CONVERGED: "Not converged", Status.OVER_BUDGET: "Over budget"}


@dataclass(frozen=True)
class Drawing:
    """A figure with a line under it or, with no figure, the reason why there is none.

    A `doubtful` figure has its note laid over it as a warning. `extra` goes to the browser as is.
    """

    figure: Figure | None
    note: str = ""
    doubtful: bool = False
    extra: Mapping[str, Any] = field(default_factory=dict)


def judged(figure: Figure | None, status: Status, message: str, note: str = "") -> Drawing:
    """The drawing of a solver's result, with its message unless all is well."""
    if status in DOUBTFUL:
        return Drawing(figure, f"{DOUBTFUL[status]}. {message}", doubtful=figure is not None)
    return Drawing(figure, note if figure and status is Status.OK else message)


@dataclass(frozen=True, kw_only=True)
class Part:
    """Parts of one `lane` share a request. `size` is the part's place in a two-column grid.

    `controls` may depend on the model, the kinds and the choosers, but not on a slider's value.
    """

    id: str
    lane: str
    title: str = ""
    size: Literal["", "wide", "tall", "wide tall"] = ""
    controls: Callable[[State], Sequence[Component]] | None = None


@dataclass(frozen=True, kw_only=True)
class Graph(Part):
    """`table` gives the CSV's columns from the solver's result. `footer` stands under it always."""

    how_to_read: str
    draw: Callable[[State], Drawing]
    table: Callable[[State], Table]
    footer: Component | None = None


@dataclass(frozen=True, kw_only=True)
class Text(Part):
    write: Callable[[State], Children]


@dataclass(frozen=True)
class View:
    name: str
    label: str
    parts: tuple[Part, ...]


@dataclass(frozen=True)
class Banner:
    """Text above whichever view is shown, for as long as `shown_with` is not empty."""

    text: Text
    shown_with: Choice
