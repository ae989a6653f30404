"""Finds room for a label between a graph's curves.

Places are shares of the plot, from 0 at the left or bottom to 1 at the right or top. The server is
not told a graph's size in pixels, so a label is sized for the smallest plot that this screen shows.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from layouts.state.state import Look
from solvers.interface.common import Array


class Size(NamedTuple):
    """The width and height of a label or a plot."""

    width: float
    height: float


class AxisSpan(NamedTuple):
    """A stretch along one side of the plot."""

    low: float
    high: float

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2


class Curve(NamedTuple):
    """Something that a label must not cover. `x` rises."""

    x: Array
    y: Array


# In ems: an average character, and a plot on a laptop, and on a phone or in a projector's type.
_CHARACTER = Size(0.55, 1.3)
_ROOMY_PLOT = Size(34, 14)
_CRAMPED_PLOT = Size(24, 9)


def label_size(text: str, look: Look) -> Size:
    """The share of the plot that `text` may take. Its lines are parted by <br>."""
    has_large_type = look.type_size > Look.type_size and look.theme != "paper"
    plot = _CRAMPED_PLOT if look.narrow or has_large_type else _ROOMY_PLOT
    lines = text.split("<br>")
    return Size(
        width=max(map(len, lines)) * _CHARACTER.width / plot.width,
        height=len(lines) * _CHARACTER.height / plot.height,
    )


def heights_taken(curves: Iterable[Curve], across: AxisSpan) -> list[AxisSpan]:
    """For each curve that passes through the strip `across`, the heights that it covers there."""
    taken = []
    for x, y in curves:
        inside = y[(x >= across.low) & (x <= across.high)]
        at_the_sides = np.interp(across, x, y, left=np.nan, right=np.nan)
        heights = np.append(inside, at_the_sides)
        heights = heights[np.isfinite(heights)]
        if heights.size:
            taken.append(AxisSpan(float(heights.min()), float(heights.max())))
    return taken


def gaps(taken: Iterable[AxisSpan], within: AxisSpan) -> list[AxisSpan]:
    """What is left of `within`, from the bottom up. The last gap may be empty."""
    found = []
    floor = within.low
    for span in sorted(taken):
        if floor < span.low < within.high:
            found.append(AxisSpan(floor, span.low))
        if span.low < within.high:
            floor = min(max(floor, span.high), within.high)
    return [*found, AxisSpan(floor, within.high)]
