"""The Model tab: an editor beside the typeset equations, R₀ and the wave."""

from dash import html

from layouts.components import cards
from layouts.components.parts import Children, View
from layouts.state.state import State
from layouts.views.model import editor
from layouts.views.model.equations import EQUATIONS, KERNELS, REPRODUCTION, SOURCE
from layouts.views.model.remarks import REMARKS
from layouts.views.waves import profile

_BESIDE = (EQUATIONS, REPRODUCTION, profile.GRAPH, KERNELS, SOURCE)


def _layout(state: State) -> Children:
    """A phone shows one column at a time, and starts with the typeset equations."""
    beside = html.Div([cards.card(part, state) for part in _BESIDE], className="beside")
    return [beside, editor.card(state)] if state.look.phone else [editor.card(state), beside]


VIEW = View(
    "equations",
    "Model",
    (REMARKS, *_BESIDE),
    _layout,
    regions=lambda state: {"editor": editor.tools(state)},
)
