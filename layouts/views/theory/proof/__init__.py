"""The Proof view: a line of speeds and, under it, one chapter of the proof at a time."""

from dataclasses import replace

from dash import html
from dash.development.base_component import Component

from layouts.components import cards, widgets
from layouts.components.parts import Children, Part, View
from layouts.state import results
from layouts.state.display import FILL, FOCUS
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


def _chapter(state: State) -> str:
    """The chapter that the link names, or whose card it names; else the bounds, if any apply."""
    if state[CHAPTER]:
        return state[CHAPTER]
    for name, parts in _CHAPTERS.items():
        if any(part.id in (state[FOCUS], state[FILL]) for part in parts):
            return name
    return "bounds" if bounds.can_be_drawn(state) else "theorem"


def _controls(state: State) -> list[Component]:
    shown = _chapter(state)
    chapters = html.Div(
        [
            widgets.edit_button(label, {CHAPTER.name: name}, pressed=name == shown, value=name)
            for name, label in CHAPTER.labels(state.scenario).items()
        ],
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
