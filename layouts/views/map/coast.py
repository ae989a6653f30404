"""Tells water from land in a picture of a map.

Each pixel gets a level, which says how like water it is: how blue, if the map has a blue sea, and
otherwise how dark. The threshold goes into a valley of the levels' histogram. A valley counts for
more the more evenly it divides the picture, so that a black label, however far its level lies from
the rest, does not outweigh the coast. It is a first guess, which the page shows and lets one move.
"""

from typing import NamedTuple

import numpy as np

from solvers.interface.common import Array, Mask

WHITE = 255
BLACK = 0

# How much red, green and blue add to brightness, as in JPEG.
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])
# A colour is blue if its blue passes its brightness by this. The palest seas have a little more.
_LEAST_BLUENESS = 10
# With less of the picture than this, blue is a legend, and transparency a margin.
_LEAST_SHARE = 0.05
# Land that is drawn on a transparent sea is taken to be no darker than this.
_PALE = 85
# Where one of red, green and blue varies this many times more than darkness, it is used instead.
_HUE_CONTRAST = 3
# In levels. Less would leave valleys in a JPEG's noise, and more would fill narrow ones.
_SMOOTHING = 1.5
# A valley is lower than this share of the highest peak on either side.
_VALLEY_DEPTH = 0.25
# In pixels: a mark narrower than this may be lettering, and its blurred edge reaches this far.
_LETTER_STROKE = 7
_LETTER_EDGE = 2
# In levels: how much darker than the water lettering is at the least, so that noise is not.
_LETTER_CONTRAST = 40


class UnusableImageError(Exception):
    """An image cannot be used. Its text ends the sentence "The image was not loaded: "."""


class Coastline(NamedTuple):
    """Water is where `levels`, from 0 to 255, pass `threshold`. `remark` says what they are."""

    levels: Array
    threshold: int
    remark: str


def laid_on(backdrop: int, colours: Array) -> Array:
    """Give the red, green and blue that RGBA colours show over a backdrop of one grey."""
    opacity = colours[..., 3:] / WHITE
    return opacity * colours[..., :3] + (1 - opacity) * backdrop


def darkness(rgb: Array) -> Array:
    """Give 0 for white, and 255 for black."""
    return (WHITE - rgb) @ _BRIGHTNESS


def find(colours: Array) -> Coastline:
    """Find the coast in an image of (row, column, RGBA). Raises UnusableImageError if blank."""
    likeness, water = _likeness_to_water(colours)
    if np.ptp(likeness) < 1:
        raise UnusableImageError("it is blank.")
    levels = np.rint(WHITE * (likeness - likeness.min()) / np.ptp(likeness))
    threshold = _threshold(levels)
    remark = f"{water} was taken for water."
    lettering = _lettering(levels, threshold)
    if lettering.any() and not lettering.all():
        levels = _painted_over(levels, lettering)
        remark += " Thin marks darker than the water were taken for lettering, and left out."
    return Coastline(levels, threshold, remark)


def _likeness_to_water(colours: Array) -> tuple[Array, str]:
    """With the words for what was measured."""
    rgb = laid_on(WHITE, colours)
    dark = darkness(rgb)
    blueness = rgb[..., 2] - (WHITE - dark)
    is_blue = blueness > _LEAST_BLUENESS
    if _divides_the_picture(is_blue):
        # Clipped, so that all shades of sea are one level, and all colours of land another.
        return np.clip(blueness, 0, np.median(blueness[is_blue])), "Blue"
    is_opaque = colours[..., 3] > WHITE / 2
    if _divides_the_picture(is_opaque) and np.median(dark[is_opaque]) < _PALE:
        return darkness(laid_on(BLACK, colours)), "What is transparent"
    spreads = rgb.std(axis=(0, 1))
    if spreads.max() > _HUE_CONTRAST * dark.std():
        channel = int(spreads.argmax())
        return WHITE - rgb[..., channel], f"What is less {('red', 'green', 'blue')[channel]}"
    return dark, "The darker part"


def _divides_the_picture(part: Mask) -> bool:
    return bool(_LEAST_SHARE <= part.mean() <= 1 - _LEAST_SHARE)


def _threshold(levels: Array) -> int:
    """The middle of the best valley, or of the whole range if the histogram has none."""
    from scipy import ndimage  # slow to import

    shares = np.bincount(levels.astype(int).ravel(), minlength=WHITE + 1) / levels.size
    heights = ndimage.gaussian_filter1d(shares, _SMOOTHING, mode="constant")
    peak_below = np.maximum.accumulate(heights)
    peak_above = np.maximum.accumulate(heights[::-1])[::-1]
    is_low = heights < _VALLEY_DEPTH * np.minimum(peak_below, peak_above)
    valleys = [valley for (valley,) in ndimage.find_objects(ndimage.label(is_low)[0])]

    def middle(valley: slice) -> int:
        return (valley.start + valley.stop - 1) // 2

    def merit(valley: slice) -> float:
        land = shares[: middle(valley) + 1].sum()
        # The root lets a wide valley win between even divisions, but not over a far more even one.
        return land * (1 - land) * np.sqrt(valley.stop - valley.start)

    return middle(max(valleys, key=merit)) if valleys else WHITE // 2


def _lettering(levels: Array, threshold: int) -> Mask:
    """Thin marks that are much darker than the water, with their blurred edges."""
    from scipy import ndimage

    water_level = np.median(levels[levels > threshold])
    is_ink = levels > water_level + _LETTER_CONTRAST
    is_broad = ndimage.binary_opening(is_ink, np.ones((_LETTER_STROKE, _LETTER_STROKE)))
    is_thin = is_ink & ~ndimage.binary_propagation(is_broad, mask=is_ink)
    return ndimage.binary_dilation(is_thin, np.ones((3, 3)), iterations=_LETTER_EDGE)


def _painted_over(levels: Array, marks: Mask) -> Array:
    """Each marked pixel takes the level of the nearest that is not."""
    from scipy import ndimage

    nearest = ndimage.distance_transform_edt(marks, return_distances=False, return_indices=True)
    return levels[tuple(nearest)]
