"""Where Barrier's strip goes on the map.

It runs from south to north, a little way from the outbreaks. It keeps off the visitor's own
painted land, since overlapping patches would multiply and make it another strip than the one that
was computed. It is named, so that the next strip can replace it.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from layouts.state import map_images
from layouts.state.state import State
from layouts.views.map import drawing

NAME = "barrier"
# The room left on each side of the strip, as a share of an example's width or of a smaller map's.
_CLEARANCE = 0.2
# In an outbreak's widths. Nearer than this, its first cases would start inside the strip.
_OUTBREAK_REACH = 4
# To get past painted land, the map may grow to this many times its width.
_MOST_GROWTH = 2
# The strip's ends are rounded, to keep links short, but its width keeps this many digits.
_DIGITS = 5


class Laid(NamedTuple):
    """A drawing whose last patch is the strip. `cautions` are sentences on what else acts there."""

    drawn: drawing.Drawn
    cautions: list[str]


class _Span(NamedTuple):
    """A stretch of the map along x."""

    west: float
    east: float


def with_strip(state: State, width: float, effect: dict[str, Any]) -> Laid | None:
    """Give the map on screen with a strip of this width in place of the last one.

    The map grows if need be, unless that would stretch an image. Then the answer is None.
    """
    drawn = drawing.drawn(state)
    images = map_images.kinds_in(state)
    own = [patch for patch in drawn["patches"] if patch.get("name") != NAME]
    painted = [_span(patch) for patch in own if not patch.get("wall")]
    clearance = _CLEARANCE * min(drawn["width"], drawing.suitable_width(state.scenario))
    start = _start(drawn, painted, width, clearance, may_grow=not images)

    decimals = _DIGITS - 1 - math.floor(math.log10(width))
    west = round(start, decimals)
    east = round(west + width, decimals)
    strip = {"shape": "rectangle", "x": [west, east], "y": [0, drawn["height"]], "name": NAME}
    laid = drawn | {"patches": [*own, strip | effect]}
    if not images:
        laid["width"] = max(drawn["width"], round(east + clearance, decimals - _DIGITS + 2), east)
    elif east >= drawn["width"]:
        return None

    cautions = []
    if not _is_clear(start, width, painted):
        cautions.append("There is no room beside your painted land. Where they overlap, both act.")
    if "density" in images:
        cautions.append("The width is for even land. Your density image will act in the strip too.")
    return Laid(laid, cautions)


def _start(
    drawn: drawing.Drawn, painted: Sequence[_Span], width: float, clearance: float, may_grow: bool
) -> float:
    """The strip's western edge: east of the outbreaks, or else west, or else on a wider map."""
    spots = drawn["outbreaks"] or [{"centre": [0, 0], "width": 0}]
    gaps = [max(clearance, _OUTBREAK_REACH * spot["width"]) for spot in spots]
    first_east = max(spot["centre"][0] + gap for spot, gap in zip(spots, gaps, strict=True))
    first_west = min(spot["centre"][0] - gap for spot, gap in zip(spots, gaps, strict=True)) - width

    # Beside a shape, the strip leaves a little open land between the two.
    eastern = [first_east, *(span.east + clearance / 2 for span in painted)]
    western = [first_west, *(span.west - clearance / 2 - width for span in painted)]
    eastern = sorted(x for x in eastern if x >= first_east and _is_clear(x, width, painted))
    western = sorted(x for x in western if x <= first_west and _is_clear(x, width, painted))
    if eastern and eastern[0] + width + clearance <= drawn["width"]:
        return float(eastern[0])
    if western and western[-1] > clearance:
        return float(western[-1])
    farthest = _MOST_GROWTH * drawn["width"] if may_grow else drawn["width"] - width
    if eastern and eastern[0] <= farthest:
        return float(eastern[0])
    return float(first_east)


def _is_clear(start: float, width: float, painted: Sequence[_Span]) -> bool:
    return all(span.east <= start or start + width <= span.west for span in painted)


def _span(patch: drawing.Drawn) -> _Span:
    if patch["shape"] == "rectangle":
        return _Span(*patch["x"])
    xs = [x for x, _ in patch.get("points") or [patch["centre"]]]
    radius = patch.get("radius", 0)
    return _Span(min(xs) - radius, max(xs) + radius)
