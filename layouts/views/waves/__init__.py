"""The first screen: c* against τ, the wave's profile and the outbreak in space and time."""

from layouts.components.parts import View
from layouts.views.waves import heatmap, profile, speed_curve

VIEW = View("waves", "Waves", (speed_curve.GRAPH, heatmap.GRAPH, profile.GRAPH))
