"""The Proof view: a line of speeds and, under it, one chapter of the proof at a time."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from layouts.components import cards, widgets
from layouts.components.parts import Children, Part, View
from layouts.state import results
from layouts.state.state import State
from layouts.views.theory import characteristic
from layouts.views.theory.proof import bounds, claims, lyapunov, margins, retreat, speeds, theorem
from layouts.views.theory.proof.shared import CHAPTER

_ROOTS = replace(characteristic.GRAPH, id="proof-roots", title="The two roots", controls=None)
_CHAPTERS: dict[str, tuple[Part, Part]] = {
    "theorem": (theorem.VERDICT, theorem.SOURCES),
    "bounds": (bounds.INFECTED, bounds.OTHERS),
    "inequalities": (margins.GRAPH, margins.CONSTANTS),
    "retreat": (_ROOTS, retreat.GRAPH),
    "behind": (lyapunov.GRAPH, claims.TABLE),
}


def _controls(state: State) -> list[Component]:
    chapters = html.Div(
        widgets.switch(CHAPTER, CHAPTER.labels(state.scenario), state),
        className="chapters",
        role="group",
        **widgets.attributes("aria", label=CHAPTER.label),
    )
    return [chapters, widgets.control(results.SPEED_RATIO, state)]


_SPEEDS = replace(speeds.LINE, controls=_controls)


def _layout(state: State) -> Children:
    """assets/css/proof.css shows the chapter whose button is pressed, and only that is computed."""
    chapters = [
        html.Div([cards.card(part, state) for part in parts], className=f"chapter {name}")
        for name, parts in _CHAPTERS.items()
    ]
    return [cards.card(_SPEEDS, state), *chapters]


VIEW = View(
    "proof",
    "Proof",
    (_SPEEDS, *(part for parts in _CHAPTERS.values() for part in parts)),
    layout=_layout,
)
