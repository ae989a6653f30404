"""Reads an uploaded PNG or JPEG as a small grid of levels, from 0 to 255. Nothing is kept.

The server does this, because a browser can get an image's pixels only by reading a canvas back,
and one that resists fingerprinting answers with noise.
"""

import base64
import io
from typing import Any, NamedTuple

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from layouts.views.map import coast, lettering
from layouts.views.map.coast import WHITE, Reading, UnusableImageError
from solvers.interface.common import Array, Mask

MAX_BYTES = 10_000_000
# Decoded, this many take 160 MB.
MAX_PIXELS = 40_000_000
# Each row costs memory of its own, however short it is.
MAX_SIDE = 30_000
# A little finer than the page's largest grid, and two such images still fit into one request.
KEPT_SIDE = 384

# An image is converted this many pixels at a time, so that no second copy of it is ever held.
_BAND_PIXELS = 1_000_000
_SIXTEEN_BIT_WHITE = 2**16 - 1
# A 16-bit image with no value above this would look black. It holds data, and has its own white.
_SIXTEEN_BIT_DATA = 2**12
# A density is doubtful if less of it than this is even half as dark as its darkest pixel.
_FEW_DENSE = 0.01
# The values of EXIF's orientation that exchange width and height.
_QUARTER_TURNS = (5, 6, 7, 8)
_TOO_LARGE = (
    f"it is too large. The limits are {MAX_PIXELS // 10**6} million pixels, "
    f"and {MAX_SIDE:,} a side."
)


class _Reduced(NamedTuple):
    """An upright image as (row, column, RGBA), and the original's height over its width."""

    colours: Array
    aspect: float


def read(content: bytes, *, is_coast: bool) -> dict[str, Any]:
    """Give what assets/js/map/upload.js needs of an image. Raises UnusableImageError.

    A high level is water in a coastline, and crowded land in a density. An image that seems to
    have lettering has two readings, with it and without, of which the likelier comes first.
    """
    reduced = _decoded(content, is_coast)
    found: dict[str, Any] = {"columns": reduced.colours.shape[1], "aspect": reduced.aspect}
    if is_coast:
        coastline = coast.find(reduced.colours)
        readings = coastline.readings
        found |= {"threshold": coastline.threshold, "water": coastline.water}
    else:
        readings = _densities(reduced.colours)
    return found | {"readings": [_for_the_page(reading) for reading in readings]}


def _for_the_page(reading: Reading) -> dict[str, Any]:
    return {
        "pixels": base64.b64encode(reading.levels.astype(np.uint8).tobytes()).decode(),
        "withoutLettering": reading.without_lettering,
        "doubt": reading.doubt,
    }


def _densities(colours: Array) -> list[Reading]:
    from scipy import ndimage  # slow to import

    darkness = coast.darkness(coast.laid_on(WHITE, colours))
    if darkness.max() < 1:
        raise UnusableImageError("it is blank.")
    as_it_is = _density(darkness, without_lettering=False)
    broad = ndimage.grey_opening(darkness, size=lettering.STROKE)
    marks = lettering.among(darkness > broad + lettering.CONTRAST)
    cleaned = lettering.painted_over(darkness, marks)
    if not marks.any() or cleaned.max() < 1:
        return [as_it_is]
    readings = [_density(cleaned, without_lettering=True), as_it_is]
    # Strokes that do not set the scale do little harm, and may be valleys or roads.
    sets_the_scale = darkness.max() > cleaned.max() + lettering.CONTRAST
    return readings if sets_the_scale else readings[::-1]


def _density(darkness: Array, *, without_lettering: bool) -> Reading:
    levels = np.rint(WHITE * darkness / darkness.max())
    doubt = ""
    if np.mean(levels > WHITE / 2) < _FEW_DENSE:
        doubt = (
            "A few dark pixels set the scale, and leave the other land less than half as crowded. "
            "If they are not towns, raise the factor, or erase them from the image."
        )
    return Reading(levels, without_lettering, doubt)


def _decoded(content: bytes, is_coast: bool) -> _Reduced:
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG")) as image:
            if image.width * image.height > MAX_PIXELS or max(image.size) > MAX_SIDE:
                raise UnusableImageError(_TOO_LARGE)
            return _upright_and_reduced(image, is_coast)
    except UnidentifiedImageError:
        raise UnusableImageError("it is not a PNG or a JPEG.") from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise UnusableImageError(_TOO_LARGE) from None
    except (OSError, SyntaxError, ValueError):  # Pillow raises each of these for a broken file
        raise UnusableImageError("it is damaged.") from None


def _upright_and_reduced(image: Image.Image, is_coast: bool) -> _Reduced:
    aspect = image.height / image.width
    small = _reduced(image, is_coast)
    orientation = image.getexif().get(ExifTags.Base.Orientation, 1)
    small.getexif()[ExifTags.Base.Orientation] = orientation
    ImageOps.exif_transpose(small, in_place=True)
    if orientation in _QUARTER_TURNS:
        aspect = 1 / aspect
    return _Reduced(np.asarray(small, dtype=float), aspect)


def _reduced(image: Image.Image, is_coast: bool) -> Image.Image:
    """In RGBA, with each pixel the mean of those that it replaces."""
    shrink = min(1, KEPT_SIDE / max(image.size))
    columns, rows = (max(round(side * shrink), 1) for side in image.size)
    image.draft(None, (columns, rows))  # a JPEG can be decoded at a fraction of its size
    grey_range = _grey_range(image, is_coast) if image.mode.startswith("I") else None

    narrow = Image.new("RGBA", (columns, image.height))
    band_height = _BAND_PIXELS // image.width
    for top in range(0, image.height, band_height):
        band = image.crop((0, top, image.width, min(top + band_height, image.height)))
        if grey_range:
            greys = np.interp(np.asarray(band), grey_range, (0, WHITE))
            opacity = WHITE * _is_opaque(band)
            band = Image.fromarray(np.dstack([np.rint(greys), opacity]).astype(np.uint8))
        band = band.convert("RGBA").resize((columns, band.height), Image.Resampling.BOX)
        narrow.paste(band, (0, top))
    return narrow.resize((columns, rows), Image.Resampling.BOX)


def _grey_range(image: Image.Image, is_coast: bool) -> tuple[int, int]:
    """The values that count as black and as white in a 16-bit image."""
    values = np.asarray(image)
    is_opaque = _is_opaque(image)
    highest = int(values.max(where=is_opaque, initial=0))
    lowest = int(values.min(where=is_opaque, initial=highest))
    if is_coast:
        return lowest, highest
    return 0, highest if highest <= _SIXTEEN_BIT_DATA else _SIXTEEN_BIT_WHITE


def _is_opaque(image: Image.Image) -> Mask:
    """A 16-bit image may name one value as transparent, as a GIS does for "no data"."""
    return np.not_equal(np.asarray(image), image.info.get("transparency", -1))
