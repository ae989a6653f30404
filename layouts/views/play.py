"""The outbreak as a film, above the whole run."""

from dataclasses import replace
from functools import partial

from layouts.components.parts import View
from layouts.views.waves import film, heatmap

_WHOLE_RUN = replace(
    heatmap.GRAPH,
    id="play-heatmap",
    title="The whole run",
    size="wide",
    draw=partial(heatmap.draw, rows=70),
)

VIEW = View("play", "Play", (film.GRAPH, _WHOLE_RUN))
