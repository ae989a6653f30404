"""Tells water from land in a picture of a map.

Each pixel gets a level, which says how like water it is: how blue, or else how transparent, or
else how dark. The threshold goes into a valley of the levels' histogram. A valley counts for
more the more evenly it divides the picture, so that a black label, however far its level lies from
the rest, does not outweigh the coast. It is a first guess, which the page shows and lets one move.
"""

from typing import NamedTuple

import numpy as np

from layouts.views.map import lettering
from solvers.interface.common import Array, Mask

WHITE = 255
BLACK = 0

# How much red, green and blue add to brightness, as in JPEG.
_BRIGHTNESS = np.array([0.299, 0.587, 0.114])
# A colour is blue if its blue passes its brightness by this. The palest seas have a little more.
_LEAST_BLUENESS = 10
# With less of the picture than this, blue is a legend, and transparency a margin.
_LEAST_SHARE = 0.05
# Where one of red, green and blue varies this many times more than darkness, it is used instead.
_HUE_CONTRAST = 3
# In levels. Less would leave valleys in a JPEG's noise, and more would fill narrow ones.
_SMOOTHING = 1.5
# A valley is lower than this share of the highest peak on either side.
_VALLEY_DEPTH = 0.25
# With less water than this left, what looked like lettering was the outline of the coast.
_LEAST_WATER = 0.01
# A speck of land or water has at most this many pixels, and this many specks are worth a warning.
_SPECK = 60
_MANY_SPECKS = 5


class UnusableImageError(Exception):
    """An image cannot be used. Its text ends the sentence "The image was not loaded: "."""


class Reading(NamedTuple):
    """An image as `levels` from 0 to 255, perhaps `without_lettering`, and any `doubt` in words."""

    levels: Array
    without_lettering: bool
    doubt: str


class Coastline(NamedTuple):
    """Water is where a reading's levels pass `threshold`. The likeliest reading comes first.

    `water` says what was taken for it, as in "Blue".
    """

    readings: list[Reading]
    threshold: int
    water: str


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
    is_water = levels > threshold
    readings = [Reading(levels, False, _about_specks(is_water))]
    cleaned = lettering.painted_over(levels, lettering.among(_ink(colours, is_water)))
    water_left = cleaned > threshold
    if (water_left != is_water).any():
        readings.append(Reading(cleaned, True, _about_specks(water_left)))
        if water_left.mean() >= _LEAST_WATER:
            readings.reverse()
    return Coastline(readings, threshold, water)


def _likeness_to_water(colours: Array) -> tuple[Array, str]:
    """With the words for what was measured."""
    # On black, so that even a little transparency counts with the darker part.
    rgb = laid_on(BLACK, colours)
    is_clear = _is_transparent(colours)
    dark = darkness(rgb)
    blueness = rgb[..., 2] - (WHITE - dark)
    is_blue = blueness > _LEAST_BLUENESS
    if _divides_the_picture(is_blue):
        # Clipped, so that all shades of sea are one level, and all colours of land another.
        sea = np.median(blueness[is_blue])
        blueness = np.clip(blueness, 0, sea)
        if is_clear.any() and _divides_the_picture(is_blue | is_clear):
            return np.where(is_clear, sea, blueness), "What is blue or transparent"
        return blueness, "Blue"
    if is_clear.mean() >= _LEAST_SHARE:
        return WHITE - colours[..., 3], "What is transparent"
    spreads = rgb.std(axis=(0, 1))
    if spreads.max() > _HUE_CONTRAST * dark.std():
        channel = int(spreads.argmax())
        return WHITE - rgb[..., channel], f"What is less {('red', 'green', 'blue')[channel]}"
    return dark, "The darker part"


def _is_transparent(colours: Array) -> Mask:
    return colours[..., 3] < WHITE / 2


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


def _ink(colours: Array, is_water: Mask) -> Mask:
    """What is much darker, or much lighter, than both the land and the water usually are."""
    dark = darkness(laid_on(WHITE, colours))
    usual = [np.median(dark[part]) for part in (is_water, ~is_water) if part.any()]
    stands_out = (dark > max(usual) + lettering.CONTRAST) | (dark < min(usual) - lettering.CONTRAST)
    return stands_out & ~_is_transparent(colours)


def _about_specks(is_water: Mask) -> str:
    from scipy import ndimage

    sizes = [np.bincount(ndimage.label(part)[0].ravel())[1:] for part in (is_water, ~is_water)]
    specks = np.count_nonzero(np.concatenate(sizes) <= _SPECK)
    if specks < _MANY_SPECKS:
        return ""
    return (
        f"There are {specks} specks of land or water. If they are not islands or lakes, move the "
        "threshold, or erase them from the image."
    )
