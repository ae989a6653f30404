"""The first screen: c* against τ, the wave's profile and the outbreak in space and time."""

from layouts.components import cards
from layouts.components.parts import Children, View
from layouts.state.state import State
from layouts.views.waves import film, heatmap, profile, speed_curve


def _layout(state: State) -> Children:
    """A phone shows one graph at a time, and starts with the one that moves."""
    parts = (speed_curve.GRAPH, heatmap.GRAPH, profile.GRAPH)
    on_phone = (film.GRAPH, heatmap.GRAPH, profile.GRAPH, speed_curve.GRAPH)
    return [cards.card(part, state) for part in (on_phone if state.look.phone else parts)]


VIEW = View(
    "waves", "Waves", (speed_curve.GRAPH, heatmap.GRAPH, profile.GRAPH, film.GRAPH), _layout
)
