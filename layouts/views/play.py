"""The outbreak as a film, beside the whole run. assets/css/play.css gives them their room."""

from dataclasses import replace

from layouts.components.parts import View
from layouts.views.waves import film, heatmap

_WHOLE_RUN = replace(heatmap.GRAPH, id="play-heatmap", title="The whole run", size="")

VIEW = View("play", "Play", (film.GRAPH, _WHOLE_RUN), shrinks_headline=True)
