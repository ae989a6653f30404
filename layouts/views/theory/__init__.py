"""The views that show why the numbers are what they are."""

from dataclasses import replace

from layouts.components.parts import Tab, View
from layouts.views.theory import (
    characteristic,
    elasticities,
    front_speed,
    kernels,
    leading_edge,
    phase_portrait,
    proof,
    speed_map,
)
from layouts.views.waves import heatmap, speed_along

TAB = Tab(
    "Theory",
    (
        View(
            "edge", "Leading edge", (characteristic.GRAPH, leading_edge.GRAPH, phase_portrait.GRAPH)
        ),
        View("front", "Front", (front_speed.GRAPH, replace(heatmap.GRAPH, id="front-heatmap"))),
        View(
            "sensitivity", "Sensitivity", (speed_along.GRAPH, speed_map.GRAPH, elasticities.GRAPH)
        ),
        View("kernels", "Kernels", (kernels.DELAYS, kernels.DISPERSALS)),
        proof.VIEW,
    ),
)
